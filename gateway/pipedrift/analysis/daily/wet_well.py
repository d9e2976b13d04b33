"""A pump's flow from the draw-down of its wet well.

    flow = area × (rate at which the level falls + rate at which it would have risen)

The second rate is that of the fills on either side of the run. Each array holds one day in order of
time, with levels in m and times in Unix seconds.
"""

from typing import NamedTuple

import numpy as np

from pipedrift.analysis.hydraulics import Rows
from pipedrift.analysis.robust import median, noise_sigma
from pipedrift.readings import Floats, Mask

_MIN_READINGS = 8  # Fewer cannot hold a run and a fill.
# Levels further apart than this can miss whole runs, which then pass for one slow one. Chosen as
# under the shortest cycle that a motor's limit on starts allows.
_MAX_SPACING_S = 300.0
# The level has turned once it is back by this part of the day's range, this many times its noise
# and this many m. Chosen as more than waves, and less than any band between start and stop.
_TURN_RANGE_FRACTION, _TURN_SIGMAS, _MIN_TURN_M = 0.2, 6, 0.05
# A reading is surely inside a run if it is this part of one reading's fall from both ends, and this
# many times the noise. The first keeps out a mean that takes in the start or the stop.
_INSIDE_STEP_FRACTION, _INSIDE_SIGMAS = 0.6, 3
# The first part of a fill is left out, since water may be running back from the main. Chosen.
_BACKFLOW_FILL_FRACTION = 1 / 3
# Unless this part of the runs can be timed, those few are not like the rest. Chosen.
_MIN_TIMED_FRACTION = 0.5
# A lone reading this part of the range from both neighbours is a lost echo. Chosen.
_SPIKE_RANGE_FRACTION = 0.6
# Levels beyond this are error codes. Chosen to admit a level above the sea, short of -999 and 9999.
_LEVEL_RANGE_M = (-500.0, 5000.0)
# Readings further apart than this many of the usual intervals have a gap between them.
_GAP_INTERVALS = 2.5


class DrawDown(NamedTuple):
    """The flows that a day's levels show."""

    flow: Floats  # m³/s, with NaN where it is not known
    unsteady: Mask  # beside a start or a stop, where the flow only makes up the volume


@np.errstate(all="ignore")
def draw_down(time: Floats, level: Floats, area: float) -> DrawDown | None:
    """Return the pump's flow from a well of an area in m², or None if its runs cannot be timed."""
    rows = _sound_rows(level)
    if len(rows) < _MIN_READINGS or (spacing := median(np.diff(time[rows]))) > _MAX_SPACING_S:
        return None
    found = _Legs(time[rows] - time[0], level[rows], spacing).flows()
    if found is None:
        return None
    flow, unsteady = np.full(len(time), np.nan), np.zeros(len(time), bool)
    flow[rows], unsteady[rows] = area * found.flow, found.unsteady
    return DrawDown(flow, unsteady)


def _sound_rows(level: Floats) -> Rows:
    rows = np.flatnonzero((level > _LEVEL_RANGE_M[0]) & (level < _LEVEL_RANGE_M[1]))
    if len(rows) < _MIN_READINGS:
        return rows
    change = np.diff(level[rows])
    jump = _SPIKE_RANGE_FRACTION * _usual_range(level[rows])
    is_spike = (np.minimum(abs(change[1:]), abs(change[:-1])) > jump) & (
        change[1:] * change[:-1] < 0
    )
    return rows[~np.pad(is_spike, 1)]


def _usual_range(level: Floats) -> float:
    return float(np.ptp(np.quantile(level, [0.03, 0.97])))


def _turning_points(level: Floats, least: float) -> Rows:
    """Return the first row, the last, and each from which the level went back by so many m."""
    values, turns, low, high, rising = level.tolist(), [0], 0, 0, None
    for row, value in enumerate(values):
        low, high = row if value < values[low] else low, row if value >= values[high] else high
        if rising is not False and value < values[high] - least:
            turns.append(high)
            low, rising = row, False
        elif rising is not True and value > values[low] + least:
            turns.append(low)
            high, rising = row, True
    return np.unique([*turns, high if rising else low, len(values) - 1])


