"""What a change looks like. A record is written as each day's loss over the usual one."""

import pytest

from pipedrift.analysis.codes import Diagnosis
from pipedrift.analysis.diagnosis.causes import current_findings, explain_steps, still_stands
from pipedrift.analysis.diagnosis.drift import offset_drift
from pipedrift.analysis.economics.excess import price_excess
from pipedrift.analysis.estimates import Estimate
from tests.support.days import FLOW, LOSS, day, fitted, logged, pumped, record, swinging
from tests.support.truth import EFFICIENCY, PRICE, TARIFF, UTC

UP = [1.0] * 10 + [1.2] * 4
DOWN = [1.2] * 10 + [1.0] * 4


def explained(fit):
    return explain_steps(fit, price_excess(fit, TARIFF, UTC))


def causes(days, events=()):
    return [step.finding.code for step in explained(fitted(days, events))]


def findings(days, growth=None):
    fit = fitted(days)
    return [each.code for each in current_findings(fit, explained(fit), growth, offset_drift(fit))]


@pytest.mark.parametrize(
    ("scales", "make", "cause"),
    [
        (UP, swinging, Diagnosis.SUDDEN_LOSS),
        (UP, pumped, Diagnosis.SUDDEN_LOSS_OR_AIR),
        (UP, day, Diagnosis.PIPE_OR_SENSOR),
        (DOWN, pumped, Diagnosis.LEAK),
        (DOWN, day, Diagnosis.LEAK_OR_SENSOR),
    ],
)
def test_rest_rules_out_a_sensor_and_only_a_swing_of_flow_rules_out_air(scales, make, cause):
    assert causes(record(scales, make)) == [cause]


@pytest.mark.parametrize(
    ("part", "cause"), [(0.45, Diagnosis.SUDDEN_LOSS_OR_AIR), (0.55, Diagnosis.PIPE_OR_SENSOR)]
)
def test_a_sensor_is_ruled_out_if_the_offset_is_known_to_half_of_the_step(part, cause):
    rest = pumped(0, noise=part * 0.2 * LOSS / 1.96).rest
    assert causes([each.model_copy(update={"rest": rest}) for each in record(UP)]) == [cause]


def test_a_step_that_is_the_same_at_every_flow_and_absent_at_rest_is_air():
    days = [swinging(n, rest=0.0, air=20e3 * (n >= 10)) for n in range(14)]
    assert causes(days) == findings(days) == [Diagnosis.AIR]


def test_a_logged_cleaning_explains_a_fall_but_not_a_rise():
    cleaned = [logged("cleaned", 10)]
    assert causes(record(DOWN), cleaned) == [Diagnosis.CLEANING]
    assert causes(record(UP), cleaned) == [Diagnosis.PIPE_OR_SENSOR]


def test_a_step_at_a_change_of_sensor_is_not_the_pipes_unless_it_was_cleaned_too():
    replaced = logged("sensor_replaced", 10)
    assert causes(record(DOWN), [replaced]) == []
    assert causes(record(DOWN), [replaced, logged("cleaned", 10)]) == [Diagnosis.CLEANING]


@pytest.mark.parametrize("scales", [[0.2] * 10 + [1.0] * 4, [1.0] * 10 + [0.2] * 4])
def test_a_step_from_or_to_less_than_a_smooth_pipes_loss_is_not_the_pipes(scales):
    fit = fitted(record(scales))
    assert (len(fit.steps.found), explained(fit)) == (1, [])


def test_a_cleaning_saves_its_pressure_times_the_flow_over_the_efficiency():
    [step] = explained(fitted(record(DOWN), [logged("cleaned", 10)]))
    kwh = 0.2 * LOSS * FLOW / EFFICIENCY * 8760 / 1000
    assert step.saving_kwh_per_year.value == pytest.approx(kwh, rel=1e-3)
    assert step.saving_per_year.value == pytest.approx(kwh * PRICE, rel=1e-3)


@pytest.mark.parametrize("scales", [UP, DOWN])
def test_a_rise_saves_nothing_and_nor_does_a_fall_with_no_cleaning_logged(scales):
    [step] = explained(fitted(record(scales)))
    assert step.saving_kwh_per_year is step.saving_per_year is None


@pytest.mark.parametrize(("later", "stands"), [(1.11, True), (1.09, False)])
def test_a_step_stands_until_half_of_it_has_gone(later, stands):
    fit = fitted(record(UP + [later] * 4, pumped))
    assert still_stands(fit, fit.steps.found[0], fit.last_row) == stands


def test_a_step_stands_through_one_low_day_and_through_a_day_without_flow():
    fit = fitted([*record([1.0] * 10 + [1.2] * 10 + [1.0]), day(21, flows=())])
    assert [still_stands(fit, fit.steps.found[0], row) for row in (20, 21)] == [True, True]


def test_a_logged_cleaning_ends_a_step_from_its_own_day():
    fit = fitted(record(UP + [1.2] * 4), [logged("cleaned", 17.5)])
    assert [still_stands(fit, fit.steps.found[0], row) for row in (16, 17)] == [True, False]


@pytest.mark.parametrize(("days_of_air", "found"), [(2, []), (3, [Diagnosis.AIR])])
def test_air_is_a_finding_once_three_days_show_it(days_of_air, found):
    airy = [swinging(n + 1, rest=0.0, air=20e3) for n in range(days_of_air)]
    assert findings([swinging(0, rest=0.0), *airy]) == found


@pytest.mark.parametrize(
    ("make", "value", "low", "found"),
    [
        (pumped, 0.006, 0.001, [Diagnosis.WALL_GROWTH]),
        (day, 0.006, 0.001, [Diagnosis.GROWTH_OR_DRIFT]),
        (pumped, 0.004, 0.001, []),
        (pumped, 1.0, -0.001, []),
    ],
)
def test_sure_growth_of_5_microns_a_year_is_the_wall_if_the_offset_is_known(
    make, value, low, found
):
    assert findings(record([1.0], make), Estimate(value=value, low=low, high=2 * value)) == found


@pytest.mark.parametrize(("rise", "found"), [(0.018, []), (0.022, [Diagnosis.GROWTH_OR_DRIFT])])
def test_with_an_unknown_offset_a_rise_of_2_per_cent_a_year_is_a_finding(rise, found):
    assert findings(record([1 + rise * n / 365 for n in range(28)])) == found


def test_a_step_comes_before_growth_and_growth_before_drift():
    days = [pumped(n, scale, offset=200.0 * n) for n, scale in enumerate(UP)]
    assert findings(days, Estimate(value=1, low=0.5, high=2)) == [
        Diagnosis.SUDDEN_LOSS_OR_AIR,
        Diagnosis.WALL_GROWTH,
        Diagnosis.SENSOR_DRIFT,
    ]


def test_a_possible_leak_comes_first_and_is_no_longer_one_once_the_loss_is_back():
    assert findings(record(DOWN, pumped), Estimate(value=1, low=0.5, high=2))[0] is Diagnosis.LEAK
    back = record(DOWN + [1.2] * 4, pumped)
    assert (findings(back), causes(back)) == ([], [Diagnosis.EXCURSION, Diagnosis.RETURN])


@pytest.mark.parametrize(("fall", "found"), [(0.06, []), (0.12, [Diagnosis.GRADUAL_FALL])])
def test_a_slow_fall_as_large_as_a_step_may_be_a_growing_leak(fall, found):
    assert findings(record([1.2 * (1 - fall * n / 120) for n in range(120)], pumped)) == found
