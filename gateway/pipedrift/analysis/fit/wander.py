"""How much a main's loss wanders from week to week, as learned from its own record.

Demand shifts between offtakes, and valves are moved. Each week's median is compared with the
straight line between its two neighbours (Gasser, Sroka and Jennen-Steinmetz 1986), so steady growth
does not count as wander. Weeks across a step are left out.
"""

from collections.abc import Sequence
from math import sqrt

import numpy as np

from pipedrift.analysis.fit.days import Days
from pipedrift.analysis.fit.uncertainty import Losses
from pipedrift.analysis.parameters import WEEK_DAYS
from pipedrift.analysis.robust import Z95, mad_sigma, median
from pipedrift.readings import Floats

# A week counts if it has this part of the days of the fullest one so far. Chosen so that the day on
# which a sensor failed is not the median of a week.
_MIN_WEEK_FRACTION = 0.4
# Before any readings, a main is expected to wander by this part of its loss, as a standard
# deviation, with the weight of so many weeks. The weeks of three live mains wander by 1 to 4 %.
_PRIOR_FRACTION = 0.011
_PRIOR_WEEKS = 2
# That weight fades to nothing over so many weeks of the main's own. Chosen as a season.
_FADING_WEEKS = 12
# Only the latest so many weeks count. Chosen as half a year of unbroken readings.
_MAX_WEEKS = 26
# A week counts for no more than this many robust standard deviations, so that one excursion does
# not make a steady main seem to wander. Chosen as the usual three-sigma rule.
_MAX_WEEK_SIGMAS = 3


class Wander:
    """The weeks of one record. It gives standard deviations, as parts of the loss."""

    def __init__(self, days: Days, daily: Losses) -> None:
        rows = np.flatnonzero(np.isfinite(daily.loss))
        weeks, fullest = [], 0
        if len(rows):
            at_one_flow = daily.hydraulics[rows[0]]
            loss = at_one_flow.loss(daily.relative_roughness)
            scatter = daily.pressure_errors["scatter"] / daily.positive_loss / Z95
            while len(rows):
                end = days.number[rows[0]] + WEEK_DAYS
                week, rows = np.split(rows, [np.searchsorted(days.number[rows], end)])
                fullest = max(fullest, len(week))
                if len(week) < _MIN_WEEK_FRACTION * fullest:
                    continue
                over = int(np.searchsorted(days.number, end - 1))
                middle = days.number[week].mean()
                times = (days.first[week[0]], days.last[week[-1]], over, middle)
                weeks.append((*times, median(loss[week]), median(scatter[week]) ** 2 / len(week)))
        first, last, over_at, time, level, noise = np.array(weeks).reshape(-1, 6).T
        self._noise = noise[:-1]  # the variance that a week has from its days' own scatter
        # The first two weeks have no third, so they are compared with each other.
        earlier = np.maximum(np.arange(1, len(time)) - 2, 0)
        share = (time[1:] - time[:-1]) / (time[1:] - time[earlier])
        share[:1] = 0.0
        on_line = share * level[earlier] + (1 - share) * level[1:]
        scale = np.maximum(level[:-1], daily.hydraulics.smooth_loss[np.isfinite(daily.loss)][:1])
        self._strays = (level[:-1] - on_line) / scale / np.sqrt(1 + share**2 + (1 - share) ** 2)
        self._first, self._last, self._over_at = first[earlier], last[1:], over_at[1:]
        self._known: dict[tuple[int, tuple[float, ...]], tuple[float, float]] = {}

    def at(self, row: int, changes: Sequence[float]) -> tuple[float, float]:
        """Return the wander that has been seen by a row, and that to allow for.

        The first is 0 until the record has two weeks. ``changes`` are the Unix times of any steps.
        """
        count = int(np.searchsorted(self._over_at, row, "right"))
        if (key := (count, tuple(changes))) not in self._known:
            times: Floats = np.array(changes, float)[:, None]
            spans_one = ((self._first[:count] < times) & (times < self._last[:count])).any(axis=0)
            strays = np.abs(self._strays[:count][~spans_one][-_MAX_WEEKS:])
            if len(strays):
                strays = np.minimum(strays, _MAX_WEEK_SIGMAS * mad_sigma(strays))
            noise = self._noise[:count][~spans_one][-_MAX_WEEKS:]
            squares = max(float(strays @ strays - noise.sum()), 0.0)
            weight = _PRIOR_WEEKS * max(1 - len(strays) / _FADING_WEEKS, 0.0)
            expected = sqrt((squares + weight * _PRIOR_FRACTION**2) / (len(strays) + weight))
            self._known[key] = sqrt(squares / max(len(strays), 1)), expected
        return self._known[key]
