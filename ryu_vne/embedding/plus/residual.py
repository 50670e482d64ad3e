"""The residual graph as bit sets: for a bandwidth, which neighbours each node can still reach."""

from collections.abc import Iterable
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from ryu_vne.embedding.bitset import bitset, members, union
from ryu_vne.model import Ledger, Substrate


@dataclass(frozen=True, slots=True)
class Wiring:
    """`between[a][b]` lists the links that join two nodes, and `adjacent[a]` is the set of such b."""

    between: list[dict[int, list[int]]]
    adjacent: list[int]
    has_parallel_links: bool


_wirings: WeakKeyDictionary[Substrate, Wiring] = WeakKeyDictionary()


def wiring_of(substrate: Substrate) -> Wiring:
    if substrate not in _wirings:
        between: list[dict[int, list[int]]] = [{} for _ in substrate.nodes]
        for link, (source, target) in enumerate(substrate.ends):
            if source != target:
                between[target][source] = between[source].setdefault(target, [])
                between[source][target].append(link)
        parallel = any(len(links) > 1 for row in between for links in row.values())
        _wirings[substrate] = Wiring(between, [bitset(row) for row in between], parallel)
    return _wirings[substrate]


def adjacency_by_bandwidth(ledger: Ledger, bandwidths: Iterable[int]) -> dict[int, list[int]]:
    """For each bandwidth, each node's neighbours over links that have that much free. One sweep serves all."""
    wiring, free, ends = wiring_of(ledger.substrate), ledger.free_bandwidth, ledger.substrate.ends
    levels = sorted(set(bandwidths))
    most = max(levels, default=0)
    narrow = sorted([link for link, room in enumerate(free) if room < most], key=free.__getitem__, reverse=True)
    adjacent, by_bandwidth = wiring.adjacent, {}
    for bandwidth in levels:
        if narrow and free[narrow[-1]] < bandwidth:
            adjacent = adjacent[:]
        while narrow and free[narrow[-1]] < bandwidth:
            source, target = ends[narrow.pop()]
            if wiring.has_parallel_links and any(
                free[twin] >= bandwidth for twin in wiring.between[source].get(target, ())
            ):
                continue
            adjacent[source] &= ~(1 << target)
            adjacent[target] &= ~(1 << source)
        by_bandwidth[bandwidth] = adjacent
    return by_bandwidth


def rings_around(adjacent: list[int], source: int) -> list[int]:
    """Item i is the set of nodes i + 1 hops from `source`, but the last also holds all that are further or cut off.

    Stopping once the next ring would take in most of what is left saves the dearest step of the search.
    """
    ring = adjacent[source]
    rings, rest = [ring], (1 << len(adjacent)) - 1 ^ 1 << source ^ ring
    while ring and rest:
        ring = union(adjacent, ring) & rest if len(rings) == 1 or rest.bit_count() > 2 * ring.bit_count() else rest
        rings.append(ring)
        rest ^= ring
    return rings


def rings_up_to(adjacent: list[int], source: int, target: int) -> list[int] | None:
    """The exact rings around `source` that are nearer than `target`, or None if `target` is cut off."""
    rings: list[int] = []
    ring = seen = 1 << source
    while not ring & adjacent[target]:
        ring = union(adjacent, ring) & ~seen
        if not ring:
            return None
        rings.append(ring)
        seen |= ring
    return rings


def components(adjacent: list[int]) -> list[int]:
    """The sets of nodes that can reach one another; a node with no neighbour is in none."""
    found, rest = [], (1 << len(adjacent)) - 1
    while rest:
        ring = component = rest & -rest
        rest ^= ring
        while ring and rest:
            if rest.bit_count() < ring.bit_count():
                ring = bitset(node for node in members(rest) if adjacent[node] & ring)
            else:
                ring = union(adjacent, ring) & rest
            component |= ring
            rest ^= ring
        if component.bit_count() > 1:
            found.append(component)
    return found
