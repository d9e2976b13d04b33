"""Finding sudden changes of the loss, as they would have been found each night.

A step restarts the level and the trend. If the loss then goes back to where it was, the two make
an excursion: its days are left out, and the level and the trend go on from before it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pipedrift.analysis.fit.days import Days
from pipedrift.analysis.fit.gradual_fall import GradualFallTest
from pipedrift.analysis.fit.level import Windows
from pipedrift.analysis.fit.logged_work import cleaning_times, service_times
from pipedrift.analysis.fit.offset import Offsets
from pipedrift.analysis.fit.step_test import CONFIRMING_DAYS, MIN_DAYS_FOR_SLOPE, StepTest
from pipedrift.analysis.fit.uncertainty import Losses
from pipedrift.analysis.fit.wander import Wander
from pipedrift.analysis.hydraulics import Rows
from pipedrift.analysis.result import Step
from pipedrift.events import LoggedEvent
from pipedrift.readings import Floats
from pipedrift.site.alert_thresholds import MIN_STEP_FRACTION
from pipedrift.units import DAY_S

# A logged cleaning is tested once, this many days after it. Chosen as the middle one of the spans
# on which any step is tested.
_DAYS_AFTER_CLEANING = 4
# Work is often logged a day or two off. Chosen.
_SAME_TIME_S = 3 * DAY_S
# A step is undone once the loss is back to within this part of it. Unless that takes another step,
# it must happen within so many days with a loss, or it is slime growing back. Both are chosen.
_UNDONE_FRACTION = 0.35
_MAX_EXCURSION_DAYS = 16
# A step back may also go this part of the loss too far. Chosen as the most that neighbouring weeks
# of three live mains differ, and less than raises an alert.
_MAX_OVERSHOOT_FRACTION = 0.06
# Without another step, the median of this many days must be back. Chosen so that a sudden return is
# confirmed as a step first.
_SETTLING_DAYS = 5
# Until the days since a step give a slope, the next must be this part of the loss. Chosen as more
# than slime grows back in the days after a cleaning.
_MAX_REGROWTH_FRACTION = 0.15


@dataclass(frozen=True)
class Steps:
    """The steps of a record, in order of time, and what they leave for each day."""

    found: list[Step]
    since: Rows  # for each day, the first row after the last step or cleaning known by then
    left_out_from: Rows  # for a day of an excursion, the row by which that was known to be one
    # The standard deviation of a week's wander as a part of the loss: that which the record has
    # shown, and that which is to be allowed for.
    wander_seen: Floats
    wander_expected: Floats


def find_steps(
    days: Days, daily: Losses, windows: Windows, offsets: Offsets, events: Sequence[LoggedEvent]
) -> Steps:
    """Return the steps in the loss, in Pa. The head of any air counts as loss here."""
    search = _Search(
        days,
        daily,
        StepTest(days, daily, windows, offsets),
        GradualFallTest(days, daily, offsets),
        events,
    )
    wander = np.zeros((2, len(days)))
    for row in range(len(days)):
        search.judge(row)
        wander[:, row] = search.wander_at(row)
    found = sorted(search.found, key=lambda step: step.time)
    return Steps(found, search.since, search.left_out_from, *wander)


def coincide(step: Step, logged_at: float) -> bool:
    """Tell whether a step can be the effect of work that was logged at a Unix time."""
    return step.earliest - _SAME_TIME_S <= logged_at <= step.latest + _SAME_TIME_S


class _Search:
    """Goes through the days in order."""

    def __init__(
        self,
        days: Days,
        daily: Losses,
        test: StepTest,
        falls: GradualFallTest,
        events: Sequence[LoggedEvent],
    ):
        self.found: list[Step] = []
        self.since = np.zeros(len(days), np.intp)
        self.left_out_from = np.full(len(days), len(days))
        self._days, self._test, self._wander = days, test, Wander(days, daily)
        self._candidates = set(test.candidates())
        self._falls, self._fall_candidates = falls, set(falls.candidates())
        self._fitted = np.flatnonzero(np.isfinite(daily.loss))
        self._is_judged = np.isfinite(daily.loss + days.complete_at)
        self._work = [*cleaning_times(events), *service_times(events)]
        self._cleanings = {
            time: self._fitted[days.first[self._fitted] >= time][:_DAYS_AFTER_CLEANING]
            for time in cleaning_times(events)
        }
        # The first row after the last step. Unlike ``since``, a logged cleaning does not move it.
        self._start = 0
        # The steps that may yet be undone: each one's place in ``found``, and both starts before
        # it.
        self._open: list[tuple[int, int, int]] = []

    def wander_at(self, row: int) -> tuple[float, float]:
        """Return the wander that has been seen by a row, and that to allow for."""
        changes = [*self._work, *(step.time for step in self.found)]
        changes += [self._days.last[s.undone_row - 1] for s in self.found if s.undone_row]
        return self._wander.at(row, changes)

    def judge(self, row: int) -> None:
        """Look for a step, the end of an excursion and the effect of a cleaning, up to a row."""
        step = None
        if row in self._candidates:
            wander = self.wander_at(row - CONFIRMING_DAYS[-1])[1]
            tried = (self._run(row, after, MIN_STEP_FRACTION, wander) for after in CONFIRMING_DAYS)
            step = next(filter(None, tried), None)
        if step is None and row in self._fall_candidates:
            step = self._gradual_fall(row)
        if self._is_judged[row] and self._undoes_the_last(row, step):
            self._end_excursion(row, step)
        elif step:
            if not any(coincide(step, time) for time in self._work):
                self._open.append((len(self.found), self._start, int(self.since[row])))
            else:
                self._open.clear()
            self._add(step)
        for time, later in self._cleanings.items():
            self._follow_cleaning(row, time, later)

    def _run(self, row: int, after: int, min_fraction: float, wander: float) -> Step | None:
        usable = self.left_out_from > row
        usable[: self._start] = False
        days_before = np.count_nonzero(usable[self._fitted[self._fitted < row]]) - after
        if self._start and min_fraction and days_before < MIN_DAYS_FOR_SLOPE:
            min_fraction = max(min_fraction, _MAX_REGROWTH_FRACTION)
        return self._test.run(row, after, usable, min_fraction, wander)

    def _gradual_fall(self, row: int) -> Step | None:
        usable = self.left_out_from > row
        usable[: max(self._start, int(self.since[row]))] = False
        usable &= self._days.first > max(
            (t for t in self._work if t < self._days.last[row]), default=0
        )
        fall = self._falls.run(row, usable, self.wander_at(row - CONFIRMING_DAYS[-1])[1])
        rise = self.found[self._open[-1][0]] if self._open else None
        if (
            fall
            and rise
            and rise.change > 0
            and fall.change + rise.change > -MIN_STEP_FRACTION * rise.loss_before
        ):
            return None  # A valve that is eased open again is no leak.
        return fall

    def _add(self, step: Step) -> None:
        self.found.append(step)
        self._start = step.first_row
        later = self.since[step.confirmed_row :]
        np.maximum(later, step.first_row, out=later)

    def _undoes_the_last(self, row: int, step: Step | None) -> bool:
        if not self._open or (step and any(coincide(step, time) for time in self._cleanings)):
            return False
        last = self.found[self._open[-1][0]]
        lasted = np.diff(np.searchsorted(self._fitted, [last.first_row, row]))[0]
        if step is None and lasted > _MAX_EXCURSION_DAYS:
            return False
        allowed = _UNDONE_FRACTION * abs(last.change)
        days = CONFIRMING_DAYS[0] if step else _SETTLING_DAYS
        latest = self._test.latest_loss(row, days, last.confirmed_row)
        if abs(latest - last.loss_before) < allowed and (step or lasted >= _SETTLING_DAYS - 1):
            return True
        if step is None:
            return False
        # The wall may have grown in the meantime, so the two steps' sizes are compared as well.
        left = np.array([latest - last.loss_before, step.change + last.change])
        beyond = -left * np.sign(last.change)
        furthest = max(allowed, _MAX_OVERSHOOT_FRACTION * last.loss_before)
        return bool(((-allowed < beyond) & (beyond < furthest)).any())

    def _end_excursion(self, row: int, step: Step | None) -> None:
        place, self._start, self.since[row:] = self._open.pop()
        last = self.found[place] = replace(self.found[place], undone_row=row)
        inside = self.left_out_from[
            last.before_row + 1 : step.first_row if step else row - _SETTLING_DAYS // 2
        ]
        np.minimum(inside, row, out=inside)
        if step:
            self.found.append(replace(step, is_return=True))

    def _follow_cleaning(self, row: int, time: float, later: Rows) -> None:
        if len(later) and row == later[0]:
            self.since[row:] = np.maximum(self.since[row:], row)
            self._open.clear()
        if len(later) < _DAYS_AFTER_CLEANING or row != later[-1]:
            return
        if not any(coincide(step, time) for step in self.found):
            # Only one day is tested for a logged cleaning, so its step needs no smallest size.
            step = self._run(row, _DAYS_AFTER_CLEANING, 0.0, 0.0)
            if step and step.change < 0:
                self._add(step)
        self._start = max(self._start, int(later[0]))
