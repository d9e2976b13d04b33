"""Filling a sentence with a statement's values, in the site's units.

A template is a format string. Beside Python's own specifications, a field may have one of these:

figure        a number to three digits, or an estimate with its range
pressure      the same for kPa, in the site's unit and with its label
percent       the same with a per cent sign
temperature   °C in the site's unit, with its label
ABOVE|BELOW   the first word if the number is above zero, and otherwise the second
channel, set_aside, advice, advice_for_one, material_source
              the phrase for a code

``!a`` before the specification takes a number's absolute value.
"""

from collections.abc import Callable, Mapping
from string import Formatter
from typing import Any

from pipedrift.analysis.estimates import Estimate
from pipedrift.site.materials import MATERIALS
from pipedrift.text.labels import SET_ASIDE_LABELS, advice
from pipedrift.text.numbers import figure, with_range
from pipedrift.text.unit_systems import UNITS, UnitSystem, temperature

_QUANTITIES = {"figure": "number", "pressure": "pressure", "percent": "percent"}
_PHRASES: dict[str, Callable[[Any], str]] = {
    "channel": lambda channel: channel.replace("_fraction", "_level").replace("_", " "),
    "set_aside": lambda reason: SET_ASIDE_LABELS[reason],
    "advice": lambda source: _as_a_sentence(advice(source)),
    "advice_for_one": lambda source: _as_a_sentence(advice(source, has_one_transducer=True)),
    "material_source": lambda material: MATERIALS[material].source,
}


def fill(template: str, values: Mapping[str, Any], units: UnitSystem) -> str:
    """Return the sentence. Text among the values, such as a main's name, goes in as it is."""
    return _Formatter(units).vformat(template, (), values)


def _as_a_sentence(phrase: str) -> str:
    return phrase[:1].upper() + phrase[1:]


class _Formatter(Formatter):
    def __init__(self, units: UnitSystem) -> None:
        self._units = units

    def convert_field(self, value: Any, conversion: str | None) -> Any:
        return abs(value) if conversion == "a" else super().convert_field(value, conversion)

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec in _QUANTITIES:
            label, scale = UNITS[self._units][_QUANTITIES[format_spec]]
            if isinstance(value, Estimate):
                return with_range(value, label, scale)
            return f"{figure(value * scale)} {label}".strip()
        if format_spec == "temperature":
            return "{:.3g} {}".format(*temperature(value, self._units))
        if "|" in format_spec:
            above, below = format_spec.split("|")
            return above if value > 0 else below
        if format_spec in _PHRASES:
            return _PHRASES[format_spec](value)
        return format(value, format_spec)
