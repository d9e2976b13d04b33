"""The trend of the roughness, against scipy's fits."""

import numpy as np
import pytest
from scipy import stats

from pipedrift.analysis.fit.days import tabulate
from pipedrift.analysis.fit.growth import TrendInputs, fit_trend
from tests.support.days import DIAMETER, LOSS, day, fitted, loss, pumped, record, segment


def corroding(numbers):
    """Return days whose roughness grows from 1 mm by 0.5 mm a year."""
    return [pumped(n, roughness=1e-3 + 0.5e-3 * n / 365) for n in numbers]


def trend_of(values, seasonal=0.0, offset=0.0, wander=0.0, **accuracy):
    """Return the trend through a k/D for each day, with errors in k/D. A unit doubles the loss."""
    ones = np.ones(len(values))
    inputs = TrendInputs(values, seasonal * ones, offset * ones, offset * ones + 1e-12, ones)
    days = tabulate(record(ones), segment(accuracy))
    return fit_trend(days, inputs, np.arange(len(values)), (wander, wander))


def test_steady_corrosion_gives_its_true_rate():
    trend = fitted(corroding(range(60))).trend(59)
    assert trend.rate * DIAMETER == pytest.approx(0.5e-3, rel=5e-3)


def test_the_rate_converts_to_a_part_of_the_loss():
    trend = fitted(record([1.0] * 28)).trend(27)
    added = loss(roughness=1.001e-3) / LOSS - 1
    assert trend.loss_fraction_per_roughness * 1e-6 / DIAMETER == pytest.approx(added, rel=5e-3)


@pytest.mark.parametrize(
    ("numbers", "lacking"),
    [(range(1), 27), (range(27), 1), (range(28), 0), (range(0, 35, 5), 1), (range(0, 40, 5), 0)],
)
def test_a_trend_needs_to_span_28_days_of_which_eight_have_a_loss(numbers, lacking):
    fit = fitted(corroding(numbers))
    assert fit.days_until_trend == lacking
    assert (fit.trend(fit.last_row) is None) == (lacking > 0)


def test_a_step_starts_the_trend_again_and_is_no_part_of_it():
    fit = fitted(record([1.0] * 30 + [1.3] * 28))
    assert fit.trend(56) is None
    assert fit.trend(57).rate == pytest.approx(0.0, abs=1e-9)


def test_a_trend_over_a_span_leaves_out_earlier_growth():
    fit = fitted([day(n, 1 + 0.001 * min(n, 60)) for n in range(90)])
    assert fit.trend(89).rate > 0
    assert fit.trend(89, span_days=30).rate == pytest.approx(0.0, abs=1e-9)


def test_there_is_no_trend_while_the_roughness_is_unknown():
    assert fitted(record([0.1] * 30)).trend(29) is None


@pytest.mark.parametrize(("blocks", "size"), [(7, 4), (16, 7), (26, 14)])
def test_the_rate_is_theil_sen_through_7_to_26_block_medians_of_a_week_if_possible(blocks, size):
    values = np.random.default_rng(0).normal(3e-3, 1e-4, blocks * size)
    medians = np.median(values.reshape(blocks, size), axis=1)
    expected = stats.theilslopes(medians, np.arange(blocks) * size / 365).slope
    assert trend_of(values).rate == pytest.approx(expected)


def test_the_scatter_of_independent_weeks_is_that_of_least_squares():
    weeks = 3e-3 + 1e-4 * np.array([1, -1, 1, -1, 1, -1, 1, -1, 1])
    expected = stats.linregress(np.arange(9) * 7 / 365, weeks).stderr * stats.t.ppf(0.975, 7)
    assert trend_of(weeks.repeat(7)).scatter_half_width == pytest.approx(expected, rel=5e-3)


def test_weeks_that_wander_together_widen_the_scatter():
    weeks = 3e-3 + 1e-4 * np.array([1, 1, -1, -1, -1, -1, 1, 1])
    # Neighbours have a correlation of 3/8, so the variance grows by (1 + 3/8) / (1 - 3/8).
    plain = stats.linregress(np.arange(8) * 7 / 365, weeks).stderr * stats.t.ppf(0.975, 6)
    assert trend_of(weeks.repeat(7)).scatter_half_width == pytest.approx(plain * 2.2**0.5, rel=5e-3)


@pytest.mark.parametrize(("days", "slope"), [(30, 2 * np.pi), (365, 2.0)])
def test_a_seasonal_error_feigns_at_most_its_steepest_slope_or_its_whole_swing(days, slope):
    assert trend_of(np.full(days, 3e-3), seasonal=1e-4).half_width == pytest.approx(
        slope * 1e-4, rel=5e-3
    )


def test_an_offset_that_is_not_measured_may_follow_the_seasons_and_drift_by_its_error_in_a_year():
    found = trend_of(np.full(365, 3e-3), offset=1e-4)
    assert found.half_width == pytest.approx(np.hypot(2 * 0.6e-4, 1e-4), rel=5e-3)


def test_an_offset_that_is_first_measured_halfway_may_have_moved_the_loss_in_one_step():
    found = trend_of(np.full(364, 3e-3), offset=np.repeat([1e-4, 0], 182))
    assert found.half_width > 1.5e-4


@pytest.mark.parametrize(
    ("accuracy", "drift"),
    [({"flow": "2 %"}, 0.02), ({"flow": "2 %", "flow_drift": "0.5 %"}, 0.005)],
)
def test_a_meter_may_drift_by_its_accuracy_in_a_year_unless_its_drift_is_stated(accuracy, drift):
    found = trend_of(np.full(60, 3e-3), **accuracy)
    assert found.half_width == pytest.approx((1 - drift) ** -2 - 1)


def test_the_wander_of_the_weeks_widens_a_trend_whose_own_weeks_happen_to_be_in_line():
    years = np.arange(10) * 7 / 365
    independent = stats.t.ppf(0.975, 8) * 0.02 / np.sqrt(np.sum((years - years.mean()) ** 2))
    found = trend_of(np.linspace(1, 1.01, 70), wander=0.02)
    assert found.half_width == pytest.approx(7**0.5 * independent, rel=0.01)


@pytest.mark.parametrize(("last_week", "rising"), [(20, True), (0, False)])
def test_a_rise_is_a_trend_only_while_it_lasts(last_week, rising):
    assert trend_of(np.append(np.arange(20.0), last_week).repeat(7)).is_rising == rising
