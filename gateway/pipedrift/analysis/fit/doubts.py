"""Steps that may not be the pipe's own, and the doubt that they leave while they stand.

A fall with no logged cleaning may be water that leaves between the taps. A step that the offset
was not measured across may be a transducer. In both cases the wall may be as it was before.
"""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from pipedrift.analysis.fit.days import Days
from pipedrift.analysis.fit.logged_work import cleaning_times, service_times
from pipedrift.analysis.fit.offset import Offsets
from pipedrift.analysis.fit.steps import coincide
from pipedrift.analysis.fit.uncertainty import Losses
from pipedrift.analysis.parameters import DECIDING_FRACTION, RECENT_DAYS, YEAR_DAYS
from pipedrift.analysis.result import Step
from pipedrift.analysis.robust import Z95, median, theil_sen_slope
from pipedrift.events import LoggedEvent
from pipedrift.readings import Floats, Mask

# A step of over this part of the loss is a sensor's, if the rest of the main did not answer to it.
# Chosen as twice the step that must be alerted as the pipe's.
_MIN_SENSOR_STEP_FRACTION = 0.25
# It did not answer if the flow, or else the measured drop, accounts for under this part of the
# step. Chosen to lie above the change from a weekday to a weekend.
_UNANSWERED_FRACTION = 0.3
# The days before a step that are compared with those after it. Chosen as a week.
_DAYS_BEFORE = 7
# A step from under this part of a smooth pipe's loss ends a fault, and does not begin one. Chosen
# as less than a poor survey of a smooth main leaves.
_MIN_OF_SMOOTH_FRACTION = 0.8
# A fall of over this part of the loss is no leak: half the flow would have to leave by the first
# tap. Chosen.
_MAX_LEAK_FRACTION = 0.75
# A fall of over this part in which the drop went on as before is the meter's. Chosen because a leak
# would have to take a fifth of the flow, right beside the first tap.
_MIN_METER_FALL_FRACTION = 0.3
# Growth before a fall is measured on the first number of days with a loss, if there are the second.
# Chosen as eight weeks and three.
_GROWTH_DAYS, _MIN_GROWTH_DAYS = 56, 21
# A doubt that had gone stands again once this part of its step is back. Chosen to leave a deadband
# above the half at which it went.
_RELAPSE_FRACTION = 0.8
# Two losses are alike if they differ by under this part of a slow fall. Chosen.
_AS_LAST_YEAR_FRACTION = 0.25


class Suspect(Enum):
    """What, other than the pipe's friction, may have made a step."""

    LEAK = auto()
    PIPE_OR_TRANSDUCER = auto()
    TRANSDUCER = auto()
    METER = auto()

    @property
    def is_sensor(self) -> bool:
        """Whether a sensor is the likeliest cause."""
        return self in (Suspect.TRANSDUCER, Suspect.METER)


class Doubt(NamedTuple):
    """A step in doubt."""

    step: Step
    suspect: Suspect
    stands: Mask  # from the day on which it was confirmed, until it is undone or explained
    # For each day, the part of the loss before it by which the drop has changed since. It takes in
    # what the offset absorbed, and a fall that went on after the step.
    fraction: Floats
    above_usual: float = 0.0  # the part of itself by which the loss was high before the step


def find_doubts(
    steps: Sequence[Step],
    days: Days,
    daily: Losses,
    level: Losses,
    offsets: Offsets,
    events: Sequence[LoggedEvent],
) -> list[Doubt]:
    """Return the steps that are in doubt, in order of time."""
    cleanings, services = cleaning_times(events), service_times(events)
    doubts = []
    for step in steps:
        work = services + (cleanings if step.change < 0 else [])
        is_explained = step.is_return or any(coincide(step, time) for time in work)
        least = _MIN_OF_SMOOTH_FRACTION * level.hydraulics.smooth_loss[step.confirmed_row]
        was_sound = level.known[step.before_row] or step.loss_before > least
        if is_explained or not (was_sound and step.loss_before > 0):
            continue
        if suspect := _suspect(step, days, daily, offsets):
            ends = cleanings if suspect is Suspect.LEAK else cleanings + services
            change = _change_since(step, days, level)
            fraction = _with_offset(step, change, offsets) / step.loss_before
            stands = _stands(step, days, fraction, ends, _hidden_by_later(step, steps, len(days)))
            if step.is_gradual:
                stands &= ~_is_as_last_year(step, _top_of_fall(step, steps), days, level)
            usual = np.nanmedian(np.append(change[: step.before_row + 1][-_GROWTH_DAYS:], 0.0))
            doubts.append(Doubt(step, suspect, stands, fraction, max(-usual / step.loss_before, 0)))
    return doubts


