"""The usual names of each quantity."""

import re
from functools import lru_cache

from pipedrift.files.formats.sheet import MAX_COLUMNS
from pipedrift.files.header.headings import Heading
from pipedrift.site.columns import IN_PER_CENT, QUANTITIES, Instruments
from pipedrift.units import Kind, is_unit

# What an export adds to the clean CSV, under names that no other program uses.
EXTRAS: dict[str, Kind | None] = {
    "averaged_over": "duration",
    "pipedrift_flags": None,
    "timing_error": "pressure",
    "flow_imbalance": "flow",
}
# An export uses these names where it has a quantity both in per cent and in its own unit.
_FRACTIONS: dict[str, Kind] = dict.fromkeys(IN_PER_CENT.values(), "fraction")
KINDS: dict[str, Kind | None] = {**QUANTITIES, **_FRACTIONS, **EXTRAS}

# A role is what a column holds, such as "time" or "flow". Of the headings that have one role, the
# highest rank is used: named by the user, a usual name, or a usual name among other words.
GIVEN, _EXACT, _WITHIN = 3, 2, 1

_P = "(?:pressure|press|pres|p)"
_UP, _DOWN = "(?:upstream|up stream|up|us|inlet)", "(?:downstream|down stream|down|dn|ds|outlet)"
_T = "(?:temperature|temp)"
_TOTAL = "(?:total|totali[sz]e[rd]|cumulative|accumulated)"
# For each role: the names that count even among other words, and those that count only alone.
_NAMES = {
    "time": ("timestamp|time stamp|date ?time|date and time", "time|ts|epoch|unix ?time|utc|"
             "(?:local|sample|event|reading|record|log) time|time (?:local|of day)"),
    "date": (None, "date|(?:local|sample|reading|log) date"),
    "millisecond": (None, "ms|msec|milliseconds?"),
    "am_pm": (None, "am ?pm"),
    "zone": (None, "tz|tz cd|time ?zone"),
    "value": (None, "(?:(?:tag|point|sensor|signal|item|var) ?)?(?:value|val|reading)"),
    "tag": (None, "(?:tag|point|series|metric|variable|parameter|channel|sensor|signal|item|var)"
            "(?: ?(?:name|id))?|name|field|measurement|entity id|node|site|station|device"),
    "unit": (None, "units?|uom|eu|eng(?:ineering)? ?units?"),
    "quality": ("quality", "status"),
    "pressure_drop": (f"{_P} ?(?:drop|loss|diff|difference|differential)|p1 p2|delta ?{_P}|"
                      f"(?:diff|differential) {_P}|dp", "differential"),
    "head_loss": ("head ?loss|friction (?:head|loss)", "hf|hl"),
    "upstream_pressure": (f"{_UP} ?{_P}|{_P} ?{_UP}|p1", f"upstream|{_P} ?(?:1|in)"),
    "downstream_pressure": (f"{_DOWN} ?{_P}|{_P} ?{_DOWN}|p2", f"downstream|{_P} ?(?:2|out)"),
    "flow_total": (f"totali[sz]er|{_TOTAL} (?:flow|volume)|(?:flow|volume|meter|running) {_TOTAL}",
                   "total|volume|meter reading|meter index"),
    "flow": ("flow|flowrate|flowmeter", "q|discharge|discharge rate"),
    "temperature": (f"water ?{_T}|{_T} water", f"{_T}|t ?water|tw"),
}  # fmt: skip
# Names that count only for a segment with these instruments, alone or among other words.
_LEVEL = "(?:level|lvl|depth)"
_TANK_LEVEL = re.compile(rf"\b(?:tank|tower|reservoir)\b.*\b{_LEVEL}\b|^{_LEVEL} (?:of )?tank$")
_WET_WELL_LEVEL = re.compile(rf"\b(?:wet ?well|well|sump)\b.*\b{_LEVEL}\b")
_ONLY_PRESSURE = re.compile(rf"(?:(?:pump|station|main|discharge|delivery) )*{_P}")
# With a number in it, a run time may be that of one pump among several.
_RUN_TIME = re.compile(r"(?:pumps? )?run(?:ning)? ?time")
# Words that do not change the meaning of a name, as in "Mean Flow".
_FILLERS = {"mean", "avg", "average", "value", "pv", "measured", "water", "reading", "last"}
# Words that show a column to hold something else, as in "Flow Setpoint".
_NOT_THE_READING = re.compile(
    r"\b(?:min|max|m(?:in|ax)imum|peak|sd|std|stdev|stddev|set ?point|sp|target|limit|alarm|status|"
    r"quality|flags?|error|air|ambient|dose|dosing|filter|strainer|raw|velocity|direction|reverse|"
    r"forecast|predicted|modell?ed|design|x ?\d+|10+|speed|current|power|hours|run|running|"
    r"suction|pump (?:dp|diff\w*)|(?:pump|tank|tower|reservoir) (?:inlet|outlet))\b"
)


