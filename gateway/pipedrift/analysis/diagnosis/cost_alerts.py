"""The ``cost`` alert, which is judged at the end of each day on the days up to it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pipedrift.analysis.codes import Diagnosis, Finding, Statement, Trigger
from pipedrift.analysis.diagnosis.causes import growth_finding, still_stands
from pipedrift.analysis.diagnosis.hysteresis import alert_spans
from pipedrift.analysis.diagnosis.pipe_alerts import LASTING_DAYS, MIN_URGENT_FRACTION, days_since
from pipedrift.analysis.economics.excess import Excess
from pipedrift.analysis.estimates import estimate
from pipedrift.analysis.fit.model import Fit
from pipedrift.analysis.fit.refusals import Refusal
from pipedrift.analysis.parameters import (
    ALERT_DELAY_DAYS,
    ALERT_LOW_END_FRACTION,
    DECIDING_FRACTION,
    WEEK_DAYS,
)
from pipedrift.analysis.result import Episode, Step
from pipedrift.readings import Floats, Mask

# A cost alert clears below this part of its threshold. Chosen so that the weekly swing of demand
# does not clear it and raise it again.
_COST_CLEARS_FRACTION = 0.8
# The level lags a loss that has just gone, so a day counts towards a cost alert only if its own
# excess is over this part of the level's: nearer to having it than not.
_MIN_OWN_EXCESS_FRACTION = 0.5
# A fall that takes a main back to its baseline may clear a cost alert with no cleaning logged, if
# it is over this part of the loss. Chosen as more than a quarter of the flow leaking out anywhere
# but in the first third of the main.
_MIN_CLEANING_FRACTION = 0.3
# A rise must have been seen for this long to bear out a cost. Chosen as eight weeks, by which the
# record has shown how much it wanders.
_MIN_RISE_YEARS = 0.15
# Its low end must be this part of the threshold. Chosen so that a zero which drifts a little faster
# than its data sheet allows does not count.
_MIN_RISE_FRACTION = 0.2


def cost_episodes(
    fit: Fit, excess: Excess, steps: Sequence[Step], rows: list[int]
) -> Iterator[Episode]:
    """Yield the cost alerts at these rows, in money a year or in per cent of capacity."""
    thresholds = fit.segment.alerts
    if thresholds.lost_capacity:
        interval, threshold = 100 * excess.lost_capacity, 100 * thresholds.lost_capacity
        trigger = Statement(Trigger.LOST_CAPACITY, {"threshold_pct": threshold})
    elif thresholds.excess_cost_per_year:
        interval, threshold = excess.cost, thresholds.excess_cost_per_year
        trigger = Statement(Trigger.COST, {"threshold_per_year": threshold})
    else:
        return
    over = _is_over(fit, excess, steps, interval, threshold)
    under = interval[0] < _COST_CLEARS_FRACTION * threshold
    for doubt in fit.doubts:
        if doubt.step.change < 0 and not _looks_cleaned(fit, doubt.step):
            under &= ~doubt.stands
    # Once most days prove to be averages, those that raised an alert were too.
    averaged = fit.days.refusal == Refusal.AVERAGED
    averaged &= fit.days.recent_sum(averaged) > fit.days.recent_sum(fit.has_loss)
    rows = sorted({*rows, *np.flatnonzero(averaged & np.isfinite(fit.days.complete_at)).tolist()})
    for span in alert_spans(rows, over, under | averaged, ALERT_DELAY_DAYS):
        cause, figure = _cause_of_cost(fit, steps, span.raised), estimate(interval[:, span.raised])
        # A change that the record has seen does not rest on the bore.
        if fit.segment.has_nominal_bore and cause.code is Diagnosis.ROUGH_WALL:
            said = replace(trigger, values={**trigger.values, "bore_is_nominal": True})
        else:
            said = trigger
        yield Episode("cost", *span.times(fit.days), said, cause, figure)


def _is_over(
    fit: Fit, excess: Excess, steps: Sequence[Step], interval: Floats, threshold: float
) -> Mask:
    """Mark the days that count towards an alert. The interval is in the threshold's unit."""
    own_excess = fit.level.hydraulics.loss(fit.daily.relative_roughness) - excess.clean_loss
    over = (interval[0] > threshold) & (interval[1] > 0)
    over &= own_excess > _MIN_OWN_EXCESS_FRACTION * excess.extra_loss[0]
    is_sure = interval[1] > ALERT_LOW_END_FRACTION * threshold
    over &= is_sure | _seen_to_rise(
        fit, over & ~is_sure, excess.extra_loss[0] * threshold / interval[0]
    )
    for step in steps:
        if 0 < step.change < MIN_URGENT_FRACTION * step.loss_before and not step.is_return:
            # It has an alert of its own, and a yearly cost only once it has lasted.
            days = days_since(fit, step)
            is_new = (np.arange(len(days)) >= step.confirmed_row) & (days < LASTING_DAYS)
            over &= ~is_new | over[step.before_row]
    return np.asarray(over)


def _seen_to_rise(fit: Fit, asked: Mask, threshold_loss: Floats) -> Mask:
    """Tell, of the rows asked for, where the loss has surely risen. It is judged once a week.

    An error of the survey or of the offset can make a clean main seem costly, but not make it rise.
    ``threshold_loss`` is the extra loss in Pa that would just cost the threshold.
    """

    def has_risen(row: int) -> bool:
        if (trend := fit.trend(row)) is None or trend.years < _MIN_RISE_YEARS:
            return False
        least = (trend.rate - trend.half_width) * trend.years * trend.loss_fraction_per_roughness
        return bool(least * fit.level.loss[row] > _MIN_RISE_FRACTION * threshold_loss[row])

    rows = np.flatnonzero(asked)
    _, first, week = np.unique(fit.days.number[rows] // WEEK_DAYS, True, True)
    seen = np.zeros(len(asked), bool)
    seen[rows] = np.array([has_risen(row) for row in rows[first]], bool)[week]
    return seen


def _cause_of_cost(fit: Fit, steps: Sequence[Step], row: int) -> Finding:
    for step in reversed(steps):
        if step.confirmed_row <= row and still_stands(fit, step, row):
            return step.finding
    if (trend := fit.trend(row)) and trend.is_rising:
        return growth_finding(fit, row)
    return Statement(Diagnosis.ROUGH_WALL)


def _looks_cleaned(fit: Fit, step: Step) -> bool:
    """Tell whether a fall is too large for a likely leak, or undoes growth that the record saw."""
    if step.is_gradual:
        return False
    if -step.change > _MIN_CLEANING_FRACTION * step.loss_before:
        return True
    earlier = fit.level.relative_roughness[: step.before_row + 1]
    lowest = np.nanmin(fit.level.hydraulics[step.confirmed_row].loss(earlier))
    return bool(lowest < step.loss_before + (1 + DECIDING_FRACTION) / 2 * step.change)
