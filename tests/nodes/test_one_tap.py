"""A node at a main with an outlet: the site file's settings, on real MicroPython."""

import math

import pytest
from fluids.friction import Clamond
from iapws import IAPWS95

from pipedrift.nodes.settings import measure_settings
from pipedrift.simulation.node import SimulatedNode, Step
from pipedrift.site.load import build_site
from tests.support.responder import Responder

PIPE = {"length": "1800 m", "diameter": "205 mm", "rise": "14 m", "minor_loss": 3}
WATER = IAPWS95(T=288.15, P=0.101325)
WEIGHT, FLOW, ROUGHNESS = WATER.rho * 9.80665, 0.04, 1.2e-3
SPEED = FLOW / (math.pi * 0.205**2 / 4)
FACTOR = Clamond(SPEED * 0.205 / WATER.nu, ROUGHNESS / 0.205)
DROP = WATER.rho * (FACTOR * 1800 / 0.205 + 3) * SPEED**2 / 2 + 14 * WEIGHT


def check(folder, broker, keys, taps, script):
    segment = {"id": "m", "node": "n", "baseline_roughness": "0.1 mm", **PIPE, **keys}
    node = {"id": "n", "meter": {"pulse": "0.1 L", "kind": "fast"}, **taps}
    site = build_site({"segment": [segment], "node": [node]})
    options = {"measure": measure_settings(site, site.nodes[0]), "speed": math.inf}
    with (
        Responder(broker.port) as gateway,
        SimulatedNode("n", "127.0.0.1", broker.port, folder, script, **options) as board,
    ):
        board.wait()
    records = gateway.in_order()
    assert [record["flags"] for record in records] == [0] * len(script)
    for record in records:
        assert record["f"] == pytest.approx(FACTOR, rel=1e-3)
        assert record["k"] == pytest.approx(ROUGHNESS, rel=5e-3)
    return records


def test_one_tap_and_a_free_outfall_give_f_and_k(tmp_path, mosquitto):
    taps, script = {"p1": {"high": "6 bar"}}, [Step(60, DROP, flow=FLOW)] * 2
    records = check(tmp_path, mosquitto, {"outlet": "free"}, taps, script)
    assert not any("p2" in record for record in records)


@pytest.mark.parametrize("inlet", [None, 4.0])
def test_a_tank_counts_by_its_level_or_its_inlet_whichever_is_higher(tmp_path, mosquitto, inlet):
    keys = {"outlet": "tank"} | ({"inlet_height": f"{inlet} m"} if inlet else {})
    taps = {"p1": {"high": "6 bar"}, "p2": {"high": "1 bar"}}
    script = [
        Step(60, DROP + WEIGHT * max(level, inlet or 0), WEIGHT * level, FLOW)
        for level in (2.0, 3.9, 5.5)
    ]
    check(tmp_path, mosquitto, keys, taps, script)
