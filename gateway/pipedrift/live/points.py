"""The ``estimate`` points for InfluxDB: one a day for each segment.

InfluxDB 3 may return either version of a point that was overwritten, so no point is ever
overwritten. A revised day gets a new point a little later in that day, and readers take the day's
last. A revision tag would do the same, but would add a series at every revision.

The ``point`` table keeps each day's latest point in line protocol, and whether it has been sent.
Days are UTC days since 1970.
"""

import datetime as dt
import sqlite3
from collections.abc import Callable, Mapping

from pipedrift.analysis.figures import HistoryRow
from pipedrift.live.rows import FleetRow
from pipedrift.site.segment import Segment
from pipedrift.storage.database import Database
from pipedrift.storage.influx.lines import NS_PER_S, line
from pipedrift.storage.state import StateTable
from pipedrift.text.assessment import Assessment
from pipedrift.units import DAY_S

_MEASUREMENT = "estimate"
_DAILY_FIELDS = (
    *("roughness_mm", "offset_kpa", "excess_friction_pct"),
    *("excess_cost_per_year", "accumulated_cost"),
)
_LATEST_FIELDS = (
    *_DAILY_FIELDS,
    "growth_mm_per_year",
    "excess_kwh_per_year",
    "lost_capacity_pct",
    "saving_per_year",
)
_EPOCH = dt.date(1970, 1, 1)
_MAX_BATCH_LINES = 5000  # the size of batch that InfluxDB's manual recommends
# Values are rounded to this many digits, so that a change too small to matter writes no revision.
# Chosen as finer than any estimate's interval.
_SIGNIFICANT_DIGITS = 4

# Writes lines to InfluxDB, or raises ArchiveError.
Archive = Callable[[list[str]], None]
_Fields = dict[str, object]

_REMOVED: _Fields = {"status": "removed"}


def fields_by_day(segment: Segment, assessment: Assessment, row: FleetRow) -> dict[int, _Fields]:
    """Return the fields of each day's point. The last day's come from the whole assessment."""
    days = {
        (day.date - _EPOCH).days: _estimate_fields(day, _DAILY_FIELDS) for day in assessment.history
    }
    if days:
        alerts = sorted({alert.kind for alert in assessment.alerts if alert.cleared is None})
        latest = days[max(days)] = _estimate_fields(assessment, _LATEST_FIELDS)
        latest |= {"name": row.name, "alerts": ", ".join(alerts)}
        latest["baseline_roughness_mm"] = assessment.baseline_roughness_mm
        if sources := segment.sources:
            latest["upstream_node"] = sources.upstream.node
            latest["downstream_node"] = sources.downstream.node
            latest["flow_node"] = sources.flow
    return {day: fields | {"counted": row.counted} for day, fields in days.items()}


def revise_points(
    connection: sqlite3.Connection, segment_id: str, days: Mapping[int, _Fields], now: float
) -> None:
    """Queue a new point for each day whose fields have changed.

    A day that had a point and is not in ``days`` gets one with the status "removed".
    """
    stored_lines = dict(
        connection.execute("SELECT day, line FROM point WHERE segment = ?", (segment_id,))
    )
    _queue_changed(
        connection,
        segment_id,
        dict.fromkeys(stored_lines, _REMOVED) | dict(days),
        stored_lines,
        now,
    )


def retire_points(connection: sqlite3.Connection, segment_id: str, now: float) -> None:
    """Mark as "removed" the last day of a segment that has left the site file.

    Its cost then drops out of the fleet's totals, while its earlier days stay.
    """
    newest = "SELECT day, line FROM point WHERE segment = ? ORDER BY day DESC LIMIT 1"
    stored_lines = dict(connection.execute(newest, (segment_id,)))
    _queue_changed(connection, segment_id, dict.fromkeys(stored_lines, _REMOVED), stored_lines, now)


def send_points(database: Database, archive: Archive, destination: str) -> bool:
    """Send one batch of unsent points, and return whether there may be more.

    If ``destination`` differs from the last call's, every point is sent again.
    """
    state = StateTable(database)
    if state.get("destination") != destination:
        with database.transaction() as connection:
            connection.execute("UPDATE point SET sent = 0 WHERE sent")
        state.set("destination", destination)
    rows = database.query(
        "SELECT segment, day, line FROM point WHERE NOT sent LIMIT ?", _MAX_BATCH_LINES
    )
    if rows:
        archive([text for _, _, text in rows])
        with database.transaction() as connection:
            connection.executemany(
                "UPDATE point SET sent = 1 WHERE segment = ? AND day = ? AND line = ?", rows
            )
    return len(rows) == _MAX_BATCH_LINES


def _queue_changed(
    connection: sqlite3.Connection,
    segment_id: str,
    days: Mapping[int, _Fields],
    stored_lines: Mapping[int, str],
    now: float,
) -> None:
    revised = []
    for day, fields in days.items():
        old_text, _, old_time = stored_lines.get(day, " 0").rpartition(" ")
        text = line(_MEASUREMENT, {"segment": segment_id}, fields, 0).removesuffix(" 0")
        if text != old_text:
            # A revision must be later in its day than the point before, even if this table was
            # deleted in between. So its offset into the day is one nanosecond for each millisecond
            # of the present Unix time. That comes to about half an hour, and only grows.
            time_ns = max(day * DAY_S * NS_PER_S + int(now * 1000), int(old_time) + 1)
            revised.append((segment_id, day, f"{text} {time_ns}"))
    connection.executemany("INSERT OR REPLACE INTO point VALUES (?, ?, ?, 0)", revised)


def _estimate_fields(source: Assessment | HistoryRow, names: tuple[str, ...]) -> _Fields:
    fields: _Fields = {"status": source.status}
    for name in names:
        if estimate := getattr(source, name):
            ends = {
                name: estimate.value,
                f"{name}_low": estimate.low,
                f"{name}_high": estimate.high,
            }
            fields |= {
                key: float(f"{value:.{_SIGNIFICANT_DIGITS}g}") for key, value in ends.items()
            }
    return fields
