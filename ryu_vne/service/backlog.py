"""How many changes may be under way. Past that, callers are told to come back, rather than kept waiting."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from ryu_vne.service.errors import TooBusy, Unavailable

MOST_PER_TENANT = 200
MOST_IN_ALL = 1000
# A tenant with fewer than this is let in even past the total, so that a few tenants cannot shut out the rest.
FEW = 2


class Backlog:
    def __init__(self) -> None:
        self._by_tenant: Counter[str] = Counter()
        self._total = 0

    @contextmanager
    def place(self, tenant: str) -> Iterator[None]:
        if self._by_tenant[tenant] >= MOST_PER_TENANT:
            raise TooBusy(f"{MOST_PER_TENANT} of your requests are already waiting")
        if self._total >= MOST_IN_ALL and self._by_tenant[tenant] >= FEW:
            raise Unavailable("the controller has too many requests waiting; try again shortly")
        self._by_tenant[tenant] += 1
        self._total += 1
        try:
            yield
        finally:
            self._by_tenant[tenant] -= 1
            self._total -= 1
