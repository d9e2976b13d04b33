"""Naming the misfit, and the clock that is out."""

import pytest

from pipedrift.analysis.codes import Diagnosis, Note
from pipedrift.analysis.daily.clocks import Lags
from pipedrift.analysis.daily.regression import Pattern
from pipedrift.analysis.diagnosis.corrections import corrections
from pipedrift.analysis.diagnosis.model_check import clock_errors, explain_misfit, recent_misfit
from tests.support.days import FLOW, checked, day, fitted

HOUR = 3600.0


def fit_of(lags):
    return fitted([day(n, lags=Lags(*pair)) for n, pair in enumerate(lags)])


def errors(lags):
    found = clock_errors(fit_of(lags).days)
    return [(each.channel, each.minutes_ahead, each.first.day, each.last.day) for each in found]


def noted(fit):
    return [note.code for note in corrections(fit, clock_errors(fit.days))]


@pytest.mark.parametrize(
    ("lags", "channel", "minutes"),
    [
        ((HOUR, HOUR), "flow", -60),
        ((HOUR, 0), "upstream_pressure", 60),
        ((0, -HOUR), "downstream_pressure", -60),
    ],
)
def test_the_clock_that_differs_from_the_other_two_is_named_with_its_dates(lags, channel, minutes):
    assert errors([(0, 0)] * 5 + [lags] * 10) == [(channel, minutes, 6, 15)]


def test_a_drifting_clock_is_one_error_with_its_latest_size():
    assert errors([(300.0 * n, 0) for n in range(1, 21)]) == [("upstream_pressure", 85, 1, 20)]


def test_two_odd_days_are_no_error_and_a_few_quiet_ones_do_not_end_one():
    assert errors([(0, 0)] * 10 + [(HOUR, 0)] * 2) == []
    assert len(errors([(HOUR, 0)] * 5 + [(0, 0)] * 5 + [(HOUR, 0)] * 5)) == 1


def test_days_that_blame_either_of_two_clocks_are_one_error():
    [error] = errors([(HOUR, 0), (HOUR, HOUR), (HOUR, 0)] * 5)
    assert error[0] == "upstream_pressure"


def test_the_note_says_whether_the_clock_is_still_out():
    assert noted(fit_of([(HOUR, 0)] * 5)) == [Note.CLOCK_IS_OUT]
    assert noted(fit_of([(HOUR, 0)] * 5 + [(0, 0)] * 3)) == [Note.CLOCK_WAS_OUT]


@pytest.mark.parametrize(
    ("keys", "note"),
    [
        ({"meter_zero": 0.02 * FLOW}, Note.METER_ZERO),
        ({"unsigned": True}, Note.UNSIGNED_FLOW),
        ({"set_aside": {"refilling": 10}}, Note.MAIN_DRAINS),
        ({"set_aside": {"averaged": 10}}, Note.SOME_AVERAGES),
        ({"held_step": 5e3}, Note.PRESSURES_HELD),
        ({"check": checked(daily_cycle=2e3, scatter_variance=None)}, Note.DAILY_CYCLE),
    ],
)
def test_a_correction_is_noted_if_it_is_usual_and_not_if_it_is_rare(keys, note):
    assert noted(fitted([day(n, **keys) for n in range(10)])) == [note]
    assert noted(fitted([day(n) if n else day(n, **keys) for n in range(10)])) == []


@pytest.mark.parametrize(
    ("name", "size", "code"),
    [
        ("loop", 6e3, Diagnosis.MISFIT_LOOP),
        ("straight_line", 6e3, Diagnosis.MISFIT_STRAIGHT_LINE),
        ("line_pressure", 6e3, Diagnosis.MISFIT_LINE_PRESSURE),
        ("loop", 5e3, Diagnosis.MISFIT_UNEXPLAINED),
    ],
)
def test_a_pattern_is_named_if_it_has_30_per_cent_of_the_variance(name, size, code):
    assert explain_misfit(checked(misfit=10e3, **{name: Pattern(size)})).code is code


def test_the_misfit_is_the_median_of_the_last_four_weeks():
    days = [day(n, check=checked(misfit=9e3 if n < 30 else 1e3, loss=50e3)) for n in range(50)]
    found = recent_misfit(fitted(days).days)
    assert (found.rms_kpa, found.rms_pct) == (1, 2)
    assert recent_misfit(fitted([day(0)]).days) is None
