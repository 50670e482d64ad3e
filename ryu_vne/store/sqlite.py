"""State in one SQLite file, for one controller."""

import fcntl
import os
from pathlib import Path
from typing import Any

from sqlalchemy import URL, NullPool, create_engine, event, inspect

from ryu_vne.store import schema
from ryu_vne.store.base import Store, Term
from ryu_vne.store.errors import StoreError, StoreUnusable

BUSY_SECONDS = 2


class SqliteStore(Store):
    def __init__(self, path: str | Path) -> None:
        self.path = Path(path).expanduser().resolve()
        engine = create_engine(
            URL.create("sqlite", database=str(self.path)),
            poolclass=NullPool,
            # The driver's own transaction handling leaves migrations and reads outside transactions.
            connect_args={"timeout": BUSY_SECONDS, "check_same_thread": False, "isolation_level": None},
        )
        event.listen(engine, "connect", _sync_every_commit)
        event.listen(engine, "begin", lambda connection: connection.exec_driver_sql("BEGIN"))
        super().__init__(engine, f"state file {self.path}")
        self._lock: int | None = None

    def lock(self) -> bool:
        if self._lock is not None:
            return True
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            if not self.path.exists():
                self.path.touch(0o600)
            # A file of its own: closing any descriptor of the database would drop SQLite's locks.
            descriptor = os.open(f"{self.path}.lock", os.O_RDWR | os.O_CREAT, 0o600)
        except OSError as error:
            raise StoreUnusable(f"{self.label} cannot be opened: {error.strerror}") from None
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(descriptor)
            return False
        self._lock = descriptor
        return True

    def contend(self, url: str) -> Term:
        if not self.lock():
            raise StoreUnusable(f"{self.label} is in use by another controller; standbys need PostgreSQL")
        with self.transaction() as connection:
            verdict = connection.exec_driver_sql("PRAGMA quick_check(1)").scalar()
            if verdict != "ok":
                raise self._corrupt(" ".join(str(verdict).split()))
            tables = inspect(connection).get_table_names()
            if tables and schema.VERSION_TABLE not in tables:
                raise StoreUnusable(f"{self.label} belongs to some other program; it was left as it is")
            schema.migrate(connection, self.label)
        with self.transaction() as connection:
            # The mode cannot change inside a transaction. It lets a backup read while we write.
            for statement in ("COMMIT", "PRAGMA journal_mode=WAL", "BEGIN"):
                connection.exec_driver_sql(statement)
        return Term(ours=True)

    def close(self) -> None:
        super().close()
        if self._lock is not None:
            os.close(self._lock)
            self._lock = None

    def _failure(self, cause: str) -> StoreError:
        if "malformed" in cause or "not a database" in cause:
            return self._corrupt(cause)
        if "locked" in cause:
            return StoreError(f"{self.label} is locked by another program")
        if "I/O error" in cause:
            return StoreError(f"{self.label}: {cause} (is the disk full?)")
        return StoreError(f"{self.label}: {cause}")

    def _corrupt(self, cause: str) -> StoreUnusable:
        return StoreUnusable(f"{self.label} is corrupt ({cause}); it was left as it is: restore a backup")


def _sync_every_commit(driver: Any, _record: object) -> None:
    driver.execute("PRAGMA synchronous=FULL")
