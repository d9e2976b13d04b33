"""Readings that are taken while the flow changes suddenly."""

import numpy as np

from pipedrift.analysis.daily.ramps import on_ramps, sudden_changes
from tests.support.handmade import marked, ripple, runs


def test_the_readings_on_the_way_from_one_flow_to_another_are_marked():
    flow = runs((-50, 20), (-10, 1), (40, 1), (100, 20)) + ripple(42, 0.2)
    assert marked(sudden_changes(flow)) == [19, 20, 21]
    assert marked(on_ramps(flow)) == [20, 21]


def test_runs_of_one_reading_at_the_pumps_own_flow_are_no_ramps():
    assert not on_ramps(np.tile([0, 0, 0, 0, 100.0], 4)).any()
    assert marked(on_ramps(np.tile([0, 0, 0, 0, 100.0, 0], 3))) == [4, 10, 16]


def test_a_towns_morning_is_not_sudden_even_hour_by_hour():
    demand = [30, 28, 27, 28, 35, 60, 95, 100, 90, 80, 75, 72, 70, 70, 74, 82, 88, 80, 65, 45]
    assert not sudden_changes(np.array(demand, float)).any()


def test_a_day_with_no_flow_has_no_changes():
    assert not on_ramps(np.full(5, np.nan)).any()
