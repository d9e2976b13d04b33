"""The latest pressures and flow, as the sensors gave them."""

import numpy as np

from pipedrift.analysis.daily.drop import MAX_PRESSURE_PA
from pipedrift.analysis.daily.screening import screen
from pipedrift.readings import Floats, Readings
from pipedrift.site.segment import Segment
from pipedrift.text.display import Display
from pipedrift.units import HOUR_S
from pipedrift.views.charts.plot import (
    BLUE,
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

    pressure, flow = show.unit("pressure"), show.unit("flow")
    pressures = (
        ("Upstream", readings.upstream, BLUE),
        ("Downstream", readings.downstream, ORANGE),
        ("Pressure drop", readings.pressure_drop, BLUE),
    )
    traces = [
        # A logger's error code, such as -9999, is no pressure and would flatten the rest.
        trace(
            name,
            np.where(abs(column) < MAX_PRESSURE_PA, column, np.nan),
            pressure.scale / 1000,
            colour,
        )
        for name, column, colour in pressures
        if column is not None
    ]
    y_axis = axis("Pressure", pressure, domain=[0.44, 1])
    if not traces and readings.head_loss is not None:
        traces = [trace("Head loss", readings.head_loss, show.unit("length").scale, BLUE)]
        y_axis = axis("Head loss", show.unit("length"), domain=[0.44, 1])
    flows = np.where(screen(readings, segment).flow_known, readings.flow, np.nan)
    traces.append(trace("Flow", flows, flow.scale, GREY) | {"yaxis": "y2"})
    flow_axis = axis("Flow", flow, domain=[0, 0.36], rangemode="tozero")
    return chart(
        traces, time_axis("%e %b %H:%M", anchor="y2"), y_axis, yaxis2=flow_axis, hovermode="x"
    )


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
