"""Routing a request's links together, where one at a time they get in each other's way."""

from heapq import heappop, heappush
from itertools import count

from ryu_vne.embedding.plus.problem import Problem, Routes, excess_of, load_of
from ryu_vne.embedding.plus.wire import Wire


def untangle(problem: Problem, hosts: list[int], routes: Routes, ceiling: float, patience: float) -> Routes | None:
    """Turn `routes`, which may overbook links, into routes that fit with an excess below `ceiling`.

    Conflict-based search: an overbooked link must be given up by one of its users, so try each, cheapest first.
    With `patience` for enough work it finds a routing if one exists: the cheapest, if `routes` are each shortest.
    """
    free, order = problem.ledger.free_bandwidth, count(0, -1)
    heap: list[tuple[int, int, Routes, frozenset[tuple[Wire, int]]]] = [(excess_of(routes), 0, routes, frozenset())]
    seen: set[frozenset[tuple[Wire, int]]] = set()
    best, limit = None, problem.budget.spent + patience
    while heap and heap[0][0] < ceiling and problem.budget.spent < limit:
        excess, _, routes, bans = heappop(heap)
        problem.budget.spend(4 + len(routes))
        load = load_of(routes)
        overbooked = [link for link, amount in load.items() if amount > free[link]]
        if not overbooked:
            return routes
        link = overbooked[0]
        for wire in _too_many(routes, link, free[link]):
            stricter = bans | {(wire, link)}
            if stricter in seen:
                continue
            seen.add(stricter)
            source, target = hosts[wire.source], hosts[wire.target]
            banned = sorted(banned_link for whose, banned_link in stricter if whose is wire)
            route = wire.route(source, target, {}, banned)
            if route is None:
                continue
            rest = excess - wire.excess(routes[wire])
            wire.book(load, routes[wire], -1)
            if polite := wire.route(source, target, load, banned):
                route = polite if len(polite) == len(route) else route
                if rest + wire.excess(polite) < ceiling and all(load[full] <= free[full] for full in overbooked):
                    best, ceiling = {**routes, wire: polite}, rest + wire.excess(polite)
            wire.book(load, routes[wire])
            heappush(heap, (rest + wire.excess(route), next(order), {**routes, wire: route}, stricter))
    return best


def _too_many(routes: Routes, link: int, room: int) -> list[Wire]:
    """As few users of `link` as together overbook it."""
    users = sorted((wire for wire, route in routes.items() if link in route), key=lambda wire: -wire.bandwidth)
    for index, wire in enumerate(users):
        room -= wire.bandwidth
        if room < 0:
            return users[: index + 1]
    return users
