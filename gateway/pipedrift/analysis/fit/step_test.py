"""The test for a sudden change of the loss.

The test is for a shift in level, between two windows: the median of the last few days is compared
with a Theil-Sen line (Sen 1968) through the days before them. One day is left out between the two
windows, because the step may have come part of the way through it.
"""

import numpy as np

from pipedrift.analysis.fit.days import Days
from pipedrift.analysis.fit.level import USUAL_CHANGE_FRACTION_PER_DAY, Windows
from pipedrift.analysis.fit.offset import Offsets
from pipedrift.analysis.fit.uncertainty import Losses
from pipedrift.analysis.hydraulics import Rows
from pipedrift.analysis.result import Step
from pipedrift.analysis.robust import Z95, mad_sigma, median, student_t95, theil_sen_slope
from pipedrift.readings import Floats, Mask
from pipedrift.site.alert_thresholds import MIN_STEP_FRACTION
from pipedrift.units import DAY_S

# A step is this many standard errors. Chosen so that testing every night raises no step alert in
# the benchmark's 100 unchanged years.
_STEP_SIGMAS = 5.0
# A step is tested on its first 2, 4 and 7 days. Chosen so that a clear step is confirmed in two
# days, while a faint one gets more chances.
CONFIRMING_DAYS = (2, 4, 7)
# The window before a step. Chosen as two weeks, of which two days give a level and five a slope.
_DAYS_BEFORE = 14
_MIN_DAYS_FOR_LEVEL = 2
MIN_DAYS_FOR_SLOPE = 5
# A day is on the far side of a step if it has come this part of the way. One day in this many may
# fall back. Chosen.
_CROSSED_FRACTION = 0.5
_DAYS_PER_FALL_BACK = 4
# A day within this part of the step from one side is wholly on that side. Chosen.
_SETTLED_FRACTION = 0.1
# After the flow has changed e-fold, the loss may be this part off Colebrook's curve. Chosen to
# cover fittings and a meter's nonlinearity.
_SHAPE_ERROR_FRACTION = 0.05
# The loss may grow unseen by this part in each day between the windows. Chosen as 18 % a year.
_UNSEEN_GROWTH_FRACTION_PER_DAY = 0.0005
# To save time, a day is tested only if its last ten losses range over 80 % of the smallest step,
# and over two half-widths of the quietest of its last three days. Chosen to be looser than the test
# itself.
_SCREENING_DAYS = CONFIRMING_DAYS[-1] + 3
_SCREENING_STEP_FRACTION = 0.8
_SCREENING_HALF_WIDTHS = 2
_SCREENING_QUIET_DAYS = 3
# With the two windows over this many days apart, there is a gap, and the step may have come at any
# time between them. They are two days apart with none.
_MAX_DATED_DAYS = 3.5
# A step must also stand this many standard deviations of a week's wander from the usual level of
# the weeks before it. Wander that lasts is up to 1.7 times what neighbouring weeks show, so
# this is 4.4 of its own.
_WANDER_SIGMAS = 7.5


