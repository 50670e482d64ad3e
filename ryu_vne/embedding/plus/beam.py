"""Beam search: place one virtual node at a time, keeping the most promising partial embeddings side by side."""

import math
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count

from ryu_vne.embedding.alldifferent import maximum_matching
from ryu_vne.embedding.bitset import members
from ryu_vne.embedding.paths import Route
from ryu_vne.embedding.plus.care import P
from ryu_vne.embedding.plus.improve import rerouted
from ryu_vne.embedding.plus.problem import Placement, Problem, excess_of, load_of
from ryu_vne.embedding.plus.untangle import untangle
from ryu_vne.embedding.plus.wire import Load, Tiers, Wire, combine

_BATCH = int(P.get("batch", 6))
_SCARCITY = P.get("k", 0.3)


@dataclass(slots=True)
class Partial:
    """Some nodes placed and the links among them routed.

    `floor` is the least excess of those links however they are routed; `tiers[v]` prices the hosts of a node that
    is still to place by its links to those that are.
    """

    hosts: list[int]
    taken: int
    routes: dict[Wire, Route]
    load: Load
    excess: int
    floor: int
    penalty: float
    tiers: list[Tiers]


@dataclass(frozen=True, slots=True)
class Step:
    """Placing `node`: its wires to nodes placed before, and to those that come `later`."""

    node: int
    back: list[tuple[Wire, int]]
    ahead: dict[int, list[Wire]]
    later: list[int]
    stakes: dict[int, float]
    crowded: bool


def plan(problem: Problem, start: int = 0) -> list[Step]:
    """Pinned nodes first, then always the node with the most bandwidth to those already placed."""
    wires_at, sizes = problem.wires_at, [domain.bit_count() for domain in problem.domains]
    total = [sum([wire.weight for wire, _ in wires]) for wires in wires_at]
    pull = [0] * len(sizes)
    later = sorted(range(len(sizes)), key=lambda node: (-total[node] / sizes[node] ** P.get("sz", 0.5), sizes[node]))
    later.insert(0, later.pop(start % len(later)))
    steps = []
    while later:
        node = max(
            later, key=lambda node: (sizes[node] == 1, pull[node] and pull[node] + P.get("tot", 0) * total[node])
        )
        later = [other for other in later if other != node]
        back, ahead, waiting = [], {}, set(later)
        for wire, other in wires_at[node]:
            if other in waiting:
                ahead.setdefault(other, []).append(wire)
                pull[other] += wire.weight
            else:
                back.append((wire, other))
        stakes = {other: _SCARCITY * (total[other] - pull[other]) for other in later}
        crowded = any(sizes[other] < len(sizes) for other in later)
        steps.append(Step(node, back, ahead, later, stakes, crowded))
    return steps


