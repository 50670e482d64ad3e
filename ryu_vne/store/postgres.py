"""State in PostgreSQL, shared by a leader and its standbys.

The leader is whoever holds an advisory lock. It writes through the session that holds the lock, and the server ends
a session that falls silent, so a frozen or cut-off leader loses the lock and the means to write at the same moment.
"""

import os
import socket
import time
from contextlib import suppress
from typing import Any

from sqlalchemy import Connection, NullPool, create_engine, func, select, text

from ryu_vne.store import records, schema
from ryu_vne.store.base import Store, Term
from ryu_vne.store.errors import StoreError, StoreStalled, StoreUnusable
from ryu_vne.store.postgres_errors import is_lasting
from ryu_vne.store.postgres_url import connection_settings, describe

LOCK_ID = int.from_bytes(b"ryu-vne", "big")
SILENCE_SECONDS = 5
OLDEST_SERVER = 14
_LEADER_SETTINGS = {
    "idle_session_timeout": f"{SILENCE_SECONDS}s",
    "idle_in_transaction_session_timeout": f"{SILENCE_SECONDS}s",
    # A session that waits for a table would not notice that its controller has gone.
    "lock_timeout": f"{SILENCE_SECONDS - 2}s",
}
_LEADER_WAITING = """
    FROM pg_stat_activity
    WHERE datname = current_database() AND state = 'active'
      AND state_change < clock_timestamp() - make_interval(secs => :seconds)
      AND pid = ANY(ARRAY(
        SELECT pid FROM pg_locks
        WHERE locktype = 'advisory' AND granted AND (classid::bigint << 32 | objid::bigint) = :lock))
"""
# The server's timeouts miss a session that stopped halfway through sending a statement or reading its answer.
_END_STUCK_LEADER = text(
    f"SELECT pg_terminate_backend(pid) {_LEADER_WAITING} AND wait_event_type = 'Client'"
).bindparams(seconds=SILENCE_SECONDS, lock=LOCK_ID)
# Such a session keeps the lock even after its controller has hung up. Ending it would let an unreplicated write count.
_AWAITS_REPLICA = text(f"SELECT count(*) {_LEADER_WAITING} AND wait_event = 'SyncRep'").bindparams(
    seconds=SILENCE_SECONDS - 2, lock=LOCK_ID
)


class PostgresStore(Store):
    # Shorter than the server's patience, so a leader stops before another can start.
    lease = SILENCE_SECONDS - 1

    def __init__(self, url: str) -> None:
        self._settings = settings = connection_settings(url)
        engine = create_engine("postgresql+psycopg://", poolclass=NullPool, connect_args=settings)
        super().__init__(engine, describe(settings))
        self._term: int | None = None
        self._socket: socket.socket | None = None

    def lock(self) -> bool:
        with self.transaction() as connection:
            if not connection.scalar(select(func.pg_try_advisory_lock(LOCK_ID))):
                return False
            settings = dict(_LEADER_SETTINGS)
            # Every other value is at least as safe as this one.
            if connection.scalar(select(func.current_setting("synchronous_commit"))) == "off":
                settings["synchronous_commit"] = "on"
            connection.execute(select(*(func.set_config(name, value, False) for name, value in settings.items())))
        return True

    def rival(self) -> Term | None:
        if self.lock():
            return None
        with self.transaction() as connection:
            connection.execute(_END_STUCK_LEADER)
            if connection.scalar(_AWAITS_REPLICA):
                raise StoreStalled(
                    "the database is waiting for its synchronous replica, and stores nothing until that is back"
                )
            return Term(*records.read_term(connection))

    def prepare(self) -> None:
        with self.transaction() as connection:
            # The term's own commit follows, and waits for the replicas to have this too.
            connection.execute(select(func.set_config("synchronous_commit", "local", True)))
            schema.migrate(connection, self.label)

    def contend(self, url: str) -> Term:
        if not self.lock():
            raise StoreError(f"another controller leads {self.label}")
        with self.transaction() as connection:
            schema.migrate(connection, self.label)
            last, _ = records.read_term(connection)
            # Switches remember the highest term; the clock keeps it rising past a restored backup.
            term = max((last or 0) + 1, int(time.time() * 1000))
            records.write_term(connection, term, url)
        self._term = term
        return Term(term, url)

    def confirm(self, connection: Connection) -> None:
        if self._term is None or connection.scalar(select(schema.leadership.c.term)) != self._term:
            self._term = None
            raise StoreError(f"this controller no longer leads {self.label}")

    def interrupt(self) -> None:
        if line := self._socket:
            with suppress(OSError):
                line.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        self._term = None
        super().close()
        line, self._socket = self._socket, None
        if line:
            line.close()

    def _connect(self) -> Connection:
        connection = super()._connect()
        driver: Any = connection.connection.driver_connection
        too_old = driver.info.server_version < OLDEST_SERVER * 10_000
        if too_old or driver.info.parameter_status("server_encoding") not in ("UTF8", "SQL_ASCII"):
            connection.close()
            needed = f"PostgreSQL {OLDEST_SERVER} or later" if too_old else "a database made with ENCODING 'UTF8'"
            raise StoreUnusable(f"{self.label} will not do: ryu-vne needs {needed}")
        self._socket = socket.socket(fileno=os.dup(driver.fileno()))
        return connection

    def _failure(self, cause: str, error: BaseException | None) -> StoreError:
        # A failed commit may have landed. Ending the term makes the next leader read what is really there.
        was_connected = self._connection is not None
        self.close()
        kind = StoreUnusable if is_lasting(error, None if was_connected else self._settings) else StoreError
        return kind(f"{self.label}: {cause}")
