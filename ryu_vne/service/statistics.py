"""Polling the switches' counters."""

from collections.abc import Callable, Set
from contextlib import suppress
from functools import partial

from ryu_vne.dataplane.switches import SwitchUnreachable
from ryu_vne.inventory.traffic import Counters, Traffic
from ryu_vne.service.runtime import Runtime

# Polling slows down rather than read more meters a second than this.
METERS_A_SECOND = 2000


class Statistics:
    def __init__(self, traffic: Traffic, read: Callable[[int], Counters], runtime: Runtime, interval: float) -> None:
        self._traffic, self._read, self._runtime, self._interval = traffic, read, runtime, interval
        self._running: set[int] = set()
        self._due = 0.0

    def tick(self, dpids: Set[int], meters: int) -> None:
        if (now := self._runtime.monotonic()) >= self._due:
            self._due = now + max(self._interval, meters / METERS_A_SECOND)
            for dpid in dpids - self._running:
                self._running.add(dpid)
                self._runtime.spawn(partial(self._poll, dpid))

    def _poll(self, dpid: int) -> None:
        try:
            with suppress(SwitchUnreachable):
                counters = self._read(dpid)
                self._traffic.record(dpid, self._runtime.monotonic(), counters)
        finally:
            self._running.remove(dpid)
