"""What a reader should know before relying on the figures."""

from collections.abc import Iterator, Sequence

import numpy as np

from pipedrift.analysis.codes import BaselineSource, Note, Statement
from pipedrift.analysis.economics.excess import Excess
from pipedrift.analysis.economics.outlook import Outlook
from pipedrift.analysis.economics.pump import on_curve
from pipedrift.analysis.estimates import date_of, moment
from pipedrift.analysis.fit.logged_work import cleaning_times
from pipedrift.analysis.fit.model import Fit
from pipedrift.analysis.fit.steps import coincide
from pipedrift.analysis.result import Step
from pipedrift.analysis.robust import Z95
from pipedrift.site.segment import Segment
from pipedrift.units import DAY_S
from pipedrift_core import colebrook

# The last day says nothing of the offset if its own variance is this many times the prior one.
# Chosen as a standard deviation five times that of the stated accuracy.
_UNINFORMATIVE_VARIANCE_RATIO = 25
# An offset is worth a note beyond this many times the combined accuracy of the transducers and the
# rise, and this many Pa more. Chosen so that sensors within their data sheet never get one.
_LARGE_OFFSET_ACCURACIES = 2
_LARGE_OFFSET_MARGIN_PA = 200
# The level takes a weighted mean of its days' errors. These give a note once over an eighth of its
# weight lacks a temperature, or over a fifteenth comes from readings hours apart. Chosen.
_NOTABLE_TEMPERATURE_ERROR_K = 1
_NOTABLE_AVERAGING_FRACTION = 0.01
# Less duty than this does not cover the weekly cycle of demand. Half a day's gap is allowed.
_MIN_DUTY_DAYS = 6.5
# A cleaning would have shown as a step if there are these many days before and after it. Chosen to
# leave the step test the days that it needs, even if the cleaning was logged a day off.
_MIN_DAYS_BEFORE_CLEANING = 4
_MIN_DAYS_AFTER_CLEANING = 6

_Notes = Iterator[Statement[Note]]


def baseline_source(segment: Segment) -> Statement[BaselineSource]:
    """Return where the clean pipe's roughness comes from."""
    if segment.baseline_period:
        first, last = segment.baseline_period
        return Statement(BaselineSource.PERIOD, {"first": first, "last": last})
    if segment.material:
        return Statement(BaselineSource.MATERIAL, {"material": segment.material})
    return Statement(BaselineSource.STATED)


def notes(
    fit: Fit, excess: Excess, steps: Sequence[Step], outlook: Outlook | None
) -> list[Statement[Note]]:
    """Return the notes on a known roughness. Each value's name gives its unit."""
    found = [*_on_the_fit(fit, excess), *_on_the_readings(fit), *_on_cleanings(fit, steps)]
    if outlook and outlook.levels_off:
        found.append(Statement(Note.GROWTH_LEVELLING_OFF))
    if outlook and outlook.earlier_cycles:
        found.append(Statement(Note.GROWTH_FROM_EARLIER_CYCLES))
    if outlook and outlook.recent_days:
        found.append(Statement(Note.GROWTH_IS_RECENT, {"days": outlook.recent_days}))
    return found


def _on_the_fit(fit: Fit, excess: Excess) -> _Notes:
    relative_roughness, offsets = fit.level.relative_roughness[-1], fit.offsets
    if relative_roughness > colebrook.MAX_RELATIVE_ROUGHNESS:
        yield Statement(Note.BEYOND_MOODY_CHART, {"relative_roughness": relative_roughness})
    if relative_roughness < 0:
        yield Statement(Note.FIT_BELOW_SMOOTH, {"below_pct": -100 * relative_roughness})
    prior = offsets.prior_variance[-1]
    large = _LARGE_OFFSET_ACCURACIES * Z95 * np.sqrt(prior) + _LARGE_OFFSET_MARGIN_PA
    is_uninformative = offsets.own_variance[-1] > _UNINFORMATIVE_VARIANCE_RATIO * prior
    is_uninformative |= not offsets.measured[-1]
    if is_uninformative and not offsets.separated[-1]:
        yield Statement(Note.OFFSET_NOT_SEPARATED)
    elif (drained := fit.drained_head[-1]) > Z95 * np.sqrt(prior):
        yield Statement(Note.REST_IN_DOUBT, {"shortfall_kpa": drained / 1e3})
    elif abs(offsets.value[-1]) > large:
        yield Statement(Note.LARGE_OFFSET, {"offset_kpa": offsets.value[-1] / 1e3})
    has_curve = fit.segment.pump_curve and fit.segment.pump_control in (None, "fixed-speed")
    if has_curve and not on_curve(fit.segment, fit.reference.flow):
        yield Statement(Note.OFF_PUMP_CURVE)
    if not np.isfinite(excess.clean_loss[-1]):
        yield Statement(Note.BASELINE_PENDING)


def _on_the_readings(fit: Fit) -> _Notes:
    days = fit.days
    if fit.level.temperature_error[-1] > _NOTABLE_TEMPERATURE_ERROR_K:
        yield Statement(Note.TEMPERATURE_ASSUMED, {"temperature_c": fit.segment.temperature})
    if not days.timed:
        return
    latest = days.number[fit.has_loss][-1]
    if days.number[-1] - latest > 1:
        yield Statement(Note.READINGS_OLD, {"date": date_of(latest)})
    if fit.level.averaging_error[-1] > _NOTABLE_AVERAGING_FRACTION:
        yield Statement(Note.READINGS_HOURS_APART)
    if (duty_days := days.recent_sum(days.seconds)[-1] / DAY_S) < _MIN_DUTY_DAYS:
        yield Statement(Note.SHORT_DUTY, {"days": duty_days})
    for channel in days.summaries[-1].constant_channels:
        if channel != "flow" and not days.frozen_channels[-1]:
            yield Statement(Note.CHANNEL_CONSTANT, {"channel": channel})


def _on_cleanings(fit: Fit, steps: Sequence[Step]) -> _Notes:
    earliest = fit.days.first[0] + _MIN_DAYS_BEFORE_CLEANING * DAY_S
    latest = fit.days.last[-1] - _MIN_DAYS_AFTER_CLEANING * DAY_S
    for time in cleaning_times(fit.events):
        if earliest < time < latest and not any(coincide(step, time) for step in steps):
            yield Statement(Note.CLEANING_WITHOUT_EFFECT, {"date": moment(time).date()})
