"""bird-plus: prune as BIRD-VNE does, search wider, and ask BIRD-VNE itself before giving up."""

from contextlib import suppress

from ryu_vne.embedding import reasons
from ryu_vne.embedding.algorithm import Options, Outcome, capabilities, declare
from ryu_vne.embedding.bird import bird_vne, bird_vne_until
from ryu_vne.embedding.deadline import Deadline, OutOfTime
from ryu_vne.embedding.domains import node_domains
from ryu_vne.embedding.plus.budget import Budget
from ryu_vne.embedding.plus.partial import Stuck
from ryu_vne.embedding.plus.problem import Problem
from ryu_vne.embedding.plus.pruning import prune
from ryu_vne.embedding.plus.search import Search
from ryu_vne.model import Ledger, Request


@declare(max_delay=True, protected=True)
def bird_plus(ledger: Ledger, request: Request, options: Options) -> Outcome:
    """Short of the time limit, it rejects only what is proven impossible or what `bird` has rejected as well."""
    deadline = Deadline(options.time_limit)
    domains = node_domains(ledger, request)
    if reason := reasons.no_hosts(ledger, request, domains):
        return Outcome(reason=reason)
    try:
        problem = Problem(ledger, request, domains, Budget(deadline))
        if reason := prune(problem):
            return Outcome(reason=f"impossible: {reason}")
    except OutOfTime:
        return Outcome(reason=reasons.out_of_time(options.time_limit, "the hosts were being narrowed down"))
    search, cut_short = Search(problem, options.effort), True
    with suppress(OutOfTime):
        search.run()
        if search.best is None and not capabilities(bird_vne).unmet(request):
            published = bird_vne_until(ledger, request, options.k, deadline).embedding
            if published is not None:
                return Outcome(published)
        cut_short = False
    if search.best is not None:
        return Outcome(problem.embedding(search.best))
    stuck = f": {_explain(problem, search.stuck)}" if search.stuck else ""
    within = f" within the time limit of {options.time_limit:g} s" if cut_short else ""
    return Outcome(reason=f"no embedding found{within}{stuck}")


def _explain(problem: Problem, stuck: Stuck) -> str:
    request = problem.request
    if stuck.wire is None:
        return f"no host was left for node {request.nodes[stuck.node].id} that suits its links and the other nodes"
    ledger = problem.ledger.copy()
    for link, amount in stuck.load.items():
        ledger.free_bandwidth[link] -= amount
    source, target = stuck.ends
    wanted = request.links[problem.wires.index(stuck.wire)]
    reason = reasons.unroutable(ledger, wanted, 1 << source, 1 << target, request.protected)
    return f"with the request's other links routed, {reason}" if stuck.load else reason