def loss_in_doubt(doubts: Sequence[Doubt], level: Losses) -> Floats:
    """Return two rows: the Pa by which the wall's loss may be below the level, and above it."""
    ratios, as_before = np.ones((2, len(level.loss))), np.zeros(len(level.loss))
    for step, suspect, stands, *_ in doubts:
        ratio = step.loss_before / max(step.loss_before + step.change, 1.0)
        ratios[int(step.change < 0), stands] *= ratio
        if suspect is Suspect.LEAK:  # A leak may have gone on growing.
            before = level.hydraulics[step.confirmed_row].relative_roughness(
                np.array(step.loss_before)
            )
            as_before = np.fmax(as_before, (level.hydraulics.loss(before) - level.loss) * stands)
    lower, higher = np.abs((ratios - 1) * level.loss)
    return np.array([lower, np.maximum(higher, as_before)])


def shows_offset(step: Step, offsets: Offsets) -> bool:
    """Tell whether the days after a step measure the offset well enough to rule it out."""
    after = slice(step.first_row, step.confirmed_row + 1)
    variances = np.sort(offsets.own_variance[after])
    # Without rest, one good day may be luck.
    best = variances[0 if offsets.used_rest[after].any() else len(variances) // 2]
    return bool(Z95 * np.sqrt(best) < DECIDING_FRACTION * abs(step.change))


def _suspect(step: Step, days: Days, daily: Losses, offsets: Offsets) -> Suspect | None:
    if step.is_gradual:
        return Suspect.LEAK
    has_offset = shows_offset(step, offsets)
    # What the offset absorbed may be the same fault's. A meter's shifted zero lowers both.
    is_apart = step.change > 0 and has_offset
    change = step.change + (not is_apart) * _absorbed(step, offsets)
    fraction = change / step.loss_before
    air = offsets.air_head[step.confirmed_row] - offsets.air_head[step.before_row]
    if air / step.change > DECIDING_FRACTION or fraction <= -1:
        return None
    is_a_jump = abs(change) > days.offset_tolerance[step.confirmed_row]
    is_a_jump &= fraction > -_MAX_LEAK_FRACTION
    if abs(fraction) > _MIN_SENSOR_STEP_FRACTION:
        # This is 0 where the flow went on as before, and 1 where the drop did.
        drop = daily.loss + (change != step.change) * (
            offsets.value - offsets.value[step.before_row]
        )
        by_flow = 1 - _log_change(step, drop) / np.log1p(fraction)
        if is_a_jump and not has_offset and abs(by_flow) < _UNANSWERED_FRACTION:
            return Suspect.TRANSDUCER
        # Between two tanks the drop is fixed, so there a real blockage does just this.
        is_the_flow = abs(1 - by_flow) < _UNANSWERED_FRACTION and not days.segment.gravity
        if is_the_flow and not -_MIN_METER_FALL_FRACTION < fraction < 0:
            return Suspect.METER
    if fraction < 0 and _drop_kept_still(step, daily) and not days.segment.gravity:
        return Suspect.METER
    if fraction < 0:
        return Suspect.LEAK if fraction > -_MAX_LEAK_FRACTION else None
    # A smaller shift of a transducer is within the stated accuracy, which the interval has already.
    return Suspect.PIPE_OR_TRANSDUCER if is_a_jump and not has_offset else None


def _change_since(step: Step, days: Days, level: Losses) -> Floats:
    """Return the Pa by which each day's loss differs from that before a step, at its flow."""
    change = level.hydraulics[step.confirmed_row].loss(level.relative_roughness) - step.loss_before
    if step.change < 0:  # A wall that goes on growing as it did before does not mend a leak.
        change -= _growth_before(step, days, change) * (days.middle - step.time)
    return np.asarray(change)


def _with_offset(step: Step, change: Floats, offsets: Offsets) -> Floats:
    """Add the change of the offset to that of the loss, in Pa, unless readings at rest show it.

    A steady leak lowers the whole curve, and the estimate of the offset follows a shifted
    transducer only slowly.
    """
    moved = offsets.value - offsets.value[step.before_row]
    change = change + moved * (not offsets.used_rest[step.confirmed_row])
    change[step.confirmed_row] = step.change + _absorbed(step, offsets)
    return np.asarray(change)


def _absorbed(step: Step, offsets: Offsets) -> float:
    """Return the Pa of a step that were taken for a change of the offset."""
    is_with_it = step.offset_change * step.change > 0 and not offsets.used_rest[step.confirmed_row]
    return step.offset_change * is_with_it


def _either_side(step: Step, values: Floats) -> tuple[Floats, Floats]:
    before, after = values[: step.before_row + 1], values[step.first_row : step.confirmed_row + 1]
    return before[np.isfinite(before)][-_DAYS_BEFORE:], after[np.isfinite(after)]


def _log_change(step: Step, values: Floats) -> float:
    before, after = _either_side(step, values)
    return float(np.log(median(after) / median(before)))


def _drop_kept_still(step: Step, daily: Losses) -> bool:
    """Tell whether a main at one steady flow went on losing just what it had, at its own flow."""
    losses = np.concatenate(_either_side(step, daily.loss))
    return bool(np.ptp(losses) < _UNANSWERED_FRACTION * abs(step.change))


def _stands(step: Step, days: Days, fraction: Floats, ends: Sequence[float], hidden: Mask) -> Mask:
    """Mark the rows until the drop is halfway back, or work is logged that settles the doubt.

    It stands again if the drop soon goes as before, or does once what had ``hidden`` it is over.
    """
    settled_at = min((time for time in ends if time > step.time), default=np.inf)
    end = min(step.undone_row or len(days), int(np.searchsorted(days.last, settled_at)))
    left = fraction / fraction[step.confirmed_row]
    stands, days_back = np.zeros(len(days), bool), 0
    stands[step.confirmed_row] = True
    for row in range(step.confirmed_row + 1, end):
        if stands[row - 1]:
            stands[row] = not left[row] < DECIDING_FRACTION
        else:
            stands[row] = left[row] > _RELAPSE_FRACTION
        days_back = 0 if stands[row] else days_back + (not hidden[row])
        if days_back > RECENT_DAYS:
            break
    return stands


def _top_of_fall(step: Step, steps: Sequence[Step]) -> float:
    """Return the loss from which a slow fall began. A long one is found as several steps."""
    top = step.loss_before
    for earlier in reversed([each for each in steps if each.time < step.time]):
        if not earlier.is_gradual or earlier.change > 0:
            break
        top = max(top, earlier.loss_before)
    return top


def _is_as_last_year(step: Step, top: float, days: Days, level: Losses) -> Mask:
    """Mark the rows from that on which a fall has come to rest where the loss was a year before.

    Slime that grew in the summer has then died back.
    """
    loss = level.hydraulics[step.confirmed_row].loss(level.relative_roughness)
    known = np.isfinite(loss)
    year_ago, month_ago = (
        np.interp(days.number - back, days.number[known], loss[known], left=np.nan)
        for back in (YEAR_DAYS, RECENT_DAYS)
    )
    margin = _AS_LAST_YEAR_FRACTION * (top - loss)
    is_back = (np.abs(loss - year_ago) < margin) & (month_ago - loss < margin)
    is_back[: step.confirmed_row] = False
    return np.asarray(np.logical_or.accumulate(is_back) & (year_ago - loss < 2 * margin))


def _hidden_by_later(step: Step, steps: Sequence[Step], rows: int) -> Mask:
    """Mark the rows of the excursions that came after a step."""
    hidden = np.zeros(rows, bool)
    for later in steps:
        if later.time > step.time and later.undone_row is not None:
            hidden[later.first_row : later.undone_row] = True
    return hidden


def _growth_before(step: Step, days: Days, loss: Floats) -> float:
    """Return the Pa a second by which the loss was rising before a step, or 0."""
    rows = np.flatnonzero(np.isfinite(loss[: step.before_row + 1]))[-_GROWTH_DAYS:]
    if len(rows) < _MIN_GROWTH_DAYS:
        return 0.0
    # Growth goes on through both halves, as a swing of the wander does not.
    slopes = (theil_sen_slope(days.middle[half], loss[half]) for half in np.array_split(rows, 2))
    return max(min(theil_sen_slope(days.middle[rows], loss[rows]), 2 * min(slopes)), 0.0)
