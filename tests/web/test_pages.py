import html
import re

import pytest

from pipedrift.alerts.model import Alert
from pipedrift.simulation.history import constant
from pipedrift.views.state import state_of
from tests.support.dashboard import BROWSER, SEGMENTS, change_site, hear, readings, segment


def text_of(client, path):
    answer = client.get(path, headers=BROWSER)
    assert answer.status_code == 200
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", answer.text)).split())


def listed(client, path):
    return re.findall(r'<tr id="row-(.*?)"', client.get(path).text)


def test_the_total_counts_no_overlap_and_no_smooth_main_hides_a_rough_one(gateway, client):
    change_site(gateway, [*SEGMENTS, segment("smooth", baseline_roughness="5 mm")])
    gateway.journal.imports.add("smooth", readings(constant(0.1e-3), 2))
    gateway.monitor.catch_up()
    costs = {row["id"]: row["excess_cost_per_year"] for row in client.get("/api/segments").json()}
    assert (costs["ad"]["low"] > 5000, costs["smooth"]["high"] < -20_000) == (True, True)
    shown = re.search(r"Proven excess cost a year ([\d,]+) EUR", text_of(client, "/"))[1]
    proven = sum(costs[name]["value"] for name in ("rough", "new", "bc"))
    assert int(shown.replace(",", "")) == round(proven, -3)


def test_paging_and_search_reach_every_main(gateway, client):
    change_site(gateway, SEGMENTS + [segment(f"extra-{n:02}") for n in range(30)])
    gateway.monitor.catch_up()
    first, second = listed(client, "/"), listed(client, "/?page=2")
    assert (len(first), len(second), len({*first, *second})) == (25, 15, 40)
    assert listed(client, f"/?page={10**30}") == second
    assert 'href="?q=extra&amp;page=2"' in client.get("/?q=extra").text
    assert listed(client, "/?q=extra&page=2") == [f"extra-{n}" for n in range(25, 30)]
    assert "No main matches “%”" in text_of(client, "/?q=%25")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        (
            "rough",
            r"Cost is over the threshold.* Roughness 1(\.0\d)? mm 0\.9\d+ to 1\.\d+ .*pays back in",
        ),
        ("clean", r"Growth No clear trend .* Excess cost None proven at most [\d,]+ EUR a year"),
        ("new", r"Needs 2\d more days of readings"),
        ("short", r"Cannot tell .*too close together.* Next step: \w+"),
        ("gravity", r"Lost capacity 2\d(\.\d)? %"),
        ("waiting", r"Nothing has come from station-3"),
    ],
)
def test_each_state_is_put_in_words(client, name, words):
    assert re.search(words, text_of(client, f"/segments/{name}"))


def test_without_a_price_the_excess_is_energy(gateway, client):
    change_site(gateway, [segment("new")], tariff={})
    gateway.monitor.catch_up()
    assert re.search(r"Excess energy [\d,]+ kWh a year", text_of(client, "/segments/new"))
    assert "Add a price under [tariff]" in text_of(client, "/")


def test_us_units_leave_no_metric_figure(gateway, client):
    change_site(gateway, units="us", timezone="America/Denver")
    gateway.monitor.catch_up()
    for path in ("/", "/segments/rough", "/segments/short", "/mains/ab"):
        assert not re.findall(r"\d (?:mm|m|km|kPa|L/s|m/s|°C)\b", text_of(client, path)), path
    assert "last reading Feb 28, 2026" in text_of(client, "/segments/rough")


def test_pages_at_a_us_site_speak_psi_while_programs_still_get_kpa(gateway, client):
    paths = ("/api/segments", "/api/segments/short", "/api/segments/rough", "/api/mains")
    metric = [client.get(path).json() for path in paths]
    change_site(gateway, units="us")
    gateway.monitor.catch_up()
    assert [client.get(path).json() for path in paths] == metric
    assert re.search(r"uncertain by [\d.]+ kPa", metric[1]["reason"])
    for path in ("/", "/segments/short", "/segments/short/report"):
        assert re.search(r"uncertain by [\d.]+ psi", text_of(client, path)), path


@pytest.mark.parametrize("path", ["/", "/segments/rough", "/mains/ab", "/alerts", "/nodes"])
def test_a_simulated_site_says_so(gateway, client, path):
    assert "Simulated data" not in text_of(client, path)
    change_site(gateway, simulated=True)
    assert "Simulated data" in text_of(client, path)


def test_the_nodes_page_shows_backlog_faults_and_strangers(client):
    text = text_of(client, "/nodes")
    for words in ("1,440 records", "Pressure 2: broken loop", "stranger-9", "is not a list"):
        assert words in text


@pytest.mark.parametrize("value", [None, "text", -1e29, 10**40, [1], {"a": 1}, True])
def test_no_health_message_breaks_the_nodes_page(gateway, client, value):
    keys = ("firmware", "board", "up", "reset", "rssi", "heap", "backlog", "lost", "faults")
    hear(gateway, "station-3", "health", **dict.fromkeys(keys, value))
    assert "station-3" in text_of(client, "/nodes")


def test_a_silent_node_outranks_good_news_but_not_bad(gateway):
    (alert, *_) = gateway.alerts.list()
    silent = [Alert(**alert.model_dump() | {"kind": "silent"})]
    assert state_of(gateway.assessments.row("clean"), silent).label == "Node is silent"
    assert state_of(gateway.assessments.row("rough"), silent).tone == "act"


def test_an_empty_site_says_what_to_do(gateway, client):
    change_site(gateway, [])
    gateway.monitor.catch_up()
    assert "No mains yet" in text_of(client, "/")
    assert "No open alerts" in text_of(client, "/alerts")
    assert "No nodes yet" in text_of(client, "/nodes")


def test_a_wrong_address_gets_a_page(client):
    answer = client.get("/segments/<b>", headers=BROWSER)
    assert answer.status_code == 404
    assert "no segment &#34;&lt;b&gt;&#34;" in answer.text


def test_the_api_page_has_every_route_and_no_dead_link(client):
    page = client.get("/api/docs").text
    assert all(f">{path}<" in page for path in client.get("/api/openapi.json").json()["paths"])
    assert set(re.findall(r'href="#(.*?)"', page)) <= set(re.findall(r'id="(.*?)"', page))
