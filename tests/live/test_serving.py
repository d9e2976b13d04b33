"""`pipedrift serve` with a real broker, InfluxDB, mail server and webhook."""

import json

import pytest

from tests.support.brokers import Visitor
from tests.support.command import pipedrift
from tests.support.gateway import GatewayProcess, Publisher
from tests.support.journal import message
from tests.support.live import CLEAN, ROUGH, TARIFF, measure, records_of, segment
from tests.support.receivers import mail_server, webhook
from tests.support.servers import influxql, wait_for


def fetch(gateway, path):
    status, text = gateway.get(path)
    return json.loads(text) if status == 200 else None


def deliver(broker, node, readings):
    with Publisher(broker.port, node) as publisher:
        publisher.deliver(message(records_of(readings)))


def assessed(gateway, count):
    def if_current():
        assessment = fetch(gateway, "/api/segments/a")
        return assessment if assessment and assessment["readings"]["read"] == count else None

    return wait_for(if_current, f"{count} readings to be assessed")


def test_the_api_gives_what_analyze_gives_on_the_export(tmp_path, mosquitto, influxdb):
    servers = {"mqtt": {"url": mosquitto.url}, "influxdb": {"url": influxdb.url}}
    with GatewayProcess(tmp_path, segment=[segment("a")], tariff=TARIFF, **servers) as gateway:
        deliver(mosquitto, "a", measure(ROUGH, 14.3, 32.5))
        assessed(gateway, 1748)
        deliver(mosquitto, "a", measure(CLEAN, 0, 14))
        before = assessed(gateway, 1748 + 1344)

        gateway.edit(segment=[segment("a", diameter="299 mm")], timezone="America/Denver")
        wait_for(lambda: fetch(gateway, "/api/segments/a") != before, "the corrected bore")
        live = fetch(gateway, "/api/segments/a")
        (tmp_path / "a.csv").write_text(pipedrift("export", cwd=tmp_path).stdout)
        analyzed = pipedrift("analyze", "a.csv", "--config", "site.toml", "--json", cwd=tmp_path)
        assert live == json.loads(analyzed.stdout)
        assert [event["kind"] for event in live["events"]] == ["step_up"]

        newest = "SELECT last(roughness_mm) FROM estimate WHERE segment = 'a'"
        expected = [pytest.approx(live["roughness_mm"]["value"], rel=1e-3)]

        def is_archived():
            return [row["last"] for row in influxql(influxdb, newest)] == expected

        wait_for(is_archived, "estimates")
        influxql(influxdb, "DROP DATABASE pipedrift")
        wait_for(is_archived, "estimates to be sent again")


def test_a_notice_survives_a_kill_and_reaches_everyone_once(tmp_path, mosquitto):
    with mail_server() as mailbox, webhook() as hook, Visitor(mosquitto.port, None, None) as scada:
        scada.subscribe("pipedrift/v1/alerts")
        hook.accepts = lambda _: False
        notices = {"urls": [mailbox.url(), hook.url], "hold": "0 s", "trouble_after": "1 h"}
        tables = {"mqtt": {"url": mosquitto.url}, "tariff": TARIFF, "notices": notices}
        # With so high a threshold for steps, the unlogged cleaning raises no leak alert.
        main = segment("a", alerts={"excess_cost_per_year": 2000, "step": "50 %"})
        with GatewayProcess(tmp_path, segment=[main], **tables) as gateway:
            deliver(mosquitto, "a", measure(ROUGH, 0, 6))
            wait_for(
                lambda: hook.refused and gateway.metric("notices_unsent") == 1, "one to be left"
            )
            gateway.kill()
            hook.accepts = lambda _: True
            gateway.start()
            assert [alert["kind"] for alert in fetch(gateway, "/api/alerts")] == ["cost"]
            deliver(mosquitto, "a", measure(CLEAN, 6, 14))
            wait_for(lambda: len(hook.notices) >= 2 <= len(scada.heard), "the clearing")
            wait_for(lambda: gateway.metric("notices_unsent") == 0, "the outbox to empty")

    titles = [f"[pipedrift] {lead}a: excess pumping cost" for lead in ("", "Cleared: ")]
    assert [mail["Subject"] for mail in mailbox.messages] == hook.titles == titles
    assert [json.loads(payload)["event"] for _, payload in scada.heard] == ["raised", "cleared"]
    assert hook.notices[0]["message"].endswith(f"{gateway.url}/segments/a")


def test_a_quiet_node_and_real_outages_reach_people(tmp_path, mosquitto, influxdb):
    with webhook() as hook:
        notices = {"urls": [hook.url], "hold": "0 s", "silent_after": "1 s", "trouble_after": "1 h"}
        servers = {"mqtt": {"url": mosquitto.url}, "influxdb": {"url": influxdb.url}}
        with GatewayProcess(
            tmp_path, segment=[segment("a")], notices=notices, **servers
        ) as gateway:
            deliver(mosquitto, "a", measure(CLEAN, 0, 0.1))
            wait_for(lambda: any("a: node a " in title for title in hook.titles), "silence")
            gateway.wait_for_check("archive")
            hook.notices.clear()
            gateway.edit(notices=notices | {"trouble_after": "1 s", "silent_after": "1 h"})
            for server, title in (
                (influxdb, "The gateway cannot write to InfluxDB"),
                (mosquitto, "The gateway has lost the MQTT broker"),
            ):
                server.kill()
                wait_for(lambda title=title: f"[pipedrift] {title}" in hook.titles, title)
            mosquitto.start()
            wait_for(lambda: f"[pipedrift] Cleared: {title}" in hook.titles, "the broker's return")
