"""The residual graph as bit sets: for a bandwidth, which neighbours each node can still reach."""

from collections.abc import Iterable
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from ryu_vne.embedding.bitset import bitset, members, union
from ryu_vne.model import Ledger, Substrate

_CHEAP_RING = 10


@dataclass(frozen=True, slots=True)
class Wiring:
    """`between[a][b]` lists the links that join two nodes, and `adjacent[a]` is the set of such b."""

    between: list[dict[int, list[int]]]
    adjacent: list[int]
    links_at: list[list[int]]
    has_parallel_links: bool


_wirings: WeakKeyDictionary[Substrate, Wiring] = WeakKeyDictionary()


def wiring_of(substrate: Substrate) -> Wiring:
    if substrate not in _wirings:
        between: list[dict[int, list[int]]] = [{} for _ in substrate.nodes]
        for link, (source, target) in enumerate(substrate.ends):
            if source != target:
                between[target][source] = between[source].setdefault(target, [])
                between[source][target].append(link)
        links_at = [[link for links in row.values() for link in links] for row in between]
        parallel = any(len(links) > 1 for row in between for links in row.values())
        _wirings[substrate] = Wiring(between, [bitset(row) for row in between], links_at, parallel)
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

    Stopping once the next ring looks set to take in most of what is left saves the dearest step of the search.
    """
    ring, inner = adjacent[source], 1
    rings, rest = [ring], (1 << len(adjacent)) - 1 ^ 1 << source ^ ring
    while ring and rest:
        size = ring.bit_count()
        dear = len(rings) > 1 and size > _CHEAP_RING and 2 * size * size > inner * rest.bit_count()
        ring, inner = rest if dear else union(adjacent, ring) & rest, size
        rings.append(ring)
        rest ^= ring
    return rings


def layers_between(adjacent: list[int], source: int, target: int) -> list[int] | None:
    """The sets that shortest paths pass through, hop by hop, or None if there is no path. Searches from both ends.

    Each node of a layer has a neighbour in the next; those of the last are neighbours of `target`.
    """
    if adjacent[source] >> target & 1:
        return []
    out, back = [adjacent[source]], [adjacent[target]]
    seen_out, seen_back = out[0] | 1 << source, back[0] | 1 << target
    while not out[-1] & back[-1]:
        if not (out[-1] and back[-1]):
            return None
        if out[-1].bit_count() <= back[-1].bit_count():
            out.append(union(adjacent, out[-1]) & ~seen_out)
            seen_out |= out[-1]
        else:
            back.append(union(adjacent, back[-1]) & ~seen_back)
            seen_back |= back[-1]
    out[-1] &= back.pop()
    for depth in range(len(out) - 2, -1, -1):
        out[depth] &= union(adjacent, out[depth + 1])
    return out + back[::-1]


def components(adjacent: list[int], joined: int = 0) -> list[int]:
    """The sets of nodes that can reach one another; a node with no neighbour is in none.

    `joined` is a set of nodes already known to reach one another, which spares most of the search.
    """
    found, rest = [], (1 << len(adjacent)) - 1
    while rest:
        ring = component = joined & rest or rest & -rest
        rest ^= ring
        while ring and rest:
            if rest.bit_count() < ring.bit_count():
                ring = bitset([node for node in members(rest) if adjacent[node] & ring])
            else:
                ring = union(adjacent, ring) & rest
            component |= ring
            rest ^= ring
        if component.bit_count() > 1:
            found.append(component)
    return found
