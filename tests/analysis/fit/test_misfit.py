"""Patterns in the misfit that last, and what they do to the loss."""

import pytest

from pipedrift.analysis.daily.regression import Pattern
from tests.support.days import LOSS, checked, fitted, swinging


def fit_of(name, coefficients, offset=0.0):
    patterns = [{name: Pattern(100.0, each, 0.01**2)} for each in coefficients]
    checks = [checked(intercept=offset, **pattern) for pattern in patterns]
    return fitted([swinging(n, offset=offset, check=check) for n, check in enumerate(checks)])


@pytest.mark.parametrize(
    ("coefficients", "error"), [([0.1] * 14, 0.055), ([0.1, -0.1] * 7, 0), ([0.39] * 14, 0.12)]
)
def test_a_straight_line_that_lasts_widens_the_loss_and_one_that_comes_and_goes_does_not(
    coefficients, error
):
    daily = fit_of("straight_line", coefficients).daily
    assert daily.pressure_errors["misfit"][-1] / daily.loss[-1] == pytest.approx(error, abs=0.002)


@pytest.mark.parametrize(("offset", "failed"), [(0.0, False), (0.3 * (400e3 + LOSS), True)])
def test_a_dependence_on_line_pressure_is_a_wrong_scale_if_the_offset_agrees(offset, failed):
    fit = fit_of("line_pressure", [0.3] * 5, offset)
    assert fit.faults.failed[-1] == failed
    assert fit.has_loss[-1] != failed
