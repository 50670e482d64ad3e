"""Keep the garbage collector's pauses short, however many networks there are.

A pause grows with the objects that it scans, and rules are millions of small ones that live long. So once a
collection has become slow, what survived it is frozen. A frozen object is still freed when nothing refers to it.
"""

import gc
import time
from collections.abc import Iterator
from contextlib import contextmanager

THRESHOLDS = 10_000, 1, 1
SLOW_SECONDS = 0.015
# A cycle that was frozen is freed only by a collection of everything, which is made after this many freezes.
FREEZES_BETWEEN_SWEEPS = 1000


class _Freezer:
    def __init__(self) -> None:
        self._started = 0.0
        self._freezes = 0

    def __call__(self, phase: str, info: dict[str, int]) -> None:
        if phase == "start":
            self._started = time.thread_time()
        elif info["generation"] and time.thread_time() - self._started > SLOW_SECONDS:
            self._freezes += 1
            gc.freeze() if self._freezes % FREEZES_BETWEEN_SWEEPS else gc.unfreeze()


def shorten_pauses() -> None:
    gc.freeze()
    gc.set_threshold(*THRESHOLDS)
    gc.callbacks.append(_Freezer())


@contextmanager
def loading() -> Iterator[None]:
    """Around work that makes many objects to keep, and no garbage."""
    gc.disable()
    try:
        yield
        gc.freeze()
    finally:
        gc.enable()


def sweep() -> None:
    """Collect everything, in one long pause."""
    gc.unfreeze()
    gc.collect()
    gc.freeze()
