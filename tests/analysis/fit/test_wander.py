"""The scatter from week to week that a record shows."""

import numpy as np
import pytest

from tests.support.days import EXACT, LOSS, day, fitted, logged, record


def fit_of(weeks, events=()):
    return fitted(record(np.repeat(weeks, 7)), events, accuracy=EXACT)


def test_independent_weeks_give_their_standard_deviation_and_widen_the_level():
    found = [fit_of(np.random.default_rng(seed).normal(1, 0.01, 28)) for seed in range(6)]
    assert np.mean([fit.steps.wander_seen[-1] for fit in found]) == pytest.approx(0.01, rel=0.2)
    widths = [fit.level.pressure_errors["wander"][-1] / LOSS for fit in found]
    assert np.mean(widths) == pytest.approx(1.96 * 1.5 * 0.01, rel=0.2)


def test_steady_growth_a_step_and_a_cleaning_are_not_wander():
    weeks = np.linspace(1, 1.1, 20) + 0.2 * (np.arange(20) >= 8) - 0.2 * (np.arange(20) >= 14)
    assert fit_of(weeks, [logged("cleaned", 98)]).steps.wander_seen[-1] < 0.001


def test_a_main_is_expected_to_wander_until_a_season_has_shown_that_it_does_not():
    expected = fit_of(np.ones(14)).steps.wander_expected
    assert expected[0] == pytest.approx(0.011)
    assert (np.diff(expected) <= 0).all()
    assert expected[-1] < 1e-6


def test_a_week_of_two_days_does_not_count():
    days = [*record([1.0] * 21 + [1.03] * 2), day(40, flows=())]
    assert fitted(days, accuracy=EXACT).steps.wander_seen[-1] < 1e-6
