"""A segment's readings, wherever they are kept: journal, imports or InfluxDB."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import pairwise
from math import inf
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from pipedrift.readings import Floats, Readings
from pipedrift.site.model import Site
from pipedrift.site.segment import Segment
from pipedrift.site.sources import Sources, Tap
from pipedrift.storage.influx.client import Influx
from pipedrift.storage.influx.prune import read_pruned
from pipedrift.storage.journal import Journal, JournalChange
from pipedrift.storage.journal.imports import columns_of, readings_of
from pipedrift.storage.journal.records import Row
from pipedrift.storage.journal.unset_clocks import LAST_SUSPECT_DAY, misdated_days
from pipedrift.timeseries.join import MARGIN_S, join
from pipedrift.timeseries.records import NodeRecords
from pipedrift.units import DAY_S
from pipedrift_core import wire

_COLUMNS = ("seq", "t", "dt", "p1", "p2", "dp", "q", "temp", "t_err", "flags")
# How much of a node's history is read at once. Chosen: a month of one-minute records is 43,200
# rows, which take little memory, and a year then needs only a dozen queries.
_PART_S = 30 * DAY_S


class Changes(NamedTuple):
    """What has changed in the journal since an earlier look."""

    cursor: int  # pass it to the next call, to get only what has changed since this one
    days: dict[str, set[int]]  # by segment; an empty set if only its events changed
    late: set[str]  # segments with a backlog, an import or an event, rather than routine records


class History:
    """Reads a segment's past, in SI units.

    A period runs from ``start`` up to, but not including, ``end``. Both are Unix seconds, and None
    is no limit. A day is a count of UTC days since 1970.
    """

    def __init__(self, journal: Journal, influx: Influx | None = None) -> None:
        self.journal = journal
        self.influx = influx

    def readings(
        self, segment: Segment, start: float | None = None, end: float | None = None
    ) -> Readings:
        """Return the nodes' readings, and the imported ones for times that they do not cover."""
        start, end = _bounds(start, end)
        imported = self.journal.imports.between(segment.id, start, end)
        readings = self._live(segment, start, end)
        if imported is not None:
            readings = _fill_in(readings, imported)
        return readings_of(columns_of(readings))

    def node_records(
        self, node: str, start: float | None = None, end: float | None = None
    ) -> NodeRecords:
        """Return a node's records, without those that it dated before its clock was set."""
        start, end = _bounds(start, end)
        table = np.concatenate([self._table(node, *part) for part in self._parts(node, start, end)])
        if start < LAST_SUSPECT_DAY * DAY_S:
            table = table[~np.isin(table[:, 0] // DAY_S, list(self._misdated(node)))]
        time, duration, p1, p2, dp, flow, temperature, time_error, flags = table.T.copy()
        return NodeRecords(
            time=time, duration=duration, p1=p1, p2=p2, dp=dp, flow=flow,
            temperature=temperature, time_error=time_error, flags=flags.astype(np.int64),
        )  # fmt: skip

    def days(self, segment: Segment) -> list[int]:
        """Return the days on which the segment has imported readings or its nodes have records."""
        days = set(self.journal.imports.days(segment.id))
        for node in segment.sources.nodes if segment.sources else ():
            days |= set(self.journal.records.days(node)) - self._misdated(node)
        return sorted(days)

    def changes(self, site: Site, cursor: int = 0) -> Changes:
        """Return the days whose readings may have changed since an earlier result's cursor."""
        days: defaultdict[str, set[int]] = defaultdict(set)
        late: set[str] = set()
        misdated = cache(self._misdated)
        for change in self.journal.changes(cursor):
            cursor = max(cursor, change.serial)
            touched = set() if change.day is None else {change.day}
            if change.first_day is not None and change.first_day < LAST_SUSPECT_DAY:
                # A new record can reveal that earlier days came from an unset clock.
                touched |= misdated(change.node)
            for segment in _segments_affected(site, change):
                # Joining a day uses the records just beyond each of its midnights.
                is_joined = change.node and segment.node is None
                reach = (-1, 0, 1) if is_joined else (0,)
                days[segment.id].update(day + step for day in touched for step in reach)
                if change.is_late:
                    late.add(segment.id)
        return Changes(cursor, dict(days), late)

    def _live(self, segment: Segment, start: float, end: float) -> Readings:
        if segment.node is not None:
            return _of_one_node(self.node_records(segment.node, start, end), segment)
        if segment.sources is not None:
            return self._joined(segment.sources, segment.wet_well_tap, start, end)
        return Readings(time=np.empty(0), flow=np.empty(0))

    def _joined(self, sources: Sources, level: Tap | None, start: float, end: float) -> Readings:
        wide = np.floor(start / DAY_S) * DAY_S - MARGIN_S, np.ceil(end / DAY_S) * DAY_S + MARGIN_S
        records = {node: self.node_records(node, *wide) for node in sources.nodes}
        up, down, meter = sources
        joined = join(
            *(records[up.node], up.channel, records[down.node], down.channel),
            *(records[meter], level.channel if level else None),
        )
        assert joined.time is not None
        return joined[(joined.time >= start) & (joined.time < end)]

    def _parts(self, node: str, start: float, end: float) -> list[tuple[float, float]]:
        """Split a long period, as rows take ten times the memory of the arrays made from them."""
        if end - start <= _PART_S:
            return [(start, end)]
        cuts = {day * DAY_S // _PART_S * _PART_S for day in self.journal.records.days(node)}
        return list(pairwise([start, *sorted(cut for cut in cuts if start < cut < end), end]))

    def _table(self, node: str, start: float, end: float) -> Floats:
        # Read the journal first, so that a record pruned between the two reads is in InfluxDB.
        rows = self.journal.records.between(node, start, end, _COLUMNS)
        if archived := self._archived(node, start, end):
            rows = list({row[:2]: row for row in archived + rows}.values())
        rows.sort(key=itemgetter(2, 0, 1))  # by time, then log and seq
        return np.array([row[2:] for row in rows], float).reshape(-1, len(_COLUMNS) - 1)

    def _archived(self, node: str, start: float, end: float) -> list[Row]:
        pruned = self.journal.records.pruned(node, start, end)
        return [
            (record["log"], *map(record.get, _COLUMNS))
            for record in read_pruned(self.influx, node, pruned)
            if start <= record["t"] < end and "clock" not in record
        ]

    def _misdated(self, node: str) -> set[int]:
        if not self.journal.records.days(node, before=LAST_SUSPECT_DAY):
            return set()
        return misdated_days(self.journal.records.days(node))


@contextmanager
def open_history(site: Site) -> Iterator[History]:
    with Journal(site.storage.path) as journal:
        yield History(journal, Influx(site.influxdb) if site.influxdb else None)


def _segments_affected(site: Site, change: JournalChange) -> list[Segment]:
    if change.segment in site.segments_by_id:
        return [site.segments_by_id[change.segment]]
    return site.segments_by_node.get(change.node, [])


def _bounds(start: float | None, end: float | None) -> tuple[float, float]:
    return -inf if start is None else float(start), inf if end is None else float(end)


def _of_one_node(records: NodeRecords, segment: Segment) -> Readings:
    is_free, level = segment.outlet == "free", segment.wet_well_tap
    flags = records.flags
    if is_free:  # The second input is then unused, or it stands in for the meter.
        failed = wire.FLOW_FAULT * (flags & wire.P2_FAULT != 0) * bool(level)
        flags = flags & ~wire.P2_FAULT | failed
    return Readings(
        time=records.time,
        duration=records.duration,
        upstream=records.p1,
        downstream=None if is_free else records.p2,
        wet_well_level=records.level(level.channel) if level else None,
        pressure_drop=records.dp,
        flow=records.flow,
        temperature=records.temperature,
        flags=flags,
    )


def _fill_in(live: Readings, imported: Readings) -> Readings:
    """Add the imported readings for times that no live reading of the same day covers."""
    if not len(live):
        return imported
    assert live.time is not None
    assert imported.time is not None
    following = np.minimum(np.searchsorted(live.time, imported.time), len(live) - 1)
    wait = live.time[following] - imported.time
    span = 0.0 if live.duration is None else live.duration[following]
    same_day = live.time[following] // DAY_S == imported.time // DAY_S
    covered = (wait == 0) | ((wait > 0) & (wait < span) & same_day)
    both = Readings.concatenate([live, imported[~covered]])
    assert both.time is not None
    return both[np.argsort(both.time, kind="stable")]
