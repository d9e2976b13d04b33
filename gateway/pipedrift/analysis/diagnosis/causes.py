"""What a change looks like: the wall, a valve, air or a sensor."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pipedrift.analysis.codes import Diagnosis, Finding, Statement
from pipedrift.analysis.diagnosis.drift import current_drift_finding
from pipedrift.analysis.economics.excess import Excess
from pipedrift.analysis.estimates import Estimate, estimate
from pipedrift.analysis.fit.doubts import Doubt, Suspect, shows_offset
from pipedrift.analysis.fit.logged_work import cleaning_times, service_times
from pipedrift.analysis.fit.model import Fit
from pipedrift.analysis.fit.steps import coincide
from pipedrift.analysis.fit.uncertainty import Outcome, in_quadrature
from pipedrift.analysis.parameters import DECIDING_FRACTION
from pipedrift.analysis.result import Step
from pipedrift.analysis.robust import Z95
from pipedrift.readings import Floats

# Air is a finding once this many of the latest days show it, or all of them if there are fewer.
# Chosen to match the delay of alerts.
_AIR_DAYS = 3
# Slower growth is no finding. It is the bottom of Kamerstein's mildest group of waters (Nguyen and
# Nguyen 2021, table 1).
_MIN_GROWTH_MM_PER_YEAR = 0.005
# Where the offset is not separated, a loss that surely rises by this part in a year is a finding,
# though it may be drift. Chosen as a fifth of the default threshold of the growth alert.
_MIN_UNSEPARATED_RISE_PER_YEAR = 0.02


def explain_steps(fit: Fit, excess: Excess) -> list[Step]:
    """Return the pipe's own steps, with their cause and any saving in kWh and money a year.

    A step at a logged change of sensor, or to or from an impossible loss, only restarts the trend.
    """
    services = service_times(fit.events)
    return [
        _explain(fit, excess, step)
        for step in fit.steps.found
        if fit.level.known[step.before_row]
        and fit.level.outcome[step.confirmed_row] != Outcome.BELOW_SMOOTH
        and step.loss_before > 0
        and (_is_cleaning(fit, step) or not any(coincide(step, time) for time in services))
    ]


def growth_finding(fit: Fit, row: int) -> Finding:
    """Explain a gradual rise up to a row. It is the wall only if the offset was measured."""
    separated = fit.offsets.separated[row]
    return Statement(Diagnosis.WALL_GROWTH if separated else Diagnosis.GROWTH_OR_DRIFT)


def still_stands(fit: Fit, step: Step, row: int) -> bool:
    """Tell whether a step up had not been undone by a row. On a day with no loss, it stands."""
    if any(step.time < time <= fit.days.last[row] for time in cleaning_times(fit.events)):
        return False
    if step.is_return or (step.undone_row is not None and step.undone_row <= row):
        return False
    roughness = np.array([fit.level.relative_roughness[row], fit.daily.relative_roughness[row]])
    losses = fit.level.hydraulics[step.confirmed_row].loss(roughness)
    lately, today = losses + fit.offsets.air_head[row]
    halfway = step.loss_before + DECIDING_FRACTION * step.change
    return step.change > 0 and (not lately < halfway or bool(today > halfway))


def current_findings(
    fit: Fit, steps: Sequence[Step], growth_mm_per_year: Estimate | None, drift: Floats
) -> list[Finding]:
    """Return what holds at the end of the record, with the most urgent first. Drift is in Pa."""
    end, air, growth = fit.last_row, Statement(Diagnosis.AIR), growth_mm_per_year
    if fit.faults.failed[end]:  # Whatever else has changed may be that transducer's doing.
        return [transducer_finding(fit, end)]
    leaks = [doubt for doubt in fit.doubts if doubt.suspect is Suspect.LEAK and doubt.stands[end]]
    findings = [leak_finding(fit, doubt.step) for doubt in leaks[-1:]]
    findings += [step.finding for step in steps if still_stands(fit, step, end)][-1:]
    latest = np.flatnonzero(fit.has_loss)[-_AIR_DAYS:]
    if len(latest) and fit.offsets.air_head[latest].all() and air not in findings:
        findings.append(air)
    grows = growth and growth.value > _MIN_GROWTH_MM_PER_YEAR and growth.low > 0
    if grows or (not fit.offsets.separated[end] and _creeps_up(fit)):
        findings.append(growth_finding(fit, end))
    if (drifting := current_drift_finding(fit, drift)) and not leaks:
        findings.append(drifting)
    return findings


def is_the_wall(findings: Sequence[Finding], has_grown: bool) -> bool:
    """Tell whether any excess is the wall's, so that cleaning would remove it.

    A transducer's slow drift is measured and taken out, so it does not count beside growth that
    is found too, or that the record ``has_grown`` by before a cleaning.
    """
    codes = {finding.code for finding in findings}
    of_growth = codes & {Diagnosis.WALL_GROWTH, Diagnosis.GROWTH_OR_DRIFT}
    return not codes or bool(
        (of_growth or has_grown) and codes - of_growth <= {Diagnosis.SENSOR_DRIFT}
    )


def transducer_finding(fit: Fit, row: int) -> Finding:
    """Explain a transducer that has failed by a row, in kPa or in per cent of its reading."""
    if jump := fit.faults.jump[row]:
        may_be_air = jump > 0 and not (fit.offsets.used_rest[row] or fit.faults.spoils_the_day[row])
        code = Diagnosis.DRIFT_OR_AIR if may_be_air else Diagnosis.TRANSDUCER_JUMPED
        return Statement(code, {"jump_kpa": jump / 1e3})
    values = {"error_pct": 100 * fit.faults.scale_error[row]}
    return Statement(Diagnosis.TRANSDUCER_WRONGLY_SCALED, values)


def doubt_finding(doubt: Doubt) -> Finding:
    """Explain a step that points to a sensor."""
    code = Diagnosis.FLOW_JUMPED if doubt.suspect is Suspect.METER else Diagnosis.DROP_JUMPED
    change = doubt.fraction[doubt.step.confirmed_row] * doubt.step.loss_before
    return Statement(code, {"change_kpa": change / 1e3})


def _creeps_up(fit: Fit) -> bool:
    if (trend := fit.trend(fit.last_row)) is None:
        return False
    rise = (trend.rate - trend.scatter_half_width) * trend.loss_fraction_per_roughness
    return rise > _MIN_UNSEPARATED_RISE_PER_YEAR + 2 * fit.segment.accuracy.flow_drift_per_year


def _is_cleaning(fit: Fit, step: Step) -> bool:
    return step.change < 0 and any(coincide(step, time) for time in cleaning_times(fit.events))


def _explain(fit: Fit, excess: Excess, step: Step) -> Step:
    level, row = fit.level, step.confirmed_row
    saving = np.full(3, np.nan)
    if _is_cleaning(fit, step):
        half_width = np.hypot(step.half_width, fit.segment.accuracy.flow * step.change)
        fall = -step.change + np.array([0.0, -half_width, half_width])
        saving = excess.pumping.kwh(np.array(step.loss_before), fall, row)
    # An offset that is not known makes the loss before the step uncertain, and so the ratio too.
    loss_error = in_quadrature(level.pressure_errors) / level.positive_loss
    return replace(
        step,
        finding=_likely_cause(fit, step),
        loss_before_error=float(loss_error[step.before_row]),
        saving_kwh_per_year=estimate(saving),
        saving_per_year=estimate(saving * excess.pumping.price[row]),
    )


def _likely_cause(fit: Fit, step: Step) -> Finding:
    if _is_cleaning(fit, step):
        return Statement(Diagnosis.CLEANING)
    if step.is_return:
        return Statement(Diagnosis.RETURN)
    for doubt in fit.doubts:
        if doubt.step is step and doubt.suspect.is_sensor:
            return doubt_finding(doubt)
    offsets, deciding = fit.offsets, DECIDING_FRACTION * abs(step.change)
    air = offsets.air_head[step.confirmed_row] - offsets.air_head[step.before_row]
    if step.change < 0:
        if -air > deciding:
            return Statement(Diagnosis.AIR_RELEASED)
        if step.undone_row is not None:
            return Statement(Diagnosis.EXCURSION)
        return leak_finding(fit, step)
    if not shows_offset(step, offsets):
        return Statement(Diagnosis.PIPE_OR_SENSOR)
    if air > deciding:
        return Statement(Diagnosis.AIR)
    # Only a swing of flow can show that the new loss goes with the flow, as air's does not.
    after = slice(step.first_row, step.confirmed_row + 1)
    if Z95 * np.sqrt(fit.curves.intercept_variance[after].min()) < deciding:
        return Statement(Diagnosis.SUDDEN_LOSS)
    return Statement(Diagnosis.SUDDEN_LOSS_OR_AIR)


def leak_finding(fit: Fit, step: Step) -> Finding:
    """Explain a fall of the loss that no logged work accounts for."""
    if step.is_gradual:
        return Statement(Diagnosis.GRADUAL_FALL)
    return Statement(
        Diagnosis.LEAK if shows_offset(step, fit.offsets) else Diagnosis.LEAK_OR_SENSOR
    )
