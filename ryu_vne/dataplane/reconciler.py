"""The one place that changes switches: it keeps the wanted rules, and makes each switch match them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable
from typing import cast

from ryu_vne.dataplane.changes import Change, additions, difference, in_order, is_rate_near, is_rounded, removals
from ryu_vne.dataplane.rules import Flow, Group, Meter, Rule, Table, Tables
from ryu_vne.dataplane.switches import Refused, Switches, SwitchUnreachable
from ryu_vne.model.network import GROUP_IDS

# Told of a switch's meters, as they are and as they will be, just before the change is sent.
MeterWatch = Callable[[int, list[tuple[Meter | None, Meter | None]]], None]


class SwitchFailed(Exception):
    def __init__(self, dpid: int, cause: str) -> None:
        super().__init__(cause)
        self.dpid = dpid


class Reconciler:
    """A switch is `in_sync` when it is known to hold nothing of ours that is not wanted.

    Only such switches get new networks. That is what makes it safe to free a VLAN or meter that an absent
    switch still has a rule for: nothing can be given that id until the rule is gone.
    """

    def __init__(self, switches: Switches, wanted: Tables | None = None) -> None:
        self._wanted: Tables = defaultdict(dict, wanted or {})
        self.in_sync: set[int] = set()
        # Wanted rules that a switch refused while being brought back in line, with its error.
        self.refused: dict[int, dict[Hashable, str]] = {}
        # Wanted rules that a switch holds in another form even after a rewrite, each with that form.
        self.altered: dict[int, dict[Rule, Rule]] = {}
        # Why a switch could not be read, or its flows not be recognised.
        self.unreadable: dict[int, str] = {}
        # Rises whenever `in_sync`, `refused` or `altered` changes.
        self.version = 0
        self._switches = switches
        self._touched: dict[int, dict[object, set[Hashable]]] = defaultdict(dict)
        self._doubts: dict[int, int] = defaultdict(int)

    def adopt(self, tables: Tables) -> None:
        """Want rules that the switches should hold already."""
        for dpid, table in tables.items():
            self._wanted[dpid].update(table)

    def install(self, tables: Tables, watch: MeterWatch | None = None, *, spare_absent: bool = False) -> None:
        """Add rules, and once every switch has them, alter those that carry traffic. Raises SwitchFailed.

        With `spare_absent`, a switch that is already out of sync fails nothing, and gets its rules when it is back.
        """
        changes = {dpid: additions(table, self._wanted[dpid]) for dpid, table in tables.items()}
        spared = tables.keys() - self.in_sync if spare_absent else set()
        for command in ("add", "modify"):
            step = {dpid: [change for change in some if change.command == command] for dpid, some in changes.items()}
            if failures := [failure for failure in self._apply(step, watch) if failure.dpid not in spared]:
                raise failures[0]

    def restore(self, tables: Tables, watch: MeterWatch | None = None) -> None:
        """Put rules back as they were. A switch that fails is mended by its next synchronisation."""
        self._apply_or_doubt({dpid: additions(table, self._wanted[dpid]) for dpid, table in tables.items()}, watch)

    def retire(self, tables: Tables, keep: Tables, watch: MeterWatch | None = None) -> None:
        """Delete the rules in `tables` that `keep` has no use for."""
        changes = {dpid: removals(keep.get(dpid, {}), table) for dpid, table in tables.items()}
        self._apply_or_doubt(
            {d: [c for c in some if c.rule.key in self._wanted[d]] for d, some in changes.items()}, watch
        )

    def size(self, dpid: int) -> int:
        """How many rules a switch should hold."""
        return len(self._wanted[dpid])

    def meter(self, dpid: int, number: int) -> Meter | None:
        """The meter of that id that is wanted now."""
        return cast(Meter | None, self._wanted[dpid].get(("meter", number)))

    def doubt(self, dpid: int) -> None:
        """Stop trusting a switch until it has been read again."""
        self._doubts[dpid] += 1
        if dpid in self.in_sync:
            self.in_sync.remove(dpid)
            self.version += 1

    def drift(self, dpid: int, meter_ids: range) -> list[Change]:
        """What it would take to make a switch match. Raises SwitchUnreachable."""
        return self._compare(dpid, meter_ids)[0]

    def lacking(self, dpid: int, flows: Collection[Flow]) -> list[Flow]:
        """Those of some flows in table 0 that a switch does not hold as they are. Raises SwitchUnreachable."""
        present = self._switches.read_flows(dpid, {flow.match for flow in flows})
        return [
            flow for flow in flows if present.get(flow.key) not in (flow, self.altered.get(dpid, {}).get(flow, flow))
        ]

    def fault(self, dpid: int, rule: Rule) -> str | None:
        """How a switch fails to carry out a wanted rule, as the end of a sentence about the switch."""
        held = self.altered.get(dpid, {}).get(rule)
        if isinstance(rule, Meter) and isinstance(held, Meter) and not is_rate_near(rule, held):
            return f"was given {rule}, but holds {held}"
        error = self.refused.get(dpid, {}).get(rule.key)
        return error and f"refuses one of its rules: {error}"

    def synchronise(self, dpid: int, meter_ids: range, *, prune: bool) -> tuple[list[Change], Refused]:
        """Mend a switch's drift. Returns the changes sent, and those of them that the switch refused.

        Without `prune`, stray rules other than ingress flows stay for now, and the switch is not yet in sync.
        """
        doubts = self._doubts[dpid]
        try:
            found, present = self._compare(dpid, meter_ids)
            known = self.altered.get(dpid, {})
            altered = {rule: held for rule, held in known.items() if present.get(rule.key) == held}
            found = [change for change in found if change.rule not in altered]
            drift = [change for change in found if prune or change.command != "delete" or change.is_ingress]
            self.unreadable.pop(dpid, None)
            refused = self._mend(dpid, meter_ids, drift, altered) if drift else []
        except SwitchUnreachable as error:
            self.doubt(dpid)
            self.unreadable[dpid] = str(error)
            raise
        self.version += altered != self.altered.pop(dpid, {})
        if altered:
            self.altered[dpid] = altered
        errors = {change.rule.key: error for change, error in refused}
        before = dpid in self.in_sync, self.refused.pop(dpid, {})
        if errors:
            self.refused[dpid] = errors
        if len(drift) < len(found) or any(change.command == "delete" for change, _ in refused):
            self.doubt(dpid)
        elif doubts == self._doubts[dpid]:
            self.in_sync.add(dpid)
        if before != (dpid in self.in_sync, errors):
            self.version += 1
        return drift, refused

    def _compare(self, dpid: int, meter_ids: range) -> tuple[list[Change], Table]:
        reader = object()
        touched = self._touched[dpid][reader] = set()
        try:
            present = self._switches.read(dpid)
        finally:
            del self._touched[dpid][reader]
        wanted = self._wanted[dpid]
        if present == wanted:
            return [], present
        ours = {key: rule for key, rule in present.items() if key in wanted or _is_ours(rule, meter_ids)}
        changes = (
            change
            for change in difference(wanted, ours)
            if change.command != "modify" or not is_rounded(change.rule, ours[change.rule.key])
        )
        # A rule changed during the reading was read too early to judge.
        return [change for change in changes if change.rule.key not in touched], ours

    def _mend(self, dpid: int, meter_ids: range, drift: list[Change], altered: dict[Rule, Rule]) -> Refused:
        """What was rewritten is read again, so that a switch which spells it otherwise is not fought for ever."""
        unknown = [change for change in drift if change.is_foreign]
        refused = self._send(dpid, [change for change in drift if not change.is_foreign])()
        if not (unknown or any(change.command == "modify" for change in drift)):
            return refused
        taken = set(drift).difference(change for change, _ in refused)
        again, present = self._compare(dpid, meter_ids)
        again = [change for change in again if change in taken and change.command != "delete"]
        altered.update({rule: present[rule.key] for command, rule in again if command == "modify"})
        if unknown and any(change.command == "add" for change in again):
            # They are most likely the flows that seem to be missing, and carry traffic.
            self.unreadable[dpid] = f"lists flows in a form that cannot be recognised, like {unknown[0].rule}"
            return refused
        return refused + self._send(dpid, unknown)() if unknown else refused

    def _apply_or_doubt(self, changes: dict[int, list[Change]], watch: MeterWatch | None) -> None:
        for failure in self._apply(changes, watch):
            self.doubt(failure.dpid)

    def _apply(self, changes: dict[int, list[Change]], watch: MeterWatch | None) -> list[SwitchFailed]:
        pending = {}
        for dpid, some in changes.items():
            if watch and (meters := [(command, rule) for command, rule in some if isinstance(rule, Meter)]):
                watch(
                    dpid, [(self.meter(dpid, new.id), None if command == "delete" else new) for command, new in meters]
                )
            for command, rule in some:
                if command == "delete":
                    del self._wanted[dpid][rule.key]
                else:
                    self._wanted[dpid][rule.key] = rule
            if some:
                pending[dpid] = self._send(dpid, in_order(some))
        # Nobody waits for a switch that is already in doubt.
        failures = [SwitchFailed(dpid, "is not connected, or not in sync") for dpid in pending.keys() - self.in_sync]
        for failure in failures:
            self.doubt(failure.dpid)
            del pending[failure.dpid]
        for dpid, wait in pending.items():
            try:
                failures += [SwitchFailed(dpid, f"refused a rule: {error}") for _, error in wait()[:1]]
            except SwitchUnreachable as error:
                self.doubt(dpid)
                failures.append(SwitchFailed(dpid, str(error)))
        return failures

    def _send(self, dpid: int, changes: list[Change]) -> Callable[[], Refused]:
        for touched in self._touched[dpid].values():
            touched.update(change.rule.key for change in changes)
        return self._switches.send(dpid, changes)


def _is_ours(rule: Rule, meter_ids: range) -> bool:
    if isinstance(rule, Meter):
        return rule.id in meter_ids
    return rule.id in GROUP_IDS if isinstance(rule, Group) else True
