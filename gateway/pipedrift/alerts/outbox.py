"""Notices on disk until each destination has taken them."""

import sqlite3
from collections.abc import Collection, Sequence
from typing import NamedTuple

from pipedrift.alerts.destinations import MQTT_KEY
from pipedrift.alerts.notice import Notice
from pipedrift.storage.database import Database

_INSERT = "INSERT INTO outbox (destination, queued, title, body, tone)"


class Unsent(NamedTuple):
    id: int
    queued: float
    notice: Notice


def add(
    connection: sqlite3.Connection,
    for_people: Sequence[Notice],
    for_programs: Sequence[Notice],
    now: float,
) -> None:
    connection.executemany(
        f"{_INSERT} SELECT key, ?, ?, ?, ? FROM destination", [(now, *n) for n in for_people]
    )
    connection.executemany(
        f"{_INSERT} VALUES (?, ?, ?, ?, ?)", [(MQTT_KEY, now, *n) for n in for_programs]
    )


def readdress(database: Database, keys: Collection[str]) -> None:
    """Set where people are told. Unsent notices follow a URL that has been corrected."""
    with database.transaction() as connection:
        known = {key for (key,) in connection.execute("SELECT key FROM destination")}
        connection.execute("DELETE FROM destination")
        connection.executemany("INSERT INTO destination VALUES (?)", [(key,) for key in keys])
        orphans = (
            "FROM outbox WHERE destination NOT IN (SELECT key FROM destination UNION SELECT ?)"
        )
        connection.executemany(
            f"{_INSERT} SELECT ?, queued, title, body, tone {orphans}"
            " GROUP BY queued, title, body ORDER BY min(id)",
            [(key, MQTT_KEY) for key in keys if key not in known],
        )
        connection.execute(f"DELETE {orphans}", (MQTT_KEY,))


def oldest(database: Database, key: str, limit: int) -> list[Unsent]:
    rows = database.query(
        "SELECT id, queued, title, body, tone FROM outbox"
        " WHERE destination = ? ORDER BY id LIMIT ?",
        *(key, limit),
    )
    return [Unsent(unsent_id, queued, Notice(*notice)) for unsent_id, queued, *notice in rows]


def remove(database: Database, ids: Collection[int]) -> None:
    with database.transaction() as connection:
        connection.executemany("DELETE FROM outbox WHERE id = ?", [(i,) for i in ids])


def count(database: Database) -> int:
    return int(database.value("SELECT count(*) FROM outbox"))
