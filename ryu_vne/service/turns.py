"""One task at a time for each network."""

from collections.abc import Iterator
from contextlib import contextmanager

from ryu_vne.model.network import NetworkKey
from ryu_vne.service.runtime import Runtime

_POLL_SECONDS = 0.005


class Turns:
    """`with turns(key):` waits until nobody else has that network's turn, and not at all if nobody has."""

    def __init__(self, runtime: Runtime) -> None:
        self.taken: set[NetworkKey] = set()
        self._runtime = runtime

    @contextmanager
    def __call__(self, key: NetworkKey) -> Iterator[None]:
        while key in self.taken:
            self._runtime.sleep(_POLL_SECONDS)
        self.taken.add(key)
        try:
            yield
        finally:
            self.taken.remove(key)
