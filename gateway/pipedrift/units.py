"""Units as people write them, converted to the SI units used inside all code."""

import math
import re
from functools import cache
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    import pint

Kind = Literal[
    "length", "pressure", "flow", "volume", "temperature", "duration", "fraction", "power"
]

# For each kind: the unit used inside the code, and an example for error messages.
_KINDS: dict[Kind, tuple[str, str]] = {
    "length": ("m", "300 mm"),
    "pressure": ("Pa", "4 kPa"),
    "flow": ("m**3/s", "70 L/s"),
    "volume": ("m**3", "100 L"),
    "temperature": ("degC", "12 degC"),
    "duration": ("s", "60 s"),
    "fraction": ("dimensionless", "1 %"),
    "power": ("W", "45 kW"),
}
_SPELLINGS = (
    (r"(?i)\bus[ _]?gpm\b", "gallon/minute"),
    (r"(?i)\bus[ _]?mgd\b", "megagallon/day"),
    (r"(?i)\bus[ _]?gal(lons?)?\b", "gallon"),
    (r"(?i)\b(imperial|imp|uk)[ _]?gpm\b", "imperial_gallon/minute"),
    (r"(?i)\b(imperial|imp|uk)[ _]?mgd\b", "megaimperial_gallon/day"),
    (r"(?i)\b(imperial|imp|uk)[ _]?gal(lons?)?\b", "imperial_gallon"),
    (r"\b(m|ft)3\b", r"\1**3"),
)
_WHICH_GALLON = re.compile(r"(?i)^(gpm|mgd|gal(lons?)?)\b")
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s.,].*?)\s*")
_UNIT = re.compile(r"(?:[^\W\d]|[ /%°]|2O|\^?[23²³](?![\d^])){1,40}")


class Conversion(NamedTuple):
    """A value times ``scale``, plus ``offset``, is in the unit used inside the code."""

    scale: float
    offset: float


@cache
def _registry() -> "pint.UnitRegistry[float]":
    import pint  # costs most of a second, which `--help` should not pay

    return pint.UnitRegistry()


@cache
def conversion(unit: str, kind: Kind) -> Conversion:
    """Return how to convert from a unit, or raise ValueError saying what is wrong with it."""
    target, example = _KINDS[kind]
    if gallons := _WHICH_GALLON.match(unit):
        name = gallons.group()
        raise ValueError(f'"{unit}" is ambiguous: write "US {name}" or "imperial {name}"')
    wrong = ValueError(f'"{unit}" is not a unit of {kind}: write it like "{example}"')
    if not _UNIT.fullmatch(unit):  # pint would evaluate any arithmetic
        raise wrong
    for pattern, replacement in _SPELLINGS:
        unit = re.sub(pattern, replacement, unit)
    try:
        zero, one = (_registry().Quantity(x, unit).m_as(target) for x in (0.0, 1.0))
    except Exception:  # noqa: BLE001  (pint raises half a dozen unrelated types)
        raise wrong from None
    return Conversion(one - zero, zero)


def parse_quantity(text: object, kind: Kind) -> float:
    """Return the SI value of text such as "300 mm", or raise ValueError."""
    match = _QUANTITY.fullmatch(text) if isinstance(text, str) else None
    if match is None or not math.isfinite(float(match[1])):
        raise ValueError(f'write a number and its unit in quotes, like "{_KINDS[kind][1]}"')
    scale, offset = conversion(match[2], kind)
    # Rounded, so that "32 degF" is not a hair below a limit of 0 degC.
    return round(float(match[1]) * scale + offset, 9 if kind == "temperature" else 15)
