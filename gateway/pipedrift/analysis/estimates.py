"""Values with their 95 % intervals, and the way to them from the arrays of the analysis."""

import datetime as dt
from math import isfinite

from pydantic import BaseModel, ConfigDict

from pipedrift.events import utc_time
from pipedrift.readings import Floats


class FrozenModel(BaseModel):
    """A part of a result. It cannot be changed, and it holds no NaN, which JSON has no word for."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Estimate(FrozenModel):
    """A value and its 95 % interval."""

    value: float
    low: float
    high: float


class OpenEstimate(FrozenModel):
    """An estimate whose interval may have no upper end: a payback that might never come."""

    value: float
    low: float
    high: float | None


class DateEstimate(FrozenModel):
    """A date and its 95 % interval. The high end is None where the day may never come."""

    value: dt.date
    low: dt.date
    high: dt.date | None


def estimate(interval: Floats | list[float], scale: float = 1.0) -> Estimate | None:
    """Return a value and two ends, times a scale, as an estimate, or None if any is NaN."""
    value, one, other = interval
    if not isfinite(value + one + other):
        return None
    value, one, other = float(value * scale), float(one * scale), float(other * scale)
    return Estimate(value=value, low=min(value, one, other), high=max(value, one, other))


def around(value: float, half_width: float, scale: float = 1.0) -> Estimate:
    """Return a symmetric estimate from a value and a half-width in one unit, times a scale."""
    low, high = value - half_width, value + half_width
    return Estimate(value=value * scale, low=low * scale, high=high * scale)


def optional(value: float) -> float | None:
    """Return a number in its own unit, or None for NaN."""
    return float(value) if isfinite(value) else None


def moment(unix_s: float) -> dt.datetime:
    """Return a Unix time in UTC, to the nearest second."""
    return utc_time(round(unix_s))


def day_number(date: dt.date) -> int:
    """Return how many days a date is after 1 January 1970."""
    return (date - dt.date(1970, 1, 1)).days


def date_of(day_number: float) -> dt.date:
    """Return the date that is so many days after 1 January 1970."""
    return dt.date(1970, 1, 1) + dt.timedelta(days=int(day_number))
