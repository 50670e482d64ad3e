"""Link domains over every path of the residual graph, so that the paper's pruning proves what it removes."""

from collections.abc import Iterator

import networkx as nx

from ryu_vne.embedding import reasons
from ryu_vne.embedding.bitset import members
from ryu_vne.embedding.consistency import CrowdedNodes, topology_consistency
from ryu_vne.embedding.domains import Domains
from ryu_vne.embedding.plus.problem import Problem
from ryu_vne.embedding.plus.residual import components, wiring_of
from ryu_vne.embedding.plus.wire import Wire
from ryu_vne.model import Ledger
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


def prune(problem: Problem) -> str | None:
    """Narrow the node domains. Returns why no embedding exists, where that is proven."""
    ledger, request = problem.ledger, problem.request
    islands, links = _islands(problem), []
    for wire in problem.wires:
        problem.budget.deadline.check()
        links.append(_reach(wire, islands[wire.bandwidth], problem.domains[wire.source], problem.domains[wire.target]))
    domains = Domains(problem.domains[:], links, [(wire.source, wire.target) for wire in problem.wires])

    # Links on their own come first: a reason about one link is the plainest.
    conflict = topology_consistency(domains, problem.budget.deadline)
    if conflict is None:
        ample = [hosts & ~cramped for hosts, cramped in zip(domains.nodes, _cramped_hosts(problem), strict=True)]
        if not all(ample):
            return _too_narrow(problem, ample.index(0), domains.nodes[ample.index(0)])
        if ample != domains.nodes:
            domains.nodes = ample
            conflict = topology_consistency(domains, problem.budget.deadline)
    if conflict is None:
        problem.domains = domains.nodes
        return None
    if isinstance(conflict, CrowdedNodes):
        causes = "CPU, pins, max_distance and the needs of the links"
        return reasons.too_few_hosts(ledger.substrate, request, conflict.nodes, conflict.hosts, causes)
    return reasons.unroutable(
        ledger, request.links[conflict.link], conflict.sources, conflict.targets, request.protected
    )


def _islands(problem: Problem) -> dict[int, list[int]]:
    """For each bandwidth, the sets of nodes that a path joins; or two link-disjoint paths, for a protected request."""
    islands: dict[int, list[int]] = {}
    wider: Wire | None = None
    for wire in sorted(problem.wires, key=lambda wire: -wire.bandwidth):
        problem.budget.deadline.check()
        known = islands[wider.bandwidth] if wider else []
        if wider is None or wider.adjacent is not wire.adjacent:
            adjacent = _without_bridges(problem.ledger, wire) if wire.protected else wire.adjacent
            known = components(adjacent, max(known, key=int.bit_count, default=0))
        islands[wire.bandwidth], wider = known, wire
    return islands


def _reach(wire: Wire, islands: list[int], sources: int, targets: int) -> ReachDomain:
    blocks = [(sources & island, targets & island) for island in islands]
    if wire.max_delay is None or min(sources.bit_count(), targets.bit_count()) > _TIMED_HOSTS:
        return ReachDomain(blocks)
    if sources.bit_count() <= targets.bit_count():
        return ReachDomain([(1 << s, stops & wire.in_time(s)) for starts, stops in blocks for s in members(starts)])
    return ReachDomain([(starts & wire.in_time(t), 1 << t) for starts, stops in blocks for t in members(stops)])


def _without_bridges(ledger: Ledger, wire: Wire) -> list[int]:
    between, free = wiring_of(ledger.substrate).between, ledger.free_bandwidth
    adjacent = wire.adjacent[:]
    for here, there in nx.bridges(nx.from_dict_of_lists(dict(enumerate(map(members, adjacent))))):
        if sum(free[link] >= wire.bandwidth for link in between[here][there]) == 1:
            adjacent[here] ^= 1 << there
            adjacent[there] ^= 1 << here
    return adjacent


def _cramped_hosts(problem: Problem) -> list[int]:
    """For each virtual node, the hosts whose links together are too narrow for its own."""
    most = max(problem.needs, default=0)
    narrow = [(room, 1 << host) for host, room in enumerate(problem.around) if room < most]
    return [sum([host for room, host in narrow if room < need]) for need in problem.needs]


def _too_narrow(problem: Problem, node: int, hosts: int) -> str:
    substrate, request = problem.ledger.substrate, problem.request
    total = problem.needs[node]
    best = max(members(hosts), key=problem.around.__getitem__)
    return (
        f"the links of node {request.nodes[node].id} need {public(total)} Mbit/s in all"
        f"{', backups included' if request.protected else ''}, but the links of {substrate.nodes[best].id}, "
        f"the best substrate node it can have, have {public(problem.around[best])} Mbit/s free"
    )
