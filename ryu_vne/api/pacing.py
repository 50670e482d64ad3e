"""Keeps one caller's large bodies from holding up the event loop, which everything else shares."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from ryu_vne.service.errors import TooBusy
from ryu_vne.service.runtime import Runtime

# An ordinary body is parsed in less, and earns no rest.
BRIEF_SECONDS = 0.005
REST_PER_SECOND_OF_WORK = 3
MAX_WAITING = 100


class Pacer:
    def __init__(self) -> None:
        self._rested_at: dict[str, float] = {}
        self._waiting: Counter[str] = Counter()

    @contextmanager
    def paced(self, actor: str, runtime: Runtime) -> Iterator[None]:
        """Around work that never yields. After a long stretch of it, this actor's next one waits while others run."""
        if self._waiting[actor] >= MAX_WAITING:
            raise TooBusy(f"{MAX_WAITING} of your requests are waiting to be read; try again shortly")
        self._waiting[actor] += 1
        try:
            while (rest := self._rested_at.get(actor, 0) - runtime.monotonic()) > 0:
                runtime.sleep(rest)
        finally:
            self._waiting[actor] -= 1
        started = runtime.monotonic()
        try:
            yield
        finally:
            if (spent := runtime.monotonic() - started) > BRIEF_SECONDS:
                self._rested_at[actor] = runtime.monotonic() + spent * REST_PER_SECOND_OF_WORK
