"""A versioned SQLite file that threads and processes share."""

import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pipedrift.errors import UserError

_BUSY_TIMEOUT_S = 60  # another process may be importing ten years of readings
_WAL_LIMIT_BYTES = 16 << 20


class StorageError(UserError):
    """The disk is full or failing, or the file is damaged. Nothing was half written."""


class Database:
    """One writer at a time, whose commit is on disk when it returns; readers never wait."""

    def __init__(self, path: Path, schema: str, version: int) -> None:
        self.path = path
        self._write_lock = threading.Lock()
        self._idle_readers: list[sqlite3.Connection] = []
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with self._reporting("open"):
            self._writer = self._connect()
            try:
                self._prepare(schema, version)
            except BaseException:
                self._writer.close()
                raise

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        with self._write_lock, self._reporting("write to"), self._writer:
            self._writer.execute("BEGIN IMMEDIATE")
            yield self._writer
            if not self.path.exists():  # the commit would succeed, into a file that has no name
                raise StorageError(f"{self.path} has been moved or deleted: restart the gateway")

    def query(self, sql: str, *parameters: object) -> list[Any]:
        with self._reporting("read"):
            try:
                reader = self._idle_readers.pop()
            except IndexError:
                reader = self._connect()
            try:
                return reader.execute(sql, parameters).fetchall()
            finally:
                self._idle_readers.append(reader)

    def value(self, sql: str, *parameters: object) -> Any:
        """Return the first column of the first row, or None if there is no row."""
        rows: Sequence[Any] = self.query(sql, *parameters)
        return rows[0][0] if rows else None

    def close(self) -> None:
        while self._idle_readers:
            self._idle_readers.pop().close()
        with self._write_lock:
            self._writer.close()

    def _connect(self) -> sqlite3.Connection:
        return sqlite3.connect(
            self.path, timeout=_BUSY_TIMEOUT_S, isolation_level=None, check_same_thread=False
        )

    def _prepare(self, schema: str, version: int) -> None:
        (found,) = self._writer.execute("PRAGMA user_version").fetchone()
        if found > version:
            raise UserError(
                f"{self.path} has format {found} and this pipedrift reads up to {version}: "
                "upgrade pipedrift"
            )
        self._writer.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;"
            f"PRAGMA journal_size_limit = {_WAL_LIMIT_BYTES};"
        )
        if found == 0:  # the schema says IF NOT EXISTS, as two processes may both get here
            self._writer.executescript(
                f"BEGIN IMMEDIATE; {schema}; PRAGMA user_version = {version}; COMMIT"
            )

    @contextmanager
    def _reporting(self, action: str) -> Iterator[None]:
        try:
            yield
        except sqlite3.DatabaseError as error:
            if isinstance(error, sqlite3.ProgrammingError | sqlite3.IntegrityError):
                raise
            is_damaged = not isinstance(error, sqlite3.OperationalError)
            fix = ". Move it aside and run `pipedrift restore`" if is_damaged else ""
            raise StorageError(f"cannot {action} {self.path}: {error}{fix}") from error
