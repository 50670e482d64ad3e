"""From an embedding to a network's parts: its ports, its wires and, for a LAN, its nodes' numbers and meters."""

from collections import Counter

import networkx as nx

from ryu_vne.model import Embedding, Request, VirtualNode
from ryu_vne.model.lan import LEAST_TABLES, MOST_TABLES, NODE_NUMBERS
from ryu_vne.model.network import NO_PORT, End, Lan, LanNode, Network, Port, Wire
from ryu_vne.planning.allocator import Allocator, Exhausted
from ryu_vne.planning.allowance import Allowance
from ryu_vne.planning.placement import NamedPort, Remainder


class Assembly:
    """Keeps what `rest` says can stay of the `old` network. Its methods raise Exhausted."""

    def __init__(
        self, allowance: Allowance, request: Request, old: Network | None, rest: Remainder, embedding: Embedding
    ) -> None:
        free, self._allowance = allowance.free, allowance
        self.hosts = {node.id: free.topology.dpids[embedding.nodes[node.id]] for node in request.nodes}
        self._free, self._request, self._old, self._rest, self._embedding = free, request, old, rest, embedding
        self._allocator = Allocator(free.topology, free.bookings, free.vlans)
        self._degree = Counter(end for link in request.links for end in (link.source, link.target))

    def wires(self, named: dict[str, NamedPort]) -> tuple[Wire, ...]:
        request, embedding, allocator = self._request, self._embedding, self._allocator
        wires = self._kept_wires()
        kept: dict[str, End] = {}
        if request.lan and self._old:
            kept = {node: end for node, end in self._old.ends() if node in self._rest.steady and self._degree[node]}
        for index, wire in wires.items():
            kept[request.links[index].source], kept[request.links[index].target] = wire.source, wire.target
        ports = self._ports({node: each.port for node, each in named.items()} | {n: e.port for n, e in kept.items()})
        tagged = {node.id for node in request.nodes if node.kind == "host" and not node.untagged}

        def new_end(node: str) -> End:
            meter = allocator.meter(self.hosts[node])
            if request.lan and node in kept:
                return End(ports[node], kept[node].vlan, meter)
            kept[node] = End(ports[node], allocator.access_vlan(ports[node]) if node in tagged else None, meter)
            return kept[node]

        for place, index in enumerate(self._rest.routed):
            link, had = request.links[index], wires.get(index)
            source, target = (had.source, had.target) if had else (new_end(link.source), new_end(link.target))
            backup = embedding.backups[place] if embedding.backups else None
            wires[index] = allocator.wire(source, target, embedding.paths[place][0], backup, lan=request.lan)
        return tuple(wires[index] for index in range(len(request.links)))

    def lan(self) -> Lan | None:
        if not self._request.lan:
            return None
        old = self._old.lan if self._old else None
        was = old.nodes if old else {}
        # Both versions are on the switches for a moment, so the number of a node that leaves is not used again yet.
        taken = {node.number for node in was.values()}
        numbers = (number for number in NODE_NUMBERS if number not in taken)
        nodes = {
            node.id: was[node.id] if node.id in self._rest.steady else self._lan_node(node, next(numbers))
            for node in self._request.nodes
            if self._degree[node.id]
        }
        staying = {node.number for node in nodes.values()}
        addresses = {address: number for address, number in old.addresses.items() if number in staying} if old else {}
        return Lan(old.id if old else self._allocator.lan_id(), self._tables(), nodes, addresses)

    def _kept_wires(self) -> dict[int, Wire]:
        """The standing wires, turned round where the request now lists a link's ends the other way."""
        standing = list(self._old.routed_links()) if self._old else []
        kept = ((new, *standing[was]) for new, was in self._rest.same_ends.items())
        links = self._request.links
        return {new: wire if link.source == links[new].source else wire.reversed() for new, link, wire in kept}

    def _ports(self, given: dict[str, Port]) -> dict[str, Port]:
        """A port for each node that has a link. Nodes of this request on one switch must leave each other room."""
        ports: dict[str, Port] = {}
        is_whole: dict[Port, bool] = {}
        rates, booked = self._request.endpoint_rates(), Counter[Port]()
        nodes = (node for node in self._request.nodes if self._degree[node.id])
        for node in sorted(nodes, key=lambda node: (node.id not in given, not node.untagged, -rates.get(node.id, 0))):
            dpid = self.hosts[node.id]
            if node.kind == "switch":
                ports[node.id] = Port(dpid, NO_PORT)
                continue
            vlans = 1 if self._request.lan else self._degree[node.id]
            usable = (
                [given[node.id]]
                if node.id in given
                else self._allowance.usable_ports(dpid, untagged=node.untagged, vlans=vlans)
            )
            usable = [port for port in usable if port not in is_whole or not (node.untagged or is_whole[port])]
            usable = [port for port in usable if booked[port] + rates[node.id] <= self._allowance.bandwidth(port)]
            if not usable:
                switch = self._free.topology.name(dpid)
                raise Exhausted(f"the request's other nodes leave node {node.id} no access port on {switch}", dpid=dpid)
            ports[node.id], is_whole[usable[0]] = usable[0], node.untagged
            booked[usable[0]] += rates[node.id]
        return ports

    def _lan_node(self, node: VirtualNode, number: int) -> LanNode:
        meters = (self._allocator.meter(self.hosts[node.id]) for _ in range(3 if node.kind == "host" else 1))
        return LanNode(number, *meters)

    def _tables(self) -> int:
        """Each link in a row between nodes on one switch takes a table, and all of a LAN's switches take as many."""
        topology, hosts = self._free.topology, self.hosts
        local = nx.Graph(
            [(link.source, link.target) for link in self._request.links if hosts[link.source] == hosts[link.target]]
        )
        in_a_row, node = max(
            ((max(hops.values()), node) for node, hops in nx.shortest_path_length(local)), default=(0, "")
        )
        tables = LEAST_TABLES + in_a_row
        if tables > MOST_TABLES:
            limit = f"{in_a_row} links in a row, and the limit is {MOST_TABLES - LEAST_TABLES}"
            raise Exhausted(f"the nodes on switch {topology.name(hosts[node])} are joined by {limit}", dpid=hosts[node])
        for dpid in sorted(set(hosts.values()) & topology.switches.keys()):
            if topology.switches[dpid].tables < tables:
                raise Exhausted(
                    f"switch {topology.name(dpid)} lacks the {tables} flow tables that this LAN needs", dpid=dpid
                )
        return tables
