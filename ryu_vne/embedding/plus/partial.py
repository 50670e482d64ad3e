"""A partial embedding, and how it grows by one node."""

import math
from bisect import bisect_left, insort
from dataclasses import dataclass, field

from ryu_vne.embedding.alldifferent import maximum_matching
from ryu_vne.embedding.plus.plan import Step
from ryu_vne.embedding.plus.problem import Problem, Routes, excess_of, load_of
from ryu_vne.embedding.plus.untangle import untangle
from ryu_vne.embedding.plus.wire import Load, Tiers, Wire, combine


@dataclass(slots=True)
class Partial:
    """Some nodes placed, on the hosts in `taken`, and the links among them routed. A host of -1 means not yet.

    `floor` is a lower bound on the excess of those links however they are routed. `tiers[v]` prices the hosts of
    a node that is still to place by its links to those that are placed.
    """

    hosts: list[int]
    tiers: list[Tiers]
    taken: int = 0
    routes: Routes = field(default_factory=dict)
    load: Load = field(default_factory=dict)
    excess: int = 0
    floor: int = 0
    penalty: float = 0.0


@dataclass(frozen=True, slots=True)
class Stuck:
    """A node that could not be placed; and if that was why, the wire with no route between `ends` beside `load`."""

    node: int
    wire: Wire | None = None
    ends: tuple[int, int] = (0, 0)
    load: Load = field(default_factory=dict)


def extended(problem: Problem, step: Step, parent: Partial, host: int, patience: int) -> Partial | Stuck:
    """`parent` with the step's node on `host`. Up to `patience` work goes into moving earlier routes to make room."""
    taken = parent.taken | 1 << host
    problem.budget.spend(6 + len(step.stakes) // 2)
    left = [problem.domains[other] & ~taken for other in step.stakes]
    if any(domain.bit_count() < len(left) for domain in left) and len(maximum_matching(left)) < len(left):
        return Stuck(step.node)
    hosts, routes, load, excess = parent.hosts[:], parent.routes.copy(), parent.load.copy(), parent.excess
    hosts[step.node] = host
    for wire in step.back:
        ends = hosts[wire.source], hosts[wire.target]
        if route := wire.route(*ends, load):
            routes[wire] = route
            wire.book(load, route)
            excess += wire.excess(route)
            continue
        route = wire.route(*ends, {})
        if route is None:
            return Stuck(step.node, wire, ends)
        fitted = untangle(problem, hosts, {**routes, wire: route}, math.inf, patience)
        if fitted is None:
            return Stuck(step.node, wire, ends, load)
        routes, load, excess = fitted, load_of(fitted), excess_of(fitted)
    return Partial(hosts, parent.tiers, taken, routes, load, excess, parent.floor, parent.penalty)


def reprice(problem: Problem, step: Step, child: Partial) -> None:
    """Add the wires of the node just placed to the tiers of its later neighbours."""
    host = child.hosts[step.node]
    child.tiers = tiers = child.tiers[:]
    for other, wires in step.ahead.items():
        for wire in wires:
            tiers[other] = combine(tiers[other], wire.tiers(host))
            problem.budget.spent += 2 + len(tiers[other]) // 2


def choked(problem: Problem, partial: Partial) -> bool:
    """Whether the links of some host look too full, by best fit, for the wires that have yet to leave it."""
    free, load = problem.ledger.free_bandwidth, partial.load
    for node, host in enumerate(partial.hosts):
        if host < 0 or 3 * problem.needs[node] < problem.around[host]:
            continue
        pending = [wire.bandwidth for wire, other in problem.wires_at[node] if partial.hosts[other] < 0]
        rooms = sorted([free[link] - load.get(link, 0) for link in problem.wiring.links_at[host]]) if pending else []
        problem.budget.spent += 2 + len(pending)
        for bandwidth in pending:
            fit = bisect_left(rooms, bandwidth)
            if fit == len(rooms):
                return True
            insort(rooms, rooms.pop(fit) - bandwidth)
    return False
