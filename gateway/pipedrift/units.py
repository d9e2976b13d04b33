"""Units as people write them, converted to the SI units used inside all code.

This uses tables of its own, because utilities write "ML/D", "psig" and "m WC" in any letter case,
which a general units library refuses or takes for something else. Temperatures are in °C, and
pressures are gauge pressures.
"""

import math
import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from typing import Literal, NamedTuple

Kind = Literal[
    "length", "area", "head", "pressure", "flow", "volume", "temperature", "duration", "fraction",
    "power",
]  # fmt: skip


class Conversion(NamedTuple):
    """A value times ``scale``, plus ``offset``, is in the unit used inside the code."""

    scale: float
    offset: float = 0.0


class WhichGallonError(ValueError):
    """A unit in gallons does not say US or imperial. The imperial gallon is a fifth larger."""


def _table(spellings: dict[str, float]) -> dict[str, float]:
    """Return a size for each name, given keys that list several names with spaces between."""
    return {name: size for names, size in spellings.items() for name in names.split()}


HOUR_S = 3600
DAY_S = 86400

# These four are exact by definition.
_METRE_OF_WATER_PA = 9806.65  # 1000 kg/m³ under standard gravity
ATMOSPHERE_PA = 101325.0  # the standard atmosphere, in Pa
_US_GALLON_M3 = 3.785411784e-3  # 231 cubic inches
_IMPERIAL_GALLON_M3 = 4.54609e-3  # 4.54609 litres

# Only this much of a unit's text is matched. Chosen as longer than any real unit, so that a long
# cell of a file cannot make the regular expressions slow.
_MAX_UNIT_CHARACTERS = 60

# Each table gives the size of a unit in SI, except _GALLONS, which counts gallons. The names are
# spelt as _simplify leaves them. A name of three letters or more may also take a plural "s".
_LENGTHS = _table({
    "um μm micron micrometer": 1e-6, "mm millimeter": 1e-3, "cm centimeter": 1e-2, "m meter": 1,
    "km kilometer": 1e3, 'in inch inches "': 0.0254, "ft foot feet '": 0.3048, "yd yard": 0.9144,
    "mi mile": 1609.344,
})  # fmt: skip
_AREAS = _table({
    "m2 sqm squaremeter": 1, "ft2 sqft squarefoot squarefeet": 0.09290304,
})  # fmt: skip
_PRESSURES = _table({
    "pa pascal n/m2": 1, "hpa mbar millibar": 1e2, "kpa kilopascal kn/m2": 1e3, "bar": 1e5,
    "mpa megapascal": 1e6, "psi lbf/in2": 6894.757293168361, "kg/cm2 kgf/cm2": 98066.5,
    "atm": ATMOSPHERE_PA, "mmhg": 133.322387415, "inhg": 3386.388640341,
})  # fmt: skip
_VOLUMES = _table({
    "milliliter cm3": 1e-6, "l lt ltr liter dm3": 1e-3, "m3 kl kiloliter cum cubicmeter": 1,
    "megaliter": 1e3, "ft3 cf cuft cubicfoot cubicfeet": 0.028316846592,
})  # fmt: skip
_GALLONS = _table({"g gal gallon": 1, "kgal": 1e3, "mg mgal": 1e6})
_DURATIONS = _table({
    "us μs microsecond": 1e-6, "ms millisecond": 1e-3, "s sec second": 1, "min minute": 60,
    "h hr hrs hour": HOUR_S, "d day": DAY_S, "week": 7 * DAY_S, "month": 365.25 / 12 * DAY_S,
    "yr year": 365.25 * DAY_S,
})  # fmt: skip
_POWERS = _table({"w watt": 1, "kw kilowatt": 1e3, "mw": 1e6, "hp horsepower": 745.69987158227})
_FRACTIONS = _table({"% percent": 0.01, "ppm": 1e-6})
_TEMPERATURES = {
    "c": Conversion(1.0), "f": Conversion(5 / 9, -160 / 9), "k": Conversion(1.0, -273.15),
}  # fmt: skip
_SHORT_FLOWS = {
    "cumec": "m3/s", "cumecs": "m3/s", "cms": "m3/s", "cmh": "m3/h", "cmd": "m3/d",
    "igpm": "impgpm", "imgd": "impmgd", "migd": "impmgd",
}  # fmt: skip

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s.,-].*?)\s*")
_OF_WATER = re.compile(r"(.+?)(?:of)?(?:h2o|water|watercolumn|head|wc|wg|ws|wk|ce|ca)")
_RATE = re.compile(r"(.+?)(?:/|per|p|)(s|sec|second|m|min|minute|h|hr|hour|d|day)(?:-1)?")
_GALLON = re.compile(r"(us|imperial|imp|uk|)(.+?)")
_DEGREES = re.compile(r"(?:°|o|degrees?|deg|)(c|f|k)(?:elsius|entigrade|ahrenheit|elvin|)")


def _simplify(unit: str) -> str:
    """Return a unit in lower case and US spelling, without spaces, dots or brackets."""
    name = unicodedata.normalize("NFKC", unit).lower().replace("−", "-")
    return re.sub(r"[\s_.^*·()]", "", name).replace("metre", "meter").replace("litre", "liter")


def _look_up(table: dict[str, float], name: str) -> Conversion | None:
    size = table.get(name) or (table.get(name.removesuffix("s")) if len(name) > 3 else None)
    return Conversion(float(size)) if size else None


