"""Notes on what was wrong with the readings, and has been corrected or allowed for."""

from collections.abc import Iterator, Sequence

import numpy as np

from pipedrift.analysis.codes import Note, Statement
from pipedrift.analysis.diagnosis.model_check import is_current, recent_misfit
from pipedrift.analysis.economics.duty_errors import reverse_share
from pipedrift.analysis.figures import ClockError, ErrorSource
from pipedrift.analysis.fit.model import Fit
from pipedrift.analysis.parameters import RECENT_DAYS
from pipedrift.analysis.robust import median

# Only the latest so many clock errors get a note. Chosen as a year of daylight saving, and one
# more.
_MAX_CLOCK_NOTES = 3
# Something is worth a note if it is on over this part of the recent days, and, where it has a size,
# if it is over this part of the loss. Both are chosen.
_NOTABLE_DAYS_FRACTION = 0.25
_NOTABLE_LOSS_FRACTION = 0.015


def corrections(fit: Fit, clock_errors: Sequence[ClockError]) -> Iterator[Statement[Note]]:
    """Yield the notes on the recent days, and on any clock. Each value's name gives its unit."""
    days = fit.days
    if not days.timed:
        return
    for error in reversed(clock_errors[-_MAX_CLOCK_NOTES:]):
        code = Note.CLOCK_IS_OUT if is_current(error, days) else Note.CLOCK_WAS_OUT
        yield Statement(code, dict(error))
    yield from _on_the_recent_days(fit)
    yield from _on_the_flow(fit)


def _on_the_recent_days(fit: Fit) -> Iterator[Statement[Note]]:
    days = fit.days
    first = int(np.searchsorted(days.number, days.number[-1] - RECENT_DAYS, "right"))
    recent = [day for day in days.summaries[first:] if day.bins]
    loss, flow = fit.level.positive_loss[-1], float(fit.reference.flow)

    def is_often(found: list[bool]) -> bool:
        return sum(found) > _NOTABLE_DAYS_FRACTION * len(recent)

    def is_notable(source: ErrorSource) -> bool:
        return bool(fit.level.pressure_errors[source][-1] > _NOTABLE_LOSS_FRACTION * loss)

    if is_notable("meter_zero"):
        zero = median(np.array([day.meter_zero for day in recent if day.meter_zero]))
        yield Statement(Note.METER_ZERO, {"zero_pct": 100 * zero / flow})
    if is_often([day.unsigned for day in recent]):
        yield Statement(Note.UNSIGNED_FLOW)
    if (share := reverse_share(days)[-1]) > _NOTABLE_LOSS_FRACTION:
        yield Statement(Note.REVERSE_FLOW, {"share_pct": 100 * share})
    if is_often(["refilling" in day.set_aside for day in recent]):
        yield Statement(Note.MAIN_DRAINS)
    if is_often(["averaged" in day.set_aside for day in recent]):
        yield Statement(Note.SOME_AVERAGES)
    if is_notable("compression"):
        step = median(np.array([day.held_step for day in recent if day.held_step]))
        yield Statement(Note.PRESSURES_HELD, {"step_kpa": step / 1e3})
    misfit = recent_misfit(days)
    cycles = [
        bool(day.check and day.check.daily_cycle > _NOTABLE_LOSS_FRACTION * loss) for day in recent
    ]
    if misfit and is_often(cycles):
        yield Statement(Note.DAILY_CYCLE, {"cycle_kpa": misfit.time_of_day_kpa})
    if (wander := fit.steps.wander_seen[-1]) > _NOTABLE_LOSS_FRACTION:
        yield Statement(Note.WANDERS, {"wander_pct": 100 * wander})


def _on_the_flow(fit: Fit) -> Iterator[Statement[Note]]:
    """Yield how the pump's flow was found, if no meter showed it."""
    errors, stated = fit.level.flow_errors, fit.segment.accuracy.pump_flow
    if fit.days.recent_sum(fit.days.are_averages & fit.has_loss)[-1]:
        yield Statement(Note.AVERAGES_USED)
    if errors.is_unmetered[-1]:
        yield Statement(Note.FLOW_FROM_RUN_TIME)
    if errors.wet_well[-1]:
        yield Statement(Note.FLOW_FROM_WET_WELL)
    if errors.pump_flow[-1] > stated + _NOTABLE_LOSS_FRACTION:
        yield Statement(Note.PUMP_FLOW_EXCEEDED)
    if (fall := fit.level.flow_fall[-1]) > stated:
        yield Statement(Note.PUMP_FLOW_MAY_HAVE_FALLEN, {"fall_pct": round(100 * fall)})
