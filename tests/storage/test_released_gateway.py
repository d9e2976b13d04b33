"""The alerts, logins and backup of one small simulated site, as commit e10339c wrote them.

Its clock was turned by hand to raise the alerts. Its passwords and token open nothing real.
"""

import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from pipedrift.alerts import schema as alert_schema
from pipedrift.alerts.schema import open_alerts
from pipedrift.alerts.store import AlertStore
from pipedrift.analysis.assess import DaySummary
from pipedrift.live.gateway import Gateway
from pipedrift.secrets import read_private, write_private
from pipedrift.site.load import load_site
from pipedrift.storage.backup import unpack_backup
from pipedrift.storage.influx.points import event_line
from pipedrift.storage.journal import Journal
from pipedrift.storage.journal import schema as journal_schema
from pipedrift.storage.logins import Logins
from tests.support.command import pipedrift
from tests.support.gateway import GatewayProcess
from tests.support.receivers import webhook
from tests.support.servers import wait_for

FIXTURES = Path(__file__).parent / "fixtures"
BACKUP = FIXTURES / "backup-v1/backup.zip"


@pytest.fixture
def restored(tmp_path):
    unpack_backup(BACKUP, tmp_path / "site.toml")
    return tmp_path / "data"


@pytest.fixture(params=["as they lay", "from the backup"])
def data(request, tmp_path):
    if request.param == "from the backup":
        return request.getfixturevalue("restored")
    write_private(tmp_path / "data/access.json", (FIXTURES / "logins-v1/access.json").read_bytes())
    shutil.copy(FIXTURES / "alerts-v1/alerts.sqlite", tmp_path / "data")
    return tmp_path / "data"


def test_version_1_alerts_keep_their_words_and_what_people_did(data):
    with closing(open_alerts(data)) as database:
        alerts = [alert.model_dump(mode="json") for alert in AlertStore(database).list()]
    untouched = dict.fromkeys(["cleared", "acknowledged", "silenced_until"])
    expected = [
        {"id": 3, "kind": "silent", "node": "c", "raised": "2026-12-20T04:52:54Z"}
        | {"silenced_until": "2100-01-01T00:00:00Z", "silenced_by": "grace"},
        {"id": 2, "kind": "silent", "node": "b", "title": "valley: node b is silent"}
        | {"acknowledged": "2026-12-20T05:48:24Z", "acknowledged_by": "ada"},
        {"id": 1, "kind": "cost", "segments": ["north"], "raised": "2023-11-17T23:45:00Z"}
        | {"title": "north: excess pumping cost", "path": "/segments/north"},
        {"id": 4, "kind": "gateway", "topic": "archive", "figure": "InfluxDB does not answer"}
        | {"cleared": "2026-12-20T05:07:04Z", "outcome": "All is well with it again."},
    ]
    for alert, values in zip(alerts, expected, strict=True):
        assert alert == alert | untouched | values
    assert "11,100 EUR a year (10,700 to 11,400)" in alerts[2]["figure"]


def test_a_version_1_unsent_notice_is_delivered(tmp_path, mosquitto):
    with webhook() as hook:
        gateway = GatewayProcess(tmp_path, mqtt={"url": mosquitto.url}, notices={"urls": hook.url})
        gateway.data.mkdir()
        shutil.copy(FIXTURES / "alerts-v1/alerts.sqlite", gateway.data)
        with gateway:
            notice = wait_for(lambda: hook.notices, "the notice")[0]
    assert notice["title"] == "[Old town, simulated] Cleared: The gateway cannot write to InfluxDB"
    assert "Cleared: 2026-12-20 05:07 UTC" in notice["message"]


def test_a_version_1_password_and_token_still_work(data):
    logins = Logins(data)
    assert (logins.users(), logins.tokens()) == (["ada"], ["prometheus"])
    assert logins.check_password("ada", "throw-away-password")
    assert not logins.check_password("ada", "another-password")
    assert logins.token_name("pdt_throw-away-token") == "prometheus"


