"""The cells that are wanted from a sheet, in wide form or long."""

import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from operator import itemgetter

from pipedrift.errors import UserError
from pipedrift.files.cells import Cells
from pipedrift.files.headings import Heading, join_headings
from pipedrift.files.layout import Layout
from pipedrift.files.numbers import is_number
from pipedrift.files.roles import KINDS, Roles
from pipedrift.files.sheet import MOST_ROWS, Row, Sheet
from pipedrift.files.stamps import is_date

_CHUNK_CELLS = 20_000
_MOST_TAGS = 100_000
_TOTALS = re.compile(
    r"(?i)\s*(?:grand |sub)?(?:totals?|sum|summe|average|avg|mean|median|min|max|"
    r"m(?:in|ax)imum|count|std ?dev)\b.*"
)

Chunk = tuple[list[Row], Sequence[int]]  # rows, and their numbers in the file


@dataclass(frozen=True)
class Column:
    index: int
    heading: Heading
    cells: Cells


@dataclass(frozen=True)
class Table:
    """Quantities that share their times."""

    clock: dict[str, Column]  # any of "date", "time" and "millisecond"
    values: dict[str, Column]
    quality: list[Column]

    @property
    def columns(self) -> list[Column]:
        return [*self.clock.values(), *self.values.values(), *self.quality]

    def extend(self, rows: list[Row], numbers: Sequence[int]) -> None:
        for column in self.columns:
            column.cells.extend(list(map(itemgetter(column.index), rows)), numbers)


