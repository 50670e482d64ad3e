"""Contend for the store, run the service while we hold it, and stand by while we don't."""

import logging
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import partial
from typing import TypeVar

from ryu_vne.controller import collector
from ryu_vne.controller.channel import Channel
from ryu_vne.controller.discovery import Discovery
from ryu_vne.controller.fleet import Fleet, LeaderTerm
from ryu_vne.controller.green import call_later, logged
from ryu_vne.model.event import CONTROLLER
from ryu_vne.service.holdings import Holdings
from ryu_vne.service.journal import Journal
from ryu_vne.service.replica import Replica
from ryu_vne.service.runtime import Runtime
from ryu_vne.service.searches import Search
from ryu_vne.service.service import TICK_SECONDS, Service
from ryu_vne.service.settings import Settings
from ryu_vne.store import Store, Stored, StoreError, StoreUnusable, Term
from ryu_vne.store.errors import StoreCorrupt, StoreStalled
from ryu_vne.store.records import parse

LOG = logging.getLogger("ryu_vne")
CONTEND_SECONDS = 0.2
FLUSH_SECONDS = 0.5
# A frozen database keeps its connections open and answers nothing.
PATIENCE_SECONDS = 4
# Reading the whole state gets a second more for each this many networks.
NETWORKS_A_SECOND = 1000
PREVIEW_SECONDS = 5
MEANWHILE = "traffic flows on, and service resumes by itself"
NO_DATABASE = f"the database cannot be reached, or does not confirm writes; {MEANWHILE}"

T = TypeVar("T")


class Leadership:
    def __init__(
        self,
        store: Store,
        replica: Replica,
        fleet: Fleet,
        search: Search,
        runtime: Runtime,
        settings: Settings,
        url: str,
    ) -> None:
        self._store = store
        self._replica = replica
        self._fleet = fleet
        self._search = search
        self._runtime = runtime
        self._settings = settings
        self._url = url
        self._journal: Journal | None = None
        self._holdings = Holdings(settings)
        # The last event when the state was last previewed.
        self._previewed: int | None = None
        self._next_preview = 0.0
        self._stopped = False
        self._said = ""

    def start(self) -> None:
        """Raises StoreError for state that cannot be used. A database that is merely away is waited for."""
        try:
            won = self._contend()
        except StoreError as error:
            if isinstance(error, StoreUnusable) or self._store.lease is None:
                raise
            won = None
            self._wait_for_database(error)
        self._runtime.spawn(partial(self._run, won))

    def stop(self) -> None:
        self._stopped = True
        if journal := self._journal:
            journal.flush()
            journal.close()
        else:
            self._store.interrupt()

    def _run(self, won: Term | None) -> None:
        while not self._stopped:
            if won:
                logged(partial(self._lead, won))
            self._runtime.sleep(CONTEND_SECONDS)
            if won and not self._stopped:
                collector.sweep()
            won = None
            try:
                won = None if self._stopped else self._contend()
            except StoreError as error:
                self._wait_for_database(error)
            except Exception as error:
                # A controller that stopped contending would look like a standby, and never take over.
                self._wait_for_database(StoreError(f"cannot open {self._store.label}: {error!r}"))

    def _wait_for_database(self, error: StoreError) -> None:
        self._replica.stand_by(f"{error}; {MEANWHILE}" if isinstance(error, StoreStalled) else NO_DATABASE)
        if not self._stopped:
            self._say(logging.ERROR, str(error))
        self._runtime.blocking(self._store.close)

    def _contend(self) -> Term | None:
        # Before the lock is ours, because the lease would lapse during a long load.
        if self._store.lease is not None and self._runtime.monotonic() >= self._next_preview:
            self._preview()
        term = self._in_time(self._store.rival)
        if term is None:
            self._replica.stand_by("this controller is taking over; try again in a moment")
            self._runtime.blocking(self._store.prepare)
            term = self._in_time(partial(self._store.contend, self._url))
            self._catch_up(self._store.load)
            return term
        # Our own last session may hold the lock a little longer.
        term = term._replace(leader=None) if term.leader == self._url else term
        where = f"the leader is {term.leader}" if term.leader else "no leader is known yet"
        self._replica.stand_by(f"this controller is a standby; {where}", term.leader)
        self._fleet.follow(term.number)
        self._say(logging.INFO, f"standing by; {where}")
        return None

    def _preview(self) -> None:
        """Keep the state loaded, so that a takeover has only the latest changes to work out."""
        started = self._runtime.monotonic()
        patience = PATIENCE_SECONDS + len(self._holdings.stored.networks) / NETWORKS_A_SECOND
        if found := self._in_time(partial(self._store.preview, self._previewed), patience):
            self._previewed, rows = found
            # Whoever comes to lead reports that.
            with suppress(StoreCorrupt):
                self._catch_up(partial(parse, rows, self._store.label))
        self._next_preview = self._runtime.monotonic() + PREVIEW_SECONDS + (self._runtime.monotonic() - started)

    def _catch_up(self, load: Callable[[Stored], Stored]) -> None:
        # Put aside meanwhile: half caught up, they are of no use.
        holdings, self._holdings = self._holdings, Holdings(self._settings)
        with nullcontext() if holdings.stored.networks else collector.loading():
            stored = self._runtime.blocking(partial(load, holdings.stored))
            holdings.catch_up(stored, self._replica.declared, self._runtime.give_way)
        self._holdings = holdings

    def _in_time(self, call: Callable[[], T], seconds: float = PATIENCE_SECONDS) -> T:
        watchdog = call_later(seconds, self._store.interrupt)
        try:
            return self._runtime.blocking(call)
        finally:
            watchdog.cancel()

    def _lead(self, term: Term) -> None:
        runtime = self._runtime
        journal = self._journal = Journal(self._store, runtime)
        try:
            runtime.spawn(partial(self._keep_flushing, journal))
            channel = Channel(lambda: journal.leads, self._fleet.troubles, runtime.give_way)
            service = self._take_over(journal, channel)
            leading = LeaderTerm(term.number, service, channel, Discovery(service, channel))
            number, size = "" if term.number is None else f" in term {term.number}", len(service.networks.by_key)
            journal.note(CONTROLLER, "leading", f"{self._url} leads{number}, with {size} networks")
            self._said = ""
            self._replica.lead(service)
            self._fleet.lead(leading)
            while journal.leads:
                logged(service.tick)
                logged(leading.discovery.tick)
                runtime.sleep(TICK_SECONDS)
        finally:
            self._replica.stand_by(NO_DATABASE)
            self._fleet.follow(None)
            if not self._stopped:
                LOG.warning("no longer leading: the lease on the database has lapsed")
            # Also when stopping: this is what ends a last write to a database that hangs.
            journal.close()
            self._journal = None

    def _take_over(self, journal: Journal, channel: Channel) -> Service:
        holdings, self._holdings, self._previewed = self._holdings, Holdings(self._settings), None
        service = Service(holdings, journal, channel, channel.counters, self._search, self._runtime, self._settings)
        if self._replica.declared is not holdings.declared:
            service.declare(self._replica.declared)
        return service

    def _keep_flushing(self, journal: Journal) -> None:
        while journal.leads:
            journal.flush()
            self._runtime.sleep(FLUSH_SECONDS)

    def _say(self, level: int, text: str) -> None:
        if text != self._said:
            self._said = text
            LOG.log(level, "%s", text)
