"""State in one SQLite file, for one controller."""

import fcntl
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, NullPool, create_engine, event, inspect

from ryu_vne.store import schema
from ryu_vne.store.base import Store, Term
from ryu_vne.store.errors import StoreCorrupt, StoreError, StoreUnusable

BUSY_SECONDS = 2


class SqliteStore(Store):
    def __init__(self, path: str | Path) -> None:
        self.path = Path(os.path.realpath(os.path.expanduser(path)))
        engine = create_engine(
            URL.create("sqlite", database=str(self.path)),
            poolclass=NullPool,
            # The driver's own transaction handling leaves migrations and reads outside transactions.
            connect_args={"timeout": BUSY_SECONDS, "check_same_thread": False, "isolation_level": None},
        )
        event.listen(engine, "connect", _sync_every_commit)
        event.listen(engine, "begin", lambda connection: connection.exec_driver_sql("BEGIN"))
        super().__init__(engine, f"state file {self.path}")
        # A file of its own: closing any descriptor of the database would drop SQLite's locks.
        self._lock_path = Path(f"{self.path}.lock")
        self._lock: int | None = None

    def lock(self) -> bool:
        try:
            if self.path.is_dir():
                raise StoreUnusable(f"{self.label} is a directory")
            if self.path.exists() and not os.access(self.path, os.R_OK | os.W_OK):
                raise StoreUnusable(f"{self.label} is read-only, or another user's")
            self.path.parent.mkdir(parents=True, exist_ok=True)
            if self._lock is None:
                self._lock = _exclusive(self._lock_path)
        except OSError as error:
            raise StoreUnusable(f"{self.label} cannot be used: {error.strerror}: {error.filename}") from None
        return self._lock is not None

    def rival(self) -> None:
        if not self.lock():
            raise StoreUnusable(f"{self.label} is in use by another controller; standbys need PostgreSQL")

    def contend(self, url: str) -> Term:
        self.rival()
        with self.transaction() as connection:
            self.examine(connection)
            schema.migrate(connection, self.label)
        with self.transaction() as connection:
            # The mode cannot change inside a transaction. It lets a backup read while we write.
            for statement in ("COMMIT", "PRAGMA journal_mode=WAL", "BEGIN"):
                connection.exec_driver_sql(statement)
        return Term()

    def examine(self, connection: Connection) -> None:
        verdict = connection.exec_driver_sql("PRAGMA quick_check(1)").scalar()
        if verdict != "ok":
            raise self._corrupt(" ".join(str(verdict).split()))
        tables = inspect(connection).get_table_names()
        if tables and schema.VERSION_TABLE not in tables:
            raise StoreUnusable(f"{self.label} belongs to some other program; it was left as it is")

    def confirm(self, connection: Connection) -> None:
        # SQLite waits for a busy file only if a transaction's first statement is a write.
        connection.exec_driver_sql(f"DELETE FROM {schema.leadership.name} WHERE 0")

    def close(self) -> None:
        super().close()
        if self._lock is not None:
            self._lock_path.unlink(missing_ok=True)
            os.close(self._lock)
            self._lock = None

    def _connect(self) -> Connection:
        if self._lock is not None:
            # SQLite would let everyone read it. If this fails, so does SQLite, and says why.
            with suppress(OSError):
                self.path.touch(0o600, exist_ok=False)
        elif not os.path.isfile(self.path):
            raise StoreUnusable(f"{self.label} does not exist")
        return super()._connect()

    def _failure(self, cause: str, error: BaseException | None) -> StoreError:
        if any(words in cause for words in ("malformed", "not a database", "no such table", "no such column")):
            return self._corrupt(cause)
        if "locked" in cause:
            return StoreError(f"{self.label} is locked by another program")
        if "I/O error" in cause:
            return StoreError(f"{self.label}: {cause} (is the disk full?)")
        return StoreError(f"{self.label}: {cause}")

    def _corrupt(self, cause: str) -> StoreCorrupt:
        return StoreCorrupt(f"{self.label} is corrupt ({cause}); it was left as it is: restore a backup")


def _exclusive(path: Path) -> int | None:
    """A descriptor that holds the lock on `path`, or None if another does."""
    while True:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(descriptor)
            return None
        # The last holder deletes the file, and a lock on a deleted one excludes nobody.
        if os.fstat(descriptor).st_nlink:
            return descriptor
        os.close(descriptor)


def _sync_every_commit(driver: Any, _record: object) -> None:
    driver.execute("PRAGMA synchronous=FULL")
