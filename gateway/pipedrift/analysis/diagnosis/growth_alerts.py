"""The ``growth`` alert, and the trend that an assessment shows beside it."""

from typing import NamedTuple

import numpy as np

from pipedrift.analysis.codes import Statement, Trigger
from pipedrift.analysis.diagnosis.causes import growth_finding
from pipedrift.analysis.diagnosis.hysteresis import RowSpan
from pipedrift.analysis.estimates import around
from pipedrift.analysis.fit.growth import RECENT_TREND_DAYS, Trend
from pipedrift.analysis.fit.model import Fit
from pipedrift.analysis.parameters import ALERT_LOW_END_FRACTION
from pipedrift.analysis.result import Episode

# Growth is judged once a week, since a trend of a season hardly moves in a day. It must hold at
# this many checks in succession, and clears below this part of its threshold. Chosen.
_CHECK_DAYS = 7
_DELAY_CHECKS = 2
_CLEARS_FRACTION = 0.5


class GrowthAlerts(NamedTuple):
    """The growth alerts of a record."""

    episodes: list[Episode]  # with figures in per cent of the friction a year
    standing: Trend | None  # the clear rise that last upheld an alert which is still open


def growth_alerts(fit: Fit, rows: list[int]) -> GrowthAlerts:
    """Return every growth alert that the record would have raised at these rows.

    An alert stays open only while the whole trend or the recent one clearly rises, so that it never
    stands beside a trend that is not clear.
    """
    threshold = fit.segment.alerts.growth_per_year
    weeks = fit.days.number[rows] // _CHECK_DAYS
    checked = np.array(rows, np.intp)[np.diff(weeks, prepend=-np.inf) > 0].tolist()
    episodes: list[Episode] = []
    raised: tuple[int, Trend] | None = None
    standing, streak = None, 0
    for row in checked:
        recent = fit.trend(row, RECENT_TREND_DAYS)
        rate = _per_year(recent)[0]
        if raised is None:
            # The whole trend is the surer one, and serves while the recent one agrees with it.
            trends = [recent, fit.trend(row)] if rate > threshold else []
            fast = next((trend for trend in trends if _is_fast(trend, threshold)), None)
            streak = streak + 1 if fast else 0
            if fast and streak == _DELAY_CHECKS:
                raised, standing, streak = (row, fast), fast, 0
            continue
        streak = streak + 1 if rate < _CLEARS_FRACTION * threshold else 0
        trends = [recent] if recent and recent.is_rising else [fit.trend(row), recent]
        rising = next((trend for trend in trends if trend and trend.is_rising), None)
        # A step down ends the rise, even before there is a new trend.
        has_ended = (any(trends) and not rising) or (not any(trends) and _fell_last(fit, row))
        if has_ended or streak == _DELAY_CHECKS:
            episodes.append(_episode(fit, *raised, row))
            raised, standing, streak = None, None, 0
        else:
            standing = rising or standing
    if raised:
        episodes.append(_episode(fit, *raised, None))
    return GrowthAlerts(episodes, standing)


def _is_fast(trend: Trend | None, threshold: float) -> bool:
    rate, half_width = _per_year(trend)
    return rate > threshold and rate - half_width > ALERT_LOW_END_FRACTION * threshold


def _per_year(trend: Trend | None) -> tuple[float, float]:
    """Return a trend's rate and half-width as parts of the loss a year, or NaN without one."""
    if trend is None:
        return np.nan, np.nan
    scale = trend.loss_fraction_per_roughness
    return trend.rate * scale, trend.half_width * scale


def _fell_last(fit: Fit, row: int) -> bool:
    """Tell whether the trend last restarted at anything but a step up."""
    since = fit.steps.since[row]
    return bool(since and not any(s.change > 0 and s.first_row == since for s in fit.steps.found))


def _episode(fit: Fit, raised: int, trend: Trend, cleared: int | None) -> Episode:
    times, figure = RowSpan(raised, cleared).times(fit.days), around(*_per_year(trend), 100)
    return Episode("growth", *times, Statement(Trigger.GROWTH), growth_finding(fit, raised), figure)
