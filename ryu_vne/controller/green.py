"""The service's runtime, on eventlet's hub. Nothing here needs the standard library to be patched."""

import logging
import time
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from typing import Any, TypeVar

from ryu_vne.controller.framework import eventlet, tpool

T = TypeVar("T")
LOG = logging.getLogger("ryu_vne")
# Long work runs for a slice. Then everything else does, until a turn of the hub is idle or its time is up.
SLICE_SECONDS = 0.003
URGENT_SECONDS = 0.02
# Where the others overrun that, as in a large repair, the slice grows in proportion, up to this.
LONGEST_SLICE_SECONDS = 0.05
IDLE_TURN_SECONDS = 0.0001
# Each turn of the hub reads every socket. Of a turn that takes longer than this, only this much counts as listening.
LONGEST_TURN_SECONDS = 0.1


class GreenRuntime:
    def __init__(self) -> None:
        self._queue = eventlet.Semaphore()
        self._runner: object = None
        self._slice_ends = 0.0
        self._last_turn, self._deaf_seconds = time.monotonic(), 0.0
        self._note_turn()

    def now(self) -> float:
        return time.time()

    def monotonic(self) -> float:
        return time.monotonic()

    def listened(self) -> float:
        return min(time.monotonic(), self._last_turn + LONGEST_TURN_SECONDS) - self._deaf_seconds

    def sleep(self, seconds: float) -> None:
        eventlet.sleep(seconds)

    def give_way(self) -> None:
        """Long tasks share one slice at a time, so however many there are, a turn of the hub stays short."""
        if eventlet.getcurrent() is self._runner and time.monotonic() < self._slice_ends:
            return
        with self._queue:
            # An answer takes several turns to get from a socket to whoever waits for it.
            paused = time.monotonic()
            while (started := time.monotonic()) < paused + URGENT_SECONDS:
                eventlet.sleep(0)
                if time.monotonic() - started < IDLE_TURN_SECONDS:
                    break
        now = time.monotonic()
        seconds = min(SLICE_SECONDS * max(1, (now - paused) / URGENT_SECONDS), LONGEST_SLICE_SECONDS)
        self._runner, self._slice_ends = eventlet.getcurrent(), now + seconds

    def semaphore(self, count: int = 1) -> AbstractContextManager[object]:
        return eventlet.Semaphore(count)

    def signal(self) -> Any:
        return eventlet.Event()

    def spawn(self, task: Callable[[], object]) -> None:
        eventlet.spawn_n(logged, task)

    def gather(self, tasks: Iterable[Callable[[], T]]) -> list[T]:
        return [thread.wait() for thread in [eventlet.spawn(task) for task in tasks]]

    def blocking(self, call: Callable[[], T]) -> T:
        return tpool.execute(call)

    def _note_turn(self) -> None:
        now = time.monotonic()
        self._deaf_seconds += max(0, now - self._last_turn - LONGEST_TURN_SECONDS)
        self._last_turn = now
        call_later(LONGEST_TURN_SECONDS / 2, self._note_turn)


def call_later(seconds: float, call: Callable[[], object]) -> Any:
    """A timer to `cancel()`, for a call that never waits. A cancelled `spawn_after` leaks its thread."""
    return eventlet.hubs.get_hub().schedule_call_global(seconds, call)


def logged(task: Callable[[], object]) -> None:
    """Run a task whose failure must not end the controller."""
    try:
        task()
    except Exception:
        LOG.exception("a background task failed")
