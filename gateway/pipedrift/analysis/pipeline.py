"""From a segment's day summaries to its result. Files, live data and plans all come here."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from pipedrift.analysis import series
from pipedrift.analysis.codes import Diagnosis, Statement
from pipedrift.analysis.daily.summary import DaySummary
from pipedrift.analysis.diagnosis.accounting import count_readings, error_budget
from pipedrift.analysis.diagnosis.assumptions import assumptions
from pipedrift.analysis.diagnosis.causes import current_findings, explain_steps, is_the_wall
from pipedrift.analysis.diagnosis.corrections import corrections
from pipedrift.analysis.diagnosis.cost_alerts import cost_episodes
from pipedrift.analysis.diagnosis.drift import offset_drift
from pipedrift.analysis.diagnosis.growth_alerts import growth_alerts
from pipedrift.analysis.diagnosis.model_check import clock_errors, recent_misfit
from pipedrift.analysis.diagnosis.notes import baseline_source, notes
from pipedrift.analysis.diagnosis.pipe_alerts import judged_rows, leak_episodes, step_episodes
from pipedrift.analysis.diagnosis.sensor_alerts import sensor_alerts
from pipedrift.analysis.diagnosis.unknown import why_unknown
from pipedrift.analysis.economics.excess import Excess, price_excess
from pipedrift.analysis.economics.options import Appraisal
from pipedrift.analysis.economics.outlook import Outlook, look_ahead
from pipedrift.analysis.economics.saving import Saving, price_saving
from pipedrift.analysis.economics.year import sample_year
from pipedrift.analysis.equivalents import equivalents, reference
from pipedrift.analysis.estimates import estimate, moment, optional
from pipedrift.analysis.figures import Figures
from pipedrift.analysis.fit.growth import MIN_TREND_DAYS
from pipedrift.analysis.fit.model import Fit, fit_model
from pipedrift.analysis.parameters import YEAR_S
from pipedrift.analysis.result import Result
from pipedrift.events import LoggedEvent
from pipedrift.site.segment import Segment
from pipedrift.site.tariff import Tariff
from pipedrift.units import HOUR_S

_Fields = dict[str, Any]  # of ``Figures``


# NaN stands for "no answer on that day" throughout, and is turned into None at the end.
@np.errstate(all="ignore")
def evaluate(
    days: Sequence[DaySummary],
    segment: Segment,
    tariff: Tariff,
    timezone: ZoneInfo,
    events: Sequence[LoggedEvent] = (),
) -> Result:
    """Run every stage on day summaries that are in order. Each figure's name gives its unit."""
    events = [event.in_utc(timezone) for event in events]
    fields = _stated(segment, tariff, events)
    if not days:
        waiting = Figures(**fields, status="unknown", days_until_trend=MIN_TREND_DAYS)
        return Result(waiting, baseline_source(segment), Statement(Diagnosis.NO_READINGS_YET))

    fit = fit_model(days, segment, events)
    excess = price_excess(fit, tariff, timezone)
    steps, drift = explain_steps(fit, excess), offset_drift(fit)
    sensors = sensor_alerts(fit, drift)
    rows = judged_rows(fit, sensors.failed)
    growth = growth_alerts(fit, rows)
    episodes = [*cost_episodes(fit, excess, steps, rows), *step_episodes(fit, steps, rows)]
    episodes += [*leak_episodes(fit, steps, rows), *growth.episodes, *sensors.episodes]
    fields |= _past(fit, excess)
    result = Result(
        Figures(**fields, status="unknown"),
        baseline_source(segment),
        why_unknown(fit),
        error_budget=error_budget(fit),
        steps=steps,
        episodes=sorted(episodes, key=lambda episode: episode.raised),
        has_one_transducer=segment.outlet is not None,
        sensor_failed=bool(sensors.failed[-1]),
    )
    if result.why_unknown:
        return result

    year = sample_year(fit, excess)
    future = None if fit.faults.failed[-1] else look_ahead(fit, excess, growth.standing, year)
    present = _roughness(fit, excess) | _cost(fit, excess) | _future(fit, future)
    present["curve"] = series.curve(fit, excess, fields["points"])
    findings = current_findings(fit, steps, present.get("growth_mm_per_year"), drift)
    saving, appraisal = price_saving(fit, excess, year), None
    has_grown = bool(future and (future.earlier_cycles or future.levels_off))
    present["wall_is_the_cause"] = is_the_wall(findings, has_grown) and not result.sensor_failed
    if saving and np.isfinite(saving.price) and present["wall_is_the_cause"]:
        appraisal = Appraisal(
            fit, saving, future.clear_law if future else None, tariff.discount_rate
        )
    return replace(
        result,
        figures=Figures(**dict(result.figures) | present | _money(excess, saving, appraisal)),
        findings=findings,
        notes=[
            *corrections(fit, fields.get("clock_errors", ())),
            *notes(fit, excess, steps, future),
        ],
        assumptions=assumptions(fit, tariff, saving, appraisal),
    )


