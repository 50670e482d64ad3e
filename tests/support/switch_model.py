"""OpenFlow switches as data. Tests ask where a frame comes out and what metered it, not which messages were sent."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ryu_vne.dataplane.rules import CONTROLLER_PORT, IN_PORT, Flow, Group, Meter
from ryu_vne.dataplane.switches import SwitchUnreachable
from ryu_vne.inventory.discovered import PortInfo, SwitchInfo
from ryu_vne.inventory.traffic import Counters, MeterCount
from ryu_vne.model.network import Port, cable_between


class Delivery(NamedTuple):
    port: Port
    tags: tuple
    rate: int | None
    crossed: tuple


@dataclass
class Switch:
    ports: set
    max_meter: int = 2000
    fast_failover: bool = True
    max_flows: int = 10**9
    connected: bool = False
    silent: bool = False
    rules: dict = field(default_factory=dict)
    offered: dict = field(default_factory=dict)
    dropped: dict = field(default_factory=dict)
    sent: dict = field(default_factory=dict)

    def apply(self, command, rule):
        """Returns the error that a real switch would send, if any."""
        if command == "delete":
            self.rules.pop(rule.key, None)
            if not isinstance(rule, Flow):
                self.rules = {key: r for key, r in self.rules.items() if rule.key not in references(r)}
            return None
        if isinstance(rule, Flow):
            if any(key not in self.rules for key in references(rule)):
                return "unknown meter or group"
            if rule.key not in self.rules and sum(isinstance(r, Flow) for r in self.rules.values()) >= self.max_flows:
                return "table full"
        elif (rule.key in self.rules) != (command == "modify"):
            return "exists" if command == "add" else "unknown"
        elif isinstance(rule, Meter) and not (0 < rule.id <= self.max_meter and rule.rate > 0):
            return "invalid meter"
        elif isinstance(rule, Group) and not self.fast_failover:
            return "bad group type"
        self.rules[rule.key] = rule
        return None

    def lookup(self, port, tags, lldp):
        flows = [
            flow
            for flow in self.rules.values()
            if isinstance(flow, Flow)
            and flow.match.in_port in (None, port)
            and (flow.match.vlan is None or tags[:1] == (flow.match.vlan,))
            and (not flow.match.untagged_lldp or (lldp and not tags))
        ]
        return max(flows, key=lambda flow: flow.priority, default=None)


def references(rule):
    actions = rule.actions if isinstance(rule, Flow) else ()
    return [(action.kind, action.value) for action in actions if action.kind in ("meter", "group")]


class Fabric:
    """Switches and cables, and the service's `Switches` interface to them."""

    def __init__(self, sleep):
        self.switches = {}
        self.peers = {}
        self.down = set()
        self.blackholed = set()
        self.writes = []
        self.after_write = lambda: None
        self.latency = lambda dpid: 0
        self.timeout = 0.2
        self._sleep = sleep

    @property
    def cables(self):
        return sorted({cable_between(*pair) for pair in self.peers.items()})

    def info(self, dpid):
        switch = self.switches[dpid]
        ports = {number: PortInfo(Port(dpid, number) not in self.down, 10_000_000) for number in switch.ports}
        return SwitchInfo(ports, switch.max_meter, switch.fast_failover)

    def send(self, dpid, changes):
        switch, refused = self.switches[dpid], []
        for change in changes if switch.connected else ():
            if error := switch.apply(*change):
                refused.append((change, error))
            self.writes.append((dpid, change))
            self.after_write()
        reached = switch.connected

        def wait():
            self._answer(dpid, reached)
            return refused

        return wait

    def read(self, dpid):
        rules = dict(self.switches[dpid].rules)
        self._answer(dpid, self.switches[dpid].connected)
        return rules

    def counters(self, dpid):
        switch = self.switches[dpid]
        self._answer(dpid, switch.connected)
        meters = {
            rule.id: MeterCount(
                switch.offered.get(rule.id, 0), dropped := switch.dropped.get(rule.id, 0), dropped // 1000
            )
            for rule in switch.rules.values()
            if isinstance(rule, Meter)
        }
        return Counters(meters, {port: switch.sent.get(port, 0) for port in switch.ports})

    def _answer(self, dpid, reached):
        if not reached:
            raise SwitchUnreachable("is not connected")
        if self.switches[dpid].silent:
            self._sleep(self.timeout)
            raise SwitchUnreachable("did not answer in time")
        if delay := self.latency(dpid):
            self._sleep(delay)

    def follow(self, port, tags=(), lldp=False):
        """Where a frame sent into `port` leaves the network, or None if it is dropped."""
        rate, crossed = None, []
        for _ in range(100):
            switch = self.switches[port.dpid]
            flow = None if port in self.down else switch.lookup(port.number, tags, lldp)
            actions, out = list(flow.actions) if flow else [], None
            while actions:
                kind, value = actions.pop(0)
                if kind == "meter":
                    rate = switch.rules["meter", value].rate
                elif kind == "group":
                    buckets = switch.rules["group", value].buckets
                    live = (b.actions for b in buckets if Port(port.dpid, b.watch_port) not in self.down)
                    actions = list(next(live, ()))
                elif kind == "push_vlan":
                    tags = (0, *tags)
                elif kind == "output":
                    # OpenFlow sends a frame back only when told to by name.
                    out = port.number if value == IN_PORT else value if value != port.number else None
                else:
                    assert tags, f"{kind} on an untagged frame"
                    tags = tags[1:] if kind == "pop_vlan" else (value, *tags[1:])
            leaving = Port(port.dpid, out)
            if out is None or leaving in self.down or leaving in self.blackholed:
                return None
            if out == CONTROLLER_PORT or leaving not in self.peers:
                return Delivery(leaving, tags, rate, tuple(crossed))
            crossed.append(leaving)
            port = self.peers[leaving]
        raise AssertionError("a frame is looping")

    def offer(self, port, tags, kbps, seconds):
        """Count `kbps` of traffic for `seconds` into the meters and ports it meets."""
        switch, delivery = self.switches[port.dpid], self.follow(port, tags)
        meter = switch.lookup(port.number, tags, False).actions[0].value
        offered, passed = (int(rate * 125 * seconds) for rate in (kbps, min(kbps, delivery.rate)))
        switch.offered[meter] = switch.offered.get(meter, 0) + offered
        switch.dropped[meter] = switch.dropped.get(meter, 0) + offered - passed
        for dpid, number in delivery.crossed:
            self.switches[dpid].sent[number] = self.switches[dpid].sent.get(number, 0) + passed
