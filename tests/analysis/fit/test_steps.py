"""Finding sudden changes. A record is written as each day's loss over the usual one."""

from math import e, sqrt

import pytest

from pipedrift.analysis.fit.steps import coincide
from tests.support.days import EXACT, LOSS, at, day, fitted, logged, record, swinging, unfinished

BEFORE = [1.0] * 20
NOISE = 0.03  # of the loss, on a noisy main


def steps(days, events=()):
    return fitted(days, events, accuracy=EXACT).steps


def found_in(scales, **keys):
    return steps(record(scales, **keys)).found


def noisy_steps(sigmas):
    """Return the steps of a noisy main whose last days are so many standard deviations up."""
    return found_in(BEFORE + [1 + NOISE * each for each in sigmas], noise=NOISE * LOSS)


@pytest.mark.parametrize("change", [0.2, -0.2])
def test_a_clear_step_is_measured_dated_and_confirmed_on_its_second_day(change):
    [step] = found_in(BEFORE + [1 + change] * 10)
    assert (step.before_row, step.first_row, step.confirmed_row) == (18, 20, 21)
    assert (step.loss_before, step.change) == pytest.approx((LOSS, change * LOSS), rel=1e-3)
    assert step.time == at(20)


@pytest.mark.parametrize(("change", "count"), [(0.039, 0), (0.041, 1)])
def test_the_smallest_step_is_4_per_cent(change, count):
    assert len(found_in([1.0] * 120 + [1 + change] * 8)) == count


def test_one_odd_day_is_no_step():
    assert found_in([*BEFORE, 1.5, *BEFORE]) == []


def test_fast_steady_growth_is_no_step():
    assert found_in([1 + 0.02 * n for n in range(30)]) == []


def test_growth_is_taken_off_a_step_once_five_days_give_a_slope():
    [step] = found_in([1 + 0.01 * n + 0.2 * (n >= 6) for n in range(8)])
    assert (step.loss_before, step.change) == pytest.approx((1.05 * LOSS, 0.2 * LOSS), rel=1e-3)


@pytest.mark.parametrize(("days_before", "count"), [(1, 0), (2, 1)])
def test_a_step_needs_two_days_before_it(days_before, count):
    assert len(found_in([1.0] * days_before + [1.3] * 8)) == count


def test_the_interval_is_that_of_two_days_against_a_line_through_fourteen():
    [step] = noisy_steps([10, 10])
    # The windows' middles are 9 days apart. About its middle, 14 days' sum of squares is 227.5.
    standard_error = NOISE * LOSS * sqrt(1 / 2 + 1 / 14 + 9**2 / 227.5)
    assert step.half_width == pytest.approx(1.96 * standard_error, rel=0.01)


# By the same arithmetic, five standard errors are 4.8 standard deviations of a day with two days
# after the step, 4.4 with four and 4.5 with seven.
@pytest.mark.parametrize(
    ("sigmas", "days_taken"),
    [([5.0] * 8, [2]), ([4.6] * 8, [4]), ([3.5] * 3 + [4.9] * 5, [7]), ([4.2] * 8, [])],
)
def test_a_step_must_be_five_standard_errors_in_two_four_or_seven_days(sigmas, days_taken):
    assert [step.confirmed_row - 19 for step in noisy_steps(sigmas)] == days_taken


def test_one_day_in_four_may_fall_back():
    assert [step.confirmed_row for step in noisy_steps([4.6, 4.6, 0, 4.6])] == [23]


def test_a_step_is_not_confirmed_on_a_day_that_has_fallen_back():
    assert noisy_steps([4.6, 4.6, 4.6, 0]) == []


@pytest.mark.parametrize(("part", "time"), [(0.75, 20.25), (0.15, 20.85), (0.05, 21.0)])
def test_a_step_within_a_day_is_dated_by_how_far_that_day_has_risen(part, time):
    [step] = found_in([*BEFORE, 1 + 0.2 * part, 1.2, 1.2])
    assert step.time == pytest.approx(at(time), abs=300)
    assert step.change == pytest.approx(0.2 * LOSS, rel=1e-3)


def test_a_day_that_is_not_over_confirms_nothing():
    assert steps([*record([*BEFORE, 1.2]), unfinished(21, 1.2)]).found == []


@pytest.mark.parametrize(("change", "count"), [(0.05, 0), (0.08, 1)])
def test_5_per_cent_is_put_down_to_the_curve_when_the_flow_changes_e_fold(change, count):
    later = [day(n, 1 + change, flows=(0.04 * e,)) for n in range(20, 28)]
    assert len(steps(record(BEFORE, flows=(0.04,)) + later).found) == count


