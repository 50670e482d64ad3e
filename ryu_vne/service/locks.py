"""One task at a time for each network."""

from collections.abc import Iterator
from contextlib import contextmanager

from ryu_vne.model.network import NetworkKey
from ryu_vne.service.runtime import Runtime

_POLL_SECONDS = 0.005


class NetworkLocks:
    """`with locks(key):` waits until nobody else holds that network's lock, and not at all if nobody does."""

    def __init__(self, runtime: Runtime) -> None:
        self.held: set[NetworkKey] = set()
        self._runtime = runtime

    @contextmanager
    def __call__(self, key: NetworkKey) -> Iterator[None]:
        while key in self.held:
            self._runtime.sleep(_POLL_SECONDS)
        self.held.add(key)
        try:
            yield
        finally:
            self.held.remove(key)
