"""A request on a ledger, in the form that the search works on."""

from dataclasses import dataclass

from ryu_vne.embedding.domains import virtual_ends
from ryu_vne.embedding.paths import Route, as_path
from ryu_vne.embedding.plus.budget import Budget
from ryu_vne.embedding.plus.residual import adjacency_by_bandwidth, wiring_of
from ryu_vne.embedding.plus.wire import Load, Wire
from ryu_vne.model import Embedding, Ledger, Request

Routes = dict[Wire, Route]


@dataclass(frozen=True, slots=True)
class Placement:
    """A host for each virtual node and a route for each wire. `excess` is its cost above the shortest possible."""

    hosts: list[int]
    routes: Routes
    excess: int


class Problem:
    """`domains[v]` is D_v, and `wires_at[v]` lists the wires of v with their far ends, widest first.

    `needs[v]` is the bandwidth of those wires, and `around[s]` what is free on the links of substrate node s.
    """

    def __init__(self, ledger: Ledger, request: Request, domains: list[int], budget: Budget) -> None:
        self.ledger, self.request, self.domains, self.budget = ledger, request, domains, budget
        adjacency = adjacency_by_bandwidth(ledger, (link.bandwidth for link in request.links))
        self.wires = [
            Wire(ledger, link, ends, adjacency[link.bandwidth], request.protected, budget)
            for link, ends in zip(request.links, virtual_ends(request), strict=True)
        ]
        self.wires_at: list[list[tuple[Wire, int]]] = [[] for _ in request.nodes]
        for wire in sorted(self.wires, key=lambda wire: -wire.bandwidth):
            self.wires_at[wire.source].append((wire, wire.target))
            self.wires_at[wire.target].append((wire, wire.source))
        self.needs = [sum([wire.bandwidth for wire, _ in wires]) * (1 + request.protected) for wires in self.wires_at]
        self.wiring = wiring_of(ledger.substrate)
        self.unit = sum(wire.weight for wire in self.wires) / len(self.wires) if self.wires else 1.0
        usable = ledger.free_bandwidth
        if min(usable, default=0) < 0:
            usable = [max(free, 0) for free in usable]
        self.around = [sum(map(usable.__getitem__, links)) for links in self.wiring.links_at]

    def embedding(self, placement: Placement) -> Embedding:
        substrate, paths, backups = self.ledger.substrate, [], []
        for wire in self.wires:
            source, route = placement.hosts[wire.source], placement.routes[wire]
            if wire.protected:
                target = placement.hosts[wire.target]
                hops = next(hop for hop, link in enumerate(route, 1) if target in substrate.ends[link])
                backups.append(as_path(substrate, source, route[hops:], wire.bandwidth))
                route = route[:hops]
            paths.append((as_path(substrate, source, route, wire.bandwidth),))
        hosts = zip(self.request.nodes, placement.hosts, strict=True)
        return Embedding({node.id: substrate.nodes[host].id for node, host in hosts}, tuple(paths), tuple(backups))


def load_of(routes: Routes) -> Load:
    load: Load = {}
    for wire, route in routes.items():
        wire.book(load, route)
    return load


def excess_of(routes: Routes) -> int:
    return sum([wire.excess(route) for wire, route in routes.items()])
