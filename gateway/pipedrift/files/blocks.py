"""A table's cells as times and SI values, with notes on how they were read."""

from dataclasses import dataclass, field
from datetime import tzinfo

import numpy as np
from numpy.typing import NDArray

from pipedrift.errors import Spell, spell_out
from pipedrift.files.formats.sheet import Place
from pipedrift.files.header.names import EXTRAS
from pipedrift.files.parse.numbers import MarkHints
from pipedrift.files.tables import Table
from pipedrift.files.times import read_times
from pipedrift.files.values import bad_quality, is_in_per_cent, read_values
from pipedrift.readings import Floats
from pipedrift.site.columns import IN_PER_CENT, Columns

# A field test's last row is a row of totals if it is this close to the sum of the rows above it,
# in this many columns, and the test has this many rows. Chosen to allow for a total that was
# rounded, while a real reading is unlikely to match by chance.
_SUM_TOLERANCE_FRACTION, _MIN_SUMMED_COLUMNS, _MIN_ROWS_WITH_SUM = 1e-3, 2, 4


@dataclass(frozen=True)
class Block:
    """The SI values of quantities that share their times, in the order of the file's rows."""

    place: Place
    time: Floats | None  # Unix seconds, or None for a field test
    values: dict[str, Floats]  # by role
    zoned: bool = True  # False if the times are local ones of an unknown zone

    @property
    def is_export(self) -> bool:
        """Whether a gateway wrote it. Its rows are then used as they are, to give its answer."""
        return "pipedrift_flags" in self.values


@dataclass
class BlockReader:
    """Turns each table of one sheet into a block."""

    place: Place
    columns: Columns
    hints: MarkHints
    zone: tzinfo | None  # of times that state none
    spell: Spell
    notes: list[tuple[str, str]] = field(default_factory=list)  # the account's labels and texts

    def read(self, table: Table) -> Block:
        if not len(table.columns[0].cells):
            return Block(self.place, None, {})
        if not table.time_columns:
            self.notes.append(("time", "none, so the rows are one field test"))
            values = self._values(table, self._good_rows(table))
            return Block(self.place, None, self._only_readings(values))
        times = read_times(table.time_columns, self.columns.date_order, self.hints, self.zone)
        self.notes.append(("time", times.description))
        self.notes += [("left out", spell_out(why, self.spell)) for why in times.left_out]
        kept = np.isfinite(times.unix_s) & self._good_rows(table)
        return Block(self.place, times.unix_s[kept], self._values(table, kept), times.zoned)

    def _values(self, table: Table, kept: NDArray[np.bool_]) -> dict[str, Floats]:
        found = {}
        for role, column in table.values.items():
            si, units = read_values(role, column, self.columns.unit_of(role), self.hints)
            gaps = np.flatnonzero(np.isnan(si) & kept)
            if len(gaps) == kept.sum():
                self.notes.append(("not used", f"{column.heading}, which holds no numbers"))
                continue
            is_fraction = is_in_per_cent(role, column, self.columns.unit_of(role))
            found[IN_PER_CENT[role] if is_fraction else role] = si[kept]
            text = f"{column.heading} in {' and '.join(units)}"
            if len(gaps):
                text += f", {len(gaps):,} missing, such as {column.cells.quote(gaps[0])}"
            if role not in EXTRAS:
                self.notes.append((role, text))
        return found

    def _good_rows(self, table: Table) -> NDArray[np.bool_]:
        good = np.ones(len(table.columns[0].cells), bool)
        for column in table.quality:
            if len(bad := np.flatnonzero(bad_quality(column))):
                example = column.cells.quote(bad[0])
                self.notes.append(("left out", f"{len(bad):,} of bad quality, such as {example}"))
                good[bad] = False
        return good

    def _only_readings(self, values: dict[str, Floats]) -> dict[str, Floats]:
        """Leave out rows that have no number, and a last row that is an unlabelled total."""
        filled = np.any([np.isfinite(si) for si in values.values()], axis=0)
        values = {role: si[filled] for role, si in values.items()}
        sums = [
            np.isclose(si[-1], np.nansum(si[:-1]), rtol=_SUM_TOLERANCE_FRACTION, atol=0)
            for si in values.values()
        ]
        if sum(sums) < _MIN_SUMMED_COLUMNS or filled.sum() < _MIN_ROWS_WITH_SUM:
            return values
        self.notes.append(("left out", "the last row, which is the sum of the others"))
        return {role: si[:-1] for role, si in values.items()}
