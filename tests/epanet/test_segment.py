import math
import tomllib

import fluids
import pytest

from pipedrift.epanet.model import Model
from pipedrift.epanet.segment import segment_table
from pipedrift.errors import UserError
from pipedrift.site.load import build_site
from tests.support.command import pipedrift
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
    assert len(made.sections) == (0 if bore == 300 else 2)
    for part, ends in zip(
        made.sections or [made], ["AB", "BC"] if made.sections else ["AC"], strict=True
    ):
        speed = 0.07 / (math.pi * part.diameter**2 / 4)
        factor = fluids.Clamond(speed * part.diameter / 1.022e-6, part.baseline / part.diameter)
        loss = fluids.head_from_K(factor * part.length / part.diameter + part.minor_loss, speed)
        assert loss == pytest.approx(head_loss(path, *ends), rel=0.025)


@pytest.mark.parametrize(
    ("pipes", "reverse", "order"),
    [(["P1", "P2"], False, 1), (["P2", "P1"], False, -1), (["P1", "P2"], True, -1)],
)
def test_sections_come_in_the_order_of_flow(model_file, pipes, reverse, order):
    made = segment(model_file("D-W", bore=250), *pipes, reverse=reverse)
    found = [(s.length, s.diameter, s.minor_loss) for s in made.sections]
    assert found == [(1200, 0.3, 2.5), (800, 0.25, 0)][::order]
    assert made.epanet_pipes == ("P1", "P2")[::order]
    assert (made.rise, made.minor_loss) == (12.5 * order, 0)


def test_pipes_of_one_bore_and_different_roughness_are_sections(model_file):
    path = model_file("D-W")
    path.write_bytes(path.read_bytes().replace(b"0.26   2.5", b"1.5   2.5"))
    assert segment(path, "P1", "P2").section_baselines == pytest.approx([1.5e-3, 0.26e-3])


def test_tables_can_be_appended_to_a_site_file_one_after_another(model_file):
    path = model_file(bore=250, demand_at_b=3)
    text = 'name = "Works"\n[tariff]\nprice_per_kwh = 0.2'
    for pipes in (["P1", "P2"], ["P0"], ["P2", "P3"]):
        text += pipedrift("epanet", "segment", path, *pipes).stdout
    assert [len(made.sections) for made in build_site(tomllib.loads(text)).segments] == [2, 0, 2]


def test_a_pipe_rougher_than_any_wall_still_loads_and_is_pointed_out(model_file):
    path = model_file()
    path.write_bytes(path.read_bytes().replace(b"130   2.5", b"30   2.5"))
    assert segment(path, "P1", "P2").section_baselines[0] == pytest.approx(0.015, rel=0.02)
    assert "rougher than any wall" in segment_table(Model(path), ["P1", "P2"])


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
