"""Readings as clean CSV that reads back bit for bit."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from pipedrift.readings import Floats, Readings

_CHUNK_ROWS = 10_000


class Field(NamedTuple):
    name: str  # in Readings
    unit: str
    shift: int = 0  # places that the point moves to the right, from SI


FIELDS = {
    "upstream_pressure": Field("upstream", "kPa", -3),
    "downstream_pressure": Field("downstream", "kPa", -3),
    "pressure_drop": Field("pressure_drop", "kPa", -3),
    "head_loss": Field("head_loss", "m"),
    "flow": Field("flow", "L/s", 3),
    "temperature": Field("temperature", "degC"),
    "averaged_over": Field("duration", "s"),
    "pipedrift_flags": Field("flags", ""),
    "timing_error": Field("timing_error", "kPa", -3),
    "flow_imbalance": Field("flow_imbalance", "L/s", 3),
}


def clean_csv(readings: Readings) -> Iterator[str]:
    """Yield the header, then the rows in pieces."""
    present = {role: f for role, f in FIELDS.items() if getattr(readings, f.name) is not None}
    names = [f"{role} ({field.unit})" if field.unit else role for role, field in present.items()]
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
    return f"{number:f}" if -20 < number.adjusted() < 20 else f"{number:e}"
