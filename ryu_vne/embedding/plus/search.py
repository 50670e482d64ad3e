"""How the effort is spent: which searches run, in what order, and how wide."""

import math
from collections.abc import Iterable

from ryu_vne.embedding.plus.beam import Beam
from ryu_vne.embedding.plus.care import Care
from ryu_vne.embedding.plus.improve import improvements
from ryu_vne.embedding.plus.partial import Stuck
from ryu_vne.embedding.plus.plan import plan
from ryu_vne.embedding.plus.problem import Placement, Problem
from ryu_vne.embedding.plus.sketch import sketch, sketch_work

# The allowance at an effort of 1, in units of work.
_WORK, _WORK_A_LINK, _MOST_WORK = 1500, 200, 12_000
_SKETCHES = 3
# On all but small substrates, they stop at this mean number of extra hops, unless the effort is above 1.
_GOOD_ENOUGH = 0.1
_FRUGAL_WIDTH = 8
# The thorough beam does this many times the work of the quick one at the same width.
_BEAM_WORK = 4
# A rejection is worse than a dear embedding, so the search goes on for this many allowances while it has none.
# A unit of work takes longer on a large substrate, so there it is fewer.
_PERSISTENCE, _LARGE_SUBSTRATE = 5, 300
# On fewer nodes than this the optimum comes within reach, so the thorough beam gets more allowances, up to the most.
_SMALL_SUBSTRATE, _MOST_ALLOWANCES = 90, 8
# Below this mean degree, paths are too long for the quick beam to judge.
_SPARSE = 7


class Search:
    """`best` is the best placement so far, also if the deadline interrupts `run`. Without one, `stuck` says why."""

    def __init__(self, problem: Problem, effort: float) -> None:
        self.problem, self.care = problem, Care(problem)
        self._effort, self.allowance = effort, 0.0
        for wire in problem.wires:
            # Under tolls narrow links take long ways round, which must not use up the wide substrate links.
            wire.best_fit = bool(self.care.tolls)
        self._seen_all = False
        self.best: Placement | None = None
        self.stuck: Stuck | None = None

    def run(self) -> None:
        """A high effort is reached in rounds, so that there is an answer early and it is no worse than at 1."""
        work, effort = min(_WORK + _WORK_A_LINK * len(self.problem.wires), _MOST_WORK), min(self._effort, 1)
        while True:
            self.allowance = effort * work
            self._round()
            if effort == self._effort or not self._ceiling or self._seen_all:
                return
            effort = min(2 * effort, self._effort)

    def _round(self) -> None:
        problem, substrate = self.problem, self.problem.ledger.substrate
        sparse = 2 * len(substrate.links) < _SPARSE * len(substrate.nodes)
        allowances = min((_SMALL_SUBSTRATE / len(substrate.nodes)) ** 2, _MOST_ALLOWANCES)
        # The quick beam knows nothing of backups and delays.
        if not any(wire.protected or wire.max_delay is not None for wire in problem.wires):
            width = max(int(self.allowance / _SKETCHES / sketch_work(problem)), 1)
            self._try_outskirts(min(width, _FRUGAL_WIDTH))
            if not sparse:
                self._sketch(width, satisfice=allowances <= 1 and self._effort <= 1)
        if self._ceiling and (self.best is None or allowances > 1 or sparse):
            # Large sparse fabrics are full of equally good placements, which a wider beam only finds again.
            stop_on_stall = sparse and allowances < 2 and self._effort <= 1
            self._widen(self.allowance * max(allowances, 1), stop_on_stall)

    @property
    def _ceiling(self) -> float:
        return self.best.excess if self.best else math.inf

    def _try_outskirts(self, width: int) -> None:
        """A thin request may well fit, one hop a link, on hosts that dense ones have no use for."""
        problem, care = self.problem, self.care
        if len(problem.wires) <= 2 * len(problem.domains) and not care.tolls:
            self._consider(sketch(problem, plan(problem, caution=0), care.frugal(), width, ceiling=1))

    def _sketch(self, width: int, satisfice: bool) -> None:
        problem, care = self.problem, self.care
        failures, penalties = 0, None
        good_enough = _GOOD_ENOUGH * problem.unit * len(problem.wires) if satisfice else 0
        for turn in range(_SKETCHES):
            if self._ceiling <= good_enough:
                return
            penalties = penalties or care.roomy(failures)
            self._consider(sketch(problem, plan(problem, turn), penalties, width, self._ceiling))
            if self.best is None:
                failures, penalties = failures + 1, None

    def _widen(self, allowance: float, stop_on_stall: bool) -> None:
        """Ever wider thorough beams, each starting from another node, until one has seen everything."""
        problem, budget = self.problem, self.problem.budget
        started, width, turn = budget.spent, 2, 0
        one_wide = _BEAM_WORK * sketch_work(problem)
        persistence = max(_PERSISTENCE * min(_LARGE_SUBSTRATE / len(problem.around), 1), 1)
        left = allowance
        while self._ceiling:
            before, previous = budget.spent, self.best
            penalties = self.care.roomy(0 if self.best else (turn + 2) % 4)
            beam = Beam(problem, penalties, width, self._ceiling, max(min(left, allowance) / 2, one_wide))
            self._consider(beam.run(plan(problem, turn)))
            if self.stuck is None or self.stuck.wire is None:
                self.stuck = beam.stuck
            left = started + (1 if self.best else persistence) * max(allowance, one_wide) - budget.spent
            self._seen_all = beam.exhaustive
            stalled = stop_on_stall and previous is not None and self.best is previous
            if beam.exhaustive or stalled or left <= 0 or width > allowance:
                return
            affordable = width * min(left, allowance) / max(budget.spent - before, 1)
            width, turn = max(min(3 * width, int(affordable)), 2), turn + 1

    def _consider(self, placements: Iterable[Placement]) -> None:
        before = self.best
        for placement in placements:
            if self.best is None or self.care.score(placement) < self.care.score(self.best):
                self.best = placement
        if self.best is not None and self.best is not before:
            for better in improvements(self.problem, self.best, self.care.score, self.allowance / 4):
                self.best = better
