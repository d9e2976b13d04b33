"""A column's heading or a tag's name, taken apart into words and a unit."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

from pipedrift.files.formats.sheet import MAX_COLUMNS
from pipedrift.files.parse.cells import printable
from pipedrift.units import Kind, is_unit

_KINDS: tuple[Kind, ...] = ("pressure", "flow", "volume", "temperature")
_BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\]|\{([^{}]*)\}")
_WORD_BREAK = re.compile(r"[\W_]+|(?<=[a-z]{2})(?=[A-Z])")
# In a heading these mean minimum, inlet, United States and gauge, and are not units.
_REMARKS = ("min", "in", "us", "g")
# Only a level or a run time is given in per cent, and only after a run time is "min" a unit.
_IN_PER_CENT = re.compile(
    r"(?i)(.*(?:level|run|tank_fraction).*?)[\s_,]*[(\[]?(?:%|pct|percent)[)\]]?"
)
_RUN_TIME = re.compile(r"(?i)(.*run.*?)[\s_,]+[(\[]?(mins?|minutes|h|hrs?|s|sec)[)\]]?")
_MAX_WORDS_IN_UNIT = 4  # Chosen to fit the longest usual units, such as "US gallons per minute".
_MAX_HEADING_CHARS = 200  # The rest is cut off. Chosen to fit a tag's path, and keep prose quick.


@dataclass(frozen=True)
class Heading:
    text: str
    name: str  # the text without its unit
    unit: str | None = None
    parts: tuple["Heading", ...] = ()  # of a name that is spread over several cells

    def __str__(self) -> str:
        return f'"{printable(self.text)}"'

    @property
    def words(self) -> tuple[str, ...]:
        return _words(self.name)

    def is_called(self, wanted: str) -> bool:
        """Tell whether the user's name for a column means this one, with or without its unit."""
        names = (self.text, self.name, _BRACKETS.sub("", self.name))
        found = _key(wanted) in map(_key, names)
        return found or any(part.is_called(wanted) for part in self.parts)

    def with_unit(self, cell: str) -> Self:
        """Take the unit from a cell of a row or a column of units."""
        unit = cell.strip()
        if bracketed := _BRACKETS.fullmatch(unit):
            unit = "".join(bracketed.groups(""))
        return replace(self, unit=self.unit or unit or None)


def list_names(names: list[Heading], limit: int) -> str:
    more = f" and {len(names) - limit:,} more" if len(names) > limit else ""
    return ", ".join(map(str, names[:limit])) + more


def is_measuring_unit(text: str) -> bool:
    return any(is_unit(text.strip(" []"), kind) for kind in _KINDS)


@lru_cache(maxsize=MAX_COLUMNS)
def parse_heading(cell: str) -> Heading:
    """Find the unit in brackets, as in "Flow (L/s)", or else at the end, as in "flow_lps"."""
    text = " ".join(cell[:_MAX_HEADING_CHARS].lstrip("\ufeff").split())
    name = unicodedata.normalize("NFKC", text)
    if found := _IN_PER_CENT.fullmatch(name):
        return Heading(text, found[1], "%")
    if (found := _RUN_TIME.fullmatch(name)) and re.search("(?i)time", found[1]):
        return Heading(text, found[1], found[2])
    for brackets in _BRACKETS.finditer(name):
        inside = "".join(brackets.groups("")).strip()
        if inside.lower() not in _REMARKS and (
            is_measuring_unit(inside) or is_unit(inside, "duration")
        ):
            return Heading(text, name.replace(brackets[0], " ").strip(), inside)
    # Try first with any brackets, which may belong to the unit as in "gpm (US)", and then without.
    for bare in (name, _BRACKETS.sub("", name).strip()):
        for gap in list(re.finditer(r"[\s_,/:.]+|(?=°)", bare))[-_MAX_WORDS_IN_UNIT:]:
            unit = bare[gap.end() :]
            whole = gap.start() and unit.count("(") == unit.count(")")
            if whole and unit.lower().strip("()") not in _REMARKS and is_measuring_unit(unit):
                stem = re.sub(r"(?i) in$", "", bare[: gap.start()])
                remarks = [] if bare is name else [each[0] for each in _BRACKETS.finditer(name)]
                return Heading(text, " ".join([stem, *remarks]), unit)
    return Heading(text, name)


def join_headings(cells: list[str]) -> Heading:
    """Return the heading of a name in several cells, such as "Upstream" above "Pressure"."""
    parts = tuple(parse_heading(cell) for cell in cells if cell.strip())
    if len(parts) == 1:
        return parts[0]
    return Heading(
        " ".join(part.text for part in parts),
        " ".join(part.name for part in parts),
        next((part.unit for part in parts if part.unit), None),
        parts,
    )


@lru_cache(maxsize=MAX_COLUMNS)
def _words(name: str) -> tuple[str, ...]:
    name = re.sub(r"(?i)\b([ud])/s\b", r"\1s", name).replace("Δ", "delta ").replace("∆", "delta ")
    return tuple(word.casefold() for word in _WORD_BREAK.split(name) if word)


def _key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