def test_a_version_1_backup_restores_the_site_file_secrets_and_journal(tmp_path):
    result = pipedrift("restore", "--backup", BACKUP, "--config", tmp_path / "site.toml")
    assert result.returncode == 0, result.stderr
    site = load_site(tmp_path / "site.toml")
    assert (site.name, list(site.segments_by_id)) == ("Old town", ["north", "valley", "hill"])
    assert read_private(site.mqtt.secrets / "nodes/a.password") == "throw-away-node-password"
    assert read_private(site.notices.urls_file) == "json://127.0.0.1:9/throw-away"
    with Journal(site.storage.path) as journal:
        times = [t for _, t in journal.records.between("a", 0, 2e9, ["t"])]
    assert sorted(times) == list(range(1_700_006_400, 1_700_438_400, 900))


def test_a_later_release_upgrades_what_it_restores(tmp_path, monkeypatch):
    for schema, table in ((journal_schema, "record"), (alert_schema, "alert")):
        step = f"CREATE TABLE later AS SELECT count(*) FROM {table}"
        monkeypatch.setattr(schema, "STEPS", [*schema.STEPS, step])
    unpack_backup(BACKUP, tmp_path / "site.toml")
    with closing(sqlite3.connect(tmp_path / "data/journal.sqlite")) as journal:
        assert journal.execute("SELECT * FROM later").fetchall() == [(480,)]
    with closing(open_alerts(tmp_path / "data")) as alerts:
        assert alerts.value("SELECT * FROM later") == 4
    assert not list(tmp_path.rglob("*upgrade*"))


def test_an_event_stored_finer_than_a_microsecond_is_withdrawn_at_the_same_point(restored):
    def lines():
        return [event_line(*change[1:]) for change in journal.events.after(0, 9)]

    # The release stored the time from time.time(), and sent this line to InfluxDB.
    sent = (
        'event,kind=rezeroed,segment=valley note="checked against a gauge",removed=false'
        " 1797745704475104000"
    )
    with Journal(restored) as journal:
        (event,) = journal.events.of("valley")
        assert (
            journal.database.value("SELECT time FROM event") == 1797745704.4751034 != event.unix_s
        )
        assert lines() == [sent]
        journal.events.remove("valley", event)
        assert journal.events.of("valley") == []
        assert lines() == [sent.replace("removed=false", "removed=true")]


def test_a_version_1_cache_shows_its_figures_until_they_are_made_again(tmp_path):
    with zipfile.ZipFile(BACKUP) as backup:  # a restore would distrust the cache, unlike an upgrade
        backup.extractall(tmp_path)
    shutil.copy(FIXTURES / "cache-v1/assessments.sqlite", tmp_path / "data")
    with Gateway(load_site(tmp_path / "site.toml")) as gateway:
        released = gateway.assessments.in_site_units().get("north")
        assert gateway.assessments.row("north").excess_cost_per_year.value == pytest.approx(
            11025.55
        )
        alerts = gateway.alerts.list(open_only=True, segments=["north"])
        gateway.monitor.catch_up()
        assert gateway.assessments.problems() == (0, "")
        remade, was = gateway.assessments.get("north"), released.excess_cost_per_year
        assert (released.misfit, remade.readings.read) == (None, released.readings.read)
        assert remade.misfit is not None
        assert was.low < remade.excess_cost_per_year.value < was.high
        standing = gateway.alerts.list(open_only=True, segments=["north"])
        assert [(a.id, a.raised) for a in standing] == [(a.id, a.raised) for a in alerts]
    with closing(sqlite3.connect(tmp_path / "data/assessments.sqlite")) as cache:
        days = [text for (text,) in cache.execute("SELECT json FROM summary")]
    assert len([DaySummary.model_validate_json(text) for text in days]) == len(released.history)
