"""What is wrong with each network, judged from the topology as it is now."""

from collections import Counter
from collections.abc import Iterator

from ryu_vne.model.network import Cable, Network, NetworkKey
from ryu_vne.model.units import public
from ryu_vne.service.state import State


class Health:
    """One moment's judgement: make a new one after waiting."""

    def __init__(self, state: State) -> None:
        self._state = state
        self.failed = {cable for cable, seen in state.wiring.cables.items() if seen.state in ("down", "damped")}
        self._dead_ports = {
            port
            for port in state.bookings.endpoints
            if port.dpid in state.wiring.switches and not state.wiring.is_up(port)
        }
        # Where capacity has fallen below the bookings, the newest networks give way.
        self.evicted: dict[tuple[NetworkKey, int], set[Cable]] = {}
        self._short_of_cpu: dict[NetworkKey, str] = {}
        if state.discovered:
            self._evict()
            self._find_cpu_shortage()

    def reason(self, network: Network) -> str | None:
        """Why the network is degraded, if it is."""
        return next(self._faults(network), None)

    def is_hit(self, network: Network) -> bool:
        """A quick test that is true of every network with a route over a failed cable."""
        held = self._state.bookings.held(network.key).bandwidth
        return bool(self.failed) and not self.failed.isdisjoint(held)

    def _faults(self, network: Network) -> Iterator[str]:
        state, topology, wiring = self._state, self._state.topology, self._state.wiring
        hit = self.is_hit(network)
        for node, dpid in network.hosts.items() if wiring.lost_switches else ():
            if dpid in wiring.lost_switches:
                yield f"node {node} is on switch {topology.name(dpid)}, which is not connected"
        for index, (link, wire) in enumerate(zip(network.request.links, network.wires, strict=True)):
            for node, port in ((link.source, wire.source.port), (link.target, wire.target.port)):
                if port in self._dead_ports:
                    yield f"node {node} is on port {port.number} of switch {topology.name(port.dpid)}, which is down"
            if not wire.path:
                yield f"link {link} is suspended: no path has {public(link.bandwidth)} Mbit/s free"
            for hops, role in ((wire.path, "link"), (wire.backup, "the backup of link")) if hit else ():
                for cable in self.failed.intersection(hop.cable for hop in hops):
                    how = "down" if wiring.cables[cable].state == "down" else "flapping"
                    yield f"{role} {link} crosses {topology.links[cable].id}, which is {how}, and has no other path yet"
            for cable in self.evicted.get((network.key, index), ()):
                yield f"link {link} crosses {topology.links[cable].id}, whose capacity fell below its bookings"
            if network.request.protected and not wire.backup:
                yield f"link {link} is unprotected: no link-disjoint backup has room"
        if network.key in self._short_of_cpu:
            yield self._short_of_cpu[network.key]
        for dpid, table in state.rules(network).items() if state.reconciler.refused else ():
            for key in table.keys() & state.reconciler.refused.get(dpid, {}).keys():
                yield f"switch {topology.name(dpid)} refuses one of its rules: {state.reconciler.refused[dpid][key]}"

    def _evict(self) -> None:
        state = self._state
        capacity = {
            cable: link.bandwidth
            for cable, link in state.topology.links.items()
            if state.bookings.bandwidth[cable] > link.bandwidth and state.wiring.cables[cable].state != "unknown"
        }
        kept: Counter[Cable] = Counter()
        for key, network in state.networks.items() if capacity else ():
            for index, (link, wire) in enumerate(zip(network.request.links, network.wires, strict=True)):
                for cable in capacity.keys() & (hop.cable for hop in wire.hops):
                    if kept[cable] + link.bandwidth <= capacity[cable]:
                        kept[cable] += link.bandwidth
                    else:
                        self.evicted.setdefault((key, index), set()).add(cable)

    def _find_cpu_shortage(self) -> None:
        state, nodes = self._state, self._state.topology.nodes
        left = {dpid: nodes[dpid].cpu for dpid, booked in state.bookings.cpu.items() if booked > nodes[dpid].cpu}
        for key, network in state.networks.items() if left else ():
            for node in network.request.nodes:
                if (dpid := network.hosts[node.id]) not in left:
                    continue
                if node.cpu <= left[dpid]:
                    left[dpid] -= node.cpu
                else:
                    self._short_of_cpu[key] = (
                        f"node {node.id} is on {nodes[dpid].id}, whose CPU fell below its bookings"
                    )
