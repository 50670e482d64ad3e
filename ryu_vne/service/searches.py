"""Searches run side by side on snapshots; an answer counts only if it still fits when it comes back."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import NamedTuple

from ryu_vne.embedding import Options
from ryu_vne.inventory.inventory import Inventory
from ryu_vne.model import InputError, Request
from ryu_vne.model.network import Network
from ryu_vne.model.tenant import OPERATOR
from ryu_vne.planning.availability import Availability
from ryu_vne.planning.placement import Job
from ryu_vne.planning.plan import Plan, Rejected
from ryu_vne.planning.suggestion import Decision
from ryu_vne.service.errors import NoRoom, Unavailable
from ryu_vne.service.runtime import Runtime

# `planning.suggestion.decide`, run wherever it cannot hold up the event loop.
Search = Callable[[Job, bool], Decision]

SEARCHES_PER_TENANT = 2
MAX_ATTEMPTS = 20
QUICK_SECONDS = 0.05
POLL_SECONDS = 0.02
SETTLING_SECONDS = 3.0


class Order(NamedTuple):
    """What to plan, and for whom. `share` is that of the tenant's quota, and `actor` is who will read the answer."""

    tenant: str
    request: Request
    algorithm: str
    share: int | None
    actor: str


class Searches:
    def __init__(
        self,
        free: Callable[[], Availability],
        inventory: Inventory,
        search: Search,
        options: Options,
        runtime: Runtime,
    ) -> None:
        self._free, self._inventory = free, inventory
        self._search, self._options, self._runtime = search, options, runtime
        self._slots: dict[str, AbstractContextManager[object]] = {}
        self._contended = runtime.semaphore()

    def plan(self, order: Order, old: Network | None) -> Network:
        """The caller must book the answer before it next waits."""
        while self._inventory.is_discovering(self._free().in_sync):
            self._runtime.sleep(POLL_SECONDS)
        if self._inventory.is_settling():
            with suppress(NoRoom, InputError):
                return self._plan(order, old)
            # What the request lacks may be about to turn up.
            patience = self._runtime.monotonic() + SETTLING_SECONDS
            while self._inventory.is_settling() and self._runtime.monotonic() < patience:
                self._runtime.sleep(POLL_SECONDS)
        try:
            return self._plan(order, old)
        except (NoRoom, InputError) as error:
            if self._free().topology.is_complete:
                raise
            reasons = error, error.tenant_reason if isinstance(error, NoRoom) else error
            words = "the network is still being discovered; try again shortly (so far: {})"
            raise Unavailable(*map(words.format, reasons)) from None

    def _plan(self, order: Order, old: Network | None) -> Network:
        with self._slot(order.tenant):
            avoid, now = set(self._free().failed_lately), self._runtime.now()
            return self._attempts(Plan(order.tenant, order.request, old, avoid, now, order.share), order)

    def _slot(self, tenant: str) -> AbstractContextManager[object]:
        if tenant not in self._slots:
            self._slots[tenant] = self._runtime.semaphore(SEARCHES_PER_TENANT * (2 if tenant == OPERATOR else 1))
        return self._slots[tenant]

    def _attempts(self, plan: Plan, order: Order) -> Network:
        took = 0.0
        for attempt in range(MAX_ATTEMPTS):
            # Requests that keep choosing the same room go one at a time, unless their search is a long one.
            with self._contended if attempt > 1 and took < QUICK_SECONDS else nullcontext():
                job = plan.job(self._free(), order.algorithm, self._options)
                decision = self._search(job._replace(round_suggestion=order.actor != OPERATOR), not plan.avoid)
            took = decision.result.seconds
            try:
                if network := plan.finish(self._free(), decision):
                    return network
            except Rejected as rejection:
                raise NoRoom(str(rejection), rejection.tenant_reason, decision.suggestion) from None
        if plan.exhausted:
            raise NoRoom(plan.exhausted)
        raise Unavailable("other requests kept taking the room that was found; try again")