class Collector:
    """One pass over a sheet."""

    def __init__(self, sheet: Sheet, head: list[Row], layout: Layout, roles: Roles) -> None:
        self._sheet, self._layout, self._roles = sheet, layout, roles
        self._sample = head[layout.first_row :]
        self.names = [heading for heading in layout.headings if heading.text]
        self.rows_read = 0
        self.left_out: dict[str, int] = defaultdict(int)

    def collect(self, show_progress: Callable[[float], None]) -> list[Table]:
        chunks = self._chunks(show_progress)
        tags, values = self._find("tag"), self._find("value")
        if tags and values:
            return self._long(chunks, tags, values[0])
        tables = self._wide()
        for rows, numbers in chunks if tables else ():
            if not tables[0].clock:  # with times, such a row is left out for having none
                rows, numbers = self._without(rows, numbers, _is_totals, "totals")
            for table in tables if rows else ():
                table.extend(rows, numbers)
        return tables

    def _find(self, role: str) -> list[int]:
        return self._roles.all_with(role, self._layout.headings)

    def _column(self, index: int, heading: Heading | None = None) -> Column:
        label = f"tag {heading}" if heading else f"column {self._layout.headings[index]}"
        cells = Cells(f"{self._sheet.place}, {label}")
        return Column(index, heading or self._layout.headings[index], cells)

    def _table(self, values: dict[str, Column]) -> Table:
        beside = min(column.index for column in values.values())
        clock = {role: self._column(index) for role, index in self._clock(beside).items()}
        return Table(clock, values, [self._column(index) for index in self._find("quality")])

    def _clock(self, beside: int) -> dict[str, int]:
        """Return the columns that hold the time of the values in this one."""
        if self._roles.is_off("time"):
            return {}
        found = {role: self._find(role) for role in ("date", "time", "millisecond")}
        if not found["date"] and (dates := self._columns_of_dates()):
            known = set(dates) & set(found["time"])
            found["date" if found["time"] and not known else "time"] = sorted(known or dates)
        if not found["date"] and not found["time"]:
            return {}
        return {role: self._nearest(role, at, beside) for role, at in found.items() if at}

    def _columns_of_dates(self) -> list[int]:
        rows = [row for row in self._sample[:20] if any(row)]
        return [
            index
            for index in range(len(self._layout.headings))
            if 2 * sum(is_date(cell) for row in rows for cell in row[index : index + 1]) > len(rows)
        ]

    def _nearest(self, role: str, indexes: list[int], beside: int) -> int:
        """Historians' add-ins give each quantity a column of times, on its left."""
        headings = self._layout.headings
        if len(indexes) > 1 and indexes[-1] - indexes[0] == len(indexes) - 1:
            indexes = [i for i in indexes if "utc" in headings[i].words] or indexes
            if len(indexes) > 1:
                self._roles.refuse_choice(role, [headings[index] for index in indexes])
        return max((index for index in indexes if index < beside), default=indexes[0])

    def _wide(self) -> list[Table]:
        by_clock: dict[tuple[int, ...], dict[str, Column]] = defaultdict(dict)
        for role, index in self._roles.choose(self._layout.headings).items():
            by_clock[tuple(self._clock(index).values())][role] = self._column(index)
        return [self._table(values) for values in by_clock.values()]

    def _long(self, chunks: Iterator[Chunk], tags: list[int], value: int) -> list[Table]:
        units = self._find("unit")[:1]
        key_of = itemgetter(tags[0], *tags + units)  # two at least, so that it gives tuples
        tables: dict[tuple[str, ...], Table | None] = {}
        names: dict[str, Heading] = {}
        for rows, numbers in chunks:
            found: dict[tuple[str, ...], list[int]] = defaultdict(list)
            for index, key in enumerate(map(key_of, rows)):
                found[key].append(index)
            for key, indexes in found.items():
                if key not in tables:
                    heading = join_headings(list(key[1 : 1 + len(tags)]))
                    heading = heading.with_unit(key[-1] if units else "")
                    heading = heading.with_unit(self._layout.headings[value].unit or "")
                    names.setdefault(heading.text, heading)
                    tables[key] = self._table_of_tag(heading, value)
                if table := tables[key]:
                    table.extend(
                        [rows[i] for i in indexes], array("i", [numbers[i] for i in indexes])
                    )
            if len(tables) > _MOST_TAGS:
                raise UserError(f"{self._sheet.place} has over {_MOST_TAGS:,} tags: export fewer")
        self.names = [heading for heading in names.values() if heading.text]
        chosen = {self.names[index].text for index in self._roles.choose(self.names).values()}
        return [
            table
            for table in tables.values()
            if table and any(column.heading.text in chosen for column in table.values.values())
        ]

    def _table_of_tag(self, tag: Heading, value: int) -> Table | None:
        role, _ = self._roles.of(tag) or ("", 0)
        return self._table({role: self._column(value, tag)}) if role in KINDS else None

    def _chunks(self, show_progress: Callable[[float], None]) -> Iterator[Chunk]:
        width = len(self._layout.headings)
        source = chain(self._sample, self._sheet.rows)
        done = self._layout.first_row
        while rows := list(islice(source, max(1, _CHUNK_CELLS // width))):
            numbers: Sequence[int] = range(done + 1, done + 1 + len(rows))
            done += len(rows)
            if done > MOST_ROWS:
                raise UserError(f"{self._sheet.place} has over {MOST_ROWS:,} rows: export fewer")
            if set(map(len, rows)) != {width} or not all(map(any, rows)):
                rows, numbers = self._even_out(rows, numbers, width)
            rows, numbers = self._without_headers(rows, numbers)
            self.rows_read += len(rows)
            show_progress(self._sheet.share_read())
            if rows:
                yield rows, numbers

    def _even_out(self, rows: list[Row], numbers: Sequence[int], width: int) -> Chunk:
        for row, number in zip(rows, numbers, strict=True):
            if self._sheet.separator == "," and any(map(is_number, row[width:])):
                raise UserError(
                    f"{self._sheet.place}: row {number} has more cells than the header. If its"
                    " numbers hold commas, export it again with semicolons or tabs between cells"
                )
            row += [""] * (width - len(row))
        return self._without(rows, numbers, lambda row: not "".join(row).strip())

    def _without_headers(self, rows: list[Row], numbers: Sequence[int]) -> Chunk:
        """Exports that were joined end to end repeat the header, which had better be the same."""
        header = [cell for cell in self._layout.header if cell]
        name = next((h.text for h in self._layout.headings if self._roles.of(h)), header[0])
        if name not in chain.from_iterable(rows):
            return rows, numbers
        for row, number in zip(rows, numbers, strict=True):
            if name in row and [cell for cell in row if cell] != header:
                raise UserError(
                    f"{self._sheet.place}: a table with other columns starts in row {number}:"
                    " save each table in a file of its own, and give them together"
                )
        return self._without(rows, numbers, lambda row: name in row)

    def _without(
        self,
        rows: list[Row],
        numbers: Sequence[int],
        unwanted: Callable[[Row], bool],
        why: str = "",
    ) -> Chunk:
        kept = [index for index, row in enumerate(rows) if not unwanted(row)]
        if why and len(kept) < len(rows):
            self.left_out[why] += len(rows) - len(kept)
        return [rows[index] for index in kept], array("i", [numbers[index] for index in kept])


def _is_totals(row: Row) -> bool:
    return any(map(_TOTALS.fullmatch, row))
