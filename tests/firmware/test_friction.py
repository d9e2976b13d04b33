import math

import pytest
from fluids.friction import Clamond
from iapws import IAPWS95

from pipedrift_core import wire
from pipedrift_node.friction import add_friction

PIPE = {"length": 2000.0, "diameter": 0.3, "rise": 12.5, "minor_loss": 4.0, "temperature": 12.0}


@pytest.mark.parametrize("measured", [{}, {"temp": 25.0}])
@pytest.mark.parametrize("differential", [False, True])
def test_friction_matches_an_independent_solver(measured, differential):
    water = IAPWS95(T=273.15 + measured.get("temp", 12), P=0.101325)
    speed = 0.08 / (math.pi * 0.15**2)
    reynolds = speed * 0.3 / water.nu
    f = Clamond(reynolds, 0.001 / 0.3)
    drop = water.rho * ((f * 2000 / 0.3 + 4) * speed**2 / 2 + 9.80665 * 12.5)
    taps = {"dp": drop} if differential else {"p1": 4e5 + drop, "p2": 4e5}
    record = {"flags": 0, "q": 0.08, **taps, **measured}
    add_friction(record, PIPE)
    assert [record[key] for key in ("f", "re", "k")] == pytest.approx(
        [f, reynolds, 0.001], rel=2e-3
    )


@pytest.mark.parametrize(
    ("change", "derived"),
    [
        ({"q": 0.0}, set()),
        ({"flags": wire.UNSTEADY}, set()),
        ({"temp": 70.0}, set()),
        ({"p2": None}, {"re"}),
        ({"p2": 6e5}, {"re"}),  # the drop is less than the rise
        ({"p2": 4.7e5}, {"re", "f"}),  # less friction than a smooth pipe's
        ({"q": 1e-4}, {"re", "f"}),  # laminar
    ],
)
def test_what_cannot_be_known_is_left_out(change, derived):
    given = {"flags": 0, "q": 0.08, "p1": 6e5, "p2": 3.6e5, **change}
    record = {key: value for key, value in given.items() if value is not None}
    add_friction(record, PIPE)
    assert set(record) - set(given) == derived
