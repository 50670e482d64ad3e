"""OpenFlow switches as data. Tests ask where a frame comes out and what metered it, not which messages were sent."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from ryu_vne.dataplane.rules import CONTROLLER_PORT, IN_PORT, Flow, Group, Meter
from ryu_vne.dataplane.switches import MeterUse, SwitchUnreachable
from ryu_vne.inventory.switch import PortInfo, SwitchInfo
from ryu_vne.inventory.traffic import Counters, MeterCount
from ryu_vne.model.network import Port, cable_between

BROADCAST = 2**48 - 1
TAG_TYPE = b"\x81\x00"


class Delivery(NamedTuple):
    """`meters` are (dpid, id), and `rate` is the least of theirs. `metadata` is there for the controller."""

    port: Port
    tags: tuple
    rate: int | None
    crossed: tuple
    meters: tuple = ()
    metadata: int = 0
    # For each port in `crossed`, the last meter before it.
    metered_by: tuple = ()


class Frame(NamedTuple):
    tags: tuple = ()
    lldp: bool = False
    eth_src: int = 2
    eth_dst: int = BROADCAST
    vlan_pcp: int = 0
    metadata: int = 0
    meters: tuple = ()
    crossed: tuple = ()
    metered_by: tuple = ()

    @property
    def vlan_vid(self):
        return 0x1000 | self.tags[0] if self.tags else 0


@dataclass
class Switch:
    ports: set
    max_meter: int = 2000
    max_groups: int = 2**32 - 256
    tables: int = 254
    max_flows: int = 10**9
    # What it says that a table holds.
    table_size: int | None = None
    connected: bool = False
    silent: bool = False
    rules: dict = field(default_factory=dict)
    # Another app's flows: they act on frames, and are not listed as ours.
    foreign: list = field(default_factory=list)
    offered: dict = field(default_factory=dict)
    dropped: dict = field(default_factory=dict)
    sent: dict = field(default_factory=dict)
    matched: Counter = field(default_factory=Counter)
    # Changes when the switch is made anew, as its ports' addresses do.
    generation: int = 0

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
            if rule.table >= self.tables or any(a.kind == "goto" and a.value <= rule.table for a in rule.actions):
                return "bad table"
            if rule.key not in self.rules and sum(isinstance(r, Flow) for r in self.rules.values()) >= self.max_flows:
                return "table full"
        elif (rule.key in self.rules) != (command == "modify"):
            return "exists" if command == "add" else "unknown"
        elif isinstance(rule, Meter) and not (0 < rule.id <= self.max_meter and rule.rate > 0):
            return "invalid meter"
        elif isinstance(rule, Group) and not self.max_groups:
            return "bad group type"
        self.rules[rule.key] = rule
        return None

    def lookup(self, table, port, frame):
        flows = [
            flow
            for flow in (*self.rules.values(), *self.foreign)
            if isinstance(flow, Flow)
            and flow.table == table
            and flow.match.in_port in (None, port)
            and (flow.match.vlan is None or frame.tags[:1] == (flow.match.vlan,))
            and (not flow.match.untagged_lldp or (frame.lldp and not frame.tags))
            and all(getattr(frame, name) & (mask or -1) == value for name, value, mask in flow.match.fields)
        ]
        best = max(flows, key=lambda flow: flow.priority, default=None)
        assert sum(flow.priority == best.priority for flow in flows) <= 1, f"flows overlap: {flows}"
        return best


def references(rule):
    actions = rule.actions if isinstance(rule, Flow) else ()
    return [(action.kind, action.value) for action in actions if action.kind in ("meter", "group")]


class Fabric:
    """Switches and cables, and the service's `Switches` interface to them."""

    def __init__(self, sleep, clock=float):
        self.switches = {}
        self.peers = {}
        self.down = set()
        self.blackholed = set()
        self.writes = []
        self.after_write = lambda: None
        self.take_frame = lambda port, frame: False
        # Where frames of the controller's own left the network.
        self.leaks = []
        self.latency = lambda dpid: 0
        self.timeout = 0.2
        self._sleep, self._clock = sleep, clock
        # While `flooded`, every meter passes all that it can. `spent` is the kbit of those that have been replaced.
        self.flooded, self.spent = False, 0
        self._added, self._filled = {}, {}

    @property
    def cables(self):
        return sorted({cable_between(*pair) for pair in self.peers.items()})

    def info(self, dpid):
        switch = self.switches[dpid]
        ports = {
            number: PortInfo(
                Port(dpid, number) not in self.down, 10_000_000, f"s{dpid}-eth{number}", str(switch.generation)
            )
            for number in switch.ports
        }
        return SwitchInfo(ports, switch.max_meter, switch.max_groups, switch.tables, switch.table_size)

    def send(self, dpid, changes):
        switch, refused = self.switches[dpid], []
        for change in changes if switch.connected else ():
            spent = self._passed(dpid, change.rule.id) if isinstance(change.rule, Meter) else None
            if error := switch.apply(*change):
                refused.append((change, error))
            elif spent is not None:
                self.spent += spent
                self._filled[dpid, change.rule.id] = self._clock()
                if change.command == "add":
                    self._added[dpid, change.rule.id] = self._clock()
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

    def read_flows(self, dpid, matches):
        places = {match[:2] for match in matches}
        flows = (rule for rule in self.read(dpid).values() if isinstance(rule, Flow))
        return {flow.key: flow for flow in flows if flow.table == 0 and flow.match[:2] in places}

    def inject(self, dpid, frames):
        is_connected = self.switches[dpid].connected
        for number, actions, data in frames if is_connected else ():
            tags = (int.from_bytes(data[14:16], "big"),) if data[12:14] == TAG_TYPE else ()
            frame = Frame(tags, eth_dst=int.from_bytes(data[:6], "big"))
            for delivery in self.spread(Port(dpid, number), frame, actions):
                if delivery.port.number != CONTROLLER_PORT:
                    self.leaks.append(delivery.port)
                    continue
                tag = b"".join(TAG_TYPE + vlan.to_bytes(2, "big") for vlan in delivery.tags)
                came_by = self.peers[delivery.crossed[-1]] if delivery.crossed else Port(dpid, number)
                self.take_frame(came_by, data[:12] + tag + data[12 + 4 * len(tags) :])
        return lambda: self._answer(dpid, is_connected)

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

    def troubles(self):
        return []

    def meter_use(self, dpid, meters):
        """As in Open vSwitch, a change resets a meter's counters and not its age."""
        present = [number for number in meters if ("meter", number) in self.switches[dpid].rules]
        uses = {n: MeterUse(self._clock() - self._added.get((dpid, n), 0), self._passed(dpid, n)) for n in present}
        return lambda: uses

    def _passed(self, dpid, number):
        meter = self.switches[dpid].rules.get(("meter", number))
        return meter.burst + meter.rate * (self._clock() - self._filled[dpid, number]) if meter and self.flooded else 0

    def packet_counts(self, dpid, table):
        switch = self.switches[dpid]
        self._answer(dpid, switch.connected)
        return {key: switch.matched[key] for key, rule in switch.rules.items() if getattr(rule, "table", None) == table}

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
        deliveries = self.spread(port, Frame(tags, lldp))
        assert len(deliveries) <= 1, "a frame was copied"
        return deliveries[0] if deliveries else None

    def spread(self, port, frame, actions=()):
        """Every place where a frame sent into `port` comes out, the controller included. `actions` beat the rules."""
        assert len(frame.crossed) < 100, "a frame is looping"
        if port in self.down:
            return []
        deliveries = []
        frame = frame._replace(metadata=0)
        for out, sent in self._act(port, actions, frame) if actions else self._pipeline(port, 0, frame):
            leaving = Port(port.dpid, out)
            if leaving in self.down or leaving in self.blackholed:
                continue
            if leaving in self.peers:
                sent = sent._replace(crossed=(*sent.crossed, leaving), metered_by=sent.metered_by + sent.meters[-1:])
                deliveries += self.spread(self.peers[leaving], sent)
            else:
                rate = min((self.switches[dpid].rules["meter", id].rate for dpid, id in sent.meters), default=None)
                deliveries.append(
                    Delivery(leaving, sent.tags, rate, sent.crossed, sent.meters, sent.metadata, sent.metered_by)
                )
        return deliveries

    def _pipeline(self, port, table, frame):
        switch = self.switches[port.dpid]
        if flow := switch.lookup(table, port.number, frame):
            switch.matched[flow.key] += 1
            assert "meter" not in [action.kind for action in flow.actions[1:]], "a flow has one meter, and it is first"
            yield from self._act(port, flow.actions, frame)

    def _act(self, port, actions, frame):
        for kind, value, mask in actions:
            if kind == "meter":
                frame = frame._replace(meters=(*frame.meters, (port.dpid, value)))
            elif kind == "group":
                buckets = self.switches[port.dpid].rules["group", value].buckets
                live = (bucket.actions for bucket in buckets if Port(port.dpid, bucket.watch_port) not in self.down)
                yield from self._act(port, next(live, ()), frame)
            elif kind == "output":
                # OpenFlow sends a frame back only when told to by name.
                if value != port.number:
                    yield port.number if value == IN_PORT else value, frame
            elif kind == "write_metadata":
                frame = frame._replace(metadata=frame.metadata & ~mask | value)
            elif kind == "goto":
                yield from self._pipeline(port, value, frame)
            elif kind == "push_vlan":
                frame = frame._replace(tags=(0, *frame.tags))
            else:
                assert frame.tags, f"{kind} on an untagged frame"
                tags = {"pop_vlan": frame.tags[1:], "set_vlan": (value, *frame.tags[1:]), "set_pcp": frame.tags}[kind]
                frame = frame._replace(tags=tags, vlan_pcp=value if kind == "set_pcp" else frame.vlan_pcp)

    def offer(self, port, tags, kbps, seconds):
        """Count `kbps` of traffic for `seconds` into the meters and ports it meets."""
        switch, delivery = self.switches[port.dpid], self.follow(port, tags)
        meter = delivery.meters[0][1]
        offered, passed = (int(rate * 125 * seconds) for rate in (kbps, min(kbps, delivery.rate)))
        switch.offered[meter] = switch.offered.get(meter, 0) + offered
        switch.dropped[meter] = switch.dropped.get(meter, 0) + offered - passed
        for dpid, number in delivery.crossed:
            self.switches[dpid].sent[number] = self.switches[dpid].sent.get(number, 0) + passed
