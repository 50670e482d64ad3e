"""A path and a backup that share no substrate link."""

from collections import deque
from collections.abc import Iterator, Sequence

from ryu_vne.embedding.paths import Route, as_path, delay_bound, fewest_hops, route_delay, routes_by_length
from ryu_vne.model import Ledger, Path, Substrate

# Two disjoint paths that each keep within a delay are NP-hard to find, so that search has a bound.
_DELAY_SEARCH_STEPS = 2000


def find_disjoint_paths(
    ledger: Ledger, source_id: str, target_id: str, bandwidth: int, max_delay: float | None = None
) -> tuple[Path, Path] | None:
    """Two link-disjoint paths, the shorter first, each with `bandwidth` free and within `max_delay`.

    Without `max_delay` the pair has the fewest hops in all, and None means that no pair exists.
    """
    substrate = ledger.substrate
    source, target = substrate.node_index[source_id], substrate.node_index[target_id]
    pair = disjoint_routes(substrate, ledger.free_bandwidth, source, target, bandwidth, max_delay)
    if pair is None:
        return None
    return as_path(substrate, source, pair[0], bandwidth), as_path(substrate, source, pair[1], bandwidth)


def disjoint_routes(
    substrate: Substrate, free: Sequence[int], source: int, target: int, bandwidth: int, max_delay: float | None = None
) -> tuple[Route, Route] | None:
    bound = delay_bound(max_delay)
    shortest = _cheapest_pair(substrate, free, source, target, bandwidth, by_delay=False)
    if shortest is None or all(route_delay(substrate, route) <= bound for route in shortest):
        return shortest
    quickest = _cheapest_pair(substrate, free, source, target, bandwidth, by_delay=True) or shortest
    delays = [route_delay(substrate, route) for route in quickest]
    if sum(delays) > 2 * bound:
        return None
    best = quickest if max(delays) <= bound else None
    for first in routes_by_length(substrate, free, source, target, bandwidth, max_delay, _DELAY_SEARCH_STEPS):
        if best is not None and 2 * len(first) >= len(best[0]) + len(best[1]):
            break
        second = fewest_hops(substrate, without(free, first), source, target, bandwidth, max_delay)
        if second is not None and (best is None or len(first) + len(second) < len(best[0]) + len(best[1])):
            best = (first, second)
    return best


def without(free: Sequence[int], route: Route) -> list[int]:
    """`free` with the links of `route` closed."""
    rest = list(free)
    for link in route:
        rest[link] = -1
    return rest


def _cheapest_pair(
    substrate: Substrate, free: Sequence[int], source: int, target: int, bandwidth: int, *, by_delay: bool
) -> tuple[Route, Route] | None:
    """A cheapest flow of two units (Suurballe, Bhandari): the second path may undo hops of the first."""
    # Whole nanoseconds plus one: sums are exact, and every loop costs something.
    lengths = [round(link.delay * 1e6) + 1 for link in substrate.links] if by_delay else [1] * len(substrate.links)
    entered_from: dict[int, int] = {}
    for _ in range(2):
        came_by = _cheapest_arrivals(substrate, free, source, bandwidth, lengths, entered_from)
        if target != source and target not in came_by:
            return None
        node = target
        while node != source:
            node, link = came_by[node]
            if entered_from.pop(link, None) is None:
                entered_from[link] = node
    first, second = sorted((tuple(_follow(substrate, entered_from, source, target)) for _ in range(2)), key=len)
    return first, second


def _cheapest_arrivals(
    substrate: Substrate,
    free: Sequence[int],
    source: int,
    bandwidth: int,
    lengths: list[int],
    entered_from: dict[int, int],
) -> dict[int, tuple[int, int]]:
    """Bellman-Ford, where a link that carries flow can only be crossed backwards, for a refund."""
    cost, came_by, queue = {source: 0}, {}, deque([source])
    while queue:
        node = queue.popleft()
        for neighbour, link in substrate.adjacency[node]:
            if free[link] < bandwidth or entered_from.get(link) == node:
                continue
            total = cost[node] + (-lengths[link] if link in entered_from else lengths[link])
            if neighbour not in cost or total < cost[neighbour]:
                cost[neighbour], came_by[neighbour] = total, (node, link)
                queue.append(neighbour)
    return came_by


def _follow(substrate: Substrate, entered_from: dict[int, int], node: int, target: int) -> Iterator[int]:
    """Take one unit of the flow out of `entered_from`, link by link."""
    while node != target:
        node, link = next(hop for hop in substrate.adjacency[node] if entered_from.get(hop[1]) == node)
        del entered_from[link]
        yield link
