"""The latest pressures, levels and flow, as the sensors gave them."""

from itertools import pairwise

import numpy as np

from pipedrift.analysis.daily.drop import MAX_PRESSURE_PA, tank_level
from pipedrift.analysis.daily.screening import screen
from pipedrift.readings import Floats, Readings
from pipedrift.site.segment import Segment
from pipedrift.text.display import Display
from pipedrift.units import DAY_S, HOUR_S
from pipedrift.views.charts.plot import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    Json,
    axis,
    chart,
    line,
    short,
    time_axis,
    wall_clock,
)

# Readings are averaged into at most this many points. Chosen as about one for each pixel.
_MAX_POINTS = 700
# The line breaks where readings are this many intervals apart. Chosen to bridge one lost reading.
_GAP_INTERVALS = 2.5
# A level beyond this is a logger's error code, of which the smallest in common use is -999 feet.
_MAX_LEVEL_M = 300.0

_FLOW_NAMES = {
    "meter": "Flow",
    "wet_well": "Flow, from the wet well",
    "pump_flow": "Flow, from the run time",
}


def recent_chart(readings: Readings, segment: Segment, show: Display) -> Json | None:
    if readings.time is None or not len(readings):
        return None
    points = _Points(readings.time)
    x = [
        None if time is None else wall_clock(show.local(time))
        for time in points.means(readings.time)
    ]

    def trace(name: str, column: Floats, scale: float, colour: str) -> Json:
        values = [None if mean is None else short(mean * scale) for mean in points.means(column)]
        return line(name, x, values, colour, width=1.5)

    pressure, length, flow = (show.unit(quantity) for quantity in ("pressure", "length", "flow"))
    pressures = (
        ("Upstream", readings.upstream, BLUE),
        ("Downstream", None if segment.outlet == "free" else readings.downstream, ORANGE),
        ("Pressure drop", readings.pressure_drop, BLUE),
    )
    traces = [
        # A logger's error code, such as -9999, is no pressure and would flatten the rest.
        trace(name, _within(column, MAX_PRESSURE_PA), pressure.scale / 1000, colour)
        for name, column, colour in pressures
        if column is not None
    ]
    levels = [
        trace(name, _within(column, _MAX_LEVEL_M), length.scale, colour) | {"yaxis": "y3"}
        for name, column, colour in (
            ("Tank level", tank_level(readings, segment), ORANGE),
            ("Wet well level", readings.wet_well_level, GREEN),
        )
        if column is not None and np.isfinite(column).any()
    ]
    top, bottom = ([0.64, 1], [0, 0.28]) if levels else ([0.44, 1], [0, 0.36])
    y_axis = axis("Pressure", pressure, domain=top)
    if not traces and readings.head_loss is not None:
        traces = [trace("Head loss", readings.head_loss, length.scale, BLUE)]
        y_axis = axis("Head loss", length, domain=top)
    name, flows = _flows(readings, readings.time, segment)
    traces += [*levels, trace(name, flows, flow.scale, GREY) | {"yaxis": "y2"}]
    axes = {"yaxis2": axis("Flow", flow, domain=bottom, rangemode="tozero")}
    if levels:
        axes["yaxis3"] = axis("Level", length, domain=[0.35, 0.57])
    return chart(traces, time_axis("%e %b %H:%M", anchor="y2"), y_axis, hovermode="x", **axes)


def _within(column: Floats, limit: float) -> Floats:
    return np.where(abs(column) < limit, column, np.nan)


def _flows(readings: Readings, time: Floats, segment: Segment) -> tuple[str, Floats]:
    """Return the name of the flow's line, and the flows in m³/s, metered or worked out."""
    starts = np.flatnonzero(np.diff(time // DAY_S)) + 1
    flows, sources = [], set()
    for start, stop in pairwise([0, *starts, len(time)]):
        rows = readings[start:stop]
        day = screen(rows, segment)
        known = day.running_flow.mean_flow if day.running_flow else day.known_flow
        # A meter's readings are drawn before any correction, as the pressures are.
        is_metered = day.flow_source == "meter"
        flows.append(np.where(day.flow_known, rows.flow, np.nan) if is_metered else known)
        if np.isfinite(flows[-1]).any():
            sources.add(day.flow_source)
    return _FLOW_NAMES[sources.pop() if len(sources) == 1 else "meter"], np.concatenate(flows)


class _Points:
    """Readings in groups that are few enough to draw, and that never reach across a gap."""

    def __init__(self, time: Floats) -> None:
        steps = np.diff(time, prepend=time[0])
        width = max((time[-1] - time[0]) / _MAX_POINTS, 1.0)
        # Imported and live readings may come at different rates: a gap is long beside both sides.
        beside = np.maximum(np.roll(steps, 1), np.roll(steps, -1))
        usual = np.clip(beside, np.median(steps), max(HOUR_S, float(np.median(steps))))
        after_gap = steps > np.maximum(_GAP_INTERVALS * usual, width)
        self._starts = np.flatnonzero(after_gap | (np.diff(time // width, prepend=-1) > 0))
        self._gaps = np.flatnonzero(after_gap[self._starts])

    def means(self, column: Floats) -> list[float | None]:
        known = np.isfinite(column)
        counts = np.add.reduceat(known, self._starts, dtype=float)
        sums = np.add.reduceat(np.where(known, column, 0), self._starts)
        means = np.insert(sums / np.where(counts, counts, np.nan), self._gaps, np.nan)
        return [None if np.isnan(mean) else mean for mean in means.tolist()]
