"""What is wrong with each network, judged from the topology as it is now."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from typing import TypeVar

from ryu_vne.inventory.topology import Topology
from ryu_vne.model.network import NO_PORT, Cable, Network, NetworkKey
from ryu_vne.model.units import public
from ryu_vne.planning.bookings import Bookings
from ryu_vne.planning.footprint import WHOLE_PORT

K = TypeVar("K")
OldestFirst = Callable[[set[NetworkKey]], list[Network]]


class Health:
    """One moment's judgement. Make a new one after waiting. `oldest_first` gives the networks that have some keys."""

    def __init__(self, topology: Topology, bookings: Bookings, oldest_first: OldestFirst) -> None:
        self.topology, self._bookings, self._oldest_first = topology, bookings, oldest_first
        self.failed = topology.failed_cables
        faults = ((port, topology.port_fault(port)) for port in bookings.endpoints if port.number != NO_PORT)
        self._port_faults = {port: fault for port, fault in faults if fault}
        # Where capacity has fallen below the bookings, the newest networks give way.
        self.evicted: dict[tuple[NetworkKey, int], set[Cable]] = {}
        self._shortages: dict[NetworkKey, str] = {}
        self._has_overbooking = False
        if topology.is_complete:
            self._evict()
            self._find_cpu_shortage()
            self._find_port_shortage()

    @property
    def outlasts_bookings(self) -> bool:
        """Whether it holds for as long as the topology does: no new booking takes a faulty port, or too much."""
        return not (self._port_faults or self._has_overbooking)

    def suspects(self) -> set[NetworkKey]:
        """Every network that has a `reason`, but for those that only lack a route. There may be more."""
        bookings = self._bookings
        return {key for key, _ in self.evicted}.union(
            self._shortages,
            *(bookings.on_cable.get(cable, ()) for cable in self.failed),
            *(bookings.on_switch.get(dpid, ()) for dpid in self.topology.lost_switches),
            *(bookings.on_port[port] for port in self._port_faults),
        )

    def warnings(self) -> Iterator[str]:
        topology, bookings = self.topology, self._bookings
        for dpid, node in topology.nodes.items():
            if bookings.cpu[dpid] > node.cpu:
                yield f"switch {node.id} has {public(node.cpu)} CPU, but {public(bookings.cpu[dpid])} is booked"
        for port, fault in self._port_faults.items():
            # The inventory warns of declared access ports and of segments.
            if port.number not in (topology.nodes[port.dpid].access_ports or ()) and port not in topology.segments:
                yield f"{topology.describe(port)} has endpoints, but {fault}"
        for cable, link in topology.links.items() if topology.is_complete else ():
            yield from self._overbooking(f"link {link.id}", link.bandwidth, bookings.bandwidth[cable])
        for port, facts in topology.port_details.items():
            if facts.bandwidth is not None:
                yield from self._overbooking(topology.describe(port), facts.bandwidth, bookings.access[port])
            if facts.shared and WHOLE_PORT in bookings.ids["vlan", port]:
                yield f"{topology.describe(port)} is shared, but an untagged node has it whole"
            if facts.owner and bookings.access[port] > bookings.tenant_access[facts.owner][port]:
                yield f"{topology.describe(port)} belongs to {facts.owner}, but other tenants' networks are on it"

    def reason(self, network: Network) -> str | None:
        """Why the network is degraded, if it is."""
        return next(self._faults(network), None)

    def is_hit(self, network: Network) -> bool:
        """A quick test that is true of every network with a route over a failed cable."""
        key, on_cable = network.key, self._bookings.on_cable
        return any(key in on_cable.get(cable, ()) for cable in self.failed)

    def _overbooking(self, what: str, capacity: int, booked: int) -> Iterator[str]:
        if booked > (bookable := self.topology.bookable(capacity)):
            has = (
                f"{public(capacity)} Mbit/s" if booked > capacity else f"{public(bookable)} Mbit/s beside its headroom"
            )
            yield f"{what} has {has}, but {public(booked)} is booked"

    def _faults(self, network: Network) -> Iterator[str]:
        topology, hit = self.topology, self.is_hit(network)
        for node, dpid in network.hosts.items() if topology.lost_switches else ():
            if dpid in topology.lost_switches:
                yield f"node {node} is on switch {topology.name(dpid)}, which is not connected"
        for index, (link, wire) in enumerate(network.booked_links()):
            for node, port in ((link.source, wire.source.port), (link.target, wire.target.port)):
                if port in self._port_faults:
                    yield f"node {node} is on {topology.describe(port)}, which {self._port_faults[port]}"
            if wire.is_suspended:
                yield f"link {link} is suspended: no path has {public(link.bandwidth)} Mbit/s free"
            for hops, role in ((wire.path, "link"), (wire.backup, "the backup of link")) if hit else ():
                for cable in self.failed.intersection(hop.cable for hop in hops):
                    how = "down" if topology.states[cable] == "down" else "flapping"
                    yield f"{role} {link} crosses {topology.links[cable].id}, which is {how}, and has no other path yet"
            for cable in self.evicted.get((network.key, index), ()):
                yield f"link {link} crosses {topology.links[cable].id}, whose capacity fell below its bookings"
            if network.request.protected and not (wire.backup or wire.is_local):
                yield f"link {link} is unprotected: no link-disjoint backup has room"
        if network.key in self._shortages:
            yield self._shortages[network.key]

    def _evict(self) -> None:
        capacity = {
            cable: link.bandwidth
            for cable, link in self.topology.links.items()
            if self._bookings.bandwidth.get(cable, 0) > link.bandwidth and self.topology.states[cable] != "unknown"
        }
        kept: Counter[Cable] = Counter()
        for network in self._users(self._bookings.on_cable, capacity):
            for index, (link, wire) in enumerate(network.booked_links()):
                for cable in capacity.keys() & (hop.cable for hop in wire.hops):
                    if kept[cable] + link.bandwidth <= capacity[cable]:
                        kept[cable] += link.bandwidth
                    else:
                        self.evicted.setdefault((network.key, index), set()).add(cable)

    def _find_cpu_shortage(self) -> None:
        nodes = self.topology.nodes
        left = {dpid: nodes[dpid].cpu for dpid, booked in self._bookings.cpu.items() if booked > nodes[dpid].cpu}
        for network in self._users(self._bookings.on_switch, left):
            for node in network.request.nodes:
                if (dpid := network.hosts[node.id]) not in left:
                    continue
                if node.cpu <= left[dpid]:
                    left[dpid] -= node.cpu
                else:
                    self._shortages[network.key] = (
                        f"node {node.id} is on {nodes[dpid].id}, whose CPU fell below its bookings"
                    )

    def _find_port_shortage(self) -> None:
        capacities = self.topology.port_capacities
        left = {port: capacity for port, capacity in capacities.items() if self._bookings.access[port] > capacity}
        for network in self._users(self._bookings.on_port, left):
            for port, rate in self._bookings.held(network.key).access.items():
                if rate <= left.get(port, -1):
                    left[port] -= rate
                elif port in left:
                    self._shortages[network.key] = f"{self.topology.describe(port)} has less bandwidth than is booked"

    def _users(self, index: dict[K, set[NetworkKey]], places: Collection[K]) -> list[Network]:
        """The networks on places that are overbooked."""
        self._has_overbooking |= bool(places)
        return self._oldest_first(set().union(*(index[place] for place in places)))
