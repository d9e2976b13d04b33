"""Telling averages over starts and stops from spot readings. Flows are parts of one pump's."""

import numpy as np
import pytest

from pipedrift.analysis.daily.averages import are_averages, flow_jitter, pumped_throughout
from tests.support.handmade import MIDNIGHT, marked, noise, ripple

TIME = MIDNIGHT + 900.0 * np.arange(96)
SHARES = np.random.default_rng(0).uniform(0.05, 1, 96)
ANGLE = 2 * np.pi * TIME / 86400


def judged(flow, drop, **keys):
    return are_averages(TIME, flow / 10, drop + noise(96, 300), 15e3, **keys)


def full(flows):
    flow = np.array(flows, float)
    return marked(pumped_throughout(flow, flow == 0))


@pytest.mark.parametrize("offset", [-50e3, 0, 10e3])
def test_a_straight_line_is_averages_and_a_square_is_not_whatever_the_offset(offset):
    assert judged(SHARES, 60e3 * SHARES + offset)
    assert not judged(SHARES, 60e3 * SHARES**1.9 + offset)


def test_duty_and_assist_pumps_give_averages_on_a_bent_line():
    flow = 1.5 * SHARES
    assert judged(flow, np.interp(flow, [0, 1, 1.5], [0, 60e3, 60e3 * 1.5**1.9]))


def test_spot_readings_of_duty_and_assist_pumps_are_not_averages():
    flow = np.where(SHARES > 0.6, 1.5, 1.0) * (1 + ripple(96, 0.01))
    assert not judged(flow, 20e3 * flow**1.9)


def test_erratic_flows_that_prove_no_curve_are_averages_unless_the_user_says_otherwise():
    drop = 20e3 * (0.3 * SHARES + 0.7 * SHARES**1.9) + noise(96, 1500, 1)
    assert judged(SHARES, drop)
    assert not judged(SHARES, drop, said_spot=True)
    assert judged(SHARES, 60e3 * SHARES, said_spot=True)


@pytest.mark.parametrize("hour", range(0, 24, 2))
def test_a_curve_that_the_sun_has_bent_is_not_averages(hour):
    flow = 1 + 0.35 * np.sin(ANGLE) + 0.2 * np.sin(2 * ANGLE + 1)
    assert not judged(flow, 25e3 * flow**1.9 + 4e3 * np.sin(ANGLE - hour * np.pi / 12))


def test_only_readings_in_mid_run_at_the_pumps_flow_were_pumped_throughout():
    assert full([0, 50, 100, 100, 98, 90, 0]) == [2, 3, 4]


def test_two_full_readings_do_not_show_the_pumps_flow():
    assert full([0, 50, 100, 100, 50, 0]) == []


def test_the_peak_of_smooth_averages_is_not_the_pumps_flow():
    assert full(50 + 40 * np.sin(ANGLE[::4])) == []


def test_runs_of_the_duty_pump_count_beside_those_with_its_assist():
    assert full([0, 30, 100, 100, 100, 125, 150, 150, 150, 60, 0]) == [2, 3, 4, 6, 7, 8]


def test_a_flow_jitters_only_if_it_jumps_to_and_fro():
    assert flow_jitter(1 + 0.05 * (-1.0) ** np.arange(12)) == pytest.approx(0.1)
    assert flow_jitter(1 + 0.4 * np.sin(ANGLE[::8])) == 0
