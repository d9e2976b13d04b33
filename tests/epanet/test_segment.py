import math
import tomllib

import fluids
import pytest

from pipedrift.epanet.model import Model
from pipedrift.epanet.segment import segment_table
from pipedrift.errors import UserError
from pipedrift.site.load import build_site
from tests.support.epanet import head_loss


def segment(path, *pipes, **options):
    return build_site(tomllib.loads(segment_table(Model(path), pipes, **options))).segments[0]


@pytest.mark.parametrize(("units", "roughness"), [("LPS", 0.26e-3), ("GPM", 0.26e-3 * 0.3048)])
def test_a_chain_becomes_a_segment_that_loads(model_file, units, roughness):
    made = segment(model_file("D-W", units), "P1", "P2")
    assert (made.id, made.epanet_pipes) == ("A-to-C", ("P1", "P2"))
    assert (made.length, made.diameter, made.rise) == pytest.approx((2000, 0.3, 12.5))
    assert made.minor_loss == 2.5
    assert made.baseline == pytest.approx(roughness, rel=0.005)


@pytest.mark.parametrize("formula", ["H-W", "D-W", "C-M"])
@pytest.mark.parametrize("bore", [300, 250])
def test_the_segment_loses_what_the_model_loses(model_file, formula, bore):
    path = model_file(formula, bore=bore)
    made = segment(path, "P1", "P2")
    speed = 0.07 / (math.pi * made.diameter**2 / 4)
    factor = fluids.Clamond(speed * made.diameter / 1.022e-6, made.baseline / made.diameter)
    loss = fluids.head_from_K(factor * made.length / made.diameter + made.minor_loss, speed)
    assert loss == pytest.approx(head_loss(path, "A", "C"), rel=0.025)


def test_the_order_of_the_pipes_gives_the_direction(model_file):
    assert segment(model_file(), "P2", "P1").rise == -12.5
    assert segment(model_file(), "P2").rise == -8.5
    assert segment(model_file(), "P2", reverse=True).rise == 8.5


def test_an_offtake_within_the_chain_is_warned_of(model_file):
    assert "Warning" not in segment_table(Model(model_file()), ["P1", "P2"])
    assert "node 'B'" in segment_table(Model(model_file(demand_at_b=3)), ["P1", "P2"])


def test_a_reservoir_has_no_level(model_file):
    assert "reservoir: survey" in segment_table(Model(model_file()), ["P0"])


@pytest.mark.parametrize(
    ("pipes", "message"),
    [(["P1", "P3"], "does not lead on"), (["P1", "P1"], "each pipe once"), (["p1"], "no pipe")],
)
def test_pipes_that_are_no_chain_are_refused(model_file, pipes, message):
    with pytest.raises(UserError, match=message):
        segment(model_file(), *pipes)


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        (b"1200", b"1200,5", "line 17: column 4"),
        (b"H-W", b"X-Y", "H-W, D-W, C-M"),
        (b"[PIPES]", b"[PIPS]", r"no \[PIPES\]"),
    ],
)
def test_a_broken_model_names_its_fault(model_file, right, wrong, message):
    path = model_file()
    path.write_bytes(path.read_bytes().replace(right, wrong))
    with pytest.raises(UserError, match=message):
        segment(path, "P1")
