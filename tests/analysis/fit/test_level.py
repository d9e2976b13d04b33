"""The level of the loss, against numpy's least squares. Losses are parts of the usual one."""

import numpy as np
import pytest

from tests.support.days import EXACT, FLOW, LOSS, day, fitted, logged, loss, pumped, record


def level(days, events=()):
    return fitted(days, events, accuracy=EXACT).level


def ridge_line(scales, noise, weights=1.0):
    """Return where the line ends and its standard error.

    Each day of age adds 0.05 % to a day's error, and the slope has a prior of 0 ± 0.5 % a day.
    """
    age, scale = np.arange(len(scales))[::-1], np.median(scales)
    sigma = np.hypot(noise, 0.0005 * scale * age) / np.sqrt(weights)
    design = np.vstack([np.column_stack([1 / sigma, age / sigma]), [0, 1 / (0.005 * scale)]])
    solver = np.linalg.pinv(design)[0, :-1]
    return solver @ (scales / sigma), np.linalg.norm(solver)


def test_an_unchanged_main_has_its_true_loss_from_the_first_day():
    assert level(record([1.0] * 5)).loss == pytest.approx(LOSS, rel=1e-3)


def test_the_level_keeps_up_with_steady_growth():
    scales = 1 + 0.005 * np.arange(40)
    assert level(record(scales)).loss[-1] / LOSS == pytest.approx(scales[-1], abs=1e-3)


@pytest.mark.parametrize(
    "scales",
    [1 + 0.01 * np.arange(4), 1 + 2e-5 * np.arange(28) ** 2],
    ids=["a few days, where the prior steadies the slope", "a bend, where old days count for less"],
)
def test_the_level_and_its_scatter_are_those_of_a_ridge_line(scales):
    found = level(record(scales, noise=0.01 * LOSS))
    end, standard_error = ridge_line(scales, 0.01)
    assert found.loss[-1] / level(record([1.0])).loss[0] == pytest.approx(end, abs=2e-4)
    assert found.pressure_errors["scatter"][-1] / LOSS == pytest.approx(
        1.96 * standard_error, rel=0.02
    )


@pytest.mark.parametrize(("sigmas", "weight"), [(1, 1.0), (6, 1 / 65)])
def test_an_ordinary_day_keeps_its_weight_and_an_outlier_loses_it(sigmas, weight):
    # A standard deviation is the day's noise with 0.5 % of the loss, and six are twice the limit.
    scales = np.append(np.ones(27), 1 + sigmas * np.hypot(0.004, 0.005))
    found = level(record(scales, noise=0.004 * LOSS)).loss
    end, _ = ridge_line(scales, 0.004, np.append(np.ones(27), weight))
    assert found[-1] / found[-2] - 1 == pytest.approx(end - 1, rel=0.15, abs=5e-5)


def test_days_that_scatter_more_than_they_state_widen_the_interval():
    def scatter(swing):
        scales = 1 + swing * (-1) ** np.arange(28)
        return level(record(scales, noise=0.02 * LOSS)).pressure_errors["scatter"][-1]

    assert scatter(0.01) == pytest.approx(scatter(0.0), rel=0.01)
    assert scatter(0.06) == pytest.approx(3 * scatter(0.0), rel=0.1)


def test_an_error_that_is_the_same_each_day_does_not_average_out():
    found = level(record([1.0] * 20, timing_error=500.0))
    assert found.pressure_errors["timing"] == pytest.approx(500.0, rel=1e-3)


def test_a_day_whose_offset_was_measured_outweighs_days_whose_offset_was_not():
    days = [*record([1.0] * 5, offset=3000.0), pumped(5, offset=3000.0)]
    assert fitted(days).level.loss[-2:] == pytest.approx([LOSS + 3000, LOSS], abs=100)


def test_days_of_other_flows_and_temperatures_are_compared_at_the_reference():
    found = level([day(0, flows=(0.04,), temperature=5.0), day(1, flows=(0.09,), temperature=25.0)])
    flow, temperature = found.hydraulics.flow[-1], found.hydraulics.temperature[-1]
    assert found.loss[-1] == pytest.approx(loss(flow, temperature=temperature), rel=1e-3)


def test_only_the_days_since_a_step_count():
    assert level(record([1.0] * 20 + [1.3] * 2)).loss[-1] == pytest.approx(1.3 * LOSS, rel=1e-3)


def test_only_the_days_since_a_logged_cleaning_count():
    found = level(record([1.0] * 20 + [0.98]), [logged("cleaned", 20)])
    assert found.loss[-1] == pytest.approx(0.98 * LOSS, rel=1e-3)


def test_the_level_outlasts_its_last_day_of_flow_by_27_days():
    found = level([day(0), day(27, flows=()), day(28, flows=())])
    assert found.loss == pytest.approx([LOSS, LOSS, np.nan], rel=1e-3, nan_ok=True)
    assert found.hydraulics.flow[1] == pytest.approx(FLOW)


def test_later_days_do_not_change_an_earlier_level():
    scales = np.random.default_rng(0).normal(1, 0.01, 40) + 0.2 * (np.arange(40) >= 25)
    days = record(scales, pumped, noise=0.01 * LOSS)
    assert fitted(days).level.interval[:, :26] == pytest.approx(fitted(days[:26]).level.interval)
