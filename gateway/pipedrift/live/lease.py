"""The right to update a storage folder's assessments, which one process has at a time."""

import sqlite3
from pathlib import Path


class Lease:
    """An SQLite lock, which works on any system and ends when its process is killed."""

    def __init__(self, folder: Path) -> None:
        path = folder / "assessments.lock"
        self._connection = sqlite3.connect(path, timeout=0, check_same_thread=False)

    def acquire(self) -> bool:
        if not self._connection.in_transaction:
            try:
                self._connection.executescript("PRAGMA journal_mode = OFF; BEGIN IMMEDIATE")
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    raise
        return self._connection.in_transaction

    def close(self) -> None:
        self._connection.close()
