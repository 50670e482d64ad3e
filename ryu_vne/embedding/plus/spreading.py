"""Where links have ample room, spread long paths over them, so that one failure takes few.

The kernels give a long wire the first shortest route that they find, which in a fat tree is always by the same core.
"""

from collections.abc import Sequence
from dataclasses import replace

from ryu_vne.embedding.paths import Route, as_path
from ryu_vne.model import Embedding, Ledger, Request, Substrate

# For a path of this many hops or fewer, the kernels have weighed the links' room already.
_SHORT = 2


def spread(ledger: Ledger, request: Request, embedding: Embedding) -> Embedding:
    """The same hosts, with no path longer. Links that are protected or bound by a delay stay as they are."""
    substrate, paths = ledger.substrate, list(embedding.paths)
    free = list(ledger.free_bandwidth)

    def book(links: Sequence[str], amount: int) -> None:
        for link in links:
            free[substrate.link_index[link]] -= amount

    for (path,) in paths:
        book(path.links, path.bandwidth)
    for place, (link, (path,)) in enumerate(zip(request.links, embedding.paths, strict=True)):
        if len(path.links) > _SHORT and link.max_delay is None and not request.protected:
            source, target = (substrate.node_index[path.nodes[end]] for end in (0, -1))
            book(path.links, -link.bandwidth)
            route = _roomiest(substrate, free, source, target, link.bandwidth)
            paths[place] = (path := as_path(substrate, source, route, link.bandwidth),)
            book(path.links, link.bandwidth)
    return replace(embedding, paths=tuple(paths))


def _roomiest(substrate: Substrate, free: Sequence[int], source: int, target: int, bandwidth: int) -> Route:
    """Of the routes of fewest hops, the one with the least sum of 1 / room. There must be one."""
    frontier: dict[int, tuple[float, Route]] = {source: (0.0, ())}
    passed = set(frontier)
    while target not in frontier:
        reached: dict[int, tuple[float, Route]] = {}
        for node, (price, route) in frontier.items():
            for neighbour, link in substrate.adjacency[node]:
                if neighbour not in passed and free[link] >= bandwidth:
                    total = price + 1 / (free[link] + 1)
                    if neighbour not in reached or total < reached[neighbour][0]:
                        reached[neighbour] = total, (*route, link)
        passed.update(frontier := reached)
    return frontier[target][1]
