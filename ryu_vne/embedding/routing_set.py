"""The routing set R: the k shortest loop-free paths of each pair of substrate nodes, found on demand and kept."""

import math
from heapq import heappop, heappush
from weakref import WeakKeyDictionary
from zlib import crc32

from ryu_vne.embedding.paths import Route, distances
from ryu_vne.model import Substrate

# The cache is emptied when it holds this many pairs, so that a large substrate cannot fill the memory.
_MAX_CACHED_PAIRS = 100_000


class RoutingSet:
    """Equally long paths are ordered by a checksum of their link ids.

    So R depends on the topology alone: not on the order of the file, nor on what was cached before.
    """

    def __init__(self, substrate: Substrate, k: int) -> None:
        self.k = k
        self.known: dict[tuple[int, int], tuple[Route, ...]] = {}
        self._ids = [node.id for node in substrate.nodes]
        checksums = [(crc32(link.id.encode(errors="replace")), link.id) for link in substrate.links]
        self._link_of_rank = sorted(range(len(checksums)), key=checksums.__getitem__)
        rank = {link: place for place, link in enumerate(self._link_of_rank)}
        self._exits = [sorted((rank[link], there) for there, link in hops) for hops in substrate.adjacency]
        self._guide: tuple[int, list[list[tuple[int, int, int]]]] = (-1, [])

    def routes(self, source: int, target: int) -> tuple[Route, ...]:
        """Shortest first. Asking for pairs grouped by their end with the greater id is quickest."""
        if self._ids[source] > self._ids[target]:
            return tuple(route[::-1] for route in self.routes(target, source))
        found = self.known.get((source, target))
        if found is None:
            if len(self.known) >= _MAX_CACHED_PAIRS:
                self.known = {}
            found = self.known[source, target] = self._k_shortest(source, target)
        return found

    def _k_shortest(self, source: int, target: int) -> tuple[Route, ...]:
        """Yen's algorithm, lazily: a deviation is completed only once its lower bound is the least.

        NetworkX's version is some 50 times slower and does not take parallel links.
        An entry is (least length, ranks up to the deviation, its node, nodes before it, which exit, the rest if known).
        """
        exits = self._exits_towards(target)
        heap: list[tuple[int, Route, int, int, int, list[tuple[int, int]] | None]] = []
        found: list[Route] = []

        def deviate(prefix: Route, node: int, visited: int, first: int, used: int = -1) -> None:
            for choice in range(first, len(exits[node])):
                hops, rank, there = exits[node][choice]
                if rank != used and not visited >> there & 1:
                    heappush(heap, (len(prefix) + 1 + hops, (*prefix, rank), node, visited, choice, None))
                    return

        deviate((), source, 1 << source, 0)
        used_after: dict[Route, int] = {}
        while heap and len(found) < self.k:
            _, ranks, node, visited, choice, rest = heappop(heap)
            there = exits[node][choice][2]
            if rest is None:
                deviate(ranks[:-1], node, visited, choice + 1, used_after.get(ranks[:-1], -1))
                rest = _descend(exits, there, target, visited)
                if rest is None:
                    if detour := self._detour(there, target, visited):
                        heappush(heap, (len(ranks) + len(detour), ranks, node, visited, choice, detour))
                    continue
            for rank, following in rest:
                visited |= 1 << there
                used_after[ranks] = rank
                deviate(ranks, there, visited, 0, rank)
                ranks, there = (*ranks, rank), following
            found.append(tuple([self._link_of_rank[rank] for rank in ranks]))
        return tuple(found)

    def _exits_towards(self, target: int) -> list[list[tuple[int, int, int]]]:
        """For each node, (hops left, rank, neighbour) of its links, best first."""
        guided, exits = self._guide
        if guided != target:
            hops = self._hops_to(target, 0)
            exits = [sorted((hops[to], rank, to) for rank, to in out if to in hops) for out in self._exits]
            self._guide = (target, exits)
        return exits

    def _hops_to(self, target: int, avoided: int, wanted: int = -1) -> dict[int, int]:
        hops, queue = {target: 0}, [target]
        for node in queue:
            if node == wanted:
                break
            for _, there in self._exits[node]:
                if there not in hops and not avoided >> there & 1:
                    hops[there] = hops[node] + 1
                    queue.append(there)
        return hops

    def _detour(self, node: int, target: int, avoided: int) -> list[tuple[int, int]] | None:
        hops = self._hops_to(target, avoided, node)
        if node not in hops:
            return None
        steps = []
        while node != target:
            steps.append(next(step for step in self._exits[node] if hops.get(step[1]) == hops[node] - 1))
            node = steps[-1][1]
        return steps


def _descend(
    exits: list[list[tuple[int, int, int]]], node: int, target: int, avoided: int
) -> list[tuple[int, int]] | None:
    """The first shortest way on from `node`, as (rank, node) steps, unless it meets a node in `avoided`."""
    steps = []
    while node != target:
        _, rank, node = exits[node][0]
        if avoided >> node & 1:
            return None
        steps.append((rank, node))
    return steps


_cache: WeakKeyDictionary[Substrate, dict[int, RoutingSet]] = WeakKeyDictionary()


def routing_set(substrate: Substrate, k: int) -> RoutingSet:
    by_k = _cache.setdefault(substrate, {})
    if k not in by_k:
        by_k[k] = RoutingSet(substrate, k)
    return by_k[k]


def topology_changed(old: Substrate, new: Substrate) -> None:
    """Give `new` the pairs of the R of `old` that lost no path and that no added link can improve."""
    cached = [routing for routing in list(_cache.get(old, {}).values()) if routing.known]
    if not cached or old is new:
        return
    kept = {}
    for place, link in enumerate(old.links):
        twin = new.link(link.id) if link.id in new.link_index else None
        if twin is not None and {twin.source, twin.target} == {link.source, link.target}:
            kept[place] = new.link_index[link.id]
    # A path over an added link is at least as long as the ways from its two ends to the nearest added link, plus one.
    nearest: dict[int, float] = {}
    for end in {end for link in set(range(len(new.links))) - set(kept.values()) for end in new.ends[link]}:
        for node, hops in distances(new, [0] * len(new.links), end, 0).items():
            nearest[node] = min(hops, nearest.get(node, math.inf))
    moved = [new.node_index.get(node.id) for node in old.nodes]
    for routing in cached:
        known = routing_set(new, routing.k).known
        for (old_source, old_target), routes in routing.known.copy().items():
            source, target = moved[old_source], moved[old_target]
            if source is None or target is None or not all(link in kept for route in routes for link in route):
                continue
            shortcut = nearest.get(source, math.inf) + 1 + nearest.get(target, math.inf)
            if shortcut == math.inf or (len(routes) == routing.k and shortcut > len(routes[-1])):
                known[source, target] = tuple(tuple([kept[link] for link in route]) for route in routes)