def _water_column(name: str) -> Conversion | None:
    """Return the conversion to metres of a height of water, such as "m", "ftH2O" or "mWC"."""
    stated = _OF_WATER.fullmatch(name)
    return _look_up(_LENGTHS, stated[1] if stated else name)


def _pressure(name: str) -> Conversion | None:
    """Return the conversion to gauge Pa. An absolute unit such as "psia" loses one atmosphere."""
    if height := _water_column(name):
        return Conversion(height.scale * _METRE_OF_WATER_PA)
    if gauge := _look_up(_PRESSURES, name) or _look_up(_PRESSURES, re.sub("(g|d)$", "", name)):
        return gauge
    absolute = _look_up(_PRESSURES, re.sub("(a|abs)$", "", name))
    return absolute and Conversion(absolute.scale, -ATMOSPHERE_PA)


def _head(name: str) -> Conversion | None:
    """Return the conversion to metres of water, from a height or from a pressure."""
    pressure = _pressure(name)
    return _water_column(name) or (pressure and Conversion(pressure.scale / _METRE_OF_WATER_PA))


def _country_first(name: str) -> str:
    """Move a trailing "us", "uk" or "imperial" to the front: "gpmus" becomes "usgpm"."""
    return re.sub(r"^(.+?),?(us|imperial|imp|uk)$", r"\2\1", name)


def _volume(name: str) -> Conversion | None:
    if (parts := _GALLON.fullmatch(_country_first(name))) and (
        gallons := _look_up(_GALLONS, parts[2])
    ):
        if not parts[1]:
            raise WhichGallonError
        return Conversion(
            gallons.scale * (_US_GALLON_M3 if parts[1] == "us" else _IMPERIAL_GALLON_M3)
        )
    return _look_up(_VOLUMES, name)


def _flow(name: str) -> Conversion | None:
    name = _country_first(name)
    if not (rate := _RATE.fullmatch(_SHORT_FLOWS.get(name, name))):
        return None
    volume = _volume(rate[1])
    # The one period that _DURATIONS lacks is the "m" of "gpm" or "L/m", which is a minute.
    return volume and Conversion(volume.scale / _DURATIONS.get(rate[2], 60))


def _temperature(name: str) -> Conversion | None:
    degrees = _DEGREES.fullmatch(name)
    return _TEMPERATURES[degrees[1]] if degrees else None


def _spell_out_ml(unit: str) -> str:
    """Return the simplified unit, with a leading "ml" spelt out as megalitre or millilitre.

    Exports often change letter case, so the period decides where it can. A flow per day is in
    megalitres, and one per second or minute in millilitres. Otherwise a capital M means mega.
    """
    name = _simplify(unit)
    if not re.match("ml(?!i)", name):
        return name
    per = re.sub("^(/|per|p)", "", name[2:])[:1]
    mega = per == "d" or (per not in ("s", "m") and unit.strip().startswith("M"))
    return ("megaliter" if mega else "milliliter") + name[2:]


# For each kind of quantity: the function that reads its units, and an example for error messages.
_KINDS: dict[Kind, tuple[Callable[[str], Conversion | None], str]] = {
    "length": (lambda name: _look_up(_LENGTHS, name), "300 mm"),
    "area": (lambda name: _look_up(_AREAS, name), "4 m2"),
    "head": (_head, "12 m"),
    "pressure": (_pressure, "4 kPa"),
    "flow": (_flow, "70 L/s"),
    "volume": (_volume, "100 L"),
    "temperature": (_temperature, "12 degC"),
    "duration": (lambda name: _look_up(_DURATIONS, name), "60 s"),
    "fraction": (lambda name: _look_up(_FRACTIONS, name), "1 %"),
    "power": (lambda name: _look_up(_POWERS, name), "45 kW"),
}


def example_unit(kind: Kind) -> str:
    return _KINDS[kind][1].split()[1]


@lru_cache(maxsize=4096)
def conversion(unit: str, kind: Kind) -> Conversion:
    """Return how to convert from a unit, or raise ValueError saying what is wrong with it."""
    convert, example = _KINDS[kind]
    try:
        found = convert(_spell_out_ml(unit[:_MAX_UNIT_CHARACTERS]))
    except WhichGallonError:
        raise WhichGallonError(
            f'"{unit}" is ambiguous: write "US {unit}" or "imperial {unit}"'
        ) from None
    if found is None:
        raise ValueError(f'"{unit}" is not a unit of {kind}: write it like "{example}"')
    return found


def is_unit(text: str, kind: Kind) -> bool:
    """Return whether the text names a unit of this kind. Gallons count even with no country."""
    try:
        conversion(text, kind)
    except ValueError as error:
        return isinstance(error, WhichGallonError)
    return True


def parse_quantity(text: object, kind: Kind) -> float:
    """Return the SI value of text such as "300 mm", or raise ValueError."""
    match = _QUANTITY.fullmatch(text.replace("−", "-")) if isinstance(text, str) else None
    if match is None or not math.isfinite(float(match[1])):
        commas = ", with a decimal point and no commas" if "," in str(text) else ""
        raise ValueError(f'write a number and its unit in quotes{commas}, like "{_KINDS[kind][1]}"')
    scale, offset = conversion(match[2], kind)
    # Rounded, so that "32 degF" is not a hair below a limit of 0 degC.
    return round(float(match[1]) * scale + offset, 9 if kind == "temperature" else 15)
