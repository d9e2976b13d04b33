"""Where each day's curve meets zero flow, against numpy's fits. Pressures are in Pa."""

import numpy as np
import pytest
from scipy.stats import t

from tests.support.days import SWING, day, dynamic_pressure, field_test, fitted, loss, swinging

LOSSES = np.array([loss(flow) for flow in SWING])


def curves(summary, **keys):
    return fitted([summary], **keys).curves


def with_bins(summary, **columns):
    """Give the bins other values, one for each bin."""
    bins = [
        each._replace(**{name: column[n] for name, column in columns.items()})
        for n, each in enumerate(summary.bins)
    ]
    return summary.model_copy(update={"bins": bins})


def noise_in(summary, **keys):
    """Return the standard error that each bin is given."""
    return curves(summary, **keys).weight[0, : len(summary.bins)] ** -0.5


def widened(degrees_of_freedom):
    return t.ppf(0.975, degrees_of_freedom) / 1.96


@pytest.mark.parametrize("roughness", [0.0, 0.03e-3, 1e-3, 10e-3])
def test_the_curve_meets_zero_flow_at_the_offset_whatever_the_roughness(roughness):
    found = curves(swinging(0, roughness=roughness, offset=-2500.0))
    assert found.intercept[0] == pytest.approx(-2500.0, abs=5)


def test_a_single_flow_says_nothing_of_the_offset():
    assert curves(day(0, offset=2500.0)).intercept_variance[0] == np.inf


def test_the_loss_in_fittings_is_taken_off_before_the_fit():
    drops = LOSSES + [50 * dynamic_pressure(flow) for flow in SWING]
    found = curves(with_bins(swinging(0), drop=drops), minor_loss=50)
    assert found.wall_drop[0, :5] == pytest.approx(LOSSES, rel=1e-3)


def test_the_working_flow_is_the_geometric_mean_weighted_by_the_cube():
    found = curves(day(0, flows=(0.04, 0.08)))
    assert found.working.flow[0] == pytest.approx(0.04 ** (1 / 9) * 0.08 ** (8 / 9))


@pytest.mark.parametrize("noise", [0.0, 500.0])
def test_the_intercept_has_the_variance_of_least_squares_with_a_floor_of_a_500th(noise):
    sigma = np.hypot(noise, LOSSES / 500)
    _, covariance = np.polyfit(LOSSES, LOSSES, 1, w=1 / sigma, cov="unscaled")
    found = curves(swinging(0, noise=noise))
    assert found.intercept_variance[0] == pytest.approx(covariance[1, 1], rel=0.01)


def test_a_day_that_fits_badly_has_its_variance_scaled_by_the_reduced_chi_square():
    drops = LOSSES + 2000 * np.array([1, -1, 1, -1, 1])
    line, covariance = np.polyfit(LOSSES, drops, 1, w=1 / np.hypot(500, LOSSES / 500), cov=True)
    found = curves(with_bins(swinging(0, noise=500.0), drop=drops))
    assert found.intercept[0] == pytest.approx(line[1], abs=20)
    assert found.intercept_variance[0] == pytest.approx(covariance[1, 1], rel=0.02)


def test_bins_keep_their_own_noise_from_four_degrees_of_freedom():
    summary = with_bins(day(0, flows=(0.03, 0.06), readings=3), variance=[1000**2, 3000**2])
    assert noise_in(summary) == pytest.approx(widened(4) * np.array([1000, 3000]), rel=0.01)


def test_bins_with_three_degrees_of_freedom_pool_their_noise():
    summary = day(0, flows=(0.03, 0.06))
    summary = with_bins(summary, readings=[3, 2], variance=[3000**2 / 3, 6000**2 / 2])
    pooled = (2 * 3000**2 + 6000**2) / 3
    assert noise_in(summary) == pytest.approx(
        widened(3) * np.sqrt(pooled / np.array([3, 2])), rel=0.01
    )


def test_three_readings_at_one_flow_show_their_own_noise():
    assert noise_in(day(0, readings=3, noise=5000.0)) == pytest.approx(
        [widened(2) * 5000], rel=0.01
    )


@pytest.mark.parametrize("accuracy", [0, 200e3])
def test_noise_is_guessed_from_the_loss_and_the_accuracy_with_one_degree_of_freedom(accuracy):
    summary = day(0, flows=(0.069, 0.07, 0.071), readings=1)
    guess = np.linalg.norm([0.01 * loss(), 0.02 * accuracy, loss() / 500])
    assert noise_in(summary, accuracy={"pressure": f"{accuracy} Pa"}) == pytest.approx(
        guess, rel=0.01
    )


def test_a_field_test_of_two_points_takes_the_stated_accuracy_for_its_noise():
    assert noise_in(field_test(flows=(0.03, 0.06), readings=1)) == pytest.approx(
        4000 / 1.96, rel=0.01
    )


@pytest.mark.parametrize(("readings", "is_used"), [(10, False), (100, True)])
def test_a_rare_intercept_counts_only_if_many_readings_are_at_the_other_flow(readings, is_used):
    odd = day(10, flows=(0.03, 0.07))
    low, usual = odd.bins
    odd = odd.model_copy(update={"bins": (low._replace(readings=readings), usual)})
    variance = fitted([*map(day, range(10)), odd]).curves.intercept_variance
    assert (variance[-1] < float("inf")) == is_used


@pytest.mark.parametrize(("flows", "is_used"), [((0.065, 0.07), False), (SWING, True)])
def test_pressures_in_a_deadband_give_an_intercept_only_with_a_wide_swing(flows, is_used):
    variance = fitted([day(0, flows=flows, held_step=3e3)]).curves.intercept_variance
    assert (variance[0] < float("inf")) == is_used
