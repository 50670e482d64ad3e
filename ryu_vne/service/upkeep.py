"""Looking after each switch: bring it in line when it connects, audit it, and poll its counters."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from ryu_vne.dataplane.changes import Change
from ryu_vne.dataplane.pipeline import base_rules
from ryu_vne.dataplane.rules import Table
from ryu_vne.model.documents import AuditDocument, DriftDocument
from ryu_vne.model.event import CONTROLLER
from ryu_vne.service.state import State
from ryu_vne.service.switches import Switches, SwitchInfo, SwitchUnreachable
from ryu_vne.service.traffic import Traffic
from ryu_vne.service.transition import DRAIN_SECONDS

RESYNC_SECONDS = 0.25
REFUSED_SECONDS = 2.0
# Polling slows down rather than read more meters a second than this.
METERS_A_SECOND = 2000


class Upkeep:
    def __init__(self, state: State, switches: Switches, traffic: Traffic) -> None:
        self._state = state
        self._switches = switches
        self._traffic = traffic
        self._first_mended: dict[int, float] = {}
        self._pruning = False
        self._base: dict[int, Table] = {}
        self._running: set[tuple[str, int]] = set()
        self._audit_due: dict[int, float] = {}
        self._poll_due = 0.0

    def switch_connected(self, dpid: int, info: SwitchInfo) -> None:
        """Returns when the switch is in line, or has failed to answer."""
        state = self._state
        state.dpids.add(dpid)
        state.reconciler.doubt(dpid)
        state.wiring.switch_connected(dpid, info)
        state.journal.note(CONTROLLER, "switch-up", f"switch {state.topology.name(dpid)} connected")
        self.refresh_base_rules(dpid)
        self.check(dpid)

    def check(self, dpid: int) -> None:
        """Audit and mend one switch now."""
        self._run("audit", dpid, self._synchronise)

    def switch_disconnected(self, dpid: int) -> None:
        state = self._state
        state.reconciler.doubt(dpid)
        state.wiring.switch_disconnected(dpid)
        self._traffic.forget(dpid)
        state.journal.note(CONTROLLER, "switch-down", f"switch {state.topology.name(dpid)} disconnected")

    def refresh_base_rules(self, dpid: int) -> None:
        reconciler = self._state.reconciler
        old, new = self._base.get(dpid, {}), base_rules(self._state.topology.nodes[dpid].access_ports or ())
        self._base[dpid] = new
        if not old:
            reconciler.adopt({dpid: new})
        elif old != new:
            reconciler.restore({dpid: new})
            reconciler.retire({dpid: old}, {dpid: new})

    def tick(self) -> None:
        state, now = self._state, self._state.runtime.monotonic()
        reconciler, dpids = state.reconciler, list(state.wiring.switches)
        for place, dpid in enumerate(dpids, 1):
            interval = state.settings.audit_interval if dpid in reconciler.in_sync else RESYNC_SECONDS
            if dpid in reconciler.refused:
                interval = REFUSED_SECONDS
            # The first wait differs by switch, which spreads audits over the interval.
            due = min(self._audit_due.get(dpid, now + interval * place / len(dpids)), now + interval)
            self._audit_due[dpid] = now + interval if due <= now else due
            if due <= now:
                state.runtime.spawn(partial(self.check, dpid))
        if state.discovered and now >= self._poll_due:
            meters = state.bookings.endpoints.total()
            self._poll_due = now + max(state.settings.stats_interval, meters / METERS_A_SECOND)
            for dpid in reconciler.in_sync:
                state.runtime.spawn(partial(self._run, "poll", dpid, self._poll))

    def audit(self) -> AuditDocument:
        """Read every switch, and change nothing."""
        state = self._state

        def read(dpid: int) -> list[Change] | None:
            try:
                return state.reconciler.drift(dpid, state.meter_ids(dpid)) if dpid in state.wiring.switches else None
            except SwitchUnreachable:
                return None

        nodes = dict(state.topology.nodes)
        found = dict(zip(nodes.values(), state.runtime.gather(partial(read, dpid) for dpid in nodes), strict=True))
        return {
            "drift": [_drift(node.id, change) for node, changes in found.items() for change in changes or ()],
            "unreachable": [node.id for node, changes in found.items() if changes is None],
        }

    def _run(self, name: str, dpid: int, chore: Callable[[int], None]) -> None:
        if (name, dpid) in self._running:
            return
        self._running.add((name, dpid))
        try:
            with suppress(SwitchUnreachable):
                chore(dpid)
        finally:
            self._running.remove((name, dpid))

    def _synchronise(self, dpid: int) -> None:
        state = self._state
        was_in_sync, was_refusing = dpid in state.reconciler.in_sync, dpid in state.reconciler.refused
        drift, refused = state.reconciler.synchronise(dpid, state.meter_ids(dpid), prune=self._may_prune())
        self._first_mended.setdefault(dpid, state.runtime.monotonic())
        if not was_in_sync and not refused and dpid in state.reconciler.in_sync:
            self._audit_due.pop(dpid, None)
        name = state.topology.name(dpid)
        if refused and not was_refusing:
            state.journal.note(CONTROLLER, "failed", f"switch {name} refused {len(refused)} rules: {refused[0][1]}")
        # A new switch lacks the base rules; that is not drift.
        mended = [change for change in drift if was_in_sync or change.rule.key not in self._base[dpid]]
        if len(mended) > len(refused):
            state.journal.note(CONTROLLER, "drift", f"switch {name}: {len(mended) - len(refused)} rules put right")

    def _may_prune(self) -> bool:
        """A crash during a move leaves traffic on a route that was never stored.

        That route's rules must stay until every ingress has been turned back.
        """
        state = self._state
        if not self._pruning:
            since = state.runtime.monotonic() - DRAIN_SECONDS
            entrances = {port.dpid for port in state.bookings.endpoints} - state.wiring.lost_switches
            overdue = since > state.started + state.settings.startup_grace
            self._pruning = overdue or all(self._first_mended.get(dpid, math.inf) <= since for dpid in entrances)
        return self._pruning

    def _poll(self, dpid: int) -> None:
        counters = self._switches.counters(dpid)
        self._traffic.record(dpid, self._state.runtime.monotonic(), counters)


def _drift(switch: str, change: Change) -> DriftDocument:
    if change.command == "add":
        return {"switch": switch, "kind": "missing", "rule": str(change.rule)}
    return {"switch": switch, "kind": "changed" if change.command == "modify" else "stray", "rule": str(change.rule)}
