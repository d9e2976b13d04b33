"""Which heading is which quantity: by the user's word, or else by its usual names."""

import re
from collections.abc import Sequence
from functools import lru_cache

from pipedrift.errors import UserError
from pipedrift.files.headings import Heading
from pipedrift.files.sheet import Place
from pipedrift.site.columns import NO_COLUMN, QUANTITIES, ROLES, Columns
from pipedrift.units import Kind, is_unit

# What an export adds to the clean CSV, under names that no other program uses.
EXTRAS: dict[str, Kind | None] = {
    "averaged_over": "duration",
    "pipedrift_flags": None,
    "timing_error": "pressure",
    "flow_imbalance": "flow",
}
KINDS: dict[str, Kind | None] = {**QUANTITIES, **EXTRAS}

_GIVEN, _EXACT, _WITHIN = 3, 2, 1
_P = "(?:pressure|press|pres|p)"
_UP, _DOWN = "(?:upstream|up stream|up|us|inlet)", "(?:downstream|down stream|down|dn|ds|outlet)"
_T = "(?:temperature|temp)"
_TOTAL = "(?:total|totali[sz]e[rd]|cumulative|accumulated)"
# For each role: what may stand among other words, and what counts only as the whole name.
_NAMES = {
    "time": ("timestamp|time stamp|date ?time|date and time", "time|ts|epoch|unix ?time|utc|"
             "(?:local|sample|event|reading|record|log) time|time (?:local|of day)"),
    "date": (None, "date|(?:local|sample|reading|log) date"),
    "millisecond": (None, "ms|msec|milliseconds?"),
    "tag": (None, "(?:tag|point|series|metric|variable|parameter|channel|sensor|signal|item)"
            "(?: ?(?:name|id))?|name|field|measurement|entity id|node|site|station|device"),
    "value": (None, "value|val|reading"),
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
_FILLERS = {"mean", "avg", "average", "value", "pv", "measured", "water", "reading", "last"}
_NOT_THE_READING = re.compile(
    r"\b(?:min|max|m(?:in|ax)imum|peak|sd|std|stdev|stddev|set ?point|sp|target|limit|alarm|status|"
    r"quality|flags?|error|air|ambient|dose|dosing|filter|strainer|raw|velocity|direction|reverse|"
    r"forecast|predicted|modell?ed|design|x ?\d+|10+)\b"
)


@lru_cache(maxsize=4096)
def recognise(heading: Heading) -> tuple[str, int] | None:
    """Return the role that a heading's name suggests, and how surely."""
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


def _by_unit(role: str, heading: Heading) -> str:
    """Tell "Flow (m3)" from a rate, and "Total flow (L/s)" from a running total."""
    for one, other in (("flow", "flow_total"), ("flow_total", "flow")):
        if role == one and heading.unit and is_unit(heading.unit, QUANTITIES[other]):
            return other
    return role


def _unit_fits(role: str, heading: Heading) -> bool:
    kind = QUANTITIES.get(_by_unit(role, heading))
    return kind is None or heading.unit is None or is_unit(heading.unit, kind)


class Roles:
    """The roles of headings in one sheet."""

    def __init__(self, columns: Columns, place: Place) -> None:
        self._place = place
        self._given: dict[str, str] = {
            role: name for role in ROLES if (name := getattr(columns, role)) is not None
        }

    def of(self, heading: Heading) -> tuple[str, int] | None:
        for role, name in self._given.items():
            if self._answers_to(heading, name):
                return role, _GIVEN
        found = recognise(heading)
        if found and (given := self._given.get(found[0])) is not None:
            if found[0] in ("time", "date") and given != NO_COLUMN:
                return found  # each file has a time of its own, and may call it something else
            if given == NO_COLUMN or not self._is_clean(heading):
                return None
        return found

    def all_with(self, role: str, headings: Sequence[Heading]) -> list[int]:
        """Return where the headings are that suit a role best."""
        found = {
            i: pair[1] for i, h in enumerate(headings) if (pair := self.of(h)) and pair[0] == role
        }
        best = max(found.values(), default=0)
        return [index for index, sureness in found.items() if sureness == best]

    def choose(self, headings: Sequence[Heading]) -> dict[str, int]:
        """Return where each quantity is, refusing to choose between two that suit equally."""
        chosen = {}
        for role in KINDS:
            found = self.all_with(role, headings)
            if len({headings[index].text for index in found}) > 1:
                self.refuse_choice(role, [headings[index] for index in found])
            if len(found) > 1:
                raise UserError(
                    f"{self._place}: two columns are called {headings[found[0]]}: rename one"
                )
            if found:
                chosen[role] = found[0]
        return chosen

    def refuse_choice(self, role: str, headings: Sequence[Heading]) -> None:
        raise UserError(
            f"{self._place}: {' or '.join(map(str, headings[:6]))} could be the {role}."
            f" Choose one: --column {role}={headings[0]}"
        )

    def is_off(self, role: str) -> bool:
        return self._given.get(role) == NO_COLUMN

    def _answers_to(self, heading: Heading, name: str) -> bool:
        file, _, own = name.rpartition("=")
        return heading.is_called(name) or (self._place.is_called(file) and heading.is_called(own))

    @staticmethod
    def _is_clean(heading: Heading) -> bool:
        """A site's mapping is for its historian, and must not stop its own exports being read."""
        return heading.name in KINDS and heading.text == f"{heading.name} ({heading.unit})"
