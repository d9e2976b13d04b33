"""Readings as clean CSV, which reads back to exactly the same numbers."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from pipedrift.readings import Floats, Readings
from pipedrift.site.columns import IN_PER_CENT

_CHUNK_ROWS = 10_000  # written at a time. Chosen to keep each piece of text near a megabyte.
# A number beyond 10 to this power, either way, is written with an exponent. Chosen so that no
# real reading has one, and no cell is too long to read back.
_MAX_PLAIN_POWER = 19


class CleanColumn(NamedTuple):
    """A column of clean CSV."""

    name: str  # in Readings
    unit: str
    shift: int = 0  # the value in this unit is the SI value times 10 to this power


FIELDS = {
    "upstream_pressure": CleanColumn("upstream", "kPa", -3),
    "downstream_pressure": CleanColumn("downstream", "kPa", -3),
    "pressure_drop": CleanColumn("pressure_drop", "kPa", -3),
    "head_loss": CleanColumn("head_loss", "m"),
    "flow": CleanColumn("flow", "L/s", 3),
    "temperature": CleanColumn("temperature", "degC"),
    "tank_level": CleanColumn("tank_level", "m"),
    "tank_fraction": CleanColumn("tank_fraction", "%", 2),
    "wet_well_level": CleanColumn("wet_well_level", "m"),
    "pump_run_time": CleanColumn("pump_run_time", "s"),
    "pump_run_fraction": CleanColumn("pump_run_fraction", "%", 2),
    "averaged_over": CleanColumn("duration", "s"),
    "pipedrift_flags": CleanColumn("flags", ""),
    "timing_error": CleanColumn("timing_error", "kPa", -3),
    "flow_imbalance": CleanColumn("flow_imbalance", "L/s", 3),
}


def clean_csv(readings: Readings) -> Iterator[str]:
    """Yield the header, then the rows in pieces."""
    present = {role: f for role, f in FIELDS.items() if getattr(readings, f.name) is not None}
    headings = {own: role for role, own in IN_PER_CENT.items() if role not in present}
    names = [
        f"{headings.get(role, role)} ({field.unit})" if field.unit else role
        for role, field in present.items()
    ]
    yield ",".join(names if readings.time is None else ["time", *names]) + "\n"
    for start in range(0, len(readings), _CHUNK_ROWS):
        part = readings[start : start + _CHUNK_ROWS]
        columns = [_numbers(getattr(part, field.name), field.shift) for field in present.values()]
        if part.time is not None:
            columns.insert(0, _times(part.time))
        yield "".join(",".join(row) + "\n" for row in zip(*columns, strict=True))


def _times(seconds: Floats) -> list[str]:
    instants = np.round(seconds * 1e3).astype("M8[ms]")
    return [f"{text.removesuffix('.000')}Z" for text in np.datetime_as_string(instants).tolist()]


def _numbers(values: Floats, shift: int) -> list[str]:
    distinct, index = np.unique(values, return_inverse=True)
    texts = [_number(value, shift) for value in distinct.tolist()]
    return [texts[i] for i in index.tolist()]


def _number(value: float, shift: int) -> str:
    number = Decimal(repr(value))
    if not number.is_finite():
        return ""
    number = number.scaleb(shift).normalize()
    return f"{number:f}" if abs(number.adjusted()) <= _MAX_PLAIN_POWER else f"{number:e}"