class _Legs:
    """A day's level, cut into fills and runs. Flows are in m/s of the level."""

    def __init__(self, time: Floats, level: Floats, spacing: float) -> None:
        self._time, self._level, self._spacing = time, level, spacing
        self._noise = noise_sigma(level)
        turn = max(_TURN_RANGE_FRACTION * _usual_range(level), _MIN_TURN_M)
        self._turns = _turning_points(level, max(turn, min(_TURN_SIGMAS * self._noise, 2 * turn)))
        self._first, self._last = self._turns[:-1], self._turns[1:]
        self._falls = level[self._last] < level[self._first] - turn
        self._leg = np.searchsorted(self._last, np.arange(len(level))).clip(max=len(self._last) - 1)
        gaps = np.diff(time, prepend=time[0]) > _GAP_INTERVALS * spacing
        self._is_whole = np.bincount(self._leg, gaps) == 0

    def flows(self) -> DrawDown | None:
        in_a_run, in_a_fill = self._inside_runs(), self._inside_fills()
        inflow, falling = self._inflows(in_a_fill), -self._slopes(in_a_run)
        rate = falling + inflow
        is_timed = np.isfinite(rate) & (falling > 0)
        if not is_timed.sum() > _MIN_TIMED_FRACTION * self._falls.sum():
            return None
        rate = np.where(is_timed, rate, median(rate[is_timed]))
        # A turning point between a fill and a run is counted with the run.
        run = np.where(self._falls[self._leg], self._leg, -1)
        run[self._first[self._falls]] = np.flatnonzero(self._falls)
        steady = in_a_run & is_timed[self._leg]
        edge = (run >= 0) & ~steady
        flow = np.where(steady, rate[self._leg], 0.0)
        count = np.bincount(run[edge], minlength=len(rate)).clip(1)
        left = self._pumped(inflow) / self._spacing - np.bincount(self._leg, flow)
        flow[edge] = np.clip(np.nan_to_num(left) / count, 0.0, rate)[run[edge]]
        return DrawDown(np.where(self._is_whole[self._leg], flow, np.nan), edge)

    def _inside_runs(self) -> Mask:
        top, bottom = self._level[self._first], self._level[self._last]
        step = (top - bottom) / (self._last - self._first)
        margin = np.maximum(_INSIDE_STEP_FRACTION * step, _INSIDE_SIGMAS * self._noise)
        margin = np.minimum(margin, (top - bottom) / 4)
        under_the_top = self._level < (top - margin)[self._leg]
        over_the_bottom = self._level > (bottom + margin)[self._leg]
        return np.asarray(under_the_top & over_the_bottom & self._falls[self._leg])

    def _inside_fills(self) -> Mask:
        rows, readings = np.arange(len(self._level)), self._last - self._first
        start = self._first + np.minimum(_BACKFLOW_FILL_FRACTION * readings, readings - 3).clip(0)
        inside = (rows > start[self._leg]) & (rows < self._last[self._leg])
        return np.asarray(inside & ~self._falls[self._leg])

    def _slopes(self, used: Mask) -> Floats:
        """Return each leg's least-squares slope, or NaN if under two of its readings are used."""
        weight = used & self._is_whole[self._leg]
        count = np.bincount(self._leg, weight)
        time = self._time - (np.bincount(self._leg, weight * self._time) / count)[self._leg]
        spread = np.bincount(self._leg, weight * time**2)
        return np.where(
            count > 1, np.bincount(self._leg, weight * time * self._level) / spread, np.nan
        )

    def _inflows(self, in_a_fill: Mask) -> Floats:
        """Return the inflow during each run that has a timed fill beside it, and otherwise NaN."""
        rising = self._slopes(in_a_fill)
        is_timed = np.isfinite(rising)
        if not is_timed.any():
            return rising
        middle = (self._time[self._first] + self._time[self._last]) / 2
        inflow = np.interp(middle, middle[is_timed], rising[is_timed].clip(0))
        beside = np.append(is_timed[1:], False) | np.append(False, is_timed[:-1])
        return np.where(beside & self._falls, inflow, np.nan)

    def _pumped(self, inflow: Floats) -> Floats:
        """Return the m of level that each run took out, by the balance of the well across it."""
        before, after = (self._first - 1).clip(0), (self._last + 1).clip(max=len(self._level) - 1)
        came_in = np.nan_to_num(inflow) * (self._time[after] - self._time[before])
        return np.asarray(self._level[before] - self._level[after] + came_in)
