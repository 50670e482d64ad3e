"""Link domains over every path of the residual graph, so that the paper's pruning proves what it removes."""

from collections.abc import Iterator
from itertools import accumulate

import networkx as nx

from ryu_vne.embedding import reasons
from ryu_vne.embedding.bitset import bitset, members
from ryu_vne.embedding.consistency import CrowdedNodes, topology_consistency
from ryu_vne.embedding.domains import Domains
from ryu_vne.embedding.plus.problem import Problem
from ryu_vne.embedding.plus.residual import components, wiring_of
from ryu_vne.embedding.plus.wire import Wire
from ryu_vne.model import Ledger, VirtualLink
from ryu_vne.model.units import public

# With more hosts than this at both ends of a link, max_delay is left to the search.
_TIMED_HOSTS = 32


class ReachDomain:
    """D_e as blocks of (sources, targets): each source reaches each target other than itself."""

    def __init__(self, blocks: list[tuple[int, int]]) -> None:
        self._blocks = [block for block in map(_distinct_ends, blocks) if all(block)]

    def ends(self) -> tuple[int, int]:
        starts = stops = 0
        for sources, targets in self._blocks:
            starts |= sources
            stops |= targets
        return starts, stops

    def keep_between(self, sources: int, targets: int) -> bool:
        before = self._blocks
        narrowed = (_distinct_ends((starts & sources, stops & targets)) for starts, stops in before)
        self._blocks = [block for block in narrowed if all(block)]
        return self._blocks != before

    def blocks(self) -> Iterator[tuple[int, int]]:
        return iter(self._blocks)


def _distinct_ends(block: tuple[int, int]) -> tuple[int, int]:
    sources, targets = block
    return (
        sources & ~targets if targets.bit_count() == 1 else sources,
        targets & ~sources if sources.bit_count() == 1 else targets,
    )


def prune(problem: Problem, around: list[int]) -> str | None:
    """Narrow the node domains. Returns why no embedding exists, where that is proven."""
    ledger, request = problem.ledger, problem.request
    islands: dict[int, list[int]] = {}
    links = []
    for wire in problem.wires:
        problem.budget.deadline.check()
        key = wire.bandwidth if wire.protected else id(wire.adjacent)
        if key not in islands:
            islands[key] = _bridgeless(ledger, wire) if wire.protected else components(wire.adjacent)
        links.append(_reach(wire, islands[key], problem.domains[wire.source], problem.domains[wire.target]))
    domains = Domains(problem.domains[:], links, [(wire.source, wire.target) for wire in problem.wires])

    # Links on their own come first: a reason about one link is the plainest.
    conflict = topology_consistency(domains, problem.budget.deadline)
    if conflict is None:
        ample = [_ample_hosts(problem, node, hosts, around) for node, hosts in enumerate(domains.nodes)]
        if not all(ample):
            return _too_narrow(problem, ample.index(0), domains.nodes[ample.index(0)], around)
        if ample != domains.nodes:
            domains.nodes = ample
            conflict = topology_consistency(domains, problem.budget.deadline)
    if conflict is None:
        problem.domains = domains.nodes
        return None
    if isinstance(conflict, CrowdedNodes):
        causes = "CPU, pins, max_distance and the needs of the links"
        return reasons.too_few_hosts(ledger.substrate, request, conflict.nodes, conflict.hosts, causes)
    return _stuck(ledger, request.links[conflict.link], conflict.sources, conflict.targets, request.protected)


def bandwidth_around(ledger: Ledger) -> list[int]:
    """What is free on the links of each substrate node."""
    around = [0] * len(ledger.free_cpu)
    for (source, target), free in zip(ledger.substrate.ends, ledger.free_bandwidth, strict=True):
        if free > 0 and source != target:
            around[source] += free
            around[target] += free
    return around


def _reach(wire: Wire, islands: list[int], sources: int, targets: int) -> ReachDomain:
    blocks = [(sources & island, targets & island) for island in islands]
    if wire.max_delay is None or min(sources.bit_count(), targets.bit_count()) > _TIMED_HOSTS:
        return ReachDomain(blocks)
    if sources.bit_count() <= targets.bit_count():
        return ReachDomain([(1 << s, stops & wire.in_time(s)) for starts, stops in blocks for s in members(starts)])
    return ReachDomain([(starts & wire.in_time(t), 1 << t) for starts, stops in blocks for t in members(stops)])


def _bridgeless(ledger: Ledger, wire: Wire) -> list[int]:
    """The sets of nodes that two link-disjoint paths join."""
    between, free = wiring_of(ledger.substrate).between, ledger.free_bandwidth
    adjacent = wire.adjacent[:]
    for here, there in nx.bridges(nx.from_dict_of_lists(dict(enumerate(map(members, adjacent))))):
        if sum(free[link] >= wire.bandwidth for link in between[here][there]) == 1:
            adjacent[here] ^= 1 << there
            adjacent[there] ^= 1 << here
    return components(adjacent)


def _ample_hosts(problem: Problem, node: int, hosts: int, around: list[int]) -> int:
    """Every link of a node leaves over a link of its host: for each i, its i widest must fit those as wide as the i-th."""
    demands = [wire.bandwidth for wire, _ in problem.wires_at[node] for _ in range(1 + wire.protected)]
    total, free, adjacency = sum(demands), problem.ledger.free_bandwidth, problem.ledger.substrate.adjacency
    if not total:
        return hosts
    widest = problem.wires_at[node][0][0].adjacent
    needs = list(zip(demands, accumulate(demands), strict=True))
    for host in members(hosts):
        if widest[host].bit_count() >= len(demands):
            continue
        if around[host] < total:
            hosts ^= 1 << host
    return hosts


def _too_narrow(problem: Problem, node: int, hosts: int, around: list[int]) -> str:
    substrate, request = problem.ledger.substrate, problem.request
    total = sum(wire.bandwidth for wire, _ in problem.wires_at[node]) * (1 + request.protected)
    best = max(members(hosts), key=around.__getitem__)
    return (
        f"the links of node {request.nodes[node].id} need {public(total)} Mbit/s in all"
        f"{', backups included' if request.protected else ''}, but the links of {substrate.nodes[best].id}, "
        f"the best substrate node it can have, have {public(around[best])} Mbit/s free"
    )


def _stuck(ledger: Ledger, link: VirtualLink, sources: int, targets: int, protected: bool) -> str:
    if reason := reasons.no_path(ledger, link, sources, targets):
        return reason
    between = reasons.between_hosts(ledger.substrate, link, sources, targets)
    if link.max_delay is not None:
        least = reasons.least_delay(ledger, link.bandwidth, sources, targets)
        if not protected or least > link.max_delay:
            return (
                f"link {link} has a max_delay of {link.max_delay:g} ms, but the quickest path "
                f"with {public(link.bandwidth)} Mbit/s free {between} takes {least:g} ms"
            )
    return no_disjoint_pair(ledger, link, sources, targets)


def no_disjoint_pair(ledger: Ledger, link: VirtualLink, sources: int, targets: int) -> str:
    within = "" if link.max_delay is None else f" within {link.max_delay:g} ms"
    return (
        f"protected link {link} has no disjoint pair of paths: no two link-disjoint paths with {public(link.bandwidth)} "
        f"Mbit/s free lead {reasons.between_hosts(ledger.substrate, link, sources, targets)}{within}"
    )
