"""The trend of the wall since its last step."""

from typing import NamedTuple

import numpy as np

from pipedrift.analysis.days import Days
from pipedrift.analysis.duty import DAY, YEAR
from pipedrift.analysis.friction import Friction
from pipedrift.analysis.hydraulics import Rows
from pipedrift.analysis.robust import correlation_penalty, median, row_medians, student, theil_sen
from pipedrift.readings import Floats

SHORTEST_TREND = 28  # days
FEWEST_DAYS = 8
RECENT_TREND = 90  # days
_MOST_BLOCKS = 26


class Trend(NamedTuple):
    """Rates are of k/D in a year."""

    rate: float
    limit: float  # from scatter and from the errors that can wander
    scatter: float
    friction_per_wall: float  # the part of the loss that a unit of k/D adds


def trend_rows(days: Days, daily: Friction, first: int, last: int, span: float = np.inf) -> Rows:
    rows = np.arange(first, last + 1)
    recent = days.number[last] - days.number[rows] < span
    return rows[np.isfinite(daily.loss[rows]) & recent]


def days_lacking(days: Days, rows: Rows) -> int:
    spanned = days.number[rows[-1]] - days.number[rows[0]] + 1 if len(rows) else 0
    return int(max(SHORTEST_TREND - spanned, FEWEST_DAYS - len(rows), 0))


def fit_trend(days: Days, daily: Friction, rows: Rows) -> Trend | None:
    """Fit Theil-Sen's line to the medians of blocks of days, which are nearly independent."""
    if days_lacking(days, rows):
        return None
    typical = max(median(daily.wall[rows]), 0.0)
    at = days.reference[rows[-1]]
    # Below smooth, k/D goes on in a straight line, so that noise there does not bend the trend.
    own, wall = daily.at[rows], daily.wall[rows]
    wall = np.where(wall < 0, (daily.loss[rows] - own.loss(0.0)) * own.wall_per_pascal(0.0), wall)
    years, wall = _blocks((days.middle[rows] - days.middle[rows[0]]) / YEAR), _blocks(wall)
    rate = theil_sen(years, wall)
    residual = wall - rate * years
    residual -= residual.mean()
    variance = residual @ residual / (len(years) - 2) * correlation_penalty(residual)
    scatter = float(student(len(years) - 2) * np.sqrt(variance / (len(years) * years.var())))
    duration = (days.last[rows[-1]] - days.first[rows[0]] + DAY) / YEAR
    wander = _wander(daily, rows, own.wall_per_pascal(typical), duration)
    friction_per_wall = float(1 / (at.wall_per_pascal(typical) * at.loss(typical)))
    return Trend(rate, float(np.hypot(scatter, wander)), scatter, friction_per_wall)


def _blocks(values: Floats) -> Floats:
    size = max(-(-len(values) // _MOST_BLOCKS), min(len(values) // 7, 7))
    return row_medians(values[len(values) % size :].reshape(-1, size))


def _wander(daily: Friction, rows: Rows, wall_per_pascal: Floats, years: float) -> float:
    """Return the growth that errors could feign if they moved with the seasons or drifted."""
    errors = daily.errors
    seasonal = np.hypot(errors["span"][rows], errors["timing"][rows])
    seasonal = np.hypot(seasonal, daily.survey["temperature"][rows] * daily.scale[rows])
    season = median(seasonal * wall_per_pascal) * min(2 * np.pi, 2 / years)
    offset = _blocks(errors["offset"][rows] * wall_per_pascal)
    return float(np.linalg.norm([season, offset.mean(), np.ptp(offset) / years]))
