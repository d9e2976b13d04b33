"""The trend of the roughness since its last step."""

from math import hypot
from typing import NamedTuple

import numpy as np

from pipedrift.analysis.fit.days import Days
from pipedrift.analysis.fit.uncertainty import Losses
from pipedrift.analysis.hydraulics import Rows
from pipedrift.analysis.parameters import SEASONAL_OFFSET_FRACTION, YEAR_S
from pipedrift.analysis.robust import (
    median,
    row_medians,
    student_t95,
    theil_sen_slope,
    variance_inflation,
)
from pipedrift.readings import Floats
from pipedrift.units import DAY_S

# A trend spans at least the first number of days, of which the second have a loss. Chosen as four
# weekly cycles with two days in each.
MIN_TREND_DAYS = 28
_MIN_FITTED_DAYS = 8
# The recent trend, which alerts and a forecast that levels off use. Chosen as one season.
RECENT_TREND_DAYS = 90

# Days are pooled in blocks of a week, which takes out the weekly cycle of demand. Blocks are made
# shorter or longer to keep their number within these. Chosen to leave five degrees of freedom, and
# to keep a ten-year trend as quick as a half-year one.
_BLOCK_DAYS = 7
_MIN_BLOCKS = 7
_MAX_BLOCKS = 26
# A change is a trend only if it has lasted through this many of the latest blocks. Chosen to
# outlast an excursion of a week, which can touch two.
_LASTING_BLOCKS = 3
# Wander that lasts from week to week feigns a slope with this many times the variance of wander
# that does not. Where each week keeps half of the last one's, it is 2.4 times what neighbouring
# weeks show, and counts three times over.
_WANDER_VARIANCE_RATIO = 7
# A step in the middle of a record gives a line this many times its own height over the whole.
_STEP_SLOPE_RATIO = 1.5


class Trend(NamedTuple):
    """A straight line through k/D against time."""

    rate: float  # k/D a year
    half_width: float  # of the rate, from scatter and from the errors that can wander
    scatter_half_width: float  # from scatter alone
    loss_fraction_per_roughness: float  # the part of the loss that a unit of k/D adds
    years: float  # that it spans

    @property
    def is_rising(self) -> bool:
        """Whether the whole interval is above zero."""
        return self.rate > self.half_width


class TrendInputs(NamedTuple):
    """What a trend needs from each day."""

    # k/D, carried on in a straight line below smooth so that noise there does not bend the trend.
    relative_roughness: Floats
    seasonal_error: Floats  # a half-width in k/D, of the errors that may follow the seasons
    offset_error: Floats  # a half-width in k/D
    offset_error_pa: Floats
    loss_fraction_per_roughness: Floats


def trend_inputs(daily: Losses) -> TrendInputs:
    """Turn each day's loss and errors from Pa into k/D."""
    fitted, errors, loss = daily.relative_roughness, daily.pressure_errors, daily.positive_loss
    per_pascal = daily.hydraulics.roughness_per_pascal(fitted)
    seasonal = np.hypot(errors["span"], errors["timing"])
    seasonal = np.hypot(seasonal, daily.survey_errors["temperature"] * loss)
    return TrendInputs(
        np.where(fitted < 0, (daily.loss - loss) * per_pascal, fitted),
        seasonal * per_pascal,
        errors["offset"] * per_pascal,
        errors["offset"],
        1 / (per_pascal * loss),
    )


def trend_rows(days: Days, inputs: TrendInputs, first: int, last: int, span_days: float) -> Rows:
    """Return the rows from ``first`` to ``last`` that have a loss, over at most so many days."""
    first = max(first, int(np.searchsorted(days.number, days.number[last] - span_days, "right")))
    return first + np.flatnonzero(np.isfinite(inputs.relative_roughness[first : last + 1]))


def days_lacking(days: Days, rows: Rows) -> int:
    """Return how many more days of readings these rows need to give a trend."""
    spanned = days.number[rows[-1]] - days.number[rows[0]] + 1 if len(rows) else 0
    return int(max(MIN_TREND_DAYS - spanned, _MIN_FITTED_DAYS - len(rows), 0))


def fit_trend(
    days: Days, inputs: TrendInputs, rows: Rows, wander: tuple[float, float]
) -> Trend | None:
    """Return the growth of k/D in a year over these rows, or None if they are too few.

    It is the Theil-Sen slope (Sen 1968) through the medians of blocks of days, which are nearly
    independent. Its scatter is that of a least-squares slope, widened for what correlation remains,
    and is at least what the main's ``wander`` could feign: a week's standard deviation as a part
    of the loss, both as seen and as it is to be allowed for.
    """
    if days_lacking(days, rows):
        return None
    elapsed = (days.first[rows] + days.last[rows] - 2 * days.first[rows[0]]) / (2 * YEAR_S)
    years, roughness, seasonal, offset, offset_pa, loss_fraction_per_roughness = _block_medians(
        np.array([elapsed, *(column[rows] for column in inputs)])
    )
    rate = theil_sen_slope(years, roughness)
    residual = roughness - rate * years
    residual -= residual.mean()
    freedom = len(years) - 2
    variance = residual @ residual / freedom * variance_inflation(residual)
    per_loss = 1 / median(loss_fraction_per_roughness)
    duration = elapsed[-1] + DAY_S / YEAR_S
    weeks = min(len(rows), duration * YEAR_S / DAY_S / _BLOCK_DAYS)
    by_wander = _WANDER_VARIANCE_RATIO * (np.array(wander) * per_loss) ** 2 / min(weeks, len(years))
    spread = np.maximum(variance / len(years), by_wander) / years.var()
    scatter, with_wander = (student_t95(freedom) * np.sqrt(spread)).tolist()
    # A yearly sine feigns a slope of at most 2π times its amplitude, and over a long record of at
    # most its whole swing. An offset that is not measured may drift by its error in a year.
    amplitude = hypot(median(seasonal), SEASONAL_OFFSET_FRACTION * median(offset))
    season = amplitude * min(2 * np.pi, 2 / duration)
    half_width = hypot(with_wander, season, offset.mean())
    # An offset that was first assumed and later measured has moved the loss in one step.
    half_width += _STEP_SLOPE_RATIO * np.ptp(offset_pa) * offset.sum() / offset_pa.sum() / duration
    # A meter's drift cannot be seen and may be at its limit, so it is added in full.
    drift = days.segment.accuracy.flow_drift_per_year
    half_width += ((1 - drift) ** -2 - 1) * per_loss
    if not _has_lasted(np.sign(rate) * roughness):
        half_width, scatter = (max(width, abs(rate)) for width in (half_width, scatter))
    return Trend(rate, half_width, scatter, 1 / per_loss, duration)


def _has_lasted(blocks: Floats) -> bool:
    """Tell whether each of the latest blocks stands above the first third of them."""
    return bool(blocks[-_LASTING_BLOCKS:].min() > median(blocks[: len(blocks) // 3]))


def _block_medians(columns: Floats) -> Floats:
    """Return each row's medians over equal blocks, leaving out the oldest days that fill none."""
    count = columns.shape[1]
    size = max(-(-count // _MAX_BLOCKS), min(count // _MIN_BLOCKS, _BLOCK_DAYS))
    return row_medians(columns[:, count % size :].reshape(-1, size)).reshape(len(columns), -1)
