"""Reading each switch and mending its drift: when it connects, and at intervals."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

from ryu_vne.dataplane.changes import Change
from ryu_vne.dataplane.installer import IN_FLIGHT_SECONDS, Installer
from ryu_vne.dataplane.reconciler import Reconciler
from ryu_vne.dataplane.switches import SwitchUnreachable
from ryu_vne.inventory.inventory import Inventory
from ryu_vne.model.documents import AuditDocument, DriftDocument
from ryu_vne.model.event import CONTROLLER
from ryu_vne.planning.bookings import Bookings
from ryu_vne.service.journal import Journal
from ryu_vne.service.runtime import Runtime

RESYNC_SECONDS = 0.25
REFUSED_SECONDS = 2.0
# Switches are read side by side until they hold this many rules. One that is slow to answer stops counting.
RULES_AT_ONCE = 10_000
COUNTED_SECONDS = 1.0
POLL_SECONDS = 0.005


class Audit:
    def __init__(
        self,
        inventory: Inventory,
        bookings: Bookings,
        reconciler: Reconciler,
        installer: Installer,
        journal: Journal,
        runtime: Runtime,
        interval: float,
    ) -> None:
        self._inventory, self._bookings, self._reconciler, self._installer = inventory, bookings, reconciler, installer
        self._journal, self._runtime, self._interval = journal, runtime, interval
        self._first_mended: dict[int, float] = {}
        self._pruning = False
        self._running: set[int] = set()
        self._due: dict[int, float] = {}
        self._turnstile = runtime.semaphore()
        # For each reading under way: its rules, and when it began.
        self._readings: dict[object, tuple[int, float]] = {}

    def mend(self, dpid: int) -> None:
        """Returns when the switch is in sync, or has failed to answer."""
        if dpid not in self._running:
            self._running.add(dpid)
            try:
                with suppress(SwitchUnreachable), self._turn(dpid):
                    self._synchronise(dpid)
            finally:
                self._running.remove(dpid)

    def tick(self) -> None:
        dpids, now = self._inventory.discovered.switches, self._runtime.monotonic()
        for place, dpid in enumerate(dpids, 1):
            interval = self._interval if dpid in self._reconciler.in_sync else RESYNC_SECONDS
            if dpid in self._reconciler.refused:
                interval = REFUSED_SECONDS
            # The first wait differs by switch, which spreads audits over the interval.
            due = min(self._due.get(dpid, now + interval * place / len(dpids)), now + interval)
            self._due[dpid] = now + interval if due <= now else due
            if due <= now:
                self._runtime.spawn(partial(self.mend, dpid))

    def report(self) -> AuditDocument:
        """Read every switch, and change nothing."""
        topology = self._inventory.topology

        def read(dpid: int) -> list[Change] | None:
            try:
                with self._turn(dpid):
                    return self._reconciler.drift(dpid, topology.meter_ids(dpid)) if dpid in topology.switches else None
            except SwitchUnreachable:
                return None

        drifts = self._runtime.gather(partial(read, dpid) for dpid in topology.nodes)
        found = dict(zip(topology.nodes.values(), drifts, strict=True))
        return {
            "drift": [_drift(node.id, change) for node, changes in found.items() for change in changes or ()],
            "unreachable": [node.id for node, changes in found.items() if changes is None],
        }

    @contextmanager
    def _turn(self, dpid: int) -> Iterator[None]:
        """Reading all switches at once would take much memory, and stall a process that runs several of them."""
        clock, reader = self._runtime.listened, object()
        with self._turnstile:
            while sum(size for size, at in self._readings.values() if clock() < at + COUNTED_SECONDS) >= RULES_AT_ONCE:
                self._runtime.sleep(POLL_SECONDS)
            self._readings[reader] = self._reconciler.size(dpid), clock()
        try:
            yield
        finally:
            del self._readings[reader]

    def _synchronise(self, dpid: int) -> None:
        reconciler, topology = self._reconciler, self._inventory.topology
        was_in_sync, was_refusing = dpid in reconciler.in_sync, dpid in reconciler.refused
        drift, refused = reconciler.synchronise(dpid, topology.meter_ids(dpid), prune=self._may_prune())
        if dpid not in self._first_mended:
            self._first_mended[dpid] = self._runtime.listened()
            if any(other not in self._first_mended for other in self._running):
                self._inventory.extend_grace()
        if not was_in_sync and not refused and dpid in reconciler.in_sync:
            self._due.pop(dpid, None)
        name = topology.name(dpid)
        if refused and not was_refusing:
            self._journal.note(CONTROLLER, "failed", f"switch {name} refused {len(refused)} rules: {refused[0][1]}")
        # A new switch lacks the base rules; that is not drift.
        mended = [change for change in drift if was_in_sync or change.rule.key not in self._installer.base_rules[dpid]]
        if len(mended) > len(refused):
            self._journal.note(CONTROLLER, "drift", f"switch {name}: {len(mended) - len(refused)} rules put right")

    def _may_prune(self) -> bool:
        """A crash during a move leaves traffic on a route that was never stored.

        That route's rules must stay until every ingress has been turned back.
        """
        if not self._pruning:
            since = self._runtime.listened() - IN_FLIGHT_SECONDS
            entrances = {port.dpid for port in self._bookings.endpoints} - self._inventory.discovered.lost_switches
            overdue = since > self._inventory.grace_ends
            self._pruning = overdue or all(self._first_mended.get(dpid, math.inf) <= since for dpid in entrances)
        return self._pruning


def _drift(switch: str, change: Change) -> DriftDocument:
    if change.command == "add":
        return {"switch": switch, "kind": "missing", "rule": str(change.rule)}
    return {"switch": switch, "kind": "changed" if change.command == "modify" else "stray", "rule": str(change.rule)}
