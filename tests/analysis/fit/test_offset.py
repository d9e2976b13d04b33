"""The offset from day to day, against Kalman updates worked by hand. Pressures are in Pa."""

from math import hypot, inf, sqrt

import numpy as np
import pytest

from tests.support.days import GAUGE_ACCURACY, LOSS, checked, day, fitted, logged, pumped, swinging

PRIOR = 2 * (GAUGE_ACCURACY / 1.96) ** 2  # two gauges, each with a 95 % limit


def offsets(days, events=(), **keys):
    return fitted(days, events, **keys).offsets


def test_a_single_flow_leaves_the_offset_at_zero_with_the_stated_accuracy():
    found = offsets([day(0, offset=3000.0)])
    assert (found.value[0], found.own_variance[0], found.separated[0]) == (0.0, inf, False)
    assert found.variance[0] == pytest.approx(PRIOR)


@pytest.mark.parametrize(
    ("kind", "half_width"),
    [
        ({}, hypot(4000, 4000, 4900)),
        ({"differential": True}, hypot(4000, 4900)),
        ({"differential": True, "is_head_loss": True}, 4000),
    ],
)
def test_the_prior_has_each_transducer_and_the_rise_unless_heads_were_read(kind, half_width):
    found = offsets([day(0, **kind)], accuracy={"rise": "0.5 m"})  # 4.9 kPa of water
    assert 1.96 * sqrt(found.prior_variance[0]) == pytest.approx(half_width, rel=2e-3)


def test_a_measurement_as_good_as_the_prior_moves_the_offset_halfway():
    found = offsets([pumped(0, offset=3000.0, noise=sqrt(PRIOR))])
    assert found.value[0] == pytest.approx(1500.0)
    assert found.measurement_variance[0] == pytest.approx(PRIOR / 4)
    assert found.carried_variance[0] == pytest.approx(PRIOR / 4)


def test_the_second_day_is_weighed_against_the_first_and_a_day_of_random_walk():
    found = offsets([pumped(0, noise=100.0), pumped(1, offset=300.0, noise=200.0)])
    predicted = 1 / (1 / PRIOR + 1 / 100**2) + PRIOR / 365
    gain = predicted / (predicted + 200**2)
    assert found.value[1] == pytest.approx(300 * gain, rel=1e-3)
    assert found.variance[1] == pytest.approx((1 - gain) * predicted, rel=1e-3)


def test_a_swing_of_flow_measures_the_offset_without_rest():
    found = offsets([swinging(0, offset=-2500.0)])
    assert found.value[0] == pytest.approx(-2500.0, abs=10)
    assert (found.separated[0], found.used_rest[0]) == (True, False)


@pytest.mark.parametrize(("sigmas", "wins"), [(3.9, False), (4.1, True)])
def test_a_measurement_four_standard_deviations_off_is_a_shifted_zero_and_wins(sigmas, wins):
    predicted = 100**2 + PRIOR / 365
    shift = sigmas * sqrt(predicted + 100**2)
    found = offsets([pumped(0, noise=100.0), pumped(1, offset=shift, noise=100.0)])
    gain = 1.0 if wins else predicted / (predicted + 100**2)
    assert found.value[1] == pytest.approx(gain * shift, rel=1e-3)


def test_a_measured_offset_is_kept_and_grows_uncertain_as_a_random_walk():
    found = offsets([pumped(0, offset=2000.0), day(73)])
    assert found.value[1] == pytest.approx(2000.0, abs=1)
    assert found.variance[1] == pytest.approx(PRIOR / 5, rel=1e-3)


@pytest.mark.parametrize(
    ("accuracy", "years", "drift"), [(1000, 1, 1000), (10e3, 1, 4000), (1000, 5, 2000)]
)
def test_an_unmeasured_zero_drifts_by_its_accuracy_up_to_4_kpa_a_year_for_two_years(
    accuracy, years, drift
):
    found = offsets([day(0), day(365 * years)], accuracy={"pressure": f"{accuracy} Pa"})
    assert 1.96 * sqrt(found.variance[1]) == pytest.approx(
        sqrt(2) * hypot(accuracy, drift), rel=1e-3
    )


