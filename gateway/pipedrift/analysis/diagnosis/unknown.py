"""Why the roughness is unknown."""

from collections import Counter

import numpy as np

from pipedrift.analysis.codes import Diagnosis, Finding, Statement
from pipedrift.analysis.diagnosis.accounting import count_readings
from pipedrift.analysis.diagnosis.causes import doubt_finding, transducer_finding
from pipedrift.analysis.diagnosis.model_check import explain_misfit
from pipedrift.analysis.fit.model import Fit
from pipedrift.analysis.fit.refusals import UNFIT_REASONS, Refusal
from pipedrift.analysis.fit.uncertainty import Outcome, in_quadrature
from pipedrift.analysis.parameters import (
    ALERT_DELAY_DAYS,
    MAX_SPOT_SPACING_S,
    RECENT_DAYS,
    WEEK_DAYS,
)
from pipedrift.readings import Mask

# These are the measured loss over a smooth pipe's. Swapped taps give -1 or less, and a drop that
# ignores the flow gives 0, so the first lies halfway. The second is chosen as less than a wrong
# bore or meter would plausibly leave.
_SWAPPED_TAPS_RATIO = -0.5
_IGNORES_FLOW_RATIO = 0.3
# Another reason is named ahead of rest if it sets aside more readings than this. Chosen so that the
# two readings beside a single start do not count.
_MAX_STRAY_READINGS = 2


def why_unknown(fit: Fit) -> Finding | None:
    """Return why today's roughness is unknown, with pressures in kPa, or None if it is known."""
    if (row := _latest_refused_day(fit)) is not None:
        return _why_refused(fit, row)
    for doubt in fit.doubts:
        if doubt.suspect.is_sensor and doubt.stands[-1]:
            return doubt_finding(doubt)
    match Outcome(fit.level.outcome[-1]):
        case Outcome.BELOW_SMOOTH:
            return _below_smooth(fit, fit.last_row)
        case Outcome.NO_READINGS:
            return _no_usable_readings(fit)
        case Outcome.TOO_LITTLE_LOSS:
            return _too_little_loss(fit)
        case Outcome.TOO_MUCH_LOSS:
            is_metered = not (fit.segment.pump_flow or fit.segment.wet_well_area)
            return Statement(
                Diagnosis.TOO_MUCH_LOSS if is_metered else Diagnosis.FLOW_TOO_LOW_FOR_LOSS
            )
    return None


def contradictory_days(fit: Fit) -> Mask:
    """Mark the days on which the readings cannot all be true."""
    impossible = (fit.level.outcome == Outcome.BELOW_SMOOTH) & fit.has_loss
    refused = np.isin(fit.days.refusal, [Refusal.METERS_DISAGREE, Refusal.MISFIT])
    return np.asarray(refused | fit.offsets.contradicted | impossible)


def contradiction(fit: Fit, row: int) -> Finding:
    """Explain the latest contradictory day up to a row, in per cent of the flow or in kPa."""
    return _why_refused(fit, int(np.flatnonzero(contradictory_days(fit)[: row + 1])[-1]))


def _why_refused(fit: Fit, row: int) -> Finding:
    day = fit.days.summaries[row]
    if fit.faults.failed[row] and not fit.offsets.contradicted[row]:
        return transducer_finding(fit, row)
    match Refusal(fit.days.refusal[row]):
        case Refusal.METERS_DISAGREE:
            return Statement(Diagnosis.METERS_DISAGREE, {"shortfall_pct": 100 * day.flow_imbalance})
        case Refusal.AVERAGED:
            return _why_averages_fail(fit, row)
        case Refusal.SLIVER:
            reason = max(UNFIT_REASONS, key=lambda reason: day.set_aside.get(reason, 0))
            return Statement(Diagnosis.TOO_FEW_READINGS, {"reason": reason})
        case Refusal.UNSIGNED:
            return Statement(Diagnosis.MISSING_SIGN)
        case Refusal.INTERPOLATED:
            return Statement(Diagnosis.STOPS_INTERPOLATED)
        case Refusal.MISFIT if day.check and day.coarsely_held and not day.rest:
            return Statement(Diagnosis.MISFIT_COMPRESSION, {"misfit_kpa": day.check.misfit / 1e3})
        case Refusal.MISFIT:
            # This day may itself have fitted well enough by chance.
            checks = (d.check for d in fit.days.summaries[: row + 1][-WEEK_DAYS:] if d.check)
            if worst := max(checks, key=lambda check: check.misfit, default=None):
                return explain_misfit(worst)
    if fit.offsets.contradicted[row] and fit.segment.outlet:
        return Statement(Diagnosis.RISE_OR_TRANSDUCER)
    if fit.offsets.contradicted[row]:
        drop = day.wandering_peak or fit.days.rest.drop[row, 0]
        return Statement(Diagnosis.TAPS_DISAGREE_AT_REST, {"drop_kpa": drop / 1e3})
    return _below_smooth(fit, row)


