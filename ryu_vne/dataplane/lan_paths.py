"""The ways through a LAN's virtual topology: shortest paths for unicast, and a spanning tree for floods.

Nodes go by their numbers, which outlast changes, so the ways between nodes that stay do too.
"""

import math

from networkx.utils import UnionFind

# For each node, the bandwidth of its link to each neighbour.
Adjacency = dict[int, dict[int, int]]


def next_hops(adjacency: Adjacency, destination: int) -> dict[int, int]:
    """Each node's next on a path of fewest links to `destination`; among those, the widest."""
    following: dict[int, int] = {}
    frontier = {destination: math.inf}
    while frontier:
        reached: dict[int, float] = {}
        for node, width in sorted(frontier.items()):
            for neighbour, bandwidth in adjacency[node].items():
                is_new = neighbour != destination and (neighbour in reached or neighbour not in following)
                if is_new and min(width, bandwidth) > reached.get(neighbour, -1):
                    reached[neighbour], following[neighbour] = min(width, bandwidth), node
        frontier = reached
    return following


def spanning_tree(adjacency: Adjacency) -> dict[int, list[int]]:
    """Each node's neighbours in the tree. The newest nodes' links come last, so they change nothing for the others."""
    tree: dict[int, list[int]] = {node: [] for node in adjacency}
    joined = UnionFind()
    for newer, older in sorted((node, other) for node in adjacency for other in adjacency[node] if other < node):
        if joined[newer] != joined[older]:
            joined.union(newer, older)
            tree[newer].append(older)
            tree[older].append(newer)
    return tree
