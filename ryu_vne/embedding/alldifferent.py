"""ALLDIFFERENT (Section III-A1), after Régin, "A filtering algorithm for constraints of difference in CSPs", 1994."""

from collections.abc import Sequence

import networkx as nx

from ryu_vne.embedding.bitset import bitset, members


def alldifferent(domains: list[int]) -> list[int]:
    """Keep in each node domain only the hosts that some matching of all virtual nodes gives it (Corollary 3.1).

    If no such matching exists, every domain comes back empty.

    >>> [bin(domain) for domain in alldifferent([0b011, 0b011, 0b111])]
    ['0b11', '0b11', '0b100']
    """
    if _roomy(domains):
        return domains
    matching = maximum_matching(domains)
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
    for component in _strongly_connected_components(domains, confined):
        hosts = bitset(matching[node] for node in component)
        for node in component:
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


def _roomy(domains: Sequence[int]) -> bool:
    """Whether the sizes alone show that no i virtual nodes are confined to i hosts, so that nothing can be removed."""
    return all(size > count for count, size in enumerate(sorted(map(int.bit_count, domains)), 1))


def _strongly_connected_components(domains: Sequence[int], matching: dict[int, int]) -> list[set[int]]:
    # A node with a single host is a component by itself: the usual case, and not worth building a graph for.
    guest = {host: node for node, host in matching.items() if domains[node] != 1 << host}
    components = [{node} for node, host in matching.items() if host not in guest]
    if guest:
        wishes = {node: [guest[host] for host in members(domains[node]) if host in guest] for node in guest.values()}
        components += nx.strongly_connected_components(nx.from_dict_of_lists(wishes, nx.DiGraph))
    return components
