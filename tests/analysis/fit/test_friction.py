"""Each day's own loss and its errors, in Pa."""

from math import hypot, sqrt

import numpy as np
import pytest

from pipedrift.analysis.fit.friction import fit_daily_losses
from tests.support.days import (
    DIAMETER,
    FLOW,
    LOSS,
    SWING,
    day,
    dynamic_pressure,
    field_test,
    fitted,
    loss,
    pumped,
    swinging,
)


def daily(summary, **keys):
    return fitted([summary], **keys).daily


def errors(summary, **keys):
    return {name: each[0] for name, each in daily(summary, **keys).pressure_errors.items()}


@pytest.mark.parametrize("make", [pumped, swinging])
@pytest.mark.parametrize("roughness", [0.03e-3, 1e-3, 10e-3])
def test_the_roughness_is_found_under_an_offset(make, roughness):
    found = daily(make(0, roughness=roughness, offset=3000.0, temperature=8.0))
    assert found.relative_roughness[0] * DIAMETER == pytest.approx(roughness, rel=0.01)


def test_air_is_not_counted_as_friction():
    found = daily(swinging(0, rest=0.0, air=10e3))
    assert found.loss[0] == pytest.approx(loss(found.hydraulics.flow[0]), rel=1e-3)


def test_the_loss_includes_the_fittings_and_the_roughness_does_not():
    fittings = 20 * dynamic_pressure()
    found = daily(day(0, 1 + fittings / LOSS), minor_loss=20)
    assert found.loss[0] == pytest.approx(LOSS + fittings)
    assert found.relative_roughness[0] * DIAMETER == pytest.approx(1e-3, rel=0.01)


@pytest.mark.parametrize("summary", [day(0, flows=(), rest=0.0), day(0, rest=50e3)])
def test_a_day_without_flow_or_with_an_unexplained_rest_has_no_loss(summary):
    assert np.isnan(daily(summary).loss[0])


def test_an_offset_that_is_not_measured_costs_the_accuracy_of_both_gauges():
    found = errors(day(0, noise=1000.0, timing_error=300.0))
    expected = {
        "scatter": 1.96 * hypot(1000, LOSS / 500),
        "offset": hypot(4000, 4000),
        "span": 0,
        "timing": 300,
    }
    expected |= dict.fromkeys(("misfit", "meter_zero", "compression"), 0)
    assert found == pytest.approx(expected, rel=0.01)


def test_the_noise_at_rest_adds_to_the_scatter():
    found = errors(pumped(0, noise=1000.0), accuracy={"pressure": "100 kPa"})
    assert found["scatter"] == pytest.approx(1.96 * hypot(1000, 1000), rel=0.01)


@pytest.mark.parametrize(("highest", "span"), [(500e3, 0.008), (250e3, 0.016), (100e3, 0.02)])
def test_the_span_error_is_the_accuracy_over_the_line_pressure_up_to_2_per_cent(highest, span):
    assert errors(pumped(0, downstream=highest - LOSS))["span"] == pytest.approx(
        span * LOSS, rel=1e-3
    )


@pytest.mark.parametrize("chi_square", [10.5, 20.0])
def test_misfit_counts_from_two_standard_deviations_above_the_mean_of_chi_square(chi_square):
    # An offset that is not taken off bends the day away from a curve through zero.
    losses = np.array([loss(flow) for flow in SWING])
    sigma = np.hypot(1000, losses / 500)
    _, [per_square_pascal], *_ = np.linalg.lstsq((losses / sigma)[:, None], 1 / sigma)
    fit = fitted([swinging(0, noise=1000.0, offset=sqrt(chi_square / per_square_pascal))])
    sure = {"measurement_variance": np.full(1, 1e-9), "carried_variance": np.zeros(1)}
    offsets = fit.offsets._replace(value=np.zeros(1), **sure)
    found = fit_daily_losses(fit.days, fit.curves, offsets, fit.faults)
    standard_error = loss(found.hydraulics.flow[0]) / np.linalg.norm(losses / sigma)
    beyond = max(chi_square - 5 - 2 * sqrt(2 * 5), 0.0)  # for five bins
    expected = 1.96 * standard_error * sqrt(beyond)
    assert found.pressure_errors["misfit"][0] == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize(
    ("summary", "keys", "kelvin"),
    [
        (day(0), {}, 0),
        (day(0, temperature_measured=False), {"temperature": "15 C"}, 8),
        (field_test(temperature_measured=False), {}, 8),
        (field_test(temperature_measured=False), {"temperature": "15 C"}, 2),
    ],
)
def test_an_unmeasured_temperature_is_out_by_8_k_or_by_2_if_a_field_test_states_it(
    summary, keys, kelvin
):
    assert daily(summary, **keys).temperature_error[0] == kelvin


@pytest.mark.parametrize(
    ("hours", "spot_readings", "error"), [(3, False, 0), (3.1, False, 0.55**2 / 2), (24, True, 0)]
)
def test_readings_over_three_hours_apart_may_be_averages_of_a_swing(hours, spot_readings, error):
    found = daily(day(0, spacing=hours * 3600), spot_readings=spot_readings)
    assert found.averaging_error[0] == pytest.approx(error, rel=0.01)


def test_a_meters_zero_costs_its_part_of_the_flow_and_a_deadband_half_of_its_step():
    found = errors(day(0, meter_zero=0.01 * FLOW, held_step=4000.0))
    assert (found["meter_zero"], found["compression"]) == pytest.approx((0.019 * LOSS, 2000), 0.01)