def _why_averages_fail(fit: Fit, row: int) -> Finding:
    day = fit.days.summaries[row]
    if day.running_flow_source or (day.drains and fit.segment.pump_flow):
        return Statement(Diagnosis.AVERAGED_AND_DRAINS)
    if fit.segment.pump_flow:
        return Statement(Diagnosis.AVERAGES_BEYOND_PUMP_FLOW)
    is_hours = fit.days.spacing[row] > MAX_SPOT_SPACING_S
    return Statement(Diagnosis.AVERAGED_OVER_HOURS if is_hours else Diagnosis.AVERAGED_CYCLES)


def _latest_refused_day(fit: Fit) -> int | None:
    """Return the last day with flow, if it and those just before it were all left out.

    The level is then out of date. A frozen sensor's days are only a gap.
    """
    refused = ~np.isin(fit.days.refusal, [Refusal.NONE, Refusal.FROZEN])
    had_flow = refused | [bool(day.bins) for day in fit.days.summaries]
    refused |= fit.offsets.contradicted | fit.faults.spoils_the_day
    latest = np.flatnonzero(had_flow)[-ALERT_DELAY_DAYS:]
    has_lasted = len(latest) == ALERT_DELAY_DAYS
    if len(latest) and refused[latest].all() and (has_lasted or not fit.level.known[-1]):
        return int(latest[-1])
    return None


def _below_smooth(fit: Fit, row: int) -> Finding:
    ratio = fit.level.loss[row] / fit.level.hydraulics.smooth_loss[row]
    if any("refilling" in day.set_aside for day in fit.days.summaries[: row + 1][-RECENT_DAYS:]):
        return Statement(Diagnosis.MAIN_DRAINS)
    if ratio < _IGNORES_FLOW_RATIO and fit.segment.outlet:
        return Statement(Diagnosis.RISE_OR_TRANSDUCER)
    if ratio < _SWAPPED_TAPS_RATIO:
        return Statement(Diagnosis.TAPS_SWAPPED)
    if ratio < _IGNORES_FLOW_RATIO:
        return Statement(Diagnosis.DROP_IGNORES_FLOW)
    return Statement(Diagnosis.BELOW_SMOOTH, {"of_smooth_pct": 100 * ratio})


def _no_usable_readings(fit: Fit) -> Finding:
    first = int(np.searchsorted(fit.days.number, fit.days.number[-1] - RECENT_DAYS, "right"))
    counts = count_readings(fit, first)[0]
    tally = Counter(counts.set_aside)
    tally["at_rest"] += counts.used

    def weight(reason: str) -> tuple[bool, int]:
        return reason != "at_rest" and tally[reason] > _MAX_STRAY_READINGS, tally[reason]

    reason = max(tally, key=weight)
    values = {"reason": reason, "count": tally[reason], "read": counts.read}
    return Statement(
        Diagnosis.NO_USABLE_READINGS, values | {"days": RECENT_DAYS if first else None}
    )


def _too_little_loss(fit: Fit) -> Finding:
    errors = fit.level.pressure_errors
    values = {
        "error_kpa": in_quadrature(errors)[-1] / 1e3,
        "loss_kpa": fit.level.positive_loss[-1] / 1e3,
        "source": max(errors, key=lambda source: errors[source][-1]),
    }
    return Statement(
        Diagnosis.TOO_LITTLE_LOSS_FOR_ONE if fit.segment.outlet else Diagnosis.TOO_LITTLE_LOSS,
        values,
    )
