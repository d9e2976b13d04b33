"""The test for a fall of the loss that took too long to be a step, as a growing leak's does.

The last few days are compared with the highest level that the loss has kept for two weeks. The
difference must be more than wander, the seasons and a drifting meter could make together.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pipedrift.analysis.fit.days import Days
from pipedrift.analysis.fit.offset import Offsets
from pipedrift.analysis.fit.uncertainty import Losses
from pipedrift.analysis.hydraulics import Rows
from pipedrift.analysis.parameters import (
    DECIDING_FRACTION,
    FLOW_EXPONENT,
    SEASONAL_OFFSET_FRACTION,
    YEAR_DAYS,
)
from pipedrift.analysis.result import Step
from pipedrift.analysis.robust import Z95, mad_sigma, median
from pipedrift.readings import Floats, Mask

# The earlier level is the median of the first number of days with a loss, and the latest that of
# the second. Chosen so that neither a high week nor two odd days set one.
_LEVEL_DAYS, _LATEST_DAYS = 15, 5
# The fall is at least this part of the loss, and this many standard deviations of a week's wander.
# The second is chosen above that of a step, because the highest of many weeks is being compared.
_MIN_FALL_FRACTION = 0.06
_WANDER_SIGMAS = 9.0
# It is also this many standard deviations of one day's scatter. Chosen.
_SCATTER_SIGMAS = 4.0


class GradualFallTest:
    """The test for one record. Losses are in Pa, and the head of any air counts as loss."""

    def __init__(self, days: Days, daily: Losses, offsets: Offsets):
        self._days, self._daily, self._offsets = days, daily, offsets
        self._fitted = np.flatnonzero(np.isfinite(daily.loss))

    def candidates(self) -> list[int]:
        """Return the complete days that are far enough below an earlier one to be tested."""
        rows = self._fitted
        if len(rows) < _LEVEL_DAYS + _LATEST_DAYS:
            return []
        loss = self._losses(rows, int(rows[0]))
        highest = np.maximum.accumulate(_medians(loss, _LEVEL_DAYS))[:-_LATEST_DAYS]
        latest = _medians(loss, _LATEST_DAYS)[_LEVEL_DAYS:]
        low = rows[_LEVEL_DAYS + _LATEST_DAYS - 1 :][
            latest < (1 - _MIN_FALL_FRACTION / 2) * highest
        ]
        return [int(row) for row in low if np.isfinite(self._days.complete_at[row])]

    def run(self, row: int, usable: Mask, wander: float) -> Step | None:
        """Return the fall that a row confirms, among the usable rows of the year up to it."""
        days, rows = self._days, self._fitted[self._fitted <= row]
        rows = rows[usable[rows] & (days.number[row] - days.number[rows] < YEAR_DAYS)]
        if len(rows) < _LEVEL_DAYS + _LATEST_DAYS:
            return None
        loss = self._losses(rows, row)
        levels = _medians(loss[:-_LATEST_DAYS], _LEVEL_DAYS)
        place = int(np.argmax(levels))
        level, earlier, latest = levels[place], rows[place:][:_LEVEL_DAYS], rows[-_LATEST_DAYS:]
        fall = level - median(loss[-_LATEST_DAYS:])
        if fall < _MIN_FALL_FRACTION * level or level <= 0:
            return None
        offset = self._offsets.value
        moved = median(offset[latest]) - median(offset[earlier])
        sigma = mad_sigma(np.diff(loss)) / np.sqrt(2)
        systematic = self._systematic_error(earlier, latest, level)
        least = max(_WANDER_SIGMAS * wander * level, _SCATTER_SIGMAS * sigma) + systematic
        if min(fall, fall - moved) < least or self._fell_last_year(row, fall, level):
            return None
        return Step(
            time=float(days.middle[latest[0]]),
            earliest=float(days.last[earlier[-1]]),
            latest=float(days.last[row]),
            before_row=int(earlier[-1]),
            first_row=int(latest[0]),
            confirmed_row=row,
            loss_before=float(level),
            change=-float(fall),
            half_width=float(np.hypot(Z95 * sigma, systematic)),
            offset_change=moved,
            is_gradual=True,
        )

    def _fell_last_year(self, row: int, fall: float, level: float) -> bool:
        """Tell whether the loss was as low a year ago after a like fall, as seasonal slime is."""
        age = self._days.number[row] - self._days.number[self._fitted] - YEAR_DAYS
        then = self._fitted[np.abs(age) <= _LEVEL_DAYS]
        before = self._fitted[(age > _LEVEL_DAYS) & (age < YEAR_DAYS)]
        if len(then) < _LATEST_DAYS or len(before) < _LEVEL_DAYS:
            return False
        low = median(self._losses(then, row))
        high = _medians(self._losses(before, row), _LEVEL_DAYS).max()
        margin = DECIDING_FRACTION * fall
        return bool(low < level - margin and high > low + margin)

    def _losses(self, rows: Rows, at_row: int) -> Floats:
        losses = self._days.reference[at_row].loss(self._daily.relative_roughness[rows])
        return np.asarray(losses + self._offsets.air_head[rows])

    def _systematic_error(self, earlier: Rows, latest: Rows, level: float) -> float:
        """Return the fall in Pa that the seasons and the meter could feign between two times."""
        days, errors, both = self._days, self._daily.pressure_errors, np.append(earlier, latest)
        years = (days.number[latest].mean() - days.number[earlier].mean()) / YEAR_DAYS
        amplitude = np.linalg.norm(
            [
                SEASONAL_OFFSET_FRACTION * median(errors["offset"][both]),
                median(errors["span"][both]),
                level * median(self._daily.survey_errors["temperature"][both]),
            ]
        )
        drift = FLOW_EXPONENT * days.segment.accuracy.flow_drift_per_year * years * level
        return float(2 * amplitude * np.sin(np.pi * min(years, 1 / 2)) + drift)


def _medians(values: Floats, width: int) -> Floats:
    return np.asarray(np.median(sliding_window_view(values, width), axis=1))
