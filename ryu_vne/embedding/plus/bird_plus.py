"""bird-plus: prune, search with ever wider beams, improve, and ask BIRD-VNE itself before giving up."""

import math
from collections.abc import Iterator

from ryu_vne.embedding import reasons
from ryu_vne.embedding.algorithm import Options, Outcome, capabilities, declare
from ryu_vne.embedding.bird import bird_vne, bird_vne_until
from ryu_vne.embedding.deadline import Deadline, OutOfTime
from ryu_vne.embedding.domains import node_domains
from ryu_vne.embedding.plus.beam import Beam, plan
from ryu_vne.embedding.plus.budget import Budget
from ryu_vne.embedding.plus.care import P, host_penalties
from ryu_vne.embedding.plus.improve import improvements
from ryu_vne.embedding.plus.problem import Placement, Problem
from ryu_vne.embedding.plus.pruning import bandwidth_around, prune
from ryu_vne.model import Ledger, Request


@declare(max_delay=True, protected=True)
def bird_plus(ledger: Ledger, request: Request, options: Options) -> Outcome:
    deadline = Deadline(options.time_limit)
    domains = node_domains(ledger, request)
    if reason := reasons.no_hosts(ledger, request, domains):
        return Outcome(reason=reason)
    problem, best = Problem(ledger, request, domains, Budget(deadline)), None
    try:
        around = bandwidth_around(ledger)
        if reason := prune(problem, around):
            return Outcome(reason=f"impossible: {reason}")
        for best in _search(problem, around, options.effort):
            pass
        if best is None and not capabilities(bird_vne).unmet(request):
            if embedding := bird_vne_until(ledger, request, options.k, deadline).embedding:
                return Outcome(embedding)
    except OutOfTime:
        if best is None:
            return Outcome(reason=reasons.out_of_time(options.time_limit, "bird-plus was searching"))
    return (
        Outcome(problem.embedding(best)) if best else Outcome(reason="no placement was found; an embedding may exist")
    )


def _search(problem: Problem, around: list[int], effort: float) -> Iterator[Placement]:
    budget, penalties = problem.budget, host_penalties(problem, around)
    allowance = effort * (P.get("w0", 2000) + P.get("w1", 200) * len(problem.wires))
    width, best, turn = int(P.get("first", 2)), None, 0
    while True:
        before = budget.spent
        limit = allowance if best else 10 * allowance
        beam = Beam(problem, penalties, width, best.excess if best else math.inf, limit * 1.5)
        if found := beam.run(plan(problem, turn if P.get("turn", 1) else 0)):
            best = found
            yield best
            for best in improvements(problem, best, max(allowance, budget.spent * 1.3)):
                yield best
        if beam.exhaustive or (best and not best.excess):
            return
        limit = allowance if best else 10 * allowance
        affordable = int(width * (limit - budget.spent) / (budget.spent - before))
        if affordable < width:
            return
        width, turn = min(int(P.get("grow", 3) * width), affordable), turn + 1
