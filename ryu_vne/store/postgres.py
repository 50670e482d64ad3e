"""State in PostgreSQL, shared by a leader and its standbys.

The leader is whoever holds an advisory lock. It writes through the session that holds the lock, and the server ends
a session that falls silent, so a frozen or cut-off leader loses the lock and the means to write at the same moment.
"""

import os
import socket
import time
from contextlib import suppress

from sqlalchemy import Connection, NullPool, create_engine, delete, func, insert, inspect, make_url, select
from sqlalchemy.exc import ArgumentError

from ryu_vne.store import schema
from ryu_vne.store.base import Store, Term
from ryu_vne.store.errors import StoreError, StoreUnusable

LOCK_ID = int.from_bytes(b"ryu-vne", "big")
SILENCE_SECONDS = 5
OLDEST_SERVER = 14
# Causes that waiting will not cure.
_FATAL = ("authentication failed", "no password supplied", "does not exist", "no pg_hba.conf", "permission denied for")


class PostgresStore(Store):
    # Shorter than the server's patience, so a leader stops before another can start.
    lease = SILENCE_SECONDS - 1

    def __init__(self, url: str) -> None:
        try:
            address = make_url(url)
        except (ArgumentError, ValueError):
            raise StoreUnusable("the state URL is not like postgresql://USER:PASSWORD@HOST:PORT/DATABASE") from None
        try:
            engine = create_engine(
                address.set(drivername="postgresql+psycopg"), poolclass=NullPool, connect_args={"connect_timeout": 3}
            )
        except ImportError:
            raise StoreUnusable("PostgreSQL needs ryu-vne's `postgres` extra: pip install '.[postgres]'") from None
        shown = address.difference_update_query(["password", "sslpassword"])
        super().__init__(engine, f"database {shown.render_as_string(hide_password=True)}")
        self._term: int | None = None
        self._socket: socket.socket | None = None

    def lock(self) -> bool:
        with self.transaction() as connection:
            return bool(connection.scalar(select(func.pg_try_advisory_lock(LOCK_ID))))

    def contend(self, url: str) -> Term:
        ours = self.lock()
        with self.transaction() as connection:
            if not ours:
                exists = inspect(connection).has_table(schema.leadership.name)
                row = connection.execute(select(schema.leadership)).first() if exists else None
                return Term(False, *row) if row else Term(False)
            for timeout in ("idle_session_timeout", "idle_in_transaction_session_timeout"):
                connection.execute(select(func.set_config(timeout, f"{SILENCE_SECONDS}s", False)))
            schema.migrate(connection, self.label)
            last = connection.scalar(select(schema.leadership.c.term)) or 0
            # Switches remember the highest term; the clock keeps it rising past a restored backup.
            term = max(last + 1, int(time.time() * 1000))
            connection.execute(delete(schema.leadership))
            connection.execute(insert(schema.leadership), {"term": term, "url": url})
        self._term = term
        return Term(True, term, url)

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
        if int((connection.dialect.server_version_info or (0,))[0]) < OLDEST_SERVER:
            connection.close()
            raise StoreUnusable(f"{self.label}: PostgreSQL {OLDEST_SERVER} or later is needed")
        self._socket = socket.socket(fileno=os.dup(connection.connection.fileno()))
        return connection

    def _failure(self, cause: str) -> StoreError:
        # A failed commit may have landed. Ending the term makes the next leader read what is really there.
        self.close()
        kind = StoreUnusable if any(words in cause for words in _FATAL) else StoreError
        return kind(f"{self.label}: {cause}")
