"""A day's curve with its nuisance terms. The gauges are good to 10 kPa."""

import numpy as np
import pytest

from pipedrift.analysis.daily.cells import group_in_cells
from pipedrift.analysis.daily.day_model import fit_day
from tests.support.days import loss, segment
from tests.support.handmade import MIDNIGHT, noise

TIME = MIDNIGHT + 900.0 * np.arange(96) + 450
ANGLE = 2 * np.pi * (TIME - MIDNIGHT) / 86400
TOWN = 0.07 * (1 + 0.35 * np.sin(ANGLE) + 0.2 * np.sin(2 * ANGLE + 1))
OFFSET = 4e3


def losses(flow):
    return np.array([loss(q) if q else 0.0 for q in flow])


def model(flow, extra=0.0, downstream=300e3, rows=slice(None)):
    drop = losses(flow) + OFFSET + extra + noise(96, 200)
    columns = (TIME, flow, np.full(96, 15.0), drop, downstream + drop)
    return fit_day(group_in_cells(*(column[rows] for column in columns)), segment(), 10e3)


def half_width(check):
    return 1.96 * np.sqrt(check.scatter_variance + check.systematic_variance)


def test_a_cell_keeps_two_pumps_apart_and_has_the_flow_that_gives_its_mean_loss():
    flow, ones = np.array([0, 0.06, 0.064, 0.1]), np.ones(4)
    cells = group_in_cells(MIDNIGHT + np.arange(4.0), flow, ones, flow**1.9, ones)
    assert cells.drop == pytest.approx(cells.flow**1.9)
    assert cells.running.tolist() == [False, True, True]


def test_a_healthy_day_gives_its_offset_and_leaves_only_its_noise():
    check = model(TOWN).check
    assert check.intercept == pytest.approx(OFFSET, abs=500)
    assert check.misfit == pytest.approx(200 / 2**0.5, rel=0.4)
    assert max(check.daily_cycle, check.loop.size, check.straight_line.size) < 300


@pytest.mark.parametrize("hour", range(0, 24, 4))
def test_a_wide_swing_tells_a_daily_cycle_of_the_zeros_from_friction(hour):
    cycle = 4e3 * np.sin(ANGLE - hour * np.pi / 12)
    found = model(TOWN, cycle)
    assert abs(found.check.intercept - OFFSET) < half_width(found.check) < 6e3
    assert found.cycle_at(ANGLE / 2 / np.pi) == pytest.approx(cycle, abs=1200)


@pytest.mark.parametrize("swing", [0.02, 0.05, 0.1])
def test_a_small_swing_that_follows_the_sun_is_not_trusted_with_the_offset(swing):
    check = model(0.07 * (1 + swing * np.sin(ANGLE)), 3e3 * np.sin(ANGLE)).check
    assert check.scatter_variance is None or abs(check.intercept - OFFSET) < half_width(check)
    assert check.scatter_variance is None or half_width(check) > 15e3


def test_a_steady_flow_says_nothing_of_the_offset():
    assert model(np.full(96, 0.07)).check.scatter_variance is None


def test_a_loop_gives_the_time_by_which_the_drop_leads_the_flow():
    flow = TOWN * (1 + 0.1 * np.sin(5 * ANGLE))
    check = model(flow, np.gradient(losses(flow)) / 3).check
    assert check.loop.coefficient * 24 * 60 == pytest.approx(5, rel=0.15)
    assert check.loop.size > 3 * check.straight_line.size


def test_a_part_of_the_loss_that_goes_as_the_flow_is_a_straight_line():
    line = 0.3 * (loss(0.08) * TOWN / 0.08 - losses(TOWN))
    assert model(TOWN, line).check.straight_line.coefficient == pytest.approx(0.3, abs=0.06)


def test_a_wrong_span_shows_as_a_dependence_on_line_pressure():
    line = 300e3 + 50e3 * np.sin(7 * ANGLE)
    check = model(TOWN, 0.05 * (line - 300e3), line).check
    assert check.line_pressure.coefficient == pytest.approx(0.05, abs=0.005)


def test_a_few_hours_are_left_to_the_bins():
    assert model(TOWN, rows=slice(16)) is None
