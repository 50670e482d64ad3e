"""Keep networks on working links, without being asked."""

import logging
import math
from collections.abc import Callable
from functools import partial

from ryu_vne.model.event import CONTROLLER
from ryu_vne.model.network import NetworkKey
from ryu_vne.planning.availability import Availability
from ryu_vne.planning.rerouting import Rerouter, unsettled_links
from ryu_vne.service.errors import Unavailable
from ryu_vne.service.journal import Journal
from ryu_vne.service.moves import Move, Moves
from ryu_vne.service.networks import Networks
from ryu_vne.service.runtime import Runtime

LOG = logging.getLogger("ryu_vne")
RETRY_SECONDS = 0.25
LONGEST_RETRY_SECONDS = 4.0
# The most networks that are being mended at one time.
BURST = 1000
# Each new booking may make room for networks that had none. Looking for it takes at most this share of the time.
LOOKING_SHARE = 0.2


class Repair:
    def __init__(
        self, networks: Networks, free: Callable[[], Availability], moves: Moves, journal: Journal, runtime: Runtime
    ) -> None:
        self._networks, self._free, self._moves, self._journal, self._runtime = networks, free, moves, journal, runtime
        self._degraded: dict[NetworkKey, str] = {}
        self._unreported: set[NetworkKey] = set()
        self._mending: set[NetworkKey] = set()
        self._not_before: dict[NetworkKey, float] = {}
        self._failures: dict[NetworkKey, tuple[str, float]] = {}
        # The versions of the physical network and of the bookings at the last look.
        self._seen: tuple[object, int | None] = None, None
        self._rested_at = -math.inf
        self._scheduled = self._reporting = False

    def soon(self) -> None:
        """Something failed: look at once, but only once for a burst of changes."""
        if not self._scheduled:
            self._scheduled = True
            self._runtime.spawn(self._look)

    def tick(self) -> None:
        now, version = self._runtime.monotonic(), self._free().version
        may_help = self._seen != version or any(time <= now for time in self._not_before.values())
        if self._seen[0] != version[0] or (may_help and now >= self._rested_at):
            self.soon()

    def _look(self) -> None:
        networks, free, now = self._networks, self._free(), self._runtime.monotonic()
        self._scheduled, self._seen = False, free.version
        self._not_before = {key: time for key, time in self._not_before.items() if time > now}
        self._degraded = {key: reason for key, reason in self._degraded.items() if key in networks.by_key}
        self._failures = {key: failure for key, failure in self._failures.items() if key in networks.by_key}
        health = networks.health()
        if not self._journal.leads or not (free.topology.is_complete or health.failed or free.topology.lost_switches):
            return
        suspects = networks.suspects().union(self._degraded, free.bookings.touching(free.drains))
        suspects.difference_update(self._mending, self._not_before)
        keys = [each.key for each in networks.oldest_first(suspects) if unsettled_links(each, health, free.drains)]
        self._report_soon(suspects.difference(keys))
        self._rest_after(now)
        self._mending.update(keys)
        for first in range(0, len(keys), BURST):
            started = self._runtime.monotonic()
            moves = self._moves.plan(keys[first:][:BURST], Rerouter.mend, CONTROLLER, partial(self._runtime.sleep, 0))
            self._rest_after(started)
            self._runtime.gather(partial(self._mend, key, move, free.version) for key, move in moves.items())

    def _rest_after(self, started: float) -> None:
        self._rested_at = max(self._rested_at, started) + (self._runtime.monotonic() - started) / LOOKING_SHARE

    def _mend(self, key: NetworkKey, move: Move, version: tuple[object, int]) -> None:
        try:
            move()
            self._failures.pop(key, None)
        except Exception as error:
            if not isinstance(error, Unavailable):
                LOG.exception("rerouting failed")
            cause = str(error) if isinstance(error, Unavailable) else "the controller's log has the cause"
            said, pause = self._failures.get(key, ("", RETRY_SECONDS / 2))
            if said != cause:
                self._journal.note(CONTROLLER, "failed", f"rerouting failed: {cause}", key)
            self._failures[key] = cause, min(2 * pause, LONGEST_RETRY_SECONDS)
            self._not_before[key] = self._runtime.monotonic() + self._failures[key][1]
        self._mending.remove(key)
        self._report_soon({key})
        # Looks made meanwhile left this network out.
        if (current := self._free().version) != version:
            self._seen = self._seen[0] if current[0] == version[0] else None, None

    def _report_soon(self, keys: set[NetworkKey]) -> None:
        self._unreported |= keys
        if self._unreported and not self._reporting:
            self._reporting = True
            self._runtime.spawn(self._report_all)

    def _report_all(self) -> None:
        try:
            while self._unreported:
                keys, self._unreported = self._unreported, set()
                for network in self._networks.oldest_first(keys):
                    self._runtime.give_way()
                    if network.key in self._networks.by_key and network.key not in self._mending:
                        self._report(network.key)
        finally:
            self._reporting = False

    def _report(self, key: NetworkKey) -> None:
        reason = self._networks.fault(self._networks.by_key[key], self._networks.health())
        if reason == self._degraded.get(key):
            return
        if reason:
            self._degraded[key] = reason
            self._journal.note(CONTROLLER, "degraded", reason, key)
        else:
            del self._degraded[key]
            self._journal.note(CONTROLLER, "healed", "every link has its bandwidth again", key)