def _stated(segment: Segment, tariff: Tariff, events: Sequence[LoggedEvent]) -> _Fields:
    return {
        "segment": segment.id,
        "currency": tariff.currency,
        "baseline_roughness_mm": None if segment.baseline is None else segment.baseline * 1e3,
        "discount_rate_pct": 100 * tariff.discount_rate,
        "cost_threshold_per_year": segment.alerts.excess_cost_per_year,
        "logged": [replace(event, time=moment(event.unix_s)) for event in events],
    }


def _past(fit: Fit, excess: Excess) -> _Fields:
    """Return the figures that stand even where today's roughness is unknown."""
    counts, used = count_readings(fit)
    fields: _Fields = {"readings": counts, "points": series.measured_points(fit)}
    if fit.segment.baseline_period:
        baseline = max(excess.baseline.relative_roughness, 0.0) * fit.segment.diameter
        fields["baseline_roughness_mm"] = optional(baseline * 1e3)
    if not fit.days.timed:
        return fields
    return fields | {
        "start": moment(fit.days.first[0]),
        "end": moment(fit.days.last[-1]),
        "days_until_trend": fit.days_until_trend or None,
        "misfit": recent_misfit(fit.days),
        "clock_errors": clock_errors(fit.days),
        "history": series.history(fit, excess, used),
    }


def _roughness(fit: Fit, excess: Excess) -> _Fields:
    return {
        "status": series.STATUSES[int(fit.level.outcome[-1])],
        "roughness_mm": estimate(fit.level.roughness[:, -1], 1e3),
        "offset_kpa": estimate(series.offset_interval(fit)[:, -1], 1e-3),
        "reference": reference(fit, excess),
    }


def _cost(fit: Fit, excess: Excess) -> _Fields:
    co2_kg_per_kwh = excess.tariff.co2_kg_per_kwh
    co2 = np.nan if co2_kg_per_kwh is None else co2_kg_per_kwh
    hours = YEAR_S / HOUR_S if fit.days.timed else fit.segment.hours_per_year
    loss = fit.level.positive_loss[-1:]
    return {
        "excess_friction_pct": estimate(excess.friction[:, -1], 100),
        "excess_power_kw": estimate(excess.kwh[:, -1] / hours),
        "excess_kwh_per_year": estimate(excess.kwh[:, -1]),
        "excess_cost_per_year": estimate(excess.cost[:, -1]),
        "excess_co2_kg_per_year": estimate(excess.kwh[:, -1] * co2),
        "accumulated_kwh": estimate(excess.accumulated_kwh[:, -1]),
        "accumulated_cost": estimate(excess.accumulated_cost[:, -1]),
        "accumulated_co2_kg": estimate(excess.accumulated_kwh[:, -1] * co2),
        "friction_cost_per_year": optional(excess.pumping.cost(loss, loss, -1)[0]),
        "lost_capacity_pct": estimate(excess.lost_capacity[:, -1], 100),
        "bore_is_nominal": fit.segment.has_nominal_bore,
    }


def _future(fit: Fit, future: Outlook | None) -> _Fields:
    if future is None:
        return {"equivalents": equivalents(fit, None)}
    growth, to_mm = future.growth, fit.segment.diameter * 1e3
    return {
        "growth_mm_per_year": None if growth is None else estimate(growth, to_mm),
        "equivalents": equivalents(fit, growth),
        "forecast": future.forecast(),
        "threshold_date": future.threshold_date(),
    }


def _money(excess: Excess, saving: Saving | None, appraisal: Appraisal | None) -> _Fields:
    if saving is None:
        return {}
    reduction = saving.setpoint_reduction
    fields: _Fields = {
        "saving_kwh_per_year": estimate(saving.kwh),
        "saving_per_year": estimate(saving.money),
        "excess_is_seasonal": saving.excess_is_seasonal,
        "saving_basis": saving.basis,
        "setpoint_reduction_kpa": None if reduction is None else estimate(reduction, 1e-3),
        "price_per_kwh": optional(saving.price),
    }
    if appraisal is None:
        return fields
    has_a_choice = excess.extra_loss[1, -1] > 0 or appraisal.growth is not None
    return fields | {
        "paybacks": appraisal.paybacks(),
        "best_cleaning_interval_years": appraisal.best_cleaning_interval,
        "options": appraisal.options() if has_a_choice else [],
    }
