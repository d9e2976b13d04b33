import pytest

from pipedrift.errors import UserError
from pipedrift.site.load import build_site


def test_urls_get_their_schemes_port():
    mqtt = build_site({"mqtt": {"url": ["mqtts://a.example", "mqtts://[::1]:1/"]}}).mqtt
    assert mqtt.servers == (("a.example", 8883, True), ("::1", 1, True))
    assert list(map(str, mqtt.servers)) == ["mqtts://a.example:8883", "mqtts://[::1]:1"]
    assert build_site({"mqtt": {"url": "mqtt://b"}}).mqtt.servers == (("b", 1883, False),)


@pytest.mark.parametrize(
    ("table", "fix"),
    [
        ({"url": "broker:1883"}, "mqtt.url: write it like"),
        ({"url": "mqtt://me:hunter2@broker"}, "keep the login out of it"),
        ({"url": []}, "one or more"),
        ({"url": ["mqtt://a", "mqtts://b"]}, "either all"),
        ({"password": "hunter2"}, "password_file"),
        ({"username": "me"}, 'add its "url"'),
        ({"url": "mqtt://a", "listen": "127.0.0.1:1"}, "for the built-in broker"),
        ({"listen": "8883"}, "an address and a port"),
        ({"listen": "0.0.0.0:8883"}, "node_url"),
        ({"node_url": "mqtts://a"}, 'listen = "0.0.0.0:8883"'),
    ],
)
def test_a_mistake_names_its_fix_and_shows_no_password(table, fix):
    with pytest.raises(UserError, match=fix) as refusal:
        build_site({"mqtt": table})
    assert "hunter2" not in str(refusal.value)
