"""Readings that average over a start or a stop. Flows are in per cent of the pump's."""

import numpy as np
import pytest

from pipedrift.analysis.daily import pump_cycles
from tests.support.handmade import marked

TWO_RUNS = [0, 100, 100, 100, 0, 0, 100, 100, 100, 0]


def beside(flows):
    flow = np.array(flows, float)
    return marked(pump_cycles.beside_starts_and_stops(flow, flow == 0, np.isfinite(flow)))


def brief_stops(flows):
    flow = np.array(flows, float)
    return flow[pump_cycles.brief_stops(flow, flow == 0)].tolist()


def test_the_reading_on_each_side_of_a_start_and_of_a_stop_is_marked():
    assert beside([0, 0, 40, 100, 100, 70, 0, 0]) == [1, 2, 5, 6]


def test_a_gap_at_rest_is_no_start():
    assert beside([0, np.nan, 0, 0, 100, 100]) == [3, 4]


def test_a_log_of_nothing_but_starts_and_stops_keeps_its_readings():
    assert beside([0, 100, 0, 100, 0]) == []


@pytest.mark.parametrize(("dip", "stops"), [(90, [90]), (94, [])])
def test_a_lone_flow_under_92_per_cent_of_the_usual_is_a_brief_stop(dip, stops):
    assert brief_stops([*TWO_RUNS, 100, dip, 100]) == stops


def test_a_dip_is_a_brief_stop_only_on_a_day_with_four_starts_and_stops():
    assert brief_stops([0, 100, 100, 0, 100, 50, 100]) == []
    assert brief_stops([0, 100, 100, 0, 100, 50, 100, 0]) == [50]


@pytest.mark.parametrize(("neighbour", "stops"), [(51, []), (52, [50, 52])])
def test_a_low_flow_that_a_neighbour_repeats_within_3_per_cent_is_real(neighbour, stops):
    assert brief_stops([*TWO_RUNS, 100, 50, neighbour, 100]) == stops


def test_a_short_spell_with_a_second_pump_does_not_raise_the_usual_flow():
    assert brief_stops([*TWO_RUNS, 100, 0, 160, 160]) == []


def test_a_start_or_stop_takes_the_flow_of_the_nearest_steady_reading():
    flow = np.array([0, 40, 100, 100, 30, 0, 0, 20, 80, 80, 10, 0.0])
    found = pump_cycles.nearest_steady_flow(flow, steady=flow >= 80)
    assert found[[1, 4, 7, 10]].tolist() == [100, 100, 80, 80]


def test_a_day_with_no_steady_reading_has_no_flow_to_lend():
    flow = np.array([0, 40, 0.0])
    assert not pump_cycles.nearest_steady_flow(flow, np.zeros(3, bool)).any()


def test_short_runs_at_flows_that_never_repeat_are_not_taken_for_instants():
    assert beside([0, 100, 0, 60, 0, 35, 0]) == [0, 1, 2, 3, 4, 5, 6]


def test_a_flow_that_creeps_through_zero_is_no_pump():
    turning = np.array([100, 50, 5, 0, -5, -20, -5, 0, 5, 50.0])
    assert pump_cycles.count_switches(turning, turning == 0) == 0
    assert pump_cycles.count_switches(np.array(TWO_RUNS), np.array(TWO_RUNS) == 0) == 4
