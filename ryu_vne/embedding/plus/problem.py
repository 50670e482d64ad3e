"""A request on a ledger as arrays, and a placement back as an embedding."""

from itertools import accumulate
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ryu_vne.embedding.domains import virtual_ends
from ryu_vne.embedding.paths import as_path, delay_bound
from ryu_vne.embedding.plus.arrays import NEVER, SEED, Demand, Floats, Graph, Ints, Placement, Tools
from ryu_vne.embedding.plus.host_masks import Mask
from ryu_vne.model import Embedding, Ledger, Request, Substrate

# The most distances kept at once: 32 MB.
_MOST_DISTANCES = 4_000_000
# Hosts times links, for each link that two wires of one level may differ in.
_COARSE = 15_000
# The mean degree from which a substrate counts as fully dense.
_DENSE = 10


class _Wiring(NamedTuple):
    """What does not change with bookings. `tail[arc]` is the host that an arc leaves."""

    first: Ints
    head: Ints
    link: Ints
    delay: Floats
    tail: Ints
    cpu: Ints
    has_parallel_links: bool


_wirings: WeakKeyDictionary[Substrate, _Wiring] = WeakKeyDictionary()


class Problem:
    """`allowed[node, host]` is D_v. `need[node]` is the bandwidth of a node's wires.

    `around[host]` is what is free on the links of a host, and `widest[host]` on the best of them. `density` goes
    from 0 to 1 with the mean degree of the substrate.
    """

    def __init__(self, ledger: Ledger, request: Request, domains: Mask) -> None:
        self.ledger, self.request = ledger, request
        wiring = _wiring_of(ledger.substrate)
        self.graph = Graph(*wiring[:4], _ints(ledger.free_bandwidth))
        self.density = min(len(wiring.head) / max(len(wiring.cpu), 1) / _DENSE, 1)
        self.capacity, self.free_cpu = wiring.cpu, _ints(ledger.free_cpu)
        self.cpu = _ints([node.cpu for node in request.nodes])
        self.ties: list[list[tuple[int, int]]] = [[] for _ in request.nodes]
        self.demand = self._demand(wiring.has_parallel_links)

        room = np.maximum(self.graph.free[wiring.link], 0)
        self.around, self.widest = np.bincount(wiring.tail, room, len(wiring.cpu)), np.zeros(len(wiring.cpu), np.int64)
        np.maximum.at(self.widest, wiring.tail, room)
        widths = [[request.links[wire].bandwidth for wire, _ in ties] for ties in self.ties]
        self.need = _ints([sum(wires) * (1 + request.protected) for wires in widths])
        self.allowed = domains & (self.need[:, None] <= self.around)
        self.allowed &= _ints([max(wires, default=0) for wires in widths])[:, None] <= self.widest

    def new_placement(self) -> Placement:
        (nodes, hosts), wires = self.allowed.shape, len(self.request.links)
        route = np.empty((wires, hosts * (1 + self.request.protected)), np.int64)
        return Placement(np.empty(nodes, np.int64), route, np.zeros(wires, np.int64), self.graph.free.copy())

    def new_tools(self) -> Tools:
        hosts, links, levels = len(self.around), len(self.graph.free), len(self.demand.narrowest)
        counts = np.zeros(5, np.int64)
        counts[SEED] = 20160425
        # Under a delay limit a host can be reached several times, each time sooner.
        labels = 16 * hosts + links
        return Tools(
            counts,
            np.full((levels, hosts), -1, np.int64),
            np.empty((min(levels * hosts, max(_MOST_DISTANCES // hosts, 1)), hosts)),
            np.empty((4, labels), np.int64),
            np.empty(labels),
            np.empty(hosts),
            np.empty(links, np.int64),
            np.empty(links, np.int64),
            np.empty((3, 2 * hosts), np.int64),
        )

    def embedding(self, placement: Placement) -> Embedding:
        substrate, request, hosts = self.ledger.substrate, self.request, placement.host.tolist()
        paths, backups = [], []
        for link, (source, target), links, hops in zip(
            request.links, virtual_ends(request), placement.route, placement.hops.tolist(), strict=True
        ):
            route = tuple(links[:hops].tolist())
            if request.protected:
                first = next(hop for hop, crossed in enumerate(route, 1) if hosts[target] in substrate.ends[crossed])
                route, backup = sorted((route[:first], route[first:]), key=len)
                backups.append(as_path(substrate, hosts[source], backup, link.bandwidth))
            paths.append((as_path(substrate, hosts[source], route, link.bandwidth),))
        placed = {node.id: substrate.nodes[host].id for node, host in zip(request.nodes, hosts, strict=True)}
        return Embedding(placed, tuple(paths), tuple(backups))

    def _demand(self, has_parallel_links: bool) -> Demand:
        request, ends = self.request, virtual_ends(self.request)
        bandwidths = [link.bandwidth for link in request.links]
        widest_first = sorted(range(len(ends)), key=bandwidths.__getitem__, reverse=True)
        for wire in widest_first:
            source, target = ends[wire]
            self.ties[source].append((wire, target))
            self.ties[target].append((wire, source))
        delays = [min(delay_bound(link.max_delay), NEVER) for link in request.links]
        # Distances are dear on a large substrate, so there a level does not change with every link that is too narrow.
        step = max(len(self.graph.free) * len(self.free_cpu) // _COARSE, 1)
        too_narrow = (np.sort(self.graph.free).searchsorted(bandwidths) // step).tolist()
        levels: dict[tuple[int, float], int] = {}
        level = [levels.setdefault(key, len(levels)) for key in zip(too_narrow, delays, strict=True)]
        narrowest = {level[wire]: bandwidths[wire] for wire in widest_first}
        # A link that asks for no bandwidth should still be short.
        weights = [max(bandwidth, 1) for bandwidth in bandwidths]
        return Demand(
            source=_ints([source for source, _ in ends]),
            target=_ints([target for _, target in ends]),
            bandwidth=_ints(bandwidths),
            max_delay=np.array(delays, np.float64),
            weight=np.array(weights, np.float64),
            widest_first=_ints(widest_first),
            level=_ints(level),
            narrowest=_ints([narrowest[each] for each in range(len(levels))]),
            first=_ints([0, *accumulate(map(len, self.ties))]),
            wire=_ints([wire for ties in self.ties for wire, _ in ties]),
            other=_ints([other for ties in self.ties for _, other in ties]),
            toll=np.empty((len(request.nodes), len(self.free_cpu))),
            protected=bool(request.protected),
            least_hops=1 if not request.protected else 2 if has_parallel_links else 3,
            unit=sum(weights) / len(weights) if weights else 1.0,
        )


def _ints(numbers: list[int]) -> Ints:
    return np.fromiter(numbers, np.int64, len(numbers))


def _wiring_of(substrate: Substrate) -> _Wiring:
    if substrate not in _wirings:
        arcs = [[hop for hop in hops if hop[0] != host] for host, hops in enumerate(substrate.adjacency)]
        _wirings[substrate] = _Wiring(
            first=_ints([0, *accumulate(map(len, arcs))]),
            head=_ints([there for hops in arcs for there, _ in hops]),
            link=_ints([link for hops in arcs for _, link in hops]),
            delay=np.array([link.delay for link in substrate.links], np.float64),
            tail=_ints([host for host, hops in enumerate(arcs) for _ in hops]),
            cpu=_ints([node.cpu for node in substrate.nodes]),
            has_parallel_links=any(len(dict(hops)) < len(hops) for hops in arcs),
        )
    return _wirings[substrate]