class Beam:
    """One pass, looking for a placement with an excess below `ceiling`."""

    def __init__(
        self, problem: Problem, penalties: list[list[float]], width: int, ceiling: float, limit: float
    ) -> None:
        self.problem, self.penalties, self.width, self.ceiling, self.limit = problem, penalties, width, ceiling, limit
        self.exhaustive = True
        self.stuck_node: int | None = None
        self.stuck_wire: tuple[Wire, int, int] | None = None

    def run(self, steps: list[Step]) -> Placement | None:
        domains = self.problem.domains
        partials = [Partial([-1] * len(domains), 0, {}, {}, 0, 0, 0.0, [[(0, domain)] for domain in domains])]
        for step in steps:
            self.stuck_node, self.stuck_wire = step.node, None
            partials = self._advance(partials, step)
            if not partials:
                return None
        return self._cheapest(partials)

    def _advance(self, parents: list[Partial], step: Step) -> list[Partial]:
        heap: list = []
        order, penalties, ceiling, budget = count(), self.penalties[step.node], self.ceiling, self.problem.budget
        ahead = step.ahead
        for parent in parents:
            vacant = ~parent.taken
            bound, guess, watched = 0, 0.0, []
            for other in step.later:
                if other in ahead:
                    tiers = [(excess, hosts & vacant) for excess, hosts in parent.tiers[other] if hosts & vacant]
                    if not tiers:
                        break
                    watched.append((ahead[other], tiers, step.stakes[other]))
                    continue
                for excess, hosts in parent.tiers[other]:
                    if hosts & vacant:
                        bound += excess
                        guess += step.stakes[other] / (hosts & vacant).bit_count() ** 0.5
                        break
                else:
                    break
            else:
                least = sum([tiers[0][0] for _, tiers, _ in watched])
                base = parent.excess + parent.penalty + bound + guess
                for excess, hosts in parent.tiers[step.node]:
                    if parent.floor + bound + least + excess >= ceiling:
                        break
                    if hosts & vacant:
                        heappush(
                            heap,
                            (
                                base + least + excess,
                                next(order),
                                0,
                                parent,
                                excess,
                                hosts & vacant,
                                (base + excess, parent.floor + bound + excess, watched),
                            ),
                        )
            budget.spent += 2 + len(step.later)
        chosen: list[Partial] = []
        while heap and len(chosen) < self.width:
            if budget.spent > self.limit and (chosen or budget.spent > 2 * self.limit):
                break
            rank, _, kind, parent, excess, what, extra = heappop(heap)
            if kind == 0:
                hosts = sorted(members(what), key=penalties.__getitem__) if isinstance(what, int) else what
                base, floor, watched = extra
                batch = _BATCH if watched else self.width
                worst = rank
                for host in hosts[:batch]:
                    bound, guess = 0, base + penalties[host]
                    for wires, tiers, stake in watched:
                        rings = wires[0].tiers(host)
                        for wire in wires[1:]:
                            rings = combine(rings, wire.tiers(host))
                        least, choices = math.inf, 0
                        for cost, candidates in tiers:
                            if cost >= least:
                                break
                            for more, ring in rings:
                                if candidates & ring:
                                    if cost + more < least:
                                        least, choices = cost + more, candidates & ring
                                    break
                        bound += least
                        if choices:
                            guess += stake / choices.bit_count() ** 0.5
                    if floor + bound < ceiling:
                        heappush(heap, (guess + bound, next(order), 1, parent, excess, host, None))
                        worst = (
                            max(worst, guess + bound)
                            if P.get("mx", 1)
                            else (guess + bound if worst == rank else min(worst, guess + bound))
                        )
                budget.spend(2 + len(hosts[:batch]) * (1 + len(watched)))
                if len(hosts) > batch:
                    heappush(heap, (worst, next(order), 0, parent, excess, hosts[batch:], extra))
            elif kind == 1:
                child = self._place(parent, step, what, excess)
                if child:
                    surprise = child.excess - parent.excess - excess
                    if surprise > 0:
                        heappush(heap, (rank + surprise, next(order), 2, child, 0, 0, None))
                    else:
                        chosen.append(child)
            else:
                chosen.append(parent)
        if heap:
            self.exhaustive = False
        for child in chosen:
            host = child.hosts[step.node]
            child.tiers = tiers = child.tiers[:]
            for other, wires in ahead.items():
                for wire in wires:
                    tiers[other] = combine(tiers[other], wire.tiers(host))
                    budget.spent += 1 + len(tiers[other]) // 2
        return chosen

    def _place(self, parent: Partial, step: Step, host: int, floor: int) -> Partial | None:
        problem, taken = self.problem, parent.taken | 1 << host
        problem.budget.spend(4)
        if step.crowded:
            problem.budget.spent += len(step.later)
            if len(maximum_matching([problem.domains[other] & ~taken for other in step.later])) < len(step.later):
                return None
        hosts, routes, load, excess = parent.hosts[:], parent.routes.copy(), parent.load.copy(), parent.excess
        hosts[step.node] = host
        for wire, _ in step.back:
            source, target = hosts[wire.source], hosts[wire.target]
            if route := wire.route(source, target, load):
                routes[wire] = route
                wire.book(load, route)
                excess += wire.excess(route)
                continue
            route = wire.route(source, target, {})
            fitted = route and untangle(problem, hosts, {**routes, wire: route}, math.inf, 2 + self.width)
            if not fitted:
                self.stuck_wire = (wire, source, target)
                self.exhaustive &= not route
                return None
            routes, load, excess = fitted, load_of(fitted), excess_of(fitted)
        penalty = parent.penalty + self.penalties[step.node][host]
        return Partial(hosts, taken, routes, load, excess, parent.floor + floor, penalty, parent.tiers)

    def _cheapest(self, partials: list[Partial]) -> Placement | None:
        best, ceiling = None, self.ceiling
        for partial in sorted(partials, key=lambda partial: (partial.excess, partial.penalty)):
            placement = Placement(partial.hosts, partial.routes, partial.excess)
            if partial.excess < ceiling:
                best, ceiling = placement, partial.excess
            if (
                partial.floor < ceiling
                and self.problem.budget.spent < self.limit
                and (better := rerouted(self.problem, placement, ceiling, 4 + self.width))
            ):
                best, ceiling = better, better.excess
        return best
