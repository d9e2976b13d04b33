"""A column of one quantity, in SI units."""

import re

import numpy as np
from numpy.typing import NDArray

from pipedrift.errors import Setting, UserError, joined
from pipedrift.files.header.names import KINDS
from pipedrift.files.parse.cells import printable
from pipedrift.files.parse.numbers import MarkHints, parse_numbers
from pipedrift.files.tables import Column
from pipedrift.readings import Floats
from pipedrift.site.columns import IN_PER_CENT, LOSSES, NO_COLUMN
from pipedrift.units import (
    ATMOSPHERE_PA,
    Conversion,
    Kind,
    WhichGallonError,
    conversion,
    example_unit,
    is_unit,
)

_BAD_QUALITY = re.compile(r"(?i)bad|uncertain|questionable|invalid|suspect|fail|timeout")
_ABSOLUTE = {"abs", "absolute"}


class _Units:
    """Finds a cell's unit: its own, or else the heading's, or else the one that the user gave."""

    def __init__(self, role: str, column: Column, given: str | None) -> None:
        self._role, self._column, self._given = role, column, given
        is_fraction = is_in_per_cent(role, column, given)
        self.kind: Kind | None = "fraction" if is_fraction else KINDS[role]
        self._is_tap = role in LOSSES[0]
        self.used: dict[str, None] = {}

    def __call__(self, after_number: str) -> Conversion | None:
        if (kind := self.kind) is None:
            return Conversion(1.0)
        if after_number and not is_unit(after_number, kind):
            return None
        unit = self._choose(after_number or self._column.heading.unit, kind)
        found = conversion(unit, kind)
        if self._is_tap and not found.offset and _ABSOLUTE & set(self._column.heading.words):
            unit, found = f"{unit}, absolute", found._replace(offset=-ATMOSPHERE_PA)
        self.used[unit] = None
        return found

    def _choose(self, stated: str | None, kind: Kind) -> str:
        label = self._column.cells.label
        key = f"columns.units.{'pressure' if self._is_tap else self._role}"
        if stated is None or not is_unit(stated, kind):
            if self._given:
                return self._given
            if stated == "%" and self._role == "wet_well_level":
                raise UserError(
                    f"{label} is in per cent: multiply it by the height that 100 % means, and put "
                    "that unit in its heading"
                )
            problem = f'"{printable(stated)}" is not a unit of {kind}' if stated else "no unit"
            raise UserError(
                f"{label}: {problem}. Give it like ",
                Setting(key, example_unit(kind)),
                ", or leave the column out with ",
                Setting(f"columns.{self._role}", NO_COLUMN),
            )
        try:
            conversion(stated, kind)
        except WhichGallonError:
            gallons = [f"US {stated}", f"imperial {stated}"]
            for unit in gallons:
                if self._given and conversion(unit, kind) == conversion(self._given, kind):
                    return unit
            raise UserError(
                f'{label}: "{stated}" does not say which gallon, and they differ by a fifth. Add ',
                *joined(" or ", (Setting(key, unit) for unit in gallons)),
            ) from None
        return stated


def is_in_per_cent(role: str, column: Column, given_unit: str | None) -> bool:
    """Tell whether a level or a run time is in per cent, and not in a length or a duration."""
    if role not in IN_PER_CENT:
        return False
    if unit := column.heading.unit or given_unit:
        return is_unit(unit, "fraction")
    return any("%" in group.shape for group in column.cells.groups())


def read_values(
    role: str, column: Column, given_unit: str | None, hints: MarkHints
) -> tuple[Floats, list[str]]:
    """Return the values in SI units, with NaN for gaps, and the units that the cells were in."""
    units = _Units(role, column, given_unit)
    si = parse_numbers(column.cells, hints, units)
    if len(garbled := column.cells.garbled(si)):
        raise UserError(
            f"{column.cells.label}: {len(garbled):,} cells are not numbers in a unit of"
            f" {units.kind}, such as {column.cells.quote(garbled[0])}."
            " Mend them, or choose another column with ",
            Setting(f"columns.{role}", "NAME"),
        )
    return si, list(units.used)


def bad_quality(column: Column) -> NDArray[np.bool_]:
    """Return which cells of a quality column say that their row is not to be trusted."""
    bad = np.zeros(len(column.cells), bool)
    for group in column.cells.groups():
        bad[group.positions] = bool(_BAD_QUALITY.search(group.shape))
    return bad
