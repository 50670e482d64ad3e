"""Local improvement of a complete placement: move a node, swap two, reroute."""

from collections.abc import Callable, Iterator
from itertools import islice

from ryu_vne.embedding.bitset import members
from ryu_vne.embedding.plus.problem import Placement, Problem, excess_of, load_of
from ryu_vne.embedding.plus.untangle import untangle
from ryu_vne.embedding.plus.wire import combine

_MOVES_TRIED = 6


def improvements(
    problem: Problem, placement: Placement, score: Callable[[Placement], float], allowance: float
) -> Iterator[Placement]:
    """Ever cheaper placements with a lower `score`, until no move helps or `allowance` work is spent."""
    nodes, node, unmoved, limit = len(placement.hosts), 0, 0, problem.budget.spent + allowance
    while placement.excess and unmoved < nodes and problem.budget.spent < limit:
        unmoved += 1
        for moves in islice(_promising_moves(problem, placement, node), _MOVES_TRIED):
            better = _moved(problem, placement, moves)
            if better is not None and score(better) < score(placement):
                placement, unmoved = better, 0
                yield placement
                break
        node = (node + 1) % nodes


def rerouted(problem: Problem, placement: Placement, ceiling: float, patience: float) -> Placement | None:
    """The same hosts with routes chosen together, if that brings the excess below `ceiling`."""
    hosts, routes = placement.hosts, {}
    for wire, route in placement.routes.items():
        alone = wire.route(hosts[wire.source], hosts[wire.target], {}) if wire.excess(route) else None
        routes[wire] = alone if alone and len(alone) < len(route) else route
    better = untangle(problem, hosts, routes, ceiling, patience)
    return None if better is None else Placement(hosts, better, excess_of(better))


def _promising_moves(problem: Problem, placement: Placement, node: int) -> Iterator[dict[int, int]]:
    """New hosts for `node`, and for whoever is there now, whose lower bound is below what they cost today."""
    hosts, home = placement.hosts, placement.hosts[node]
    now = sum([wire.excess(placement.routes[wire]) for wire, _ in problem.wires_at[node]])
    if not now:
        return
    tiers = [(0, problem.domains[node] & ~(1 << home))]
    for wire, other in problem.wires_at[node]:
        # On a neighbour's own host the two change places, and the link between them stays as it is.
        swapped = (wire.excess(placement.routes[wire]), 1 << hosts[other])
        tiers = [tier for tier in combine(tiers, [*wire.tiers(hosts[other]), swapped]) if tier[0] < now]
        problem.budget.spend(2 + len(tiers))
    for excess, candidates in tiers:
        for host in members(candidates):
            if host not in hosts:
                yield {node: host}
                continue
            guest = hosts.index(host)
            if problem.domains[guest] >> home & 1 and excess + _change(problem, placement, guest, node) < now:
                yield {node: host, guest: home}


def _change(problem: Problem, placement: Placement, guest: int, node: int) -> float:
    """A lower bound on what the links of `guest` cost more on the host of `node`."""
    home, change = placement.hosts[node], 0.0
    for wire, other in problem.wires_at[guest]:
        if other != node:
            tiers = wire.tiers(placement.hosts[other])
            change += next((excess for excess, ring in tiers if ring >> home & 1), float("inf"))
            change -= wire.excess(placement.routes[wire])
    problem.budget.spent += len(problem.wires_at[guest])
    return change


def _moved(problem: Problem, placement: Placement, moves: dict[int, int]) -> Placement | None:
    hosts = [moves.get(node, host) for node, host in enumerate(placement.hosts)]
    ripped = dict.fromkeys(wire for node in moves for wire, _ in problem.wires_at[node])
    routes = {wire: route for wire, route in placement.routes.items() if wire not in ripped}
    load, excess = load_of(routes), excess_of(routes)
    problem.budget.spend(len(routes))
    for wire in ripped:
        route = wire.route(hosts[wire.source], hosts[wire.target], load)
        if route is None or (excess := excess + wire.excess(route)) >= placement.excess:
            return None
        wire.book(load, route)
        routes[wire] = route
    return Placement(hosts, routes, excess)
