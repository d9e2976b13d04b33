"""A loss's interval, and what it says about the roughness. Pressures are in Pa."""

from math import log, nan

import numpy as np
import pytest

from pipedrift.analysis.fit.uncertainty import FlowErrors, Losses, Outcome
from pipedrift.analysis.hydraulics import Hydraulics
from tests.support.days import FLOW, LOSS, SMOOTH_LOSS, dynamic_pressure, loss, segment
from tests.support.truth import Main, steady


def losses(value=LOSS, errors=None, kelvin=0.0, averaging=0.0, **keys):
    main, one = segment(**keys), np.ones(1)
    half_widths = {source: error * one for source, error in (errors or {"scatter": 0.0}).items()}
    hydraulics = Hydraulics.of(main, FLOW * one, 15 * one)
    metered = FlowErrors(main.accuracy.flow * one, *np.zeros((4, 1)))
    return Losses(
        main, hydraulics, value * one, half_widths, kelvin * one, averaging * one, metered
    )


def test_pressure_errors_add_in_quadrature():
    found = losses(errors={"scatter": 300.0, "offset": 400.0})
    assert found.interval[:, 0] == pytest.approx([LOSS, LOSS - 500, LOSS + 500])


def test_survey_errors_add_in_quadrature_and_scale_the_loss_either_way():
    found = losses(averaging=0.04, accuracy={"length": "3 %"})
    assert found.interval[:, 0] == pytest.approx(LOSS * np.exp([0, -0.05, 0.05]))


def test_the_ends_of_the_roughness_give_the_ends_of_the_loss():
    roughness = losses(errors={"scatter": 5000.0}).roughness[:, 0]
    ends = [loss(roughness=each) for each in roughness]
    assert ends == pytest.approx([LOSS, LOSS - 5000, LOSS + 5000], rel=1e-3)


def test_each_survey_error_is_the_change_of_loss_that_it_would_make():
    found = losses(kelvin=8.0, accuracy={"diameter": "2 %", "flow": "3 %", "length": "1 %"})
    narrower = Main(diameter=0.294, flow=steady(FLOW), temperature=steady(15.0)).loss(0, 1e-3)
    expected = {
        "diameter": log(narrower / LOSS),
        "length": 0.01,
        "flow": log(loss(1.03 * FLOW) / LOSS),
        "temperature": log(loss(temperature=7.0) / LOSS),
        "averaging": 0.0,
    }
    assert {name: each[0] for name, each in found.survey_errors.items()} == pytest.approx(
        expected, 0.01
    )


def test_an_error_in_the_length_does_not_reach_the_fittings():
    found = losses(2 * LOSS, minor_loss=LOSS / dynamic_pressure(), accuracy={"length": "2 %"})
    assert found.survey_errors["length"][0] == pytest.approx(0.01, rel=1e-3)


@pytest.mark.parametrize(
    ("value", "error", "outcome", "known"),
    [
        (nan, 1000, Outcome.NO_READINGS, False),
        (SMOOTH_LOSS - 1100, 1000, Outcome.BELOW_SMOOTH, False),
        (SMOOTH_LOSS - 900, 1000, Outcome.UPPER_BOUND, True),
        (SMOOTH_LOSS + 900, 1000, Outcome.UPPER_BOUND, True),
        (SMOOTH_LOSS + 1100, 1000, Outcome.MEASURED, True),
        (2 * LOSS, 0.98 * LOSS, Outcome.MEASURED, True),
        (2 * LOSS, 1.02 * LOSS, Outcome.TOO_LITTLE_LOSS, False),
        (0.98 * loss(roughness=0.15), 1000, Outcome.MEASURED, True),
        (1.02 * loss(roughness=0.15), 1000, Outcome.TOO_MUCH_LOSS, False),
    ],
)
def test_a_loss_is_judged_against_a_smooth_pipe_half_itself_and_a_closed_bore(
    value, error, outcome, known
):
    found = losses(value, {"scatter": error})
    assert (found.outcome[0], found.known[0]) == (outcome, known)


def test_an_upper_bound_has_no_negative_roughness_and_is_measured_from_a_smooth_pipe():
    value, low, high = losses(SMOOTH_LOSS - 500, {"scatter": 5000.0}).roughness[:, 0]
    assert (value, low) == (0.0, 0.0)
    assert loss(roughness=high) == pytest.approx(SMOOTH_LOSS + 5000, rel=1e-3)