@lru_cache(maxsize=MAX_COLUMNS)
def recognise(heading: Heading) -> tuple[str, int] | None:
    """Return the role that a heading's name suggests, and its rank."""
    if (name := "_".join(heading.words)) in EXTRAS:
        return name, _EXACT
    text = re.sub(r" (?:utc|gmt|z)\b[ \d]*$", "", " ".join(heading.words))
    core = " ".join(word for word in text.split() if word not in _FILLERS)
    if text == "t" and heading.unit and is_unit(heading.unit, "temperature"):
        return "temperature", _EXACT
    for role, (within, whole) in _NAMES.items():
        if any(re.fullmatch(f"{within or whole}|{whole}", name) for name in (text, core)):
            return _by_unit(role, heading), _EXACT
    if _NOT_THE_READING.search(text.removesuffix("quality")):
        return None
    for role, (within, _) in _NAMES.items():
        if within and re.search(rf"\b(?:{within})\b", text) and _unit_fits(role, heading):
            return _by_unit(role, heading), _WITHIN
    found = (recognise(part) for part in heading.parts)
    return next(((part[0], _WITHIN) for part in found if part and part[0] in KINDS), None)


def recognise_for(heading: Heading, instruments: Instruments) -> tuple[str, int] | None:
    """Return the role and rank of a heading that only some segments have a use for."""
    text = " ".join(word for word in heading.words if word not in _FILLERS)
    unit = heading.unit or ""
    if _RUN_TIME.fullmatch(text) and (is_unit(unit, "duration") or is_unit(unit, "fraction")):
        return "pump_run_time", _EXACT
    if heading.name in (*_FRACTIONS, "tank_level", "wet_well_level") and heading.unit:
        return heading.name, _EXACT
    if _NOT_THE_READING.search(text):
        return None
    levels = {"tank_level": _TANK_LEVEL} if instruments.outlet == "tank" else {}
    levels |= {"wet_well_level": _WET_WELL_LEVEL} if instruments.has_wet_well else {}
    for role, names in levels.items():
        if names.search(text) or (len(levels) == 1 and re.fullmatch(_LEVEL, text)):
            return role, _EXACT if text == role.replace("_", " ") else _WITHIN
    if instruments.outlet and _ONLY_PRESSURE.fullmatch(text):
        return "upstream_pressure", _WITHIN
    return None


def _by_unit(role: str, heading: Heading) -> str:
    """Correct a role by the unit: "Flow (m3)" is a running total, and "Total (L/s)" a rate."""
    for one, other in (("flow", "flow_total"), ("flow_total", "flow")):
        if role == one and heading.unit and is_unit(heading.unit, QUANTITIES[other]):
            return other
    return role


def _unit_fits(role: str, heading: Heading) -> bool:
    kind = QUANTITIES.get(_by_unit(role, heading))
    return kind is None or heading.unit is None or is_unit(heading.unit, kind)