class StepTest:
    """The test for a step.

    Each window has its newest day first: ``after`` days past the step, one day that is left out,
    and then the days before.
    """

    def __init__(self, days: Days, daily: Losses, windows: Windows, offsets: Offsets):
        self._days, self._daily, self._windows = days, daily, windows
        self._offset, self._air_head = offsets.value, offsets.air_head
        self._loss = np.where(windows.present, windows.loss + self._air_head[windows.rows], np.nan)
        self._smooth = days.reference.smooth_loss
        self._day = days.middle / DAY_S

    def candidates(self) -> list[int]:
        """Return the complete days whose recent losses differ enough to be worth a test."""
        near = self._loss[:, :_SCREENING_DAYS]
        lowest = np.fmin.reduce(near, axis=1)
        smallest = _SCREENING_STEP_FRACTION * MIN_STEP_FRACTION * np.maximum(lowest, self._smooth)
        scatter = self._windows.pressure_errors["scatter"][:, :_SCREENING_QUIET_DAYS]
        noise = _SCREENING_HALF_WIDTHS * np.fmin.reduce(scatter, axis=1)
        differ = np.fmax.reduce(near, axis=1) - lowest > np.maximum(smallest, noise)
        complete = np.isfinite(self._daily.loss + self._days.complete_at)
        return np.flatnonzero(differ & complete).tolist()

    def run(
        self, row: int, after: int, usable: Mask, min_fraction: float, wander: float
    ) -> Step | None:
        """Return the step that the last ``after`` days up to a row confirm, if there is one.

        ``usable`` marks the rows that may stand before it. The smallest step, and the standard
        deviation of a week's wander, are parts of the loss.
        """
        rows, loss = self._windows.rows[row], self._loss[row]
        usual = np.flatnonzero(np.isfinite(loss) & usable[rows])
        usual = usual[usual > after]
        before = usual[:_DAYS_BEFORE]
        if len(before) < _MIN_DAYS_FOR_LEVEL:
            return None
        scale = max(float(loss[before[0]]), float(self._smooth[row]))
        day = self._day[rows] - self._day[rows[after]]
        has_slope = len(before) >= MIN_DAYS_FOR_SLOPE
        slope = theil_sen_slope(day[before], loss[before]) if has_slope else 0.0
        level = median((loss - slope * day)[before])
        residual = loss - level - slope * day
        change = median(residual[:after])
        crossed = residual / change
        if abs(change) < min_fraction * scale or not _is_clean_cut(crossed, after, before):
            return None
        # A new measurement of the offset moves the loss, though no reading has changed.
        moved = median(self._offset[rows[:after]]) - median(self._offset[rows[before]])
        if (change + moved) / change < _CROSSED_FRACTION:
            return None
        # The end of a low week is far from the days before it, but not from the usual level.
        from_usual = np.sign(change) * (median(loss[:after]) - median(loss[usual]))
        least = max(_WANDER_SIGMAS * wander * scale, _CROSSED_FRACTION * abs(change))
        # A steady leak lowers the offset of the curve too, which wander leaves alone.
        also_lost = max(-moved, 0.0) * (change < 0)
        if wander and min(from_usual, abs(change)) + also_lost < least:
            return None
        sigma = self._standard_error(row, after, before, residual, day, scale)
        systematic = self._systematic_error(row, after, before, scale)
        # If the first two days after it differ, the first may be the one that the step split.
        unsettled = abs(residual[after - 1] - residual[after - 2])
        settled = unsettled < max(_STEP_SIGMAS * sigma, _SETTLED_FRACTION * abs(change))
        if abs(change) < _STEP_SIGMAS * sigma + systematic or not settled:
            return None
        time = self._time(rows[after], rows[after - 1], float(crossed[after]))
        # Some of the step may have gone into the offset, as far as that is uncertain.
        loose = median(self._windows.pressure_errors["offset"][row, :after])
        in_a_gap = day[after - 1] - day[before[0]] > _MAX_DATED_DAYS
        return Step(
            time=time,
            earliest=float(self._days.last[rows[before[0]]]) if in_a_gap else time,
            latest=float(self._days.first[rows[after - 1]]) if in_a_gap else time,
            before_row=int(rows[before[0]]),
            first_row=int(rows[after - 1]),
            confirmed_row=row,
            loss_before=level,
            change=change,
            half_width=float(np.linalg.norm([Z95 * sigma, systematic, min(abs(moved), loose)])),
            offset_change=moved,
        )

    def latest_loss(self, row: int, days: int, at_row: int) -> float:
        """Return the median loss in Pa of so many days up to a row, at another row's flow."""
        rows = self._windows.rows[row, :days]
        losses = self._days.reference[at_row].loss(self._daily.relative_roughness[rows])
        return median(losses + self._air_head[rows])

    def _standard_error(
        self, row: int, after: int, before: Rows, residual: Floats, day: Floats, scale: float
    ) -> float:
        """Return the standard error in Pa of the change, from the scatter of both windows."""
        expected = self._windows.pressure_errors["scatter"][row] / Z95
        seen = mad_sigma(residual[before]) * float(student_t95(len(before))) / Z95
        noise = max(seen, median(expected[before]))
        noise_after = max(seen, float(np.sort(expected[:after])[(after - 1) // 2]))
        slope_error = USUAL_CHANGE_FRACTION_PER_DAY * scale / 2
        if len(before) >= MIN_DAYS_FOR_SLOPE:
            slope_error = noise / np.sqrt(np.sum((day[before] - day[before].mean()) ** 2))
        extrapolation = slope_error * (day[:after].mean() - day[before].mean())
        return float(np.sqrt(noise_after**2 / after + noise**2 / len(before) + extrapolation**2))

    def _systematic_error(self, row: int, after: int, before: Rows, scale: float) -> float:
        """Return the change in Pa that the sensors, a new flow or a gap could have feigned."""
        rows, errors = self._windows.rows[row], self._windows.pressure_errors
        offset = abs(median(errors["offset"][row, :after]) - median(errors["offset"][row, before]))
        wandering = np.hypot(errors["span"][row], errors["timing"][row])
        span = max(median(wandering[:after]), median(wandering[before]))
        # Days of averages and days of mid-run readings do not share these errors.
        stated = self._daily.flow_errors.pump_flow[rows] * scale
        method = np.hypot(stated, errors["surge"][row] if "surge" in errors else 0.0)
        offset += abs(median(method[:after]) - median(method[before]))
        flow = np.log(self._daily.hydraulics.flow[rows])
        shape = _SHAPE_ERROR_FRACTION * abs(median(flow[:after]) - median(flow[before]))
        days_between = self._day[rows[after - 1]] - self._day[rows[before[0]]]
        unseen = _UNSEEN_GROWTH_FRACTION_PER_DAY * days_between
        return float(np.linalg.norm([offset, span, shape * scale, unseen * scale]))

    def _time(self, between: int, first: int, crossed: float) -> float:
        """Date a step by how far the day between the windows has crossed it."""
        start, end = self._days.first[between], self._days.last[between]
        if crossed < _SETTLED_FRACTION:
            return float(end + self._days.first[first]) / 2
        return float(end - min(crossed, 1.0) * (end - start))


def _is_clean_cut(crossed: Floats, after: int, before: Rows) -> bool:
    """Tell whether the days after a step have crossed it, and the last day before it has not."""
    ends_crossed = min(crossed[0], crossed[after - 1]) > _CROSSED_FRACTION
    fell_back = np.sum(crossed[:after] < _CROSSED_FRACTION)
    began_earlier = crossed[before[0]] > _CROSSED_FRACTION
    return bool(ends_crossed and fell_back <= after // _DAYS_PER_FALL_BACK and not began_earlier)
