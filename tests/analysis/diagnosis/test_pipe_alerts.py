"""The alerts on the pipe. A record is written as each day's loss over the clean one."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from pipedrift.analysis.codes import Diagnosis, Statement, Trigger
from pipedrift.analysis.diagnosis.causes import explain_steps
from pipedrift.analysis.diagnosis.cost_alerts import cost_episodes
from pipedrift.analysis.diagnosis.drift import offset_drift
from pipedrift.analysis.diagnosis.growth_alerts import growth_alerts
from pipedrift.analysis.diagnosis.pipe_alerts import judged_rows, leak_episodes, step_episodes
from pipedrift.analysis.diagnosis.sensor_alerts import sensor_alerts
from pipedrift.analysis.economics.excess import price_excess
from tests.support.days import (
    EXACT,
    FLOW,
    LOSS,
    alert_days,
    at,
    fitted,
    logged,
    pumped,
    record,
    unfinished,
)
from tests.support.truth import EFFICIENCY, PRICE, TARIFF, UTC

CLEAN_COST = LOSS * FLOW / EFFICIENCY * 8760 / 1000 * PRICE  # a year
AT_20_PER_CENT = {"excess_cost_per_year": 0.2 * CLEAN_COST}


def alerts(kind, days, accuracy=EXACT, events=(), **keys):
    if days[0].rest and accuracy["pressure"] == EXACT["pressure"]:
        accuracy = accuracy | {"pressure": "200 Pa"}  # A drop at rest is never known to a pascal.
    fit = fitted(days, events, accuracy=accuracy, **keys)
    excess = price_excess(fit, TARIFF, UTC)
    rows = judged_rows(fit, sensor_alerts(fit, offset_drift(fit)).failed)
    steps = explain_steps(fit, excess)
    episodes = [*cost_episodes(fit, excess, steps, rows), *step_episodes(fit, steps, rows)]
    episodes += leak_episodes(fit, steps, rows)
    episodes += growth_alerts(fit, rows).episodes
    return [episode for episode in episodes if episode.kind == kind]


def cost_alerts(days, **keys):
    running = 0.5 if days[0].rest else 1.0
    return alerts("cost", days, alerts={"excess_cost_per_year": 0.2 * running * CLEAN_COST}, **keys)


def growing(*spells):
    """Return the losses of spells, each of so many days at a growth of so much a year."""
    return np.exp(np.cumsum([rate / 365 for days, rate in spells for _ in range(days)]))


def test_a_cost_over_its_threshold_raises_an_alert_on_the_third_day():
    [alert] = cost_alerts(record([1.21] * 6))
    assert alert_days([alert]) == [(2, None)]
    assert alert.figure.value == pytest.approx(0.21 * CLEAN_COST, rel=5e-3)
    assert (alert.trigger.code, alert.finding.code) == (Trigger.COST, Diagnosis.ROUGH_WALL)


def test_a_cost_under_its_threshold_or_without_one_raises_nothing():
    assert cost_alerts(record([1.19] * 6)) == alerts("cost", record([2.0] * 6)) == []


@pytest.mark.parametrize(("error", "count"), [("14 %", 1), ("16 %", 0)])
def test_the_low_end_of_the_cost_must_be_over_half_of_the_threshold(error, count):
    assert len(cost_alerts(record([1.25] * 4), accuracy=EXACT | {"length": error})) == count


@pytest.mark.parametrize(("later", "cleared"), [(1.17, None), (1.15, 12)])
def test_a_cost_alert_clears_below_80_per_cent_of_its_threshold(later, cleared):
    found = cost_alerts(record([1.4] * 10 + [later] * 6), events=[logged("cleaned", 10)])
    assert alert_days(found) == [(2, cleared)]


@pytest.mark.parametrize(("part", "count"), [(0.55, 1), (0.45, 0)])
def test_a_day_counts_only_if_it_has_half_of_the_levels_excess_itself(part, count):
    fit = fitted(record([1.3] * 3), accuracy=EXACT, alerts=AT_20_PER_CENT)
    excess = price_excess(fit, TARIFF, UTC)
    fit = replace(fit, daily=fitted(record([1.3, 1.3, 1 + 0.3 * part])).daily)
    assert len(list(cost_episodes(fit, excess, [], [0, 1, 2]))) == count


def test_a_day_that_is_not_over_and_readings_hours_apart_raise_nothing():
    assert cost_alerts([*record([2.0] * 2), unfinished(2, 2.0)]) == []
    assert cost_alerts(record([2.0] * 6, spacing=6 * 3600)) == []


@pytest.mark.parametrize(
    ("scales", "cause"),
    [
        ([1.15] * 10 + [1.4] * 5, Diagnosis.SUDDEN_LOSS_OR_AIR),
        (growing((45, 2)), Diagnosis.WALL_GROWTH),
    ],
)
def test_a_cost_alert_names_the_step_or_the_growth_behind_it(scales, cause):
    [alert] = cost_alerts(record(scales, pumped))
    assert alert.finding.code is cause


def test_a_gravity_main_is_judged_on_its_lost_capacity():
    [alert] = alerts("cost", record([1.5] * 3), gravity=True, alerts={"lost_capacity": "10 %"})
    assert alert.trigger == Statement(Trigger.LOST_CAPACITY, {"threshold_pct": 10})
    assert alert.figure.value == pytest.approx(
        100 * (1 - 1.5**-0.5), abs=0.2
    )  # loss goes as flow squared


def test_growth_raises_an_alert_at_the_second_weekly_check_with_a_clear_trend():
    [alert] = alerts("growth", record(growing((50, 1.0)), pumped))
    assert alert_days([alert]) == [(42, None)]
    assert (alert.figure.value, alert.finding.code) == (
        pytest.approx(100, abs=1),
        Diagnosis.WALL_GROWTH,
    )


def test_growth_just_over_the_threshold_is_alerted_once_the_main_has_shown_itself_steady():
    [(raised, cleared)] = alert_days(alerts("growth", record(growing((120, 0.11)), pumped)))
    assert 70 < raised < 100
    assert cleared is None


@pytest.mark.parametrize(("drift", "count"), [("2 %", 1), ("4 %", 0)])
def test_growth_that_a_drifting_meter_could_bring_to_half_the_threshold_raises_nothing(
    drift, count
):
    days = record(growing((120, 0.11)), pumped)
    assert len(alerts("growth", days, EXACT | {"flow_drift": drift})) == count


def test_growth_under_10_per_cent_a_year_raises_nothing():
    assert alerts("growth", record(growing((120, 0.09)))) == []


@pytest.mark.parametrize(("error", "count"), [(0.02, 1), (0.04, 0)])
def test_growth_that_a_drifting_zero_could_bring_to_half_the_threshold_raises_nothing(error, count):
    accuracy = {"rise": f"{error * LOSS / 9800} m"} | EXACT
    assert len(alerts("growth", record(growing((120, 0.15))), accuracy)) == count


@pytest.mark.parametrize(("later", "is_cleared"), [(0.06, False), (0.04, True)])
def test_a_growth_alert_clears_once_90_days_are_under_half_the_threshold(later, is_cleared):
    [alert] = alerts("growth", record(growing((100, 0.2), (90, later))))
    assert (alert.cleared is not None) == is_cleared


def test_a_step_down_clears_a_growth_alert_at_the_next_check():
    scales = [*growing((45, 1.0)), *[0.9] * 15]
    assert alert_days(alerts("growth", record(scales))) == [(42, 49)]


def test_a_step_alert_is_raised_on_confirmation_with_its_size_and_date():
    [alert] = alerts("step", record([1.0] * 10 + [1.085] * 4))
    assert alert_days([alert]) == [(11, None)]
    assert alert.figure.value == pytest.approx(8.5, abs=0.01)
    assert alert.trigger == Statement(Trigger.STEP, {"date": date(2026, 1, 11)})


@pytest.mark.parametrize("later", [1.075, 0.8])
def test_a_step_under_8_per_cent_or_a_fall_raises_nothing(later):
    assert alerts("step", record([1.0] * 10 + [later] * 4)) == []


def test_a_step_alert_clears_when_the_step_is_confirmed_to_have_gone():
    assert alert_days(alerts("step", record([1.0] * 10 + [1.2] * 10 + [1.0] * 4))) == [(11, 21)]


def test_a_second_step_up_replaces_the_first_alert():
    found = alerts("step", record([1.0] * 10 + [1.2] * 10 + [1.45] * 4))
    assert alert_days(found) == [(11, 21), (21, None)]


def test_a_rise_that_the_record_saw_bears_out_a_cost_whose_low_end_is_only_over_zero():
    rough_survey = EXACT | {"length": "16 %"}
    seen = record(np.minimum(growing((130, 0.8)), 1.22), pumped)
    assert len(cost_alerts(seen, accuracy=rough_survey)) == 1
    assert cost_alerts(record([1.22] * 130, pumped), accuracy=rough_survey) == []


@pytest.mark.parametrize(
    ("later", "raised"), [(0.8, [(31, None)]), (0.9, [(40, None)]), (0.93, [])]
)
def test_a_large_fall_is_a_leak_alert_at_once_and_a_smaller_one_once_it_has_lasted(later, raised):
    assert alert_days(alerts("leak", record([1.0] * 30 + [later] * 15, pumped))) == raised


def test_a_low_week_raises_nothing():
    days = record([1.0] * 30 + [0.89] * 7 + [1.0] * 40, pumped)
    assert [alert for kind in ("leak", "step", "growth") for alert in alerts(kind, days)] == []


def test_a_leak_alert_clears_when_the_loss_is_back_and_is_withdrawn_by_a_logged_cleaning():
    fallen = [1.0] * 10 + [0.8] * 20
    assert alert_days(alerts("leak", record(fallen + [1.0] * 4, pumped))) == [(11, 31)]
    assert alerts("leak", record(fallen, pumped), events=[logged("cleaned", 10)]) == []


def test_a_wall_that_goes_on_growing_does_not_mend_a_leak():
    scales = growing((200, 0.6)) * np.where(np.arange(200) < 60, 1, 0.8)
    assert alert_days(alerts("leak", record(scales, pumped))) == [(61, None)]


@pytest.mark.parametrize(("before", "cleared"), [(1.3, None), (1.6, 13)])
def test_a_possible_leak_leaves_a_cost_alert_open_unless_the_fall_is_very_large(before, cleared):
    assert alert_days(cost_alerts(record([before] * 10 + [1.05] * 6, pumped))) == [(2, cleared)]


def test_a_failed_sensor_holds_back_a_cost_alert_until_it_is_mended():
    days = [pumped(n, 1.3, failed_at=at(n) if n < 5 else None) for n in range(12)]
    assert alert_days(cost_alerts(days)) == [(8, None)]


@pytest.mark.parametrize("ramp_days", [3, 14, 60, 200])
def test_a_leak_that_grows_is_alerted_and_the_range_keeps_the_wall_as_it_was(ramp_days):
    scales = np.interp(np.arange(ramp_days + 55), [30, 30 + ramp_days], [1.3, 1.05])
    assert alerts("leak", record(scales, pumped))[-1].cleared is None
    assert alert_days(cost_alerts(record(scales, pumped))) == [(2, None)]
    assert fitted(record(scales, pumped)).level.interval[2, -1] > 1.29 * LOSS


def test_a_fall_that_a_drifting_meter_could_make_is_no_leak():
    days = record(np.linspace(1.3, 1.19, 360), pumped)
    assert alerts("leak", days, EXACT | {"flow_drift": "5 %"}) == []
    assert len(alerts("leak", days)) == 1


def test_a_small_step_raises_a_cost_alert_only_once_it_has_lasted():
    assert cost_alerts(record([1.12] * 20 + [1.25] * 7 + [1.12] * 10)) == []
    assert alert_days(cost_alerts(record([1.12] * 20 + [1.25] * 15))) == [(32, None)]


def test_a_fall_from_the_top_of_a_swing_is_measured_from_the_usual_level():
    swing = [1.0] * 70 + np.linspace(1.0, 1.06, 14).tolist()
    assert alerts("leak", record(swing + [0.96] * 20, pumped)) == []
    assert len(alerts("leak", record(swing + [0.88] * 20, pumped))) == 1


def test_a_leak_that_a_throttled_valve_hid_for_two_months_is_alerted_again():
    scales = [1.0] * 30 + [0.8] * 30 + [1.3] * 60 + [0.8] * 10
    assert [cleared for _, cleared in alert_days(alerts("leak", record(scales, pumped)))] == [
        61,
        None,
    ]
