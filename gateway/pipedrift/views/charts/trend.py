"""Roughness, cost and misfit over time."""

import datetime as dt
from math import inf
from statistics import quantiles
from typing import Any

from pipedrift.analysis.estimates import Estimate
from pipedrift.analysis.figures import ForecastPoint
from pipedrift.text.assessment import Assessment
from pipedrift.text.display import Display
from pipedrift.views.charts.plot import (
    BLUE,
    GREY,
    ORANGE,
    Json,
    axis,
    banded,
    chart,
    line,
    short,
    time_axis,
    wall_clock,
)
from pipedrift.views.timeline import changes

# Only the latest steps and logged events are labelled. Chosen as what fits across a phone.
_MAX_LABELS = 8
# The forecast is drawn as far ahead as the record goes back, and at least this far, which takes in
# its first two quarters.
_MIN_FORECAST_DAYS = 185
# The time axis spans at least this long, or a new main's would be marked in hours.
_MIN_AXIS_DAYS = 14


def roughness_chart(assessment: Assessment, show: Display) -> Json | None:
    dates, daily = _every_day(assessment, "roughness_mm")
    if not any(daily):
        return None
    unit = show.unit("roughness")
    forecast = _near_forecast(assessment, days=max(len(dates), _MIN_FORECAST_DAYS))
    ahead = [point.date.isoformat() for point in forecast]
    baseline = assessment.baseline_roughness_mm
    clean = None if baseline is None else short(baseline * unit.scale)
    top = max(_top(daily), baseline or 0, *(point.roughness_mm.high for point in forecast))
    traces = [
        *banded("Measured", dates, daily, unit.scale),
        *banded("Forecast", ahead, [p.roughness_mm for p in forecast], unit.scale, ORANGE, "dash"),
        line("Clean", [dates[0], (dates + ahead)[-1]], [clean, clean], GREY, "dash", 1.5),
    ]
    modelled = [point.model_roughness_mm or inf for point in forecast]
    if max(modelled, default=inf) < 2 * top:  # further off it would flatten the measurements
        top = max(top, *modelled)
        values = [short(roughness * unit.scale) for roughness in modelled]
        traces.append(line("Ageing model", ahead, values, ORANGE, "dot", 1.5))
    y_axis = axis("Roughness", unit, range=[0, short(1.15 * top * unit.scale)])
    return chart(
        traces, _day_axis(dates + ahead), y_axis, hovermode="x", **_event_marks(assessment, show)
    )


def cost_chart(assessment: Assessment, show: Display) -> Json | None:
    """Return the money lost so far, or the energy where there is no price."""
    for field, title, quantity in (
        ("accumulated_cost", "Excess cost", "money"),
        ("accumulated_kwh", "Excess energy", "energy"),
    ):
        dates, totals = _every_day(assessment, field)
        if getattr(assessment, field) and any(totals):
            y_axis = axis(title, show.unit(quantity), rangemode="tozero")
            return chart(
                banded(title, dates, totals, 1),
                _day_axis(dates),
                y_axis,
                hovermode="x",
                showlegend=False,
            )
    return None


def misfit_chart(assessment: Assessment, show: Display) -> Json | None:
    """Return how far each day's drop was from a friction curve."""
    unit, traces = show.unit("pressure"), []
    for name, field, colour, dash in (
        ("Misfit", "misfit_kpa", BLUE, "solid"),
        ("Daily cycle, taken out", "daily_cycle_kpa", ORANGE, "dot"),
    ):
        dates, sizes = _every_day(assessment, field)
        values = [None if size is None else short(size * unit.scale) for size in sizes]
        traces.append(line(name, dates, values, colour, dash, 1.5))
    if not any(traces[0]["y"]):
        return None
    return chart(traces, _day_axis(dates), axis("Misfit", unit, rangemode="tozero"), hovermode="x")


def sparkline(
    trend: list[float | None], width: int, height: int
) -> list[list[tuple[float, float]]]:
    """Return each unbroken run's points. The scale starts at zero, so that noise looks flat."""
    top = max(filter(None, trend), default=1.0)
    runs: list[list[tuple[float, float]]] = []
    for index, (before, value) in enumerate(zip([None, *trend], trend, strict=False)):
        if value is not None:
            point = (
                round(width * (index + 0.5) / len(trend), 1),
                round(height * (1 - value / top), 1),
            )
            if before is None:
                runs.append([point])  # twice over, so that a run of one is drawn as a dot
            runs[-1].append(point)
    return runs


def _every_day(assessment: Assessment, field: str) -> tuple[list[str], list[Any]]:
    """Return a history column, with a None wherever days are missing."""
    days: dict[dt.date, Any] = {}
    for row in assessment.history:
        if days:
            days.setdefault(row.date - dt.timedelta(1), None)
        days[row.date] = getattr(row, field)
    return [day.isoformat() for day in days], list(days.values())


def _day_axis(dates: list[str]) -> Json:
    first, last = dt.date.fromisoformat(dates[0]), dt.date.fromisoformat(dates[-1])
    last = max(last, first + dt.timedelta(_MIN_AXIS_DAYS))
    margin = max((last - first) / 100, dt.timedelta(1))
    return time_axis(range=[str(first - margin), str(last + margin)])


def _near_forecast(assessment: Assessment, days: int) -> list[ForecastPoint]:
    horizon = assessment.history[-1].date + dt.timedelta(days)
    return [point for point in assessment.forecast if point.date <= horizon]


def _top(daily: list[Estimate | None]) -> float:
    """Return the top of the axis, which a few days with very wide intervals may run over."""
    known = [estimate for estimate in daily if estimate]
    usual_high = quantiles([e.high for e in known] * 2, n=20, method="inclusive")[-1]
    return max(usual_high, *(min(e.high, 1.2 * e.value) for e in known))


def _event_marks(assessment: Assessment, show: Display) -> Json:
    events = changes(assessment, show)
    shapes, labels = [], []
    for number, event in enumerate(events):
        x = wall_clock(show.local(event.time))
        rule = {"color": GREY, "width": 1, "dash": "dot"}
        shapes.append(
            {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": rule}
        )
        if number >= len(events) - _MAX_LABELS:
            side = "left" if event.work else "right"  # a cleaning and its step share a date
            labels.append(
                {"x": x, "xanchor": side, "yref": "paper", "y": 1, "yanchor": "top"}
                | {"text": event.label, "textangle": -90, "showarrow": False}
            )
    return {"shapes": shapes, "annotations": labels}
