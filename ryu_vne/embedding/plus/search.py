"""How the effort is spent: rounds of a beam search, each followed by annealing."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ryu_vne.embedding.deadline import Deadline
from ryu_vne.embedding.plus import compiler
from ryu_vne.embedding.plus.anneal import anneal, annealer_of
from ryu_vne.embedding.plus.arrays import NEVER, WORK, Floats, Ints
from ryu_vne.embedding.plus.beam import beam_of, beam_search
from ryu_vne.embedding.plus.care import Care
from ryu_vne.embedding.plus.host_masks import as_masks, domain_masks
from ryu_vne.embedding.plus.problem import Problem
from ryu_vne.model import Ledger, Request, Substrate, SubstrateNode, VirtualNode

# The allowance at an effort of 1. A unit of work is about one look at one link.
_WORK, _WORK_A_WIRE, _MOST_WORK = 80_000, 42_000, 2_000_000
# The share of a round that goes to annealing, and the heat that it starts at, in hops of the average wire.
_ANNEALING, _HEAT = 0.25, 0.3
_FIRST_WIDTH, _MOST_WIDTH = 3, 256
# For a large request the allowance is raised until it pays for a beam this wide.
_LEAST_WIDTH, _MOST_RAISED_WORK = 10, 30_000_000
# Wires times links, from which even the first beam is as narrow as can be.
_LARGE_PROBLEM = 100_000
# On up to this many hosts the optimum is within reach, and worth this many allowances.
_SMALL_SUBSTRATE, _THOROUGHNESS = 20, 4
# On a larger, dense substrate, an effort of 1 stops at this mean number of extra hops.
_GOOD_ENOUGH = 0.05
# A rejection is worse than a dear embedding, so a search that has none goes on for this many usual allowances.
_PERSISTENCE = 3


class Search:
    """`best` is the cheapest placement so far if one is `found`, also when the deadline interrupts.

    `now` is where the last round ended, if any has `placed` every node. It may have wires with no route.
    """

    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self._problem, self._deadline, self._care = problem, deadline, Care(problem)
        self._tools, self._annealer = problem.new_tools(), annealer_of(problem.demand, problem.new_placement())
        self.now, self.best, self.placed = problem.new_placement(), problem.new_placement(), False
        self._usual_allowance = min(_WORK + _WORK_A_WIRE * len(problem.request.links), _MOST_WORK)
        self._allowance: float = self._usual_allowance
        self._thoroughness = _THOROUGHNESS if len(problem.around) <= _SMALL_SUBSTRATE else 1
        self._ceiling, self._turn, self._work_a_width = NEVER, 0, 0.0
        # Under tolls narrow wires take long ways round, which must not use up the wide links.
        problem.demand = problem.demand._replace(toll=self._care.tolls(), best_fit=self._care.packs_links())

    @property
    def found(self) -> bool:
        return self._ceiling < NEVER

    def glance(self) -> None:
        """One narrow beam. A thin request may well fit, one hop a wire, on hosts that dense ones have no use for."""
        nodes, wires = len(self._problem.ties), len(self._problem.request.links)
        thin = wires <= 2 * nodes and not self._care.cpu_is_short
        width = _FIRST_WIDTH if wires * len(self._problem.graph.free) < _LARGE_PROBLEM else 1
        if self._beam(self._care.frugal() if thin else self._care.roomy(), width):
            self._anneal(0)
        self._allowance = max(self._allowance, min(_LEAST_WIDTH * self._work_a_width, _MOST_RAISED_WORK))

    def persist(self, domains: list[int], hosts: list[int]) -> None:
        """Look for any placement within `domains`. `hosts` gives each node one of its own, in case no beam can."""
        self._problem.allowed = as_masks(domains, len(self._problem.around))
        self._problem.demand.toll[:] = self._care.tolls()
        if not self.placed:
            self.now.host[:], self.placed = hosts, True
        limit = max(_PERSISTENCE * self._usual_allowance, self._allowance) * self._thoroughness
        while not self.found and self._spent < limit:
            self._round(self._care.roomy(self._turn % 3), self._allowance / 2)

    def improve(self, effort: float) -> None:
        """Rounds grow with the work done, so that a high effort has an answer early and none worse than at 1."""
        problem, total = self._problem, effort * self._thoroughness * self._allowance
        extra_hops = _GOOD_ENOUGH * problem.density if effort * self._thoroughness <= 1 else 0
        size = min(total, self._allowance) - self._spent
        while self._ceiling > extra_hops * problem.demand.unit * len(problem.request.links):
            if size > min(total, self._allowance) / 4:
                self._round(self._care.roomy(), size)
            size = min(max(self._spent / 2, self._allowance), 16 * self._allowance, total - self._spent)
            if size <= min(total, self._allowance) / 2:
                return

    @property
    def _spent(self) -> int:
        return int(self._tools.counts[WORK])

    def _round(self, steering: Floats, work: float) -> None:
        width = int((1 - _ANNEALING) * work / max(self._work_a_width, 1))
        if width:
            self._beam(steering, min(width, _MOST_WIDTH))
        self._anneal(max(int(_ANNEALING * work if width else work), 1))

    def _beam(self, steering: Floats, width: int) -> bool:
        graph, demand, before = self._problem.graph, self._problem.demand, self._spent
        beam, order = beam_of(graph, demand, width), _order(self._problem, max(self._turn - 1, 0))
        placed = compiler.run(
            beam_search, self._deadline, graph, demand, self._tools, beam, order, steering, self._ceiling, self.now
        )
        self._work_a_width = (self._spent - before) / width if placed or not self._turn else self._work_a_width
        self._turn, self.placed = self._turn + 1, self.placed or placed
        return placed

    def _anneal(self, work: int) -> None:
        graph, demand = self._problem.graph, self._problem.demand
        self._ceiling = compiler.run(
            anneal,
            self._deadline,
            graph,
            demand,
            self._tools,
            self._annealer,
            self.now,
            self.best,
            self._ceiling,
            _HEAT,
            work,
        )


def _order(problem: Problem, turn: int) -> Ints:
    """Pinned nodes first, then always the node with the most bandwidth to those already placed.

    With no pins it begins with the node that is hardest to place; on each further `turn`, with the next hardest.
    """
    weight, sizes = problem.demand.weight.tolist(), problem.allowed.sum(axis=1).tolist()
    total = [sum([weight[wire] for wire, _ in ties]) for ties in problem.ties]
    later = sorted(range(len(sizes)), key=lambda node: (-total[node] * total[node] / sizes[node], sizes[node]))
    later.insert(0, later.pop(turn % len(later)))
    pinned, pull, order = [node for node in reversed(later) if sizes[node] == 1], [0.0] * len(sizes), []
    while later:
        order.append(pinned.pop() if pinned else max(later, key=pull.__getitem__))
        later.remove(order[-1])
        for wire, other in problem.ties[order[-1]]:
            pull[other] += weight[wire]
    return np.array(order, np.int64)


def load_kernels(*, wait: bool = True) -> None:
    """Load the search as machine code, compiling it first if need be. Until then it runs as Python, and slowly."""
    compiler.load(_example_calls, wait=wait)


def _example_calls() -> dict[Callable[..., Any], tuple[Any, ...]]:
    ledger, request = Ledger(Substrate([SubstrateNode("s", 0, 1)], [])), Request("r", (VirtualNode("v"),), ())
    problem = Problem(ledger, request, domain_masks(ledger, request))
    graph, demand, tools, placement = problem.graph, problem.demand, problem.new_tools(), problem.new_placement()
    return {
        beam_search: (graph, demand, tools, beam_of(graph, demand, 1), demand.first, demand.toll, NEVER, placement),
        anneal: (graph, demand, tools, annealer_of(demand, placement), placement, placement, NEVER, 0.0, 1),
    }
