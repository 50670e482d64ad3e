"""Whether each virtual link of a network carries a frame, and where it stops if not.

A probe starts just behind its link's meter and is caught just ahead of the flow that would deliver it. So a full meter
cannot drop it, and it teaches a LAN nothing. The two flows that it leaves out are read from their switches instead.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Literal, NamedTuple

from ryu_vne.dataplane.installer import Installer
from ryu_vne.dataplane.reconciler import Reconciler
from ryu_vne.dataplane.routes import onto
from ryu_vne.dataplane.rules import CONTROLLER_PORT, Flow, Priority
from ryu_vne.dataplane.switches import SwitchUnreachable
from ryu_vne.dataplane.tracer import Place, Probe, Tracer, Traces
from ryu_vne.inventory.inventory import Inventory
from ryu_vne.model.documents import CheckDocument, LinkCheckDocument, ProbeDocument
from ryu_vne.model.network import Hop, Network, NetworkKey, Port, Wire
from ryu_vne.model.request import VirtualLink
from ryu_vne.service.networks import Networks
from ryu_vne.service.runtime import Runtime


class _Way(NamedTuple):
    """One route of a virtual link, in one direction."""

    sender: str
    receiver: str
    wire: Wire
    role: Literal["path", "backup"]

    @property
    def hops(self) -> tuple[Hop, ...]:
        return self.wire.path if self.role == "path" else self.wire.backup

    @property
    def entrance(self) -> list[Place]:
        """A node that only forwards has none."""
        end = self.wire.source
        return [Place(end.port, end.vlan)] if end.is_endpoint else []

    def probe_to(self, hop: Hop) -> Probe:
        """The last switch always catches it too: a failover group may send it there by the backup."""
        first = self.hops[0]
        catchers = tuple({hop.far.dpid, self.wire.target.port.dpid})
        return Probe(Place(Port(first.near.dpid, CONTROLLER_PORT), first.vlan), onto(first), catchers, _ABOVE_TAGGED)


class _Stop(NamedTuple):
    dpid: int
    detail: str


_ABOVE_TAGGED = Priority.TAGGED + 1


class Checks:
    def __init__(
        self,
        networks: Networks,
        inventory: Inventory,
        installer: Installer,
        reconciler: Reconciler,
        tracer: Tracer,
        runtime: Runtime,
    ) -> None:
        self._networks = networks
        self._begin = partial(_Check, inventory, installer, reconciler, tracer, runtime)

    def run(self, key: NetworkKey) -> CheckDocument:
        report, checked = None, None
        # A repair does not wait for a check, so the routes may have changed under one that fails.
        for _ in range(2):
            self._networks.settled(key)
            network = self._networks.find(key)
            if report is None or not (report["ok"] or network.wires == checked):
                report, checked = self._begin(network).run(), network.wires
        assert report
        return report


class _Check:
    def __init__(
        self,
        inventory: Inventory,
        installer: Installer,
        reconciler: Reconciler,
        tracer: Tracer,
        runtime: Runtime,
        network: Network,
    ) -> None:
        self._inventory, self._reconciler, self._tracer, self._runtime = inventory, reconciler, tracer, runtime
        self._network, self._traces = network, Traces({}, {})
        self._flows: dict[Place, list[Flow]] = defaultdict(list)
        for dpid, table in installer.rules(network).items():
            for rule in table.values():
                if isinstance(rule, Flow) and rule.table == 0 and rule.match.in_port:
                    self._flows[Place(Port(dpid, rule.match.in_port), rule.match.vlan)].append(rule)
        self._examined: set[Place] = set()
        self._lacking: set[Place] = set()

    def run(self) -> CheckDocument:
        links = [(link, list(_ways(link, wire))) for link, wire in self._network.routed_links()]
        ways = [way for _, some in links for way in some]
        ends = [(way, hop) for way in ways for hop in way.hops[-1:]]
        self._examine(ends, [place for way in ways for place in way.entrance])
        # Only a route that lost its probe is gone over hop by hop.
        if lost := [(way, hop) for way, last in ends if not self._reached(way, last) for hop in way.hops]:
            self._examine(lost, [])
        verdicts = [self._judge(link, some) for link, some in links]
        return {"ok": all(verdict["ok"] for verdict in verdicts), "links": verdicts}

    def _examine(self, hops: list[tuple[_Way, Hop]], entrances: list[Place]) -> None:
        """Probe as far as each hop. At its end, and at each entrance, probe the switch's rules and read our own."""
        places = {*entrances, *(_after(hop) for _, hop in hops)} - self._examined
        traces = self._tracer.trace({*(way.probe_to(hop) for way, hop in hops), *map(_inward, places)})
        self._traces.arrivals.update(traces.arrivals)
        self._traces.absent.update(traces.absent)
        self._examined |= places
        by_switch = defaultdict(list)
        for place in places:
            by_switch[place.port.dpid].append(place)
        self._runtime.gather(partial(self._read, *each) for each in by_switch.items() if each[0] not in traces.absent)

    def _read(self, dpid: int, places: list[Place]) -> None:
        try:
            lacking = self._reconciler.lacking(dpid, [flow for place in places for flow in self._flows[place]])
        except SwitchUnreachable as error:
            self._traces.absent[dpid] = str(error)
        else:
            self._lacking.update(Place(Port(dpid, flow.match.in_port or 0), flow.match.vlan) for flow in lacking)

    def _reached(self, way: _Way, hop: Hop, by: Hop | None = None) -> bool:
        return self._traces.arrivals.get(way.probe_to(hop)) == _after(by or hop)

    def _judge(self, link: VirtualLink, ways: list[_Way]) -> LinkCheckDocument:
        probes = [self._document(way, next(self._stops(way), None)) for way in ways]
        working = {(probe["from"], probe["route"]) for probe in probes if probe["ok"]}

        def carries(way: _Way) -> bool:
            if (way.sender, "path") in working:
                return True
            return (way.sender, "backup") in working and self._reached(way, way.hops[-1], by=way.wire.backup[-1])

        failed = next((probe for probe in probes if not probe["ok"]), None)
        return {
            "source": link.source,
            "target": link.target,
            "ok": failed is None,
            "up": all(carries(way) for way in ways if way.role == "path"),
            "stops_at": failed["stops_at"] if failed else None,
            "probes": probes,
        }

    def _document(self, way: _Way, stop: _Stop | None) -> ProbeDocument:
        return {
            "from": way.sender,
            "to": way.receiver,
            "route": way.role,
            "ok": stop is None,
            "stops_at": stop and self._inventory.topology.name(stop.dpid),
            "detail": stop and stop.detail,
        }

    def _stops(self, way: _Way) -> Iterator[_Stop]:
        """In the order in which a frame would meet them."""
        topology, wire = self._inventory.topology, way.wire
        if wire.is_suspended:
            yield _Stop(wire.source.port.dpid, "the link is suspended until there is a path with room")
        yield from self._absences(end.port.dpid for end in (wire.source, wire.target))
        yield from self._port_faults(way.entrance)
        yield from self._rule_faults(way.entrance)
        has_arrived = bool(way.hops) and self._reached(way, way.hops[-1])
        for hop in way.hops[-1:] if has_arrived else way.hops:
            if not self._reached(way, hop) and topology.states.get(hop.cable) == "down":
                yield _Stop(hop.near.dpid, f"link {topology.link(hop.cable).id} is down")
            yield from self._absences([hop.far.dpid])
            yield from self._rule_faults([_after(hop)])
            if not self._reached(way, hop):
                yield _Stop(hop.near.dpid, f"frames do not cross link {topology.link(hop.cable).id}")
        yield from self._port_faults([Place(wire.target.port, None)] if wire.target.is_endpoint else [])

    def _absences(self, dpids: Iterable[int]) -> Iterator[_Stop]:
        for dpid in filter(self._traces.absent.__contains__, dpids):
            name = self._inventory.topology.name(dpid)
            yield _Stop(dpid, f"switch {name} cannot be probed: it {self._traces.absent[dpid]}")

    def _port_faults(self, places: Iterable[Place]) -> Iterator[_Stop]:
        for port, _ in places:
            if fault := self._inventory.topology.port_fault(port):
                yield _Stop(port.dpid, f"{self._inventory.topology.describe(port)} {fault}")

    def _rule_faults(self, places: Iterable[Place]) -> Iterator[_Stop]:
        for place in places:
            frames = f"frames that come in by {self._inventory.topology.describe(place.port)}"
            if self._traces.arrivals.get(_inward(place)) != place:
                yield _Stop(place.port.dpid, f"a rule that is not ryu-vne's takes the {frames}")
            if place in self._lacking:
                yield _Stop(place.port.dpid, f"ryu-vne's rule for the {frames} is missing or changed")


def _ways(link: VirtualLink, wire: Wire) -> Iterator[_Way]:
    forth = _Way(link.source, link.target, wire, "path")
    back = _Way(link.target, link.source, wire.reversed(), "path")
    yield from (forth, back)
    yield from (way._replace(role="backup") for way in (forth, back) if wire.backup)


def _after(hop: Hop) -> Place:
    return Place(hop.far, hop.vlan)


def _inward(place: Place) -> Probe:
    """Caught just above our own flow for that place: if it does not come back, another's flow is above ours."""
    return Probe(place, (), (place.port.dpid,), Priority.UNTAGGED + 1 if place.vlan is None else _ABOVE_TAGGED)
