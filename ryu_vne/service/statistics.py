"""Polling the switches' counters."""

from collections.abc import Callable, Set
from contextlib import suppress
from functools import partial

from ryu_vne.dataplane.switches import SwitchUnreachable
from ryu_vne.inventory.traffic import Counters, Traffic
from ryu_vne.service.runtime import Runtime

# Polling slows down rather than read more meters a second than this.
METERS_A_SECOND = 5000
# So much of that may be asked for at once.
AHEAD_SECONDS = 0.2


class Statistics:
    def __init__(self, traffic: Traffic, read: Callable[[int], Counters], runtime: Runtime, interval: float) -> None:
        self._traffic, self._read, self._runtime, self._interval = traffic, read, runtime, interval
        self._running: set[int] = set()
        self._round: list[int] = []
        self._next_round = self._paced_until = 0.0

    def tick(self, dpids: Set[int], meters: Callable[[int], int]) -> None:
        now = self._runtime.monotonic()
        if not self._round and now >= self._next_round:
            self._round, self._next_round = sorted(dpids), now + self._interval
        self._paced_until = max(self._paced_until, now)
        while self._round and self._paced_until < now + AHEAD_SECONDS:
            if (dpid := self._round.pop()) in dpids and dpid not in self._running:
                self._paced_until += meters(dpid) / METERS_A_SECOND
                self._running.add(dpid)
                self._runtime.spawn(partial(self._poll, dpid))

    def _poll(self, dpid: int) -> None:
        try:
            with suppress(SwitchUnreachable):
                counters = self._read(dpid)
                self._traffic.record(dpid, self._runtime.monotonic(), counters)
        finally:
            self._running.remove(dpid)
