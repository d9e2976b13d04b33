import urllib.parse

from tests.support.command import PIPEDRIFT
from tests.support.demo import demo, fetch, wait_for_live_readings
from tests.support.servers import is_listening, wait_for

OPEN_ALERTS = {
    ("corroding-iron", "cost"),
    ("corroding-iron", "growth"),
    ("pigged-rising-main", "growth"),
    ("sewage-rising-main", "cost"),
    ("throttled-valve", "step"),
    ("drifting-sensor", "sensor"),
    ("trunk-de", "cost"),
}


def test_the_demo_tours_every_kind_of_main_with_live_nodes(tmp_path):
    with demo(PIPEDRIFT, tmp_path) as url:

        def open_alerts():
            alerts = fetch(f"{url}/api/alerts")
            return {(alert["segment"], alert["kind"]) for alert in alerts if not alert["cleared"]}

        assert "Not assessed" not in fetch(url)
        assert ("corroding-iron", "cost") in open_alerts()
        wait_for_live_readings(url, [row["id"] for row in fetch(f"{url}/api/segments")])
        wait_for(lambda: open_alerts() >= OPEN_ALERTS, "the alerts", seconds=300)

        assert open_alerts() == OPEN_ALERTS
        assert [node["state"] for node in fetch(f"{url}/api/nodes")] == ["reporting"] * 12
        assert fetch(f"{url}/api/segments/taps-too-close")["status"] == "unknown"
        pigged = fetch(f"{url}/api/segments/pigged-rising-main")
        assert [event["kind"] for event in pigged["events"]] == ["step_down"]
        assert len(pigged["history"]) >= 365
        assert "simulated" in fetch(url).lower()
    assert not is_listening(urllib.parse.urlsplit(url).port)
