"""What every store does. Calls block, and must come one at a time."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from sqlalchemy import Connection, Engine
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from ryu_vne.model.event import Event
from ryu_vne.store import records
from ryu_vne.store.errors import StoreError
from ryu_vne.store.records import Batch, Stored


class Term(NamedTuple):
    """Who may write. `number` is None where only one controller can ever open the state."""

    ours: bool
    number: int | None = None
    leader: str | None = None


class Store(ABC):
    #: How long leadership outlives the last successful call, in seconds; None if it cannot lapse.
    lease: float | None = None

    def __init__(self, engine: Engine, label: str) -> None:
        self.label = label
        self._engine = engine
        self._connection: Connection | None = None

    @abstractmethod
    def lock(self) -> bool:
        """Become the only writer, unless somebody else is."""

    @abstractmethod
    def contend(self, url: str) -> Term:
        """Lead if nobody does, migrating the format; `url` is where standbys will send clients."""

    def confirm(self, connection: Connection) -> None:  # noqa: B027
        """Raise StoreError if another controller has taken over."""

    def load(self) -> Stored:
        with self.transaction() as connection:
            return records.load(connection, self.label)

    def write(self, batch: Batch) -> None:
        with self.transaction() as connection:
            self.confirm(connection)
            records.write(connection, batch)

    def events(self, tenant: str | None, after: int | None, limit: int) -> list[tuple[int, Event]]:
        with self.transaction() as connection:
            return records.read_events(connection, tenant, after, limit)

    def interrupt(self) -> None:  # noqa: B027
        """From any thread: make a call that hangs fail now."""

    def close(self) -> None:
        """Give up the connection and the lock. A later call connects again."""
        connection, self._connection = self._connection, None
        if connection is not None:
            connection.invalidate()
            connection.close()

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        try:
            if self._connection is None:
                self._connection = self._connect()
            with self._connection.begin():
                yield self._connection
        except SQLAlchemyError as error:
            cause = error.orig if isinstance(error, DBAPIError) else error
            raise self._failure(" ".join(str(cause).split())) from error

    def _connect(self) -> Connection:
        return self._engine.connect()

    @abstractmethod
    def _failure(self, cause: str) -> StoreError:
        """The error to raise for the driver's message."""
