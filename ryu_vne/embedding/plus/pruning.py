"""Link domains over every path of the residual graph, so that the paper's pruning proves what it removes."""

from collections.abc import Iterator

import networkx as nx

from ryu_vne.embedding import reasons
from ryu_vne.embedding.bitset import bitset, members
from ryu_vne.embedding.consistency import CrowdedNodes, topology_consistency
from ryu_vne.embedding.deadline import Deadline
from ryu_vne.embedding.domains import Domains, virtual_ends
from ryu_vne.embedding.paths import delay_bound, distances
from ryu_vne.model import Ledger, Request, VirtualLink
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


def prune(ledger: Ledger, request: Request, nodes: list[int], deadline: Deadline) -> str | None:
    """Narrow the node domains `nodes` in place. Returns why no embedding exists, where that is proven."""
    ends, links = virtual_ends(request), []
    islands = _islands(ledger, {link.bandwidth for link in request.links}, request.protected, deadline)
    needs = [0] * len(nodes)
    for link, (source, target) in zip(request.links, ends, strict=True):
        deadline.check()
        links.append(_reach(ledger, link, islands[link.bandwidth], nodes[source], nodes[target]))
        for end in (source, target):
            needs[end] += link.bandwidth * (1 + request.protected)
    domains = Domains(nodes[:], links, ends)

    # Links on their own come first: a reason about one link is the plainest.
    conflict = topology_consistency(domains, deadline)
    if conflict is None:
        usable = [max(free, 0) for free in ledger.free_bandwidth]
        around = [sum([usable[link] for _, link in hops]) for hops in ledger.substrate.adjacency]
        ample = [
            bitset([host for host in members(hosts) if around[host] >= need])
            for hosts, need in zip(domains.nodes, needs, strict=True)
        ]
        if not all(ample):
            node = ample.index(0)
            best = max(members(domains.nodes[node]), key=around.__getitem__)
            return (
                f"impossible: the links of node {request.nodes[node].id} need {public(needs[node])} Mbit/s in all"
                f"{', backups included' if request.protected else ''}, but the links of "
                f"{ledger.substrate.nodes[best].id}, the best substrate node it can have, "
                f"have {public(around[best])} Mbit/s free"
            )
        if ample != domains.nodes:
            domains.nodes = ample
            conflict = topology_consistency(domains, deadline)
    if conflict is None:
        nodes[:] = domains.nodes
        return None
    if isinstance(conflict, CrowdedNodes):
        causes = "CPU, pins, max_distance and the needs of the links"
        return "impossible: " + reasons.too_few_hosts(ledger.substrate, request, conflict.nodes, conflict.hosts, causes)
    link = request.links[conflict.link]
    return "impossible: " + reasons.unroutable(ledger, link, conflict.sources, conflict.targets, request.protected)


def _islands(ledger: Ledger, bandwidths: set[int], protected: bool, deadline: Deadline) -> dict[int, list[int]]:
    """For each bandwidth, the sets of nodes that a path joins; or two link-disjoint paths, if `protected`.

    Links are added widest first. Islands only grow, so the search for bridges can take each as one node.
    """
    free, ends = ledger.free_bandwidth, ledger.substrate.ends
    waiting = sorted(range(len(free)), key=free.__getitem__)
    island_of = list(range(len(ledger.free_cpu)))
    hosts = {host: 1 << host for host in island_of}
    added: list[tuple[int, int]] = []
    islands = {}
    for bandwidth in sorted(bandwidths, reverse=True):
        deadline.check()
        while len(hosts) > 1 and waiting and free[waiting[-1]] >= bandwidth:
            added.append(ends[waiting.pop()])
        between = [(island_of[a], island_of[b]) for a, b in added if island_of[a] != island_of[b]]
        bridges = set(map(frozenset, nx.bridges(nx.MultiGraph(between)))) if protected else set()
        added = [pair for pair in between if frozenset(pair) in bridges] if bridges else []
        for a, b in between:
            kept, lost = island_of[a], island_of[b]
            if kept != lost and frozenset((a, b)) not in bridges:
                kept, lost = (kept, lost) if hosts[kept].bit_count() >= hosts[lost].bit_count() else (lost, kept)
                for host in members(hosts[lost]):
                    island_of[host] = kept
                hosts[kept] |= hosts.pop(lost)
        islands[bandwidth] = [island for island in hosts.values() if island.bit_count() > 1]
    return islands


def _reach(ledger: Ledger, link: VirtualLink, islands: list[int], sources: int, targets: int) -> ReachDomain:
    blocks = [(sources & island, targets & island) for island in islands]
    if link.max_delay is None or min(sources.bit_count(), targets.bit_count()) > _TIMED_HOSTS:
        return ReachDomain(blocks)

    def in_time(host: int) -> int:
        delays = distances(ledger.substrate, ledger.free_bandwidth, host, link.bandwidth, by_delay=True)
        return bitset(node for node, delay in delays.items() if delay <= delay_bound(link.max_delay) and node != host)

    if sources.bit_count() <= targets.bit_count():
        return ReachDomain([(1 << s, stops & in_time(s)) for starts, stops in blocks for s in members(starts)])
    return ReachDomain([(starts & in_time(t), 1 << t) for starts, stops in blocks for t in members(stops)])
