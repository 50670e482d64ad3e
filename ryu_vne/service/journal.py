"""The service's way to the store: one call at a time, off the event loop."""

import logging
from collections import Counter, deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from heapq import merge
from itertools import count
from typing import TypeVar

from ryu_vne.model.documents import EventDocument, timestamp
from ryu_vne.model.event import ANY_EVENT, Event, EventFilter
from ryu_vne.model.network import Network, NetworkKey
from ryu_vne.model.tenant import OPERATOR
from ryu_vne.service.errors import NotLeader, Unavailable
from ryu_vne.service.runtime import Runtime, Signal
from ryu_vne.store import Batch, Store, StoreError
from ryu_vne.store.records import MAX_EVENTS

T = TypeVar("T")
LOG = logging.getLogger("ryu_vne")
MAX_DETAIL = 1000
DEPOSED = (
    "this controller has lost its database, or waited too long for it to confirm a write, "
    "so the change may not have been stored; traffic flows on, try again"
)
_TROUBLE = ("degraded", "failed", "drift", "link-down", "switch-down")


@dataclass
class _Commit:
    over: Signal
    batches: list[Batch] = field(default_factory=list)
    error: Exception | None = None


class Journal:
    def __init__(self, store: Store, runtime: Runtime) -> None:
        self.counts: Counter[str] = Counter()
        self._closed = False
        self._last_contact = runtime.monotonic()
        self._store = store
        self._runtime = runtime
        self._lock = runtime.semaphore()
        # Numbered, and by tenant, so that while the store is away one tenant's do not push out another's.
        self._events: dict[str | None, deque[tuple[int, Event]]] = {}
        self._numbers = count()
        self._unsaved: dict[NetworkKey, Network] = {}
        self._next_commit = _Commit(runtime.signal())
        self._failure: str | None = None

    @property
    def leads(self) -> bool:
        """Whether this controller may still act. Once false, it stays false."""
        lease = self._store.lease
        if lease is not None and self._runtime.monotonic() > self._last_contact + lease:
            self._closed = True
        return not self._closed

    def event(self, actor: str, kind: str, detail: str, key: tuple[str, str | None] | None = None) -> Event:
        return Event(self._runtime.now(), actor, kind, _on_one_line(detail), *(key or ()))

    def note(
        self,
        actor: str,
        kind: str,
        detail: str,
        key: tuple[str, str | None] | None = None,
        tenant_detail: str | None = None,
    ) -> None:
        """Log an event that changes no state. It is stored with the next write."""
        event = self.event(actor, kind, detail, key)
        if tenant_detail not in (None, detail):
            event = replace(event, tenant_detail=_on_one_line(tenant_detail or ""))
        self._queue(event)

    def write(self, batch: Batch) -> None:
        """Store `batch` durably, or raise Unavailable. All that come during one commit share the next."""
        commit = self._next_commit
        commit.batches.append(batch)
        if len(commit.batches) > 1:
            commit.over.wait()
        else:
            with self._lock:
                self._next_commit = _Commit(self._runtime.signal())
                try:
                    self._commit(commit.batches)
                except Exception as error:
                    commit.error = error
            commit.over.send()
        if commit.error:
            raise commit.error
        for event in batch.events:
            self._announce(event)

    def write_later(self, network: Network, event: Event | None) -> None:
        """For repairs and learning: traffic must not stay broken because a disk is full."""
        self._unsaved[network.key] = network
        if event:
            self._queue(event)

    def flush(self) -> None:
        """Store what is waiting. Where leadership is a lease, this also renews it."""
        if self._events or self._unsaved or self._store.lease:
            with suppress(Unavailable):
                self.write(Batch())

    def flush_network(self, key: NetworkKey) -> None:
        if key in self._unsaved:
            self.flush()

    def events(
        self,
        tenant: str | None,
        *,
        after: int | None = None,
        limit: int = 100,
        reader: str = OPERATOR,
        only: EventFilter = ANY_EVENT,
    ) -> list[EventDocument]:
        self.flush()
        with self._lock:
            rows = self._call(lambda: self._store.events(tenant, after, limit, only))
        return [
            {
                "id": number,
                "time": timestamp(event.time),
                "actor": event.actor,
                "kind": event.kind,
                "detail": (reader != OPERATOR and event.tenant_detail) or event.detail,
                "tenant": event.tenant,
                "network": event.network,
            }
            for number, event in rows
        ]

    def close(self) -> None:
        self._closed = True
        self._store.interrupt()
        with self._lock:
            self._runtime.blocking(self._store.close)

    def _commit(self, batches: list[Batch]) -> None:
        # What a repair freed may be booked in these batches, so the repair must be stored with them.
        unsaved, waiting = dict(self._unsaved), list(merge(*self._events.values()))
        whole = Batch(dict(unsaved), events=[event for _, event in waiting])
        for batch in batches:
            whole.networks.update(batch.networks)
            whole.tenants.update(batch.tenants)
            whole.drains.update(batch.drains)
            whole.events += batch.events
        self._call(lambda: self._store.write(whole))
        for tenant, queue in list(self._events.items()) if waiting else ():
            while queue and queue[0][0] <= waiting[-1][0]:
                queue.popleft()
            if not queue:
                del self._events[tenant]
        for key, network in unsaved.items():
            if self._unsaved.get(key) is network:
                del self._unsaved[key]

    def _call(self, call: Callable[[], T]) -> T:
        if not self.leads:
            raise NotLeader(DEPOSED)
        started = self._runtime.monotonic()
        try:
            result = self._runtime.blocking(call)
        except StoreError as error:
            if self._failure != str(error):
                self._failure = str(error)
                LOG.error("%s", error)
            if self._store.lease is not None:
                self._closed = True
                raise NotLeader(DEPOSED) from error
            # Tenants read this: say the cause, not where the state is kept.
            raise Unavailable(str(error).replace(self._store.label, "the controller's state store")) from error
        self._last_contact, self._failure = started, None
        return result

    def _queue(self, event: Event) -> None:
        self._announce(event)
        self._events.setdefault(event.tenant, deque(maxlen=MAX_EVENTS)).append((next(self._numbers), event))

    def _announce(self, event: Event) -> None:
        self.counts[event.kind] += 1
        subject = "/".join(part for part in (event.tenant, event.network) if part)
        level = logging.WARNING if event.kind in _TROUBLE else logging.INFO
        LOG.log(level, "%s: %s%s", event.kind, subject and f"{subject}: ", event.detail)


def _on_one_line(detail: str) -> str:
    detail = detail[:MAX_DETAIL]
    return detail if detail.isprintable() else "".join(char if char.isprintable() else " " for char in detail)
