"""Paths on the residual graph. A route is a tuple of places in the substrate's links, from source to target."""

import math
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush

from ryu_vne.model import DELAY_TOLERANCE, Ledger, Path, Substrate

Route = tuple[int, ...]


def find_path(
    ledger: Ledger, source_id: str, target_id: str, bandwidth: int, max_delay: float | None = None
) -> Path | None:
    """The path of fewest hops that has `bandwidth` free and keeps within `max_delay`, or None if there is none."""
    substrate = ledger.substrate
    source, target = substrate.node_index[source_id], substrate.node_index[target_id]
    route = fewest_hops(substrate, ledger.free_bandwidth, source, target, bandwidth, max_delay)
    return None if route is None else as_path(substrate, source, route, bandwidth)


def as_path(substrate: Substrate, source: int, route: Route, bandwidth: int) -> Path:
    nodes = tuple([substrate.nodes[node].id for node in route_nodes(substrate, source, route)])
    return Path(nodes, tuple([substrate.links[link].id for link in route]), bandwidth)


def route_nodes(substrate: Substrate, source: int, route: Route) -> list[int]:
    nodes = [source]
    for link in route:
        nodes.append(sum(substrate.ends[link]) - nodes[-1])
    return nodes


def route_delay(substrate: Substrate, route: Route) -> float:
    return sum(substrate.links[link].delay for link in route)


def delay_bound(max_delay: float | None) -> float:
    return math.inf if max_delay is None else max_delay + DELAY_TOLERANCE


def fewest_hops(
    substrate: Substrate, free: Sequence[int], source: int, target: int, bandwidth: int, max_delay: float | None = None
) -> Route | None:
    """Breadth-first search; among routes as short, the widest, or under `max_delay` the quickest.

    Under `max_delay` a node is visited again when more hops reach it sooner, which makes the search exact.
    """
    bound, timed = delay_bound(max_delay), max_delay is not None
    earliest = {source: 0.0}
    frontier: dict[int, tuple[float, float, Route]] = {source: (0.0, -math.inf, ())}
    while frontier and target not in frontier:
        reached: dict[int, tuple[float, float, Route]] = {}
        for node, (delay, narrowness, route) in frontier.items():
            for neighbour, link in substrate.adjacency[node]:
                if free[link] < bandwidth:
                    continue
                arrival = delay + substrate.links[link].delay if timed else 0.0
                if arrival <= bound and arrival < earliest.get(neighbour, math.inf):
                    label = (arrival, max(narrowness, -free[link]), (*route, link))
                    if neighbour not in reached or label < reached[neighbour]:
                        reached[neighbour] = label
        earliest.update((node, label[0]) for node, label in reached.items())
        frontier = reached
    return frontier[target][2] if frontier else None


def distances(
    substrate: Substrate, free: Sequence[int], source: int, bandwidth: int, *, by_delay: bool = False
) -> dict[int, float]:
    """The least hops, or milliseconds, to every node that links with `bandwidth` free can reach."""
    least: dict[int, float] = {}
    heap = [(0.0, source)]
    while heap:
        distance, node = heappop(heap)
        if node in least:
            continue
        least[node] = distance
        for neighbour, link in substrate.adjacency[node]:
            if free[link] >= bandwidth and neighbour not in least:
                heappush(heap, (distance + (substrate.links[link].delay if by_delay else 1), neighbour))
    return least


def routes_by_length(
    substrate: Substrate,
    free: Sequence[int],
    source: int,
    target: int,
    bandwidth: int,
    max_delay: float | None,
    steps: int,
) -> Iterator[Route]:
    """Loop-free routes that fit, shortest first. There can be exponentially many, so it stops after `steps` steps."""
    hops = distances(substrate, free, target, bandwidth)
    delays = {} if max_delay is None else distances(substrate, free, target, bandwidth, by_delay=True)
    bound = delay_bound(max_delay)
    heap: list[tuple[float, Route, int, int, float]] = [(0, (), source, 1 << source, 0.0)] if source in hops else []
    for _ in range(steps):
        if not heap:
            return
        _, route, node, visited, delay = heappop(heap)
        if node == target:
            yield route
            continue
        for neighbour, link in substrate.adjacency[node]:
            if free[link] >= bandwidth and not visited >> neighbour & 1:
                arrival = delay + substrate.links[link].delay
                if arrival + delays.get(neighbour, 0.0) <= bound:
                    length = len(route) + 1 + hops[neighbour]
                    heappush(heap, (length, (*route, link), neighbour, visited | 1 << neighbour, arrival))
