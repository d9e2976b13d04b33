"""What one day's curve and its drop at rest show of the offset. All pressures are in Pa."""

from math import inf

import pytest

from pipedrift.analysis.fit.offset_evidence import (
    Evidence,
    Expectation,
    Measurement,
    Rest,
    judge_rest,
    measure_offset,
)

NOTHING = Measurement(0.0, inf)
EXPECTED = Expectation(
    offset=1000.0, prior_variance=3000.0**2, tolerance=5000.0, running_loss=80e3, has_used_rest=True
)


def evidence(rest, curve=NOTHING, highest_drop=81e3, peak=None):
    return Evidence(curve, Measurement(rest, 30.0**2), highest_drop, peak)


def judged(day, stays_full=False, **expected):
    return judge_rest(day, EXPECTED._replace(**expected), stays_full)


def test_a_day_that_never_stops_has_no_rest_even_if_the_main_stays_full():
    day = Evidence(Measurement(1000.0, 1.0), NOTHING, 81e3, None)
    assert judged(day, stays_full=True) is Rest.ABSENT


@pytest.mark.parametrize(
    ("rest", "verdict"),
    [(5900, Rest.SOUND), (-4900, Rest.SOUND), (6100, Rest.UNEXPLAINED), (-5100, Rest.UNEXPLAINED)],
)
def test_a_drop_at_rest_is_sound_only_within_the_tolerance_of_the_offset_or_of_zero(rest, verdict):
    assert judged(evidence(rest)) is verdict


def test_a_zero_that_moves_the_curve_and_the_rest_together_is_sound():
    assert judged(evidence(30e3, Measurement(30e3, 100.0**2))) is Rest.SOUND


def test_rest_stays_sound_when_air_lifts_only_the_curve():
    assert judged(evidence(1000.0, Measurement(30e3, 100.0**2))) is Rest.SOUND


@pytest.mark.parametrize(("sigma", "verdict"), [(2900, Rest.ISOLATED), (3100, Rest.UNEXPLAINED)])
def test_a_curve_better_than_the_stated_accuracy_overrules_a_far_drop_at_rest(sigma, verdict):
    assert judged(evidence(30e3, Measurement(1000.0, sigma**2))) is verdict


def test_a_drop_that_wanders_at_rest_means_that_the_taps_are_isolated():
    assert judged(evidence(1000.0, peak=3000.0)) is Rest.ISOLATED


@pytest.mark.parametrize(
    ("rest", "has_used_rest", "verdict"),
    [
        (-50e3, False, Rest.ISOLATED),
        (-50e3, True, Rest.UNEXPLAINED),
        (50e3, False, Rest.UNEXPLAINED),
    ],
)
def test_only_a_fall_at_rest_from_the_first_day_is_a_check_valve(rest, has_used_rest, verdict):
    assert judged(evidence(rest), has_used_rest=has_used_rest) is verdict


def test_any_drop_at_rest_is_sound_if_the_user_says_that_the_main_stays_full():
    assert judged(evidence(-50e3, peak=0.0), stays_full=True) is Rest.SOUND


@pytest.mark.parametrize(
    ("running_loss", "above_offset", "verdict"),
    [
        (80e3, 39.5e3, Rest.SOUND),
        (80e3, 40.5e3, Rest.UNMETERED_FLOW),
        (1000, 1900, Rest.SOUND),
        (1000, 2100, Rest.UNMETERED_FLOW),
        (inf, 80e3, Rest.SOUND),
    ],
)
def test_half_the_running_loss_and_2_kpa_on_a_day_without_flow_is_a_dead_meter(
    running_loss, above_offset, verdict
):
    day = evidence(EXPECTED.offset + above_offset, highest_drop=None)
    assert judged(day, stays_full=True, running_loss=running_loss) is verdict


def test_a_dead_meter_shows_in_the_peak_when_the_pump_runs_for_a_part_of_the_day():
    assert judged(evidence(1000.0, highest_drop=None, peak=81e3)) is Rest.UNMETERED_FLOW


def test_a_meter_that_read_some_flow_is_not_dead():
    assert judged(evidence(1000.0, peak=81e3)) is Rest.ISOLATED


def test_only_readings_that_contradict_each_other_spoil_the_day():
    spoiling = {rest for rest in Rest if rest.spoils_the_day}
    assert spoiling == {Rest.UNEXPLAINED, Rest.UNMETERED_FLOW}


@pytest.mark.parametrize("verdict", [rest for rest in Rest if rest is not Rest.SOUND])
def test_the_curve_alone_gives_the_offset_unless_the_rest_is_sound(verdict):
    curve = Measurement(1100.0, 40.0**2)
    assert measure_offset(evidence(1000.0, curve), verdict) == (curve, False, 0.0)


def test_the_rest_alone_gives_the_offset_at_a_single_flow():
    assert measure_offset(evidence(1000.0), Rest.SOUND) == ((1000.0, 30.0**2, 0.0), True, 0.0)


def test_a_curve_and_a_rest_that_agree_are_weighted_by_their_inverse_variances():
    # Standard errors of 30 and 40 give weights of 16/25 and 9/25, and a standard error of 24.
    found = measure_offset(evidence(1000.0, Measurement(1100.0, 40.0**2)), Rest.SOUND)
    assert found.measurement == pytest.approx((1036.0, 24.0**2, 0.0))
    assert (found.used_rest, found.air_head) == (True, 0.0)


@pytest.mark.parametrize(("gap", "air"), [(195.0, 0.0), (205.0, 205.0)])
def test_air_must_lift_the_curve_by_four_standard_errors(gap, air):
    # The gap's standard error is 50, and the loss is too small to matter.
    day = evidence(0.0, Measurement(gap, 40.0**2), highest_drop=1000.0)
    assert measure_offset(day, Rest.SOUND).air_head == air


@pytest.mark.parametrize(("gap", "air"), [(3900.0, 0.0), (4100.0, 4100.0)])
def test_air_must_lift_the_curve_by_a_twentieth_of_the_loss(gap, air):
    day = evidence(0.0, Measurement(gap, 40.0**2), highest_drop=80e3 + gap)
    assert measure_offset(day, Rest.SOUND).air_head == air


def test_with_air_the_offset_comes_from_the_rest_alone():
    found = measure_offset(evidence(1000.0, Measurement(11e3, 40.0**2)), Rest.SOUND)
    assert found == ((1000.0, 30.0**2, 0.0), True, 10e3)


def test_a_rest_far_above_the_curve_was_not_true_rest():
    curve = Measurement(1000.0, 40.0**2)
    assert measure_offset(evidence(11e3, curve), Rest.SOUND) == (curve, False, 0.0)
