"""The step and leak alerts. Each is judged at the end of a day, on the days up to it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pipedrift.analysis.codes import Statement, Trigger
from pipedrift.analysis.diagnosis.causes import leak_finding, still_stands
from pipedrift.analysis.diagnosis.hysteresis import RowSpan, alert_spans
from pipedrift.analysis.estimates import moment
from pipedrift.analysis.fit.doubts import Doubt, Suspect
from pipedrift.analysis.fit.model import Fit
from pipedrift.analysis.hydraulics import Rows
from pipedrift.analysis.parameters import (
    DECIDING_FRACTION,
)
from pipedrift.analysis.result import Episode, Step
from pipedrift.readings import Mask

# A step of this part of the loss can raise a leak or a cost alert at once. A smaller one must last
# so many days with readings, as a week of different valving does not. Both are chosen: the low week
# on three live mains was up to 11 % down, and a quarter of the flow lost halfway makes 21 %.
MIN_URGENT_FRACTION = 0.18
LASTING_DAYS = 11
# A fall may begin at the top of a swing of the wander, so the loss must also be under its usual
# level by this part of the threshold. Chosen.
_MIN_BELOW_USUAL_RATIO = 0.75


def judged_rows(fit: Fit, sensor_failed: Mask) -> list[int]:
    """Return the days at whose ends the pipe's alerts can be raised or cleared.

    A day with no loss of its own brings no news. Long averages or a failed sensor can feign any.
    """
    judged = fit.has_loss & np.isfinite(fit.days.complete_at) & (fit.daily.averaging_error == 0)
    return [int(row) for row in np.flatnonzero(judged & ~sensor_failed)]


def step_episodes(fit: Fit, steps: Sequence[Step], rows: list[int]) -> Iterator[Episode]:
    """Yield the step alerts at these rows, with figures in per cent."""
    threshold = fit.segment.alerts.step
    sensors = {doubt.step.time for doubt in fit.doubts if doubt.suspect.is_sensor}
    rises = []
    for step in steps:
        raised = next((row for row in rows if row >= step.confirmed_row), None)
        is_large = step.change >= threshold * step.loss_before and step.time not in sensors
        if is_large and raised is not None and still_stands(fit, step, raised):
            rises.append((step, raised))
    for (step, raised), following in zip(rises, [*rises[1:], None], strict=False):
        replaced = following[1] if following else None
        later = (row for row in rows if raised < row < (replaced or len(fit.days)))
        cleared = next((row for row in later if not still_stands(fit, step, row)), replaced)
        times = RowSpan(raised, cleared).times(fit.days)
        trigger = Statement(Trigger.STEP, {"date": moment(step.time).date()})
        yield Episode("step", *times, trigger, step.finding, step.friction_change_pct)


def leak_episodes(fit: Fit, steps: Sequence[Step], rows: list[int]) -> Iterator[Episode]:
    """Yield the leak alerts at these rows, with figures in per cent."""
    explained = {step.time: step for step in steps}
    due: dict[int, Doubt] = {}  # the first fall that calls for an alert on each row
    for doubt in fit.doubts:
        if doubt.suspect is Suspect.LEAK and doubt.step.time in explained:
            due = dict.fromkeys(np.flatnonzero(_calls_for_alert(fit, doubt)).tolist(), doubt) | due
    stands = np.isin(np.arange(len(fit.days)), list(due))
    for span in alert_spans(rows, stands, ~stands, 1):
        step, fraction = explained[due[span.raised].step.time], due[span.raised].fraction
        fall = replace(step, change=float(fraction[span.raised]) * step.loss_before)
        began = step.earliest if step.is_gradual else step.time
        trigger = Statement(Trigger.LEAK, {"date": moment(began).date()})
        cause = leak_finding(fit, step)
        yield Episode("leak", *span.times(fit.days), trigger, cause, fall.friction_change_pct)


def _calls_for_alert(fit: Fit, leak: Doubt) -> Mask:
    """Mark the rows from that on which a fall is large or has lasted, for as long as it stands."""
    fall = -leak.fraction
    today = fit.level.hydraulics[leak.step.confirmed_row].loss(fit.daily.relative_roughness)
    is_still_down = today < leak.step.loss_before + DECIDING_FRACTION * leak.step.change
    has_lasted = (days_since(fit, leak.step) >= LASTING_DAYS) & is_still_down
    below_usual = fall - leak.above_usual
    threshold = fit.segment.alerts.step
    is_due = has_lasted | (below_usual >= MIN_URGENT_FRACTION)
    is_due &= (
        leak.stands & (fall >= threshold) & (below_usual >= _MIN_BELOW_USUAL_RATIO * threshold)
    )
    return np.asarray(np.logical_or.accumulate(is_due) & leak.stands)


def days_since(fit: Fit, step: Step) -> Rows:
    """Return, for each row, how many days since a step have had a loss."""
    return np.cumsum(fit.has_loss & (np.arange(len(fit.days)) >= step.first_row))
