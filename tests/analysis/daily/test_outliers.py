"""Wild readings, and a drop that wanders at rest."""

import numpy as np
import pytest

from pipedrift.analysis.daily.outliers import (
    far_from_bin,
    find_spikes,
    odd_among_few,
    wandering_peak,
    weighted_slope,
)
from tests.support.handmade import drop_at, marked, noise, ripple, runs

RISING = np.linspace(0.03, 0.1, 30)


def spikes_at_one_flow(error):
    return marked(find_spikes(np.full(len(error), 0.1), 50e3 + error, in_time_order=True))


def flickering(count, flickers, step=1000.0):
    """Return the error of a rounded drop, which is one step high at every fifth reading."""
    error = np.zeros(count)
    error[2 : 5 * flickers : 5] = step
    return error


@pytest.mark.parametrize(("pa", "spikes"), [(700, []), (900, [16]), (-900, [16])])
def test_a_spike_is_over_five_standard_deviations_out(pa, spikes):
    error = ripple(36, 100)  # A median deviation of 100 Pa is a standard deviation of 148 Pa.
    error[16] = pa
    assert spikes_at_one_flow(error) == spikes


def test_seven_readings_are_too_few_to_show_a_spike_and_eight_are_enough():
    assert spikes_at_one_flow(runs((0, 3), (9e3, 1), (0, 3))) == []
    assert spikes_at_one_flow(runs((0, 3), (9e3, 1), (0, 4))) == [3]


def test_two_wild_readings_in_a_row_are_spikes_but_three_bear_each_other_out():
    assert spikes_at_one_flow(runs((0, 15), (9e3, 2), (0, 15))) == [15, 16]
    assert spikes_at_one_flow(runs((0, 15), (9e3, 3), (0, 15))) == []


def test_a_sudden_flow_whose_drop_is_on_the_curve_is_no_spike():
    flow = np.insert(RISING, 10, 0.15)
    assert not find_spikes(flow, drop_at(flow), in_time_order=True).any()


@pytest.mark.parametrize(
    ("in_time_order", "off", "spikes"),
    [(True, 0.015, []), (True, 0.025, [29]), (False, 0.3, []), (False, 0.35, [29])],
)
def test_quiet_sensors_may_be_2_per_cent_off_in_a_log_and_32_in_a_field_test(
    in_time_order, off, spikes
):
    drop = drop_at(RISING) * runs((1, 29), (1 + off, 1))
    assert marked(find_spikes(RISING, drop, in_time_order)) == spikes


def test_an_error_that_is_ordinary_at_a_noisy_high_flow_is_a_spike_at_a_quiet_low_one():
    flow = runs((0.05, 30), (0.1, 15))
    error = np.append(ripple(30, 50), ripple(15, 1500))
    error[[7, 37]] = 5000
    assert marked(find_spikes(flow, drop_at(flow) + error, in_time_order=True)) == [7]


@pytest.mark.parametrize(("stray", "spikes"), [(0.105, []), (0.108, [10])])
def test_a_steady_days_lone_flow_is_a_spike_from_about_6_per_cent_out(stray, spikes):
    flow = runs((0.1, 10), (stray, 1), (0.1, 10))
    assert marked(find_spikes(flow, np.full(21, 50e3), in_time_order=True)) == spikes


@pytest.mark.parametrize("step", [1.5, 1000])
def test_a_rounded_drop_may_flicker_by_two_steps_but_not_by_three(step):
    error = flickering(100, 10, step)
    error[[70, 80]] = 2 * step, 3 * step
    assert spikes_at_one_flow(error) == [80]


@pytest.mark.parametrize(
    ("count", "flickers", "spikes"), [(49, 6, 6), (50, 6, 0), (200, 4, 4), (200, 6, 0)]
)
def test_flicker_is_rounding_from_fifty_readings_of_which_5_per_cent_change(
    count, flickers, spikes
):
    assert len(spikes_at_one_flow(flickering(count, flickers))) == spikes


def test_changes_of_under_a_pascal_do_not_hide_the_rounding():
    assert spikes_at_one_flow(flickering(100, 10) + ripple(100, 0.4)) == []


@pytest.mark.parametrize(("pa", "far"), [(1700, []), (1800, [19, 20, 21])])
def test_a_burst_is_far_from_its_bin_beyond_five_deviations_and_2_per_cent_of_the_loss(pa, far):
    x = runs((1, 15), (5, 21))
    error = ripple(36, 100)
    error[19:22] = pa  # The limit is 5 × 148 Pa and 2 % of 50 kPa, which is 1741 Pa.
    assert marked(far_from_bin((x > 1).astype(np.intp), x, 10e3 * x + error)) == far


@pytest.mark.parametrize(("count", "far"), [(7, []), (8, [0])])
def test_a_bin_of_under_eight_readings_loses_none(count, far):
    x = runs((1, count), (5, 20))
    drop = 10e3 * x + runs((9e3, 1), (0, count + 19))
    assert marked(far_from_bin((x > 1).astype(np.intp), x, drop)) == far


def test_a_drop_at_rest_wanders_if_its_middle_nine_tenths_span_over_2_kpa():
    assert wandering_peak(np.linspace(0, 2100, 41)) is None
    assert wandering_peak(np.linspace(0, 2400, 41)) == pytest.approx(0.95 * 2400)


@pytest.mark.parametrize(("shift", "wanders"), [(3000, False), (4500, True)])
def test_a_noisy_drop_at_rest_may_move_by_three_deviations_more(shift, wanders):
    # The smoothed noise adds about 1.4 kPa to the range, against a limit of 2 + 3 × 1 kPa.
    drop = runs((0, 500), (shift, 500)) + noise(1000, 1000)
    assert (wandering_peak(drop) is not None) == wanders


def test_neither_a_spike_nor_seven_readings_show_a_wandering_drop():
    assert wandering_peak(runs((0, 5), (50e3, 2), (0, 5))) is None
    assert wandering_peak(np.linspace(0, 50e3, 7)) is None


def test_the_weighted_slope_is_numpys_and_a_single_point_has_none():
    x, y, weight = np.array([1.0, 2, 4, 7]), np.array([3.0, 1, 8, 9]), np.array([1, 5, 2, 9])
    assert weighted_slope(x, y, weight) == pytest.approx(np.polyfit(x, y, 1, w=weight**0.5)[0])
    assert weighted_slope(x[:1], y[:1], weight[:1]) == 0


@pytest.mark.parametrize(
    ("flows", "kpa", "odd"),
    [
        ([0.4, 0.41, 0.4, 0.4], [65, 68, 64, -2], [3]),
        ([0.4, 0.53], [65, 112], []),
        ([0.4, 0.4], [162, 224], [0, 1]),
        ([0.4, 0.54, 0.4], [65, 66, -2], [0, 1, 2]),
        ([0.4, 0.4, 0.4], [3, 5, 9], []),
    ],
)
def test_a_few_readings_are_kept_only_where_most_of_them_agree(flows, kpa, odd):
    assert marked(odd_among_few(np.array(flows), 1e3 * np.array(kpa), 10e3)) == odd
