"""Deleting old records from the journal, but only those just read back from InfluxDB."""

import time

from pipedrift.storage.influx import Influx
from pipedrift.storage.journal import Journal
from pipedrift.storage.points import READING
from pipedrift.storage.state import DAY_S

_DAYS_PER_LISTING = 10_000


class Pruner:
    def __init__(self, journal: Journal) -> None:
        self._database = journal.database
        self._due: list[tuple[str, int, int]] = []

    def step(self, influx: Influx, keep_s: float, records_sent: int) -> bool:
        """Prune one day of one node, and tell whether there was one. Raises ArchiveError."""
        if not self._due:
            self._due = self._database.query(
                "SELECT node, day, serial FROM day"
                " WHERE day < ? AND checked < serial AND +serial <= ? LIMIT ?",
                *((time.time() - keep_s) // DAY_S, records_sent, _DAYS_PER_LISTING),
            )
        if not self._due:
            return False
        self._prune(influx, *self._due.pop())
        return True

    def _prune(self, influx: Influx, node: str, day: int, serial: int) -> None:
        start, end = day * DAY_S, (day + 1) * DAY_S
        logs = dict(self._database.query("SELECT name, id FROM log WHERE node = ?", node))
        archived = [
            (logs[point["log"]], point["time"] // 10**9, point["seq"])
            for page in influx.read(READING, "node", node, start, end, '"log", "seq"')
            for point in page
            if point["log"] in logs
        ]
        with self._database.transaction() as connection:
            deleted = connection.executemany(
                "DELETE FROM record WHERE log = ? AND t = ? AND seq = ?", archived
            ).rowcount
            connection.executemany(
                "UPDATE log SET pruned_until = max(pruned_until, ?) WHERE id = ?",
                {(end - 1, log) for log, _, _ in archived},
            )
            connection.execute(
                "UPDATE day SET checked = ?, pruned = pruned OR ? WHERE node = ? AND day = ?",
                (serial, deleted > 0, node, day),
            )
