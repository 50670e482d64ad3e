"""Topological consistency (Section III-A): Procedures 1 to 3 and Algorithm 1. All narrow `domains` in place."""

from dataclasses import dataclass

from ryu_vne.embedding.alldifferent import alldifferent, crowded_nodes
from ryu_vne.embedding.bitset import members, merge_overlapping
from ryu_vne.embedding.deadline import Deadline
from ryu_vne.embedding.domains import D, Domains


@dataclass(frozen=True, slots=True)
class StuckLink:
    """A virtual link with no path between the hosts that were left to its two ends."""

    link: int
    sources: int
    targets: int


@dataclass(frozen=True, slots=True)
class CrowdedNodes:
    """Virtual nodes that were left fewer hosts than they are."""

    nodes: list[int]
    hosts: int


Conflict = StuckLink | CrowdedNodes


def topology_consistency(domains: Domains[D], deadline: Deadline) -> Conflict | None:
    """TOPOLOGY-CONSISTENCY (Algorithm 1). Where the paper returns false, this returns what ran out of values.

    It never removes a host or a path that some embedding within the domains uses.
    """
    while True:
        deadline.check()
        before = domains.nodes[:]
        if stuck := node_consistency(domains):
            return stuck
        matched = alldifferent(domains.nodes)
        if not all(matched):
            return CrowdedNodes(*crowded_nodes(domains.nodes))
        domains.nodes = matched
        lost_paths = link_consistency(domains)
        degree_consistency(domains)
        if not all(domains.nodes):
            return CrowdedNodes([domains.nodes.index(0)], 0)
        if domains.nodes == before and not lost_paths:
            return None


def node_consistency(domains: Domains[D]) -> StuckLink | None:
    """NODE-CONSISTENCY (Procedure 1): a host stays in D_v only if each link of v has a path that ends there.

    Returns the first link that leaves a node no host.
    """
    nodes, stuck = domains.nodes, None
    for link, (source, target) in enumerate(domains.ends):
        starts, stops = domains.links[link].ends()
        sources, targets = nodes[source], nodes[target]
        nodes[source], nodes[target] = sources & starts, targets & stops
        if stuck is None and not (nodes[source] and nodes[target]):
            stuck = StuckLink(link, sources, targets)
    return stuck


def link_consistency(domains: Domains[D]) -> bool:
    """LINK-CONSISTENCY (Procedure 2): a path stays in D_e only if its ends are in the domains of the ends of e.

    Returns whether a path was removed.
    """
    nodes, removed = domains.nodes, False
    for paths, (source, target) in zip(domains.links, domains.ends, strict=True):
        removed |= paths.keep_between(nodes[source], nodes[target])
    return removed


def degree_consistency(domains: Domains[D]) -> None:
    """DEGREE-CONSISTENCY (Procedure 3, Lemma 3.3), on the induced network I.

    δ and ζ count every virtual node whose domain holds a host; one supernode a host would be unsound where domains
    overlap. Parallel virtual links count once in a degree.
    """
    nodes = domains.nodes
    neighbours = [0] * len(nodes)
    for source, target in domains.ends:
        neighbours[source] |= 1 << target
        neighbours[target] |= 1 << source
    induced: dict[int, int] = {}
    for paths in domains.links:
        for sources, targets in paths.blocks():
            induced[sources] = induced.get(sources, 0) | targets
    degrees = [linked.bit_count() for linked in neighbours]
    delta_at_least = _delta_at_least(induced, nodes, max(degrees, default=0))
    for node, degree in enumerate(degrees):
        nodes[node] &= delta_at_least[degree]

    virtual_components = merge_overlapping(linked | 1 << node for node, linked in enumerate(neighbours))
    for hosts in merge_overlapping(sources | targets for sources, targets in induced.items()):
        zeta = sum(1 for domain in nodes if domain & hosts)
        for component in virtual_components:
            if component.bit_count() > zeta:
                for node in members(component):
                    nodes[node] &= ~hosts


def _delta_at_least(induced: dict[int, int], nodes: list[int], most: int) -> list[int]:
    """Item i is the set of hosts s with δ(s) ≥ i."""
    at_least = [-1] + [0] * most
    for domain in nodes:
        adjacent = 0
        for sources, targets in induced.items():
            if sources & domain:
                adjacent |= targets
            if targets & domain:
                adjacent |= sources
        for count in range(most, 0, -1):
            at_least[count] |= at_least[count - 1] & adjacent
    return at_least
