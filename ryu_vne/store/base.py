"""What every store does. Calls block, and must come one at a time."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from sqlalchemy import Connection, Engine
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from ryu_vne.model.event import ANY_EVENT, Event, EventFilter
from ryu_vne.store import records, schema
from ryu_vne.store.errors import StoreError
from ryu_vne.store.records import Batch, Rows, Stored


class Term(NamedTuple):
    """One controller's time as leader. `number` is None if unknown, or where only one can ever open the state."""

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
    def rival(self) -> Term | None:
        """The term of the controller that leads. If none does, this store takes the lock."""

    def prepare(self) -> None:  # noqa: B027
        """With the lock, do the part of `contend` that may take long, so that the rest can be held to a time."""

    @abstractmethod
    def contend(self, url: str) -> Term:
        """Start to lead, migrating the format, or raise StoreError. `url` is where standbys will send clients."""

    def examine(self, connection: Connection) -> None:  # noqa: B027
        """Raise StoreUnusable if the database is damaged, or is not ours to use."""

    @abstractmethod
    def confirm(self, connection: Connection) -> None:
        """Raise StoreError unless this transaction may write."""

    def load(self, earlier: Stored | None = None) -> Stored:
        """Only what has changed since `earlier` is parsed again."""
        with self.transaction() as connection:
            rows = records.fetch(connection)
        return records.parse(rows, self.label, earlier)

    def preview(self, seen: int | None) -> tuple[int, Rows] | None:
        """For a standby: the last event's number and the rows, unless that number is `seen` or the format is old."""
        with self.transaction() as connection:
            if schema.is_current(connection) and (last := records.last_event(connection)) != seen:
                return last, records.fetch(connection)
        return None

    def write(self, batch: Batch) -> None:
        with self.transaction() as connection:
            self.confirm(connection)
            records.write(connection, batch)

    def events(
        self, tenant: str | None, after: int | None, limit: int, only: EventFilter = ANY_EVENT
    ) -> list[tuple[int, Event]]:
        with self.transaction() as connection:
            return records.read_events(connection, tenant, after, limit, only)

    def interrupt(self) -> None:  # noqa: B027
        """From any thread: make a call that hangs fail now."""

    def close(self) -> None:
        """Give up the connection and the lock. A later call connects again."""
        self.disconnect()

    def disconnect(self) -> None:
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
            raise self._failure(" ".join(str(cause).split()), cause) from error

    def _connect(self) -> Connection:
        return self._engine.connect()

    @abstractmethod
    def _failure(self, cause: str, error: BaseException | None) -> StoreError:
        """The error to raise for the driver's, whose message is `cause`."""
