"""Finding a drifting transducer that two segments share.

If it reads too high, it shrinks the drop of the segment above it and swells that of the segment
below by the same number of pascals. Debris that moves on, or a cleaning that nobody logged, can do
the same to the friction. But those leave the offset alone, which a transducer cannot.
"""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress

import numpy as np

from pipedrift.analysis.figures import Figures, HistoryRow
from pipedrift.analysis.robust import MAD_TO_SIGMA
from pipedrift.readings import Floats

_Pair = tuple[HistoryRow, HistoryRow]  # one day, above and below the tap
# These weights turn the changes above and below the tap into the error of its reading.
_TO_TAP_ERROR = (-0.5, 0.5)

# Drift is sought over each of these numbers of the latest days that both segments measured, and
# needs at least eight. Chosen as a year, a season, four weeks and ten days, so that both slow and
# fast drift show.
_LOOK_BACK_DAYS = (365, 90, 28, 10)
_MIN_DAYS = 8
# The change is from the median of the period's first days to that of its last. Chosen as a week,
# and as the fewest days of which one may be odd.
_FIRST_DAYS = 7
_LAST_DAYS = 3
# The standard error of that change over the scatter of one day: a median's is 1.25 / √n of it.
_CHANGE_ERROR_RATIO = 0.85
# Both changes must exceed this many standard errors, and this part of the loss or this much offset.
# Chosen to stay clear of the daily wander of sound transducers.
_CHANGE_SIGMAS = 4
_MIN_LOSS_FRACTION = 0.005
_MIN_OFFSET_CHANGE_KPA = 2.0
# One change may be up to this many times the other. Chosen to allow the pipe a change of its own.
_MAX_CHANGE_RATIO = 2
# The offsets can clear a tap only if this part of the days measured them. Chosen.
_MIN_MEASURED_FRACTION = 0.5
# A span error moves the offset and the friction together. A tap stays suspect if they correlate by
# more than the first of these, and the offset moves by more than the second part of the friction.
# Chosen to admit a tap with little pressure at rest.
_MIN_CORRELATION = 0.9
_MIN_OFFSET_PER_FRICTION = 0.1


@dataclass(frozen=True)
class TapDrift:
    """The drift of one shared transducer."""

    kpa: float  # how much higher it reads than it did
    since: dt.date  # the first of the days compared
    halfway: dt.date  # when half of the drift had happened
    in_friction: bool  # False where the fit took it as offset, so that the roughness is unharmed


def find_drift(above: Figures, below: Figures) -> TapDrift | None:
    """Return the drift in kPa of the tap between two segments, since their last logged work."""
    logged = [event.time.date() for event in above.logged + below.logged]
    rows_below = {row.date: row for row in below.history}
    pairs = [
        (row, rows_below[row.date])
        for row in above.history
        if row.date in rows_below and row.date > max(logged, default=dt.date.min)
    ]
    in_loss = _drift(pairs, lambda row: row.loss_kpa, in_friction=True)
    return in_loss or _drift(pairs, _offset_kpa, in_friction=False)


def _drift(
    pairs: list[_Pair], kpa_of: Callable[[HistoryRow], float | None], in_friction: bool
) -> TapDrift | None:
    known = [pair for pair in pairs if None not in map(kpa_of, pair)]
    for days in _LOOK_BACK_DAYS:
        window = known[-days:]
        if len(window) < _MIN_DAYS:
            return None
        series = np.array([[kpa_of(row) for row in pair] for pair in window], float)
        start = np.median(series[: min(_FIRST_DAYS, len(series) // 2)], axis=0)
        change = np.median(series[-_LAST_DAYS:], axis=0) - start
        least = _MIN_LOSS_FRACTION * start.min() if in_friction else _MIN_OFFSET_CHANGE_KPA
        if _are_mirrored(change, np.maximum(least, _CHANGE_SIGMAS * _error_of_change(series))):
            drift = (series - start) @ _TO_TAP_ERROR
            kpa = float(change @ _TO_TAP_ERROR)
            if in_friction and _offsets_clear_the_tap(window, drift, kpa):
                continue
            halfway = window[int(np.argmax(2 * drift / kpa >= 1))][0].date
            return TapDrift(kpa, window[0][0].date, halfway, in_friction)
    return None


def _offsets_clear_the_tap(window: list[_Pair], drift: Floats, kpa: float) -> bool:
    """Tell whether the measured offsets did not move along with the friction.

    Where the offset is measured, only a span error can feign friction, and that moves both.
    """
    measured = np.array([all(_shows_offset(row, abs(kpa)) for row in pair) for pair in window])
    if measured.mean() < _MIN_MEASURED_FRACTION or not measured[-_LAST_DAYS:].any():
        return False
    pairs = compress(window, measured)
    offset = np.array([[_offset_kpa(row) for row in pair] for pair in pairs], float) @ _TO_TAP_ERROR
    (of_drift, shared), (_, of_offset) = np.cov(drift[measured], offset)
    in_step = shared**2 > _MIN_CORRELATION**2 * of_drift * of_offset
    moved_further = (np.median(offset[-_LAST_DAYS:]) - np.median(offset[:_LAST_DAYS])) / kpa > 1
    return not (moved_further or (in_step and abs(shared) > _MIN_OFFSET_PER_FRICTION * of_drift))


def _offset_kpa(row: HistoryRow) -> float | None:
    return row.offset_kpa.value if row.offset_kpa else None


def _shows_offset(row: HistoryRow, within_kpa: float) -> bool:
    return row.offset_scatter_kpa is not None and row.offset_scatter_kpa < within_kpa


def _error_of_change(series: Floats) -> Floats:
    """Return the standard error of a change, from the median absolute difference between days."""
    daily = np.median(np.abs(np.diff(series, axis=0)), axis=0) * MAD_TO_SIGMA / np.sqrt(2)
    return np.asarray(_CHANGE_ERROR_RATIO * daily)


def _are_mirrored(change: Floats, least: Floats) -> bool:
    size = np.abs(change)
    alike = size.max() < _MAX_CHANGE_RATIO * size.min()
    return bool(change.prod() < 0 and (size > least).all() and alike)
