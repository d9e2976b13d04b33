"""Fills in the page of sums, and refuses a part that would be run past its limit."""

import math
from pathlib import Path

import jinja2

from .parts import rating, value

_SCALES = {"mA": 1e3, "ms": 1e3, "µs": 1e6, "kPa": 1e-3}


def page() -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    return environment.get_template("sums.md.jinja").render(
        value=value, rating=rating, log=math.log, show=_show, within=_within
    )


def _show(number: float, unit: str) -> str:
    rounded = float(f"{number * _SCALES.get(unit, 1):.3g}")
    return f"{rounded:g} {unit}"


def _within(number: float, limit: float, unit: str) -> str:
    if number > limit:
        raise ValueError(f"{_show(number, unit)} is over the limit of {_show(limit, unit)}")
    return f"{_show(number, unit)} | {_show(limit, unit)}"
