"""Searches run side by side on snapshots; an answer counts only if it still fits when it comes back."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from ryu_vne.embedding import Options
from ryu_vne.model import InputError, Request, Result
from ryu_vne.model.network import Network
from ryu_vne.model.tenant import OPERATOR
from ryu_vne.planning.availability import Availability
from ryu_vne.planning.placement import Job
from ryu_vne.planning.plan import Plan, Rejected
from ryu_vne.service.errors import NoRoom, TooBusy, Unavailable
from ryu_vne.service.runtime import Runtime

# `planning.suggestion.decide`, run wherever it cannot hold up the event loop.
Search = Callable[[Job, bool], tuple[Result, Request | None]]

SEARCHES_PER_TENANT = 2
WAITING_PER_TENANT = 200
MAX_ATTEMPTS = 20
QUICK_SECONDS = 0.05


class Searches:
    def __init__(
        self,
        free: Callable[[], Availability],
        is_discovering: Callable[[], bool],
        search: Search,
        options: Options,
        runtime: Runtime,
    ) -> None:
        self._free, self._is_discovering = free, is_discovering
        self._search, self._options, self._runtime = search, options, runtime
        self._slots: dict[str, AbstractContextManager[object]] = {}
        self._waiting: Counter[str] = Counter()
        self._contended = runtime.semaphore()

    def plan(self, tenant: str, request: Request, algorithm: str, old: Network | None) -> Network:
        """The caller must book the answer before it next waits."""
        while self._is_discovering():
            self._runtime.sleep(0.02)
        try:
            with self._slot(tenant):
                plan = Plan(tenant, request, old, set(self._free().failed_lately), self._runtime.now())
                return self._attempts(plan, algorithm)
        except (NoRoom, InputError) as error:
            if self._free().topology.is_complete:
                raise
            raise Unavailable(f"the network is still being discovered; try again shortly (so far: {error})") from None

    @contextmanager
    def _slot(self, tenant: str) -> Iterator[None]:
        if self._waiting[tenant] >= WAITING_PER_TENANT:
            raise TooBusy(f"{WAITING_PER_TENANT} of your requests are already waiting to be placed")
        if tenant not in self._slots:
            self._slots[tenant] = self._runtime.semaphore(SEARCHES_PER_TENANT * (2 if tenant == OPERATOR else 1))
        self._waiting[tenant] += 1
        try:
            with self._slots[tenant]:
                yield
        finally:
            self._waiting[tenant] -= 1

    def _attempts(self, plan: Plan, algorithm: str) -> Network:
        took = 0.0
        for attempt in range(MAX_ATTEMPTS):
            # Requests that keep choosing the same room go one at a time, unless their search is a long one.
            with self._contended if attempt > 1 and took < QUICK_SECONDS else nullcontext():
                result, suggestion = self._search(plan.job(self._free(), algorithm, self._options), not plan.avoid)
            took = result.seconds
            try:
                if network := plan.finish(self._free(), result):
                    return network
            except Rejected as rejection:
                raise NoRoom(str(rejection), suggestion) from None
        if plan.exhausted:
            raise NoRoom(plan.exhausted)
        raise Unavailable("other requests kept taking the room that was found; try again")
