"""The thorough beam search: place one virtual node at a time, and route its links at once."""

import math
from collections.abc import Callable, Iterator
from functools import partial as later
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from ryu_vne.embedding.bitset import members
from ryu_vne.embedding.plus.care import Penalties
from ryu_vne.embedding.plus.improve import rerouted
from ryu_vne.embedding.plus.partial import Partial, Stuck, choked, extended, reprice
from ryu_vne.embedding.plus.plan import Step
from ryu_vne.embedding.plus.problem import Placement, Problem
from ryu_vne.embedding.plus.wire import Tiers, Wire, combine

# Hosts of one tier that are weighed before the rest have to wait their turn.
_BATCH = 6
# What a child with a choked host is set back by, in hops of the request's average link.
_CHOKED = 3
# Work allowed for untangling one child's routes, for each unit of width.
_PATIENCE = 40
# Dead ends in one step that are put up with even when the allowance is spent.
_DEAD_ENDS = 6


class _Outlook(NamedTuple):
    """What a parent's children share: a lower bound and a rank so far, and the later neighbours of the node."""

    parent: Partial
    floor: int
    rank: float
    watched: list[tuple[list[Wire], Tiers, float]]


class Beam:
    """One pass, looking for placements with an excess below `ceiling`.

    A child is ranked by its excess, a lower bound on that of the links still to route, and guesses. Working that out
    is dear, so each stage waits in one heap under the rank known so far: a tier of hosts, a host, a routed child.
    After `allowance` work it hurries: it narrows to one and takes the first child that it can route. After three
    times that it gives up, unless it is on its way to the first placement and has met few dead ends.
    """

    def __init__(self, problem: Problem, penalties: Penalties, width: int, ceiling: float, allowance: float) -> None:
        self.problem, self.penalties, self.width, self.ceiling = problem, penalties, width, ceiling
        self._narrow_at, self._stop_at = problem.budget.spent + allowance, problem.budget.spent + 3 * allowance
        self.exhaustive = True
        self.stuck = Stuck(0)
        self._heap: list[tuple[bool, float, int, Callable[[], None]]] = []
        self._order = count()
        self._dead_ends = 0
        self._chosen: list[Partial] = []

    def run(self, steps: list[Step]) -> Iterator[Placement]:
        """Ever cheaper placements."""
        partials = [Partial([-1] * len(steps), [[(0, domain)] for domain in self.problem.domains])]
        for step in steps:
            self.stuck, self._heap, self._chosen, self._dead_ends = Stuck(step.node), [], [], 0
            for parent in partials:
                self._offer_tiers(step, parent)
            while self._heap and not self._enough():
                heappop(self._heap)[3]()
            self.exhaustive &= not self._heap
            partials = self._chosen
            if not partials:
                return
            for child in partials:
                reprice(self.problem, step, child)
        for finished in sorted(partials, key=lambda finished: finished.excess + finished.penalty):
            yield from self._finish(finished)

    @property
    def _hurried(self) -> bool:
        return self.problem.budget.spent > self._narrow_at

    def _enough(self) -> bool:
        if self._chosen:
            return self._hurried or len(self._chosen) == self.width
        hopeless = self.ceiling < math.inf or self._dead_ends > _DEAD_ENDS
        return hopeless and self.problem.budget.spent > self._stop_at

    def _push(self, rank: float, stage: Callable[[], None], urgent: bool = False) -> None:
        heappush(self._heap, (not urgent, rank, next(self._order), stage))

    def _offer_tiers(self, step: Step, parent: Partial) -> None:
        vacant, bound, least, guess, watched = ~parent.taken, 0, 0, parent.excess + parent.penalty, []
        self.problem.budget.spend(4 + len(step.stakes) + len(parent.tiers[step.node]))
        for other, stake in step.stakes.items():
            tiers = parent.tiers[other]
            while tiers and not tiers[0][1] & vacant:
                tiers = tiers[1:]
            if not tiers:
                return
            if other in step.ahead:
                least += tiers[0][0]
                watched.append((step.ahead[other], tiers, stake))
            else:
                bound += tiers[0][0]
                guess += stake / math.sqrt((tiers[0][1] & vacant).bit_count())
        outlook = _Outlook(parent, parent.floor + bound, guess + bound, watched)
        for excess, hosts in parent.tiers[step.node]:
            if outlook.floor + least + excess >= self.ceiling:
                break
            if hosts & vacant:
                self._push(outlook.rank + least + excess, later(self._open, step, outlook, excess, hosts & vacant))

    def _open(self, step: Step, outlook: _Outlook, excess: int, hosts: int) -> None:
        self.problem.budget.spent += 2 + hosts.bit_count() // 4
        self._weigh(step, outlook, excess, sorted(members(hosts), key=self.penalties[step.node].__getitem__))

    def _weigh(self, step: Step, outlook: _Outlook, excess: int, hosts: list[int]) -> None:
        """Rank the next batch of hosts by what each leaves for the later neighbours of the node."""
        worst = outlook.rank + excess
        for host in hosts[:_BATCH]:
            self.problem.budget.spend(2 + 2 * len(outlook.watched))
            bound: float = excess
            rank = outlook.rank + self.penalties[step.node][host]
            for wires, tiers, stake in outlook.watched:
                least, choices = _best_tier(tiers, wires, host, ~outlook.parent.taken)
                bound += least
                rank += stake if least > tiers[0][0] else stake / math.sqrt(choices.bit_count())
            if outlook.floor + bound < self.ceiling:
                rank += bound
                self._push(rank, later(self._route, step, outlook.parent, host, excess, rank), self._hurried)
                worst = max(worst, rank)
        if len(hosts) > _BATCH:
            self._push(worst, later(self._weigh, step, outlook, excess, hosts[_BATCH:]))

    def _route(self, step: Step, parent: Partial, host: int, excess: int, rank: float) -> None:
        child = extended(self.problem, step, parent, host, _PATIENCE * self.width)
        if isinstance(child, Stuck):
            # Where the request's own load was in the way, more patience might have helped.
            self.exhaustive &= not child.load
            self._dead_ends += 1
            self.stuck = child if self.stuck.wire is None else self.stuck
            return
        child.floor += excess
        child.penalty += self.penalties[step.node][host]
        surprise = child.excess - parent.excess - excess + choked(self.problem, child) * _CHOKED * self.problem.unit
        if surprise > 0 and not self._hurried:
            self._push(rank + surprise, later(self._chosen.append, child))
        else:
            self._chosen.append(child)

    def _finish(self, finished: Partial) -> Iterator[Placement]:
        placement = Placement(finished.hosts, finished.routes, finished.excess)
        if placement.excess < self.ceiling:
            self.ceiling = placement.excess
            yield placement
        if finished.floor < self.ceiling and self.problem.budget.spent < self._stop_at:
            before, patience = self.problem.budget.spent, _PATIENCE * (4 + self.width)
            if better := rerouted(self.problem, placement, self.ceiling, patience):
                self.ceiling = better.excess
                yield better
            self.exhaustive &= self.problem.budget.spent - before < patience


def _best_tier(tiers: Tiers, wires: list[Wire], host: int, vacant: int) -> tuple[float, int]:
    """The least excess of a later node if its neighbour goes on `host`, and the hosts that have it."""
    rings = wires[0].tiers(host)
    for wire in wires[1:]:
        rings = combine(rings, wire.tiers(host))
    least, choices = math.inf, 0
    for cost, candidates in tiers:
        if cost >= least:
            break
        for more, ring in rings:
            if both := candidates & ring & vacant:
                if cost + more < least:
                    least, choices = cost + more, both
                break
    return least, choices
