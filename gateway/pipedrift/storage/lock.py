"""One gateway to a storage folder."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from pipedrift.errors import UserError


@contextmanager
def exclusive_use(folder: Path) -> Iterator[None]:
    """Hold a lock that ends with the process. SQLite's own works on every system."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    path = folder / "serve.lock"
    path.touch()  # an OSError says more than SQLite would
    with closing(sqlite3.connect(path, timeout=0, check_same_thread=False)) as lock:
        try:
            lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        except sqlite3.OperationalError:
            raise UserError(
                f"another pipedrift is serving or restoring {folder}: stop it first, "
                'or give this site its own "path" under [storage]'
            ) from None
        yield
