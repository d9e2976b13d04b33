"""The series that pages draw: the history, the fitted and clean curves, and the measured points."""

from math import isfinite

import numpy as np

from pipedrift.analysis.economics.excess import Excess
from pipedrift.analysis.estimates import Estimate, date_of, optional
from pipedrift.analysis.figures import CurvePoint, HistoryRow, MeasuredPoint, Status
from pipedrift.analysis.fit.model import Fit
from pipedrift.analysis.fit.uncertainty import Outcome
from pipedrift.analysis.hydraulics import Hydraulics
from pipedrift.analysis.papers import duz
from pipedrift.analysis.parameters import RECENT_DAYS
from pipedrift.analysis.robust import Z95
from pipedrift.readings import Floats
from pipedrift_core import colebrook, water

STATUSES: dict[int, Status] = {Outcome.MEASURED: "measured", Outcome.UPPER_BOUND: "upper_bound"}

# A curve has this many points, from the first part of the lowest measured flow to the second of the
# highest. Chosen to look smooth, and to reach a little beyond the measured points.
_CURVE_POINTS = 24
_CURVE_FLOW_FRACTIONS = (0.5, 1.15)


def offset_interval(fit: Fit) -> Floats:
    """Return the interval of each day's offset, in Pa."""
    value, half_width = fit.offsets.value, Z95 * np.sqrt(fit.offsets.variance)
    return np.array([value, value - half_width, value + half_width])


def history(fit: Fit, excess: Excess, readings_used: list[int]) -> list[HistoryRow]:
    """Return a row for each day. Each field's name gives its unit."""
    daily, offsets = fit.daily, fit.offsets
    where_known = np.where(daily.known, 1.0, np.nan)
    measures_offset = offsets.measured
    intervals = {
        "roughness_mm": daily.roughness * where_known * 1e3,
        "offset_kpa": np.where(measures_offset | daily.known, offset_interval(fit) / 1e3, np.nan),
        "excess_friction_pct": excess.friction * 100,
        "excess_cost_per_year": excess.cost,
        "accumulated_kwh": excess.accumulated_kwh,
        "accumulated_cost": excess.accumulated_cost,
    }
    columns = {name: _estimates(interval) for name, interval in intervals.items()}
    per_pascal = daily.hydraulics.roughness_per_pascal(daily.relative_roughness)
    mm_per_pascal = per_pascal * fit.segment.diameter * 1e3 * where_known
    offset_scatter = np.where(measures_offset, np.sqrt(offsets.own_scatter_variance), np.nan)
    checks = [day.check for day in fit.days.summaries]
    columns |= {
        "roughness_scatter_mm": _numbers(daily.pressure_errors["scatter"] * mm_per_pascal),
        "offset_scatter_kpa": _numbers(Z95 * offset_scatter / 1e3),
        "loss_kpa": _numbers(fit.reference.loss(daily.relative_roughness) / 1e3),
        "misfit_kpa": [check and check.misfit / 1e3 for check in checks],
        "daily_cycle_kpa": [check and check.daily_cycle / 1e3 for check in checks],
        "date": list(map(date_of, fit.days.number)),
        "status": [STATUSES.get(outcome, "unknown") for outcome in daily.outcome.tolist()],
        "used": list(readings_used),
    }
    rows = zip(*columns.values(), strict=True)
    return [HistoryRow.model_validate(dict(zip(columns, row, strict=True))) for row in rows]


def _numbers(column: Floats) -> list[object]:
    return list(map(optional, column.tolist()))


def _estimates(interval: Floats) -> list[object]:
    """Return plain dictionaries, which pydantic turns into estimates faster than Python can."""
    return [
        {"value": value, "low": low, "high": high} if isfinite(value + low + high) else None
        for value, low, high in interval.T.tolist()
    ]


def measured_points(fit: Fit) -> list[MeasuredPoint]:
    """Return the recent days' bins since the last step, in m³/s and m, however they fit."""
    days = fit.days
    recent = days.number > days.number[-1] - RECENT_DAYS
    recent[: fit.steps.since[-1]] = False
    recent &= fit.steps.left_out_from > fit.last_row
    shown = (days.bins.readings > 0) & recent[:, None]
    shown &= days.bins.share >= days.bins.share.max(axis=1, where=shown, initial=0)[:, None] / 2
    bins = fit.curves.bins[shown]
    loss = ((days.bins.drop - fit.offsets.value[:, None]) / days.bins.share)[shown]
    head_loss, factor = loss / bins.specific_weight, bins.friction_factor_from(loss)
    columns = (column.tolist() for column in (bins.flow, bins.reynolds, head_loss, factor))
    return [
        MeasuredPoint(flow_m3_per_s=flow, reynolds=reynolds, head_loss_m=head, friction_factor=f)
        for flow, reynolds, head, f in zip(*columns, strict=True)
    ]


def curve(fit: Fit, excess: Excess, points: list[MeasuredPoint]) -> list[CurvePoint]:
    """Return the fitted and the clean head loss in m, against flows in m³/s around the points'."""
    segment, reference = fit.segment, fit.reference
    measured = [point.flow_m3_per_s for point in points] or [float(reference.flow)]
    just_turbulent = float(reference.flow * (colebrook.TURBULENT_FROM + 1) / reference.reynolds)
    below, above = _CURVE_FLOW_FRACTIONS
    slowest = max(below * min(measured), just_turbulent)
    flows = np.linspace(slowest, max(above * max(measured), slowest), _CURVE_POINTS)
    along = Hydraulics.of(segment, flows, np.full(len(flows), reference.temperature))
    fitted = fit.level.roughness[:, -1] / segment.diameter
    baseline = excess.baseline.relative_roughness
    heads = (along.loss(fitted[:, None]) / along.specific_weight).T
    factors, clean_factors = along.friction_factor(fitted[0]), along.friction_factor(baseline)
    clean_heads = along.loss(baseline) / along.specific_weight
    return [
        CurvePoint(
            flow_m3_per_s=flows[i],
            reynolds=along.reynolds[i],
            head_loss_m=Estimate(value=value, low=low, high=high),
            friction_factor=factors[i],
            clean_head_loss_m=optional(clean_heads[i]),
            clean_friction_factor=optional(clean_factors[i]),
            **_by_duz(fit, excess, float(along.reynolds[i]), float(fitted[0])),
        )
        for i, (value, low, high) in enumerate(heads)
    ]


def _by_duz(
    fit: Fit, excess: Excess, reynolds: float, relative_roughness: float
) -> dict[str, float | None]:
    segment, temperature = fit.segment, float(fit.level.hydraulics.temperature[-1])
    baseline = max(excess.baseline.relative_roughness, 0.0)
    try:
        rise = duz.power_rise_pct(reynolds, relative_roughness, baseline)
        cost = duz.annual_excess_cost(
            reynolds,
            length=segment.length,
            diameter=segment.diameter,
            roughness=relative_roughness * segment.diameter,
            baseline_roughness=baseline * segment.diameter,
            density=water.density(temperature),
            viscosity=water.viscosity(temperature),
            hours_per_year=segment.hours_per_year,
            price_per_kwh=float(excess.pumping.price[-1]),
            efficiency=segment.pump_efficiency * segment.motor_efficiency,
        )
    except ValueError:  # The wall is beyond the Moody chart, or there is no baseline yet.
        return {}
    return {
        "power_rise_pct": rise,
        "excess_cost_per_year": None if segment.gravity else optional(cost),
    }
