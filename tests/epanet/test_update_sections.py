import math

import fluids
import pytest

from tests.support.command import pipedrift
from tests.support.epanet import head_loss

FLOW, KINEMATIC_VISCOSITY = 0.07, 1.1376e-3 / 999.1  # at 15 °C
ADDED = 1.1e-3  # m of roughness, over every baseline


def speed(bore):
    return FLOW / (math.pi * bore**2 / 4)


def lost(length, bore, baseline, fittings=0):
    factor = fluids.Clamond(speed(bore) * bore / KINEMATIC_VISCOSITY, (baseline + ADDED) / bore)
    return fluids.head_from_K(factor * length / bore + fittings, speed(bore))


def table(pipes, sections, minor_loss=0):
    return f'[[segment]]\nid = "m"\nepanet_pipes = {pipes}\nminor_loss = {minor_loss}\n' + "".join(
        f'[[segment.section]]\nlength = "{length} m"\ndiameter = "{bore} m"\n'
        f'baseline_roughness = "{baseline} m"\nminor_loss = {fittings}\n'
        for length, bore, baseline, fittings in sections
    )


def update(folder, model, site, loss, near_bore, far_bore):
    """Update from a field test, whose gauges see the change of velocity head too."""
    (folder / "site.toml").write_text(site + '[segment.accuracy]\npressure = "0.5 kPa"\n')
    head = loss + fluids.head_from_K(1, speed(far_bore)) - fluids.head_from_K(1, speed(near_bore))
    (folder / "test.csv").write_text("flow (L/s),head_loss (m)\n" + f"70,{head}\n" * 3)
    return pipedrift("epanet", "update", model, "test.csv", "--output", "new.inp", cwd=folder)


def losses(folder, *pipes):
    return [head_loss(folder / "new.inp", *ends) for ends in pipes]


@pytest.mark.parametrize(
    ("formula", "units"), [("H-W", "GPM"), ("D-W", "LPS"), ("D-W", "GPM"), ("C-M", "CMH")]
)
def test_each_pipe_loses_in_epanet_what_its_section_loses(tmp_path, model_file, formula, units):
    sections = [(1200, 0.294, 0.8e-3, 2.5), (800, 0.246, 0.03e-3, 0)]
    true = [lost(*section) for section in sections]
    model = model_file(formula, units, bore=250)
    result = update(tmp_path, model, table(["P1", "P2"], sections), sum(true), 0.294, 0.246)
    assert losses(tmp_path, "AB", "BC") == pytest.approx(true, rel=1e-3)
    first, second = result.stdout.splitlines()
    assert " of P1 goes from " in first
    assert " of P2 goes from " in second


def test_the_table_that_was_printed_serves_for_the_update(tmp_path, model_file):
    model = model_file("D-W", bore=250)
    true = [lost(1200, 0.3, 0.26e-3, 2.5), lost(800, 0.25, 0.26e-3)]
    site = pipedrift("epanet", "segment", model, "P1", "P2", "--reverse").stdout
    update(tmp_path, model, site, sum(true), 0.25, 0.3)
    assert losses(tmp_path, "AB", "BC") == pytest.approx(true, rel=1e-3)


@pytest.mark.parametrize("on_the_segment", [False, True])
def test_pipes_share_sections_by_their_overlap(tmp_path, model_file, on_the_segment):
    """The fittings go to P1, where the model has them."""
    old, new = (0.3, 0.9e-3), (0.3, 0.03e-3)
    sections = [(1500, *old, 0 if on_the_segment else 2.5), (600, *new, 0)]
    true = [lost(1200, *old, 2.5), lost(300, *old) + lost(500, *new), lost(100, *new)]
    site = table(["P1", "P2", "P3"], sections, 2.5 * on_the_segment)
    update(tmp_path, model_file(), site, sum(true), 0.3, 0.3)
    assert losses(tmp_path, "AB", "BC", "CD") == pytest.approx(true, rel=1e-3)


def test_pipes_listed_against_the_sections_are_left_alone(tmp_path, model_file):
    sections = [(1200, 0.3, 0.1e-3, 2.5), (800, 0.25, 0.1e-3, 0)]
    site, loss = table(["P2", "P1"], sections), sum(lost(*section) for section in sections)
    result = update(tmp_path, model_file(bore=250), site, loss, 0.3, 0.25)
    assert "in the order of the sections" in result.stderr
    assert not (tmp_path / "new.inp").exists()