@pytest.mark.parametrize(("sigmas", "separated"), [(0.95, True), (1.05, False)])
def test_the_offset_is_separated_once_the_readings_outweigh_the_prior(sigmas, separated):
    assert offsets([pumped(0, noise=sigmas * sqrt(PRIOR))]).separated[0] == separated


@pytest.mark.parametrize(("drop", "is_sound"), [(17.9e3, True), (18.1e3, False)])
def test_a_drop_at_rest_may_be_twice_the_stated_errors_and_2_kpa_more(drop, is_sound):
    found = offsets([pumped(0, offset=drop)])
    assert (found.used_rest[0], found.contradicted[0]) == (is_sound, not is_sound)
    assert found.value[0] == pytest.approx(drop if is_sound else 0.0, abs=1)


@pytest.mark.parametrize(("readings", "sigma"), [(3, 200 / sqrt(3)), (4, 50.0)])
def test_under_four_readings_at_rest_each_get_a_twentieth_of_the_accuracy(readings, sigma):
    found = offsets([pumped(0, readings=readings, noise=50.0)])
    assert sqrt(found.own_variance[0]) == pytest.approx(sigma, rel=1e-3)


def test_a_check_valve_spoils_no_day_but_a_new_fall_at_rest_does():
    always = offsets([day(0, rest=-50e3), day(1, rest=-50e3)])
    lately = offsets([pumped(0), day(1, rest=-50e3)])
    assert always.contradicted.tolist() == always.used_rest.tolist() == [False, False]
    assert lately.contradicted.tolist() == [False, True]


def test_a_dead_meter_does_not_turn_the_running_loss_into_an_offset():
    found = offsets([pumped(0), day(1, flows=(), rest=LOSS)], stays_full=True)
    assert (found.value[1], found.contradicted[1]) == (0.0, True)


@pytest.mark.parametrize("kind", ["rezeroed", "sensor_replaced"])
def test_work_on_a_sensor_starts_the_filter_again(kind):
    found = offsets([pumped(0, offset=2000.0), day(1), day(2)], [logged(kind, 1.5)])
    assert found.serviced.tolist() == [False, True, False]
    assert found.value[1] == 0.0
    assert found.variance[1] == pytest.approx(PRIOR, rel=0.01)


def test_a_cleaning_leaves_the_offset_alone():
    found = offsets([pumped(0, offset=2000.0), day(1)], [logged("cleaned", 1.5)])
    assert found.value[1] == pytest.approx(2000.0, abs=1)


def measured(intercepts, scatter=100.0**2, systematic=0.0):
    """Return the offsets of days whose curves give these intercepts, with these variances."""
    variances = np.broadcast_to(scatter, len(intercepts))
    checks = [
        checked(intercept=value, scatter_variance=variance, systematic_variance=systematic)
        for value, variance in zip(intercepts, variances, strict=True)
    ]
    return offsets([swinging(n, check=check) for n, check in enumerate(checks)])


def test_an_error_that_the_days_share_does_not_average_out():
    assert sqrt(measured([0.0] * 60, systematic=1000.0**2).variance[-1]) > 900


def test_a_rough_measurement_shifts_the_zero_only_when_the_next_one_agrees():
    found = measured([0, 0, 0, 50e3, 0, 50e3, 50e3], scatter=2000.0**2).value
    assert found == pytest.approx([0, 0, 0, 0, 0, 0, 50e3], abs=100)


def test_a_usual_fine_measurement_shifts_the_zero_at_once_and_a_lucky_one_does_not():
    assert measured([0, 0, 0, 20e3], systematic=100.0).value[-1] == pytest.approx(20e3, rel=0.01)
    lucky = measured([0, 0, 0, 20e3], [2000.0**2] * 3 + [100.0**2], systematic=100.0)
    assert lucky.value[-1] == 0