@pytest.mark.parametrize(("change", "count"), [(0.14, 0), (0.25, 1)])
def test_growth_that_a_gap_could_hide_is_no_step(change, count):
    # In 200 days, 10 % may grow unseen. The line, carried that far, is uncertain by about 7 % more.
    later = [day(n, 1 + change) for n in range(220, 224)]
    assert len(steps(record(BEFORE) + later).found) == count


def test_air_is_a_step_although_the_wall_is_unchanged():
    days = [swinging(n, rest=0.0, air=15e3 * (n >= 20)) for n in range(24)]
    [step] = steps(days).found
    assert step.change == pytest.approx(15e3, rel=0.01)


def test_a_shifted_zero_that_rest_shows_is_no_step():
    days = [day(n, offset=15e3 * (n >= 20), rest=15e3 * (n >= 20)) for n in range(28)]
    assert fitted(days).steps.found == []


def test_each_day_knows_only_the_steps_confirmed_by_then():
    found = steps(record([1.0] * 6 + [1.3] * 6 + [1.6] * 3))
    assert found.since.tolist() == [0] * 7 + [6] * 6 + [12] * 2


def test_a_logged_cleaning_shows_a_fall_of_any_size_after_four_days():
    [step] = steps(record(BEFORE + [0.98] * 4), [logged("cleaned", 20)]).found
    assert (step.confirmed_row, step.change) == (23, pytest.approx(-0.02 * LOSS, rel=1e-3))
    assert steps(record(BEFORE + [0.98] * 3), [logged("cleaned", 20)]).found == []


def test_a_logged_cleaning_starts_the_record_again_even_without_a_fall():
    found = steps(record(BEFORE + [1.02] * 5), [logged("cleaned", 20)])
    assert (found.found, found.since.tolist()) == ([], [0] * 20 + [20] * 5)


def test_a_step_coincides_with_work_logged_within_three_days():
    [step] = steps(record(BEFORE + [0.8] * 8), [logged("cleaned", 20)]).found
    near = [coincide(step, at(20 + days)) for days in (-3.1, -2.9, 2.9, 3.1)]
    assert near == [False, True, True, False]


@pytest.mark.parametrize(
    ("days", "change", "count"), [(10, 0.08, 0), (10, 0.085, 1), (40, 0.06, 1)]
)
def test_a_young_record_is_expected_to_wander_and_a_steady_one_no_longer_is(days, change, count):
    assert len(found_in([1.0] * days + [1 + change] * 8)) == count


@pytest.mark.parametrize(("change", "count"), [(0.1, 0), (0.35, 1)])
def test_a_step_must_stand_out_from_the_weeks_of_a_main_that_wanders(change, count):
    weeks = [1 + 0.02 * (-1) ** (n // 7) for n in range(84)]
    assert len(found_in(weeks + [1 + change] * 8)) == count


def test_a_low_week_is_left_out_and_the_record_goes_on_from_before_it():
    found = steps(record(BEFORE + [0.88] * 7 + [1.0] * 5))
    fall, recovery = found.found
    assert (fall.undone_row, recovery.is_return, found.since[-1]) == (28, True, 0)
    assert (found.left_out_from[20:27] == 28).all()
    assert (found.left_out_from[:19] > 31).all()


def test_the_end_of_a_low_week_that_was_too_gentle_to_find_is_no_step():
    sinking = [1 - 0.1 * n / 6 for n in range(7)]
    assert found_in(BEFORE + sinking + [1.0] * 8) == []


def test_a_first_measurement_of_the_offset_is_no_step():
    days = [day(n, offset=-15e3, rest=-15e3 if n >= 20 else None) for n in range(28)]
    assert fitted(days, accuracy={"pressure": "5 kPa"}).steps.found == []


@pytest.mark.parametrize(("later", "is_return"), [(1.05, True), (1.1, False)])
def test_the_end_of_a_low_week_may_overshoot_a_little(later, is_return):
    assert found_in(BEFORE + [0.9] * 7 + [later] * 4)[-1].is_return == is_return


def test_slime_that_grows_back_quickly_after_a_cleaning_is_no_step():
    regrowth = [0.6 * (1 + 0.03 * n) for n in range(10)]
    assert [step.change < 0 for step in found_in(BEFORE + regrowth)] == [True]
