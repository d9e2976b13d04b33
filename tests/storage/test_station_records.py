"""Outfalls, tanks and wet wells, from nodes' records and from imports."""

import math
from datetime import UTC
from functools import cache

import numpy as np
import pytest
from fluids.friction import Clamond
from iapws import IAPWS95

from pipedrift.analysis.assess import assess
from pipedrift.site.load import build_site
from pipedrift.storage.history import History
from pipedrift_core import wire
from tests.support.command import pipedrift
from tests.support.journal import DAY, START, add_records

PIPE = {"length": "1800 m", "diameter": "205 mm", "rise": "14 m", "baseline_roughness": "0.15 mm"}
WATER = IAPWS95(T=288.15, P=0.101325)
WEIGHT, FLOW, AREA = WATER.rho * 9.80665, 0.04, 12.0
FREE, TANK, WELL = {"outlet": "free"}, {"outlet": "tank"}, {"wet_well_area": "12 m2"}


@cache
def signals():
    """Return two days of one-minute means, for a wall of 0.6 mm. A well's level runs the pump."""
    speed = FLOW / (math.pi * 0.205**2 / 4)
    factor = Clamond(speed * 0.205 / WATER.nu, 0.6e-3 / 0.205)
    loss = WATER.rho * factor * 1800 / 0.205 * speed**2 / 2
    level, is_on, seconds = 0.5, False, []
    for second in range(2 * DAY):
        wave = math.sin(2 * math.pi * second / DAY)
        level += (FLOW / 3 * (1 + 0.3 * wave) - FLOW * is_on) / AREA
        is_on = level > 1.5 or (is_on and level > 0.5)
        seconds.append((is_on, level, 4 + wave))
    running, well, tank = np.reshape(seconds, (-1, 60, 3)).mean(axis=1).T
    noise = np.random.default_rng(0).normal(0, 30, (5, len(running)))
    station = 14 * WEIGHT + loss * running + noise[0]
    return {
        "flow": FLOW * running * (1 + noise[1] / 1e4),
        "to outfall": station,
        "to tank": station + WEIGHT * tank,
        "to high inlet": station + WEIGHT * np.maximum(tank, 4.2),
        "tank": WEIGHT * tank + noise[2],
        "well": WEIGHT * well + noise[3],
        "unsteady": (running % 1 > 0) * wire.UNSTEADY,
    }


LAYOUTS = {
    "outfall": (FREE | {"node": "a"}, {"a": {"p1": "to outfall", "q": "flow"}}),
    "outfall, joined": (
        FREE | {"upstream": "a.p1", "flow": "b"},
        {"a": {"p1": "to outfall"}, "b": {"q": "flow"}},
    ),
    "tank": (TANK | {"node": "a"}, {"a": {"p1": "to tank", "p2": "tank", "q": "flow"}}),
    "tank, joined": (
        TANK | {"upstream": "a.p1", "downstream": "b.p1", "flow": "a"},
        {"a": {"p1": "to tank", "q": "flow"}, "b": {"p1": "tank"}},
    ),
    "high inlet, joined": (
        TANK | {"inlet_height": "4.2 m", "upstream": "a.p1", "downstream": "b.p2", "flow": "a"},
        {"a": {"p1": "to high inlet", "q": "flow"}, "b": {"p2": "tank"}},
    ),
    "well": (FREE | WELL | {"node": "a"}, {"a": {"p1": "to outfall", "p2": "well"}}),
    "well, by channels": (
        FREE | WELL | {"upstream": "a.p1", "flow": "a.p2"},
        {"a": {"p1": "to outfall", "p2": "well"}},
    ),
    "well, joined": (
        FREE | WELL | {"upstream": "a.p1", "flow": "b.p2"},
        {"a": {"p1": "to outfall"}, "b": {"p2": "well"}},
    ),
    "well and tank, joined": (
        TANK | WELL | {"upstream": "a.p1", "downstream": "b.p1", "flow": "a.p2"},
        {"a": {"p1": "to tank", "p2": "well"}, "b": {"p1": "tank"}},
    ),
}


@pytest.mark.parametrize(("keys", "nodes"), LAYOUTS.values(), ids=LAYOUTS)
def test_live_records_give_the_true_roughness(journal, tmp_path, keys, nodes):
    for node, channels in nodes.items():
        columns = {key: signals()[name].tolist() for key, name in channels.items()}
        if columns.keys() & {"q"} or channels.get("p1", "").startswith("to "):
            columns["flags"] = signals()["unsteady"].tolist()
        records = [
            {
                "seq": seq,
                "t": START + 60 * seq,
                "dt": 60,
                "flags": 0,
                **dict(zip(columns, row, strict=True)),
            }
            for seq, row in enumerate(zip(*columns.values(), strict=True), 1)
        ]
        add_records(journal, node, records)
    site = build_site({"segment": [{"id": "m", **PIPE, **keys}]}, tmp_path)
    segment = site.segments[0]
    found = assess(History(journal).readings(segment), segment, site.tariff, UTC)
    assert found.status == "measured", found.reason
    assert found.roughness_mm.low < 0.6 < found.roughness_mm.high
    assert found.roughness_mm.value == pytest.approx(0.6, rel=0.04)


@pytest.mark.parametrize(
    ("keys", "headings"),
    [
        ('outlet = "free"', ["flow (L/s)"]),
        ('outlet = "tank"', ["flow (L/s)", "tank_level (m)"]),
        ('outlet = "tank"\ntank_depth = "6 m"', ["flow (L/s)", "tank_level (%)"]),
        ('outlet = "free"\nwet_well_area = "4 m2"', ["wet_well_level (m)"]),
        ('outlet = "free"\npump_flow = "21 L/s"', ["pump_run_time (s)"]),
        ('outlet = "free"', ["flow (L/s)", "pump_run_time (%)"]),
    ],
)
def test_imported_columns_come_back_unchanged_and_import_again(tmp_path, keys, headings):
    headings = ["time", "upstream_pressure (kPa)", *headings]
    rows = [
        [f"2026-03-01T{hour:02}:00:00Z", *(f"{n}{hour}.37" for n in range(1, len(headings)))]
        for hour in range(10)
    ]
    pipe = "".join(f'{key} = "{value}"\n' for key, value in PIPE.items())

    def through_the_journal(folder, text):
        folder.mkdir()
        (folder / "site.toml").write_text(f'[[segment]]\nid = "m"\n{pipe}{keys}\n')
        (folder / "in.csv").write_text(text)
        result = pipedrift("import", "in.csv", cwd=folder)
        assert result.returncode == 0, result.stderr
        return pipedrift("export", cwd=folder).stdout

    exported = through_the_journal(tmp_path / "a", "\n".join(map(",".join, [headings, *rows])))
    columns = {
        name: cells
        for name, *cells in zip(*(line.split(",") for line in exported.splitlines()), strict=True)
    }
    for name, *cells in zip(headings, *rows, strict=True):
        assert columns[name] == cells
    assert through_the_journal(tmp_path / "b", exported) == exported
