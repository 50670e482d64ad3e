"""ALLDIFFERENT (Section III-A1), after Régin, "A filtering algorithm for constraints of difference in CSPs", 1994."""

from collections.abc import Sequence
from itertools import count
from operator import gt

from ryu_vne.embedding.bitset import bitset, members


def alldifferent(domains: list[int]) -> list[int]:
    """Keep in each node domain only the hosts that some matching of all virtual nodes gives it (Corollary 3.1).

    If no such matching exists, every domain comes back empty.

    >>> [bin(domain) for domain in alldifferent([0b011, 0b011, 0b111])]
    ['0b11', '0b11', '0b100']
    """
    domains = _without_certain_hosts(domains)
    if _roomy([domain for domain in domains if domain.bit_count() != 1]):
        return domains
    matching = maximum_matching(domains) if all(domains) else {}
    if len(matching) < len(domains):
        return [0] * len(domains)
    # The paper's residual digraph B′, with each matched pair drawn as one vertex: v → w if v could take w's host.
    # Vertices that reach an unmatched host share a component with the dummy node t, and their hosts suit anyone.
    taken = bitset(matching.values())
    confined, pending = dict(matching), True
    while pending:
        pending = False
        for node, host in list(confined.items()):
            if domains[node] & ~taken:
                taken ^= 1 << host
                del confined[node]
                pending = True
    narrowed = [domain & ~taken for domain in domains]
    for hosts in _strongly_connected_components(domains, confined):
        for node, host in confined.items():
            if hosts >> host & 1:
                narrowed[node] = domains[node] & hosts
    return narrowed


def maximum_matching(domains: Sequence[int]) -> dict[int, int]:
    """Distinct hosts for as many virtual nodes as can have one, by augmenting paths."""
    matching: dict[int, int] = {}
    guest: dict[int, int] = {}
    taken = 0
    for start in range(len(domains)):
        wanted_by: dict[int, int] = {}
        seen, queue = 0, [start]
        for node in queue:
            if vacant := domains[node] & ~taken:
                host = (vacant & -vacant).bit_length() - 1
                taken |= 1 << host
                while node != start:
                    guest[host] = node
                    host, matching[node] = matching[node], host
                    node = wanted_by[host]
                guest[host], matching[start] = start, host
                break
            for host in members(domains[node] & ~seen):
                wanted_by[host] = node
                queue.append(guest[host])
            seen |= domains[node]
    return matching


def crowded_nodes(domains: Sequence[int]) -> tuple[list[int], int]:
    """Where no matching is complete: virtual nodes, and the fewer hosts that they have between them (Hall)."""
    matching = maximum_matching(domains)
    guest = {host: node for node, host in matching.items()}
    nodes, hosts = [next(node for node in range(len(domains)) if node not in matching)], 0
    for node in nodes:
        nodes.extend(guest[host] for host in members(domains[node] & ~hosts))
        hosts |= domains[node]
    return sorted(nodes), hosts


def _without_certain_hosts(domains: list[int]) -> list[int]:
    """The usual case needs no matching: a node's only host is lost to all others. Two nodes with one host get none."""
    removed = 0
    while True:
        certain = 0
        for domain in domains:
            if not domain & (domain - 1):
                if domain & certain or not domain:
                    return [0] * len(domains)
                certain |= domain
        if certain == removed:
            return domains
        domains, removed = [domain & ~certain if domain & (domain - 1) else domain for domain in domains], certain


def _roomy(domains: Sequence[int]) -> bool:
    """Whether the sizes alone show that no i virtual nodes are confined to i hosts, so that nothing can be removed."""
    return all(map(gt, sorted(map(int.bit_count, domains)), count(1)))


def _strongly_connected_components(domains: Sequence[int], matching: dict[int, int]) -> list[int]:
    """Each as the set of its nodes' hosts. For a few nodes, a transitive closure is quicker than NetworkX."""
    reach = {1 << host: domains[node] for node, host in matching.items()}
    for via, onward in reach.items():
        for host, reached in reach.items():
            if reached & via:
                reach[host] = reached | onward
    # Two vertices reach the same ones, themselves included, exactly if they reach each other.
    components: dict[int, int] = {}
    for host, reached in reach.items():
        components[reached] = components.get(reached, 0) | host
    return list(components.values())
