"""The look that every chart shares, and the traces that they are built from."""

import datetime as dt
import html
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from pipedrift.analysis.estimates import Estimate
from pipedrift.text.unit_systems import Unit

Json = dict[str, Any]
Position = float | str

# Told apart by people with any common colour blindness; lines differ in their dashes too.
BLUE = "#0b62a4"
ORANGE = "#c25e00"
GREY = "#526271"
GREEN = "#17693f"
_GRID = "#e9edf1"


def chart(traces: Sequence[Json], x: Json, y: Json, **layout: Any) -> Json:
    return {
        "data": [trace for trace in traces if any(y is not None for y in trace["y"])],
        "layout": {
            "font": {"color": GREY},
            "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
            "showlegend": True,
            "legend": {
                "orientation": "h",
                "x": 0,
                "y": 1.02,
                "yanchor": "bottom",
                "traceorder": "normal",
            },
            "hovermode": "closest",
            "hoverdistance": 60,
            "uirevision": "kept",  # a refresh leaves the reader's zoom alone
            "xaxis": x,
            "yaxis": y,
            **layout,
        },
    }


def axis(title: str, unit: Unit | None = None, **settings: Any) -> Json:
    text = f"{title} ({unit.label})" if unit and unit.label else title
    return {
        "title": {"text": as_text(text), "standoff": 10} if text else None,
        "automargin": True,
        "ticklabelstandoff": 4,
        "gridcolor": _GRID,
        "zerolinecolor": "#c3ccd5",
        "exponentformat": "none",
        "separatethousands": True,
        "hoverformat": ",.3~r",
        **settings,
    }


def time_axis(hover: str = "%e %b %Y", **settings: Any) -> Json:
    return axis("", type="date", hoverformat=hover, showgrid=False, ticks="outside", **settings)


def line(
    name: str,
    x: Sequence[Position | None],
    y: Sequence[float | None],
    colour: str = BLUE,
    dash: str = "solid",
    width: float = 2,
) -> Json:
    """Return a line that breaks at each None. A point between two gaps is drawn as a dot."""
    padded = [None, *y, None]
    alone = [a is None and b is None for a, b in zip(padded, padded[2:], strict=False)]
    trace = {
        "name": as_text(name),
        "x": list(x),
        "y": list(y),
        "mode": "lines",
        "line": {"color": colour, "dash": dash, "width": width},
        "hoverinfo": "x+y+name",
        "hoverlabel": {"namelength": -1},
    }
    if any(is_alone and value is not None for is_alone, value in zip(alone, y, strict=True)):
        sizes = [5 * is_alone for is_alone in alone]
        trace |= {"mode": "lines+markers", "marker": {"size": sizes, "line": {"width": 0}}}
    return trace


def dots(name: str, x: Sequence[float], y: Sequence[float], colour: str = ORANGE) -> Json:
    marker = {"color": colour, "size": 5 if len(x) > 20 else 8, "opacity": 0.7}
    return line(name, x, y) | {"mode": "markers", "marker": marker, "zorder": 1}


def banded(
    name: str,
    x: Sequence[Position],
    estimates: Sequence[Estimate | None],
    scale: float,
    colour: str = BLUE,
    dash: str = "solid",
) -> list[Json]:
    """Return a shaded interval and the line through it. Both stop at each None."""
    outline: list[tuple[Position | None, float | None]] = []
    for _, group in groupby(zip(x, estimates, strict=True), key=lambda pair: pair[1] is None):
        if run := [(at, estimate) for at, estimate in group if estimate]:
            outline += [(at, short(estimate.high * scale)) for at, estimate in run]
            outline += [(at, short(estimate.low * scale)) for at, estimate in reversed(run)]
            outline.append((None, None))
    band = {
        "x": [at for at, _ in outline],
        "y": [y for _, y in outline],
        "mode": "lines",
        "line": {"width": 1, "color": f"{colour}24"},
        "fill": "toself",
        "fillcolor": f"{colour}24",
        "hoverinfo": "skip",
        "showlegend": False,
        "legendgroup": name,
    }
    values = [short(e.value * scale) if e else None for e in estimates]
    ranges = [[short(e.low * scale), short(e.high * scale)] if e else None for e in estimates]
    hover = "%{x}<br>%{y} (%{customdata[0]:,.3~r} to %{customdata[1]:,.3~r})<extra></extra>"
    extras = {"customdata": ranges, "hovertemplate": hover, "legendgroup": name}
    return [band, line(name, x, values, colour, dash) | extras]


def short(value: float) -> float:
    """Round to five digits, which is finer than a pixel and keeps the page small."""
    return float(f"{value:.5g}")


def wall_clock(moment: dt.datetime) -> str:
    """Return what the site's clocks showed, since plotly knows no time zones."""
    return f"{moment:%Y-%m-%d %H:%M}"


def as_text(text: str) -> str:
    """Escape a label, in which plotly would otherwise read tags and links."""
    return html.escape(text, quote=False)
