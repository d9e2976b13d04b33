"""`import` and `export`, beside a gateway that is serving."""

import json

import numpy as np
import tomlkit

from pipedrift.events import LoggedEvent
from pipedrift.files.export import clean_csv
from pipedrift.storage.journal import Journal
from pipedrift_core import wire
from tests.support.command import pipedrift
from tests.support.exports import rows, text
from tests.support.gateway import GatewayProcess, segment
from tests.support.journal import add_records
from tests.support.servers import wait_for
from tests.support.truth import DAY, START, Main, simulate, steady


def records_of(readings):
    """Return a node's records, with the faults that a real one has."""
    records = [
        {"seq": seq, "t": int(t), "dt": 300, "p1": p1, "p2": p2, "q": q, "temp": celsius}
        for seq, (t, p1, p2, q, celsius) in enumerate(
            np.c_[
                readings.time, readings.upstream, readings.downstream, readings.flow,
                readings.temperature,
            ].tolist()
        )
    ]  # fmt: skip
    for record in records[::17]:
        record |= {"flags": wire.UNSTEADY, "p1": record["p1"] + 900}
    for record in records[5::50]:
        record["flags"] = wire.P2_FAULT
        del record["p2"]
    return records


def test_an_export_analyses_to_what_the_gateway_serves(tmp_path, mosquitto):
    readings = simulate(Main(roughness=steady(1e-3), days=8))
    history, live = (
        readings[readings.time < START + 5 * DAY],
        readings[readings.time > START + 5 * DAY],
    )
    (tmp_path / "old.csv").write_text("".join(clean_csv(history)))
    tables = {
        "mqtt": {"url": mosquitto.url},
        "tariff": {"currency": "EUR", "price_per_kwh": 0.2},
        "segment": [segment("a", rise="12.5 m", alerts={"excess_cost_per_year": 500})],
    }
    with GatewayProcess(tmp_path, **tables) as gateway:
        with Journal(gateway.data) as journal:
            add_records(journal, "a", records_of(live))
            journal.events.add("main-a", LoggedEvent("rezeroed", START + 5 * DAY))
        first, again = (pipedrift("import", "old.csv", cwd=tmp_path).stdout for _ in range(2))
        assert first == "main-a: 1,440 readings added, 0 replaced, 0 already there.\n"
        assert again == "main-a: 0 readings added, 0 replaced, 1,440 already there.\n"

        def assessed_in_full():
            served = json.loads(gateway.get("/api/segments/main-a")[1])
            return served.get("readings", {}).get("read") == len(readings) and served

        served = wait_for(assessed_in_full, "the import to be assessed")
        (tmp_path / "all.csv").write_text(pipedrift("export", cwd=tmp_path).stdout)
    assert served["status"] == "measured"
    assert served["readings"]["set_aside"].keys() >= {"unsteady", "flagged"}
    assert served["logged"]
    assert served["alerts"]
    assert json.loads(pipedrift("analyze", "all.csv", "--json", cwd=tmp_path).stdout) == served


def test_nothing_is_stored_until_the_time_zone_is_known(tmp_path):
    (tmp_path / "site.toml").write_text(tomlkit.dumps({"segment": [segment("a")]}))
    (tmp_path / "local.csv").write_text(text(rows(lambda time: f"{time:%F %R}")))
    refused = pipedrift("import", "local.csv", cwd=tmp_path)
    assert refused.returncode == 1
    assert "--timezone" in refused.stderr
    assert "there is no journal" in pipedrift("export", cwd=tmp_path).stderr

    pipedrift("import", "local.csv", "--timezone=Europe/Paris", cwd=tmp_path)
    exported = pipedrift("export", "--segment=main-a", cwd=tmp_path).stdout.splitlines()
    assert exported[1].startswith("2025-03-11T21:00:00Z,1200.25,950.5,70.125,12.5")
    assert len(exported) == 41
