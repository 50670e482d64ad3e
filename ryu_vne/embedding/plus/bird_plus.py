"""bird-plus: a compiled search, the pruning of BIRD-VNE where that finds nothing, and BIRD-VNE itself at the last."""

from contextlib import suppress

from ryu_vne.embedding import reasons
from ryu_vne.embedding.algorithm import Options, Outcome, capabilities, declare
from ryu_vne.embedding.alldifferent import maximum_matching
from ryu_vne.embedding.bird import bird_vne, bird_vne_until
from ryu_vne.embedding.deadline import Deadline, OutOfTime
from ryu_vne.embedding.disjoint_paths import disjoint_routes
from ryu_vne.embedding.domains import virtual_ends
from ryu_vne.embedding.paths import fewest_hops
from ryu_vne.embedding.plus.arrays import Placement
from ryu_vne.embedding.plus.care import has_ample_links
from ryu_vne.embedding.plus.compiler import MachineCodeLoaded
from ryu_vne.embedding.plus.host_masks import as_bitsets, domain_masks
from ryu_vne.embedding.plus.problem import Problem
from ryu_vne.embedding.plus.pruning import prune
from ryu_vne.embedding.plus.search import Search, load_kernels
from ryu_vne.embedding.plus.spreading import spread
from ryu_vne.model import Embedding, Ledger, Request

# `bird` is asked only if its link domains can hold no more paths than this.
_MOST_BIRD_PATHS = 500


@declare(max_delay=True, protected=True, prepare=load_kernels)
def bird_plus(ledger: Ledger, request: Request, options: Options) -> Outcome:
    """A rejection says "impossible" only where that is proven."""
    load_kernels()
    with suppress(MachineCodeLoaded):
        return _decide(ledger, request, options)
    return _decide(ledger, request, options)


def _decide(ledger: Ledger, request: Request, options: Options) -> Outcome:
    deadline, masks = Deadline(options.time_limit), domain_masks(ledger, request)
    domains = as_bitsets(masks)
    if min(map(int.bit_count, domains)) < len(domains) and (reason := reasons.no_hosts(ledger, request, domains)):
        return Outcome(reason=reason)
    problem = Problem(ledger, request, masks)
    search, cut_short = Search(problem, deadline), True
    with suppress(OutOfTime):
        if problem.allowed.any(axis=1).all():
            search.glance()
        if not search.found:
            if reason := prune(ledger, request, domains, deadline):
                return Outcome(reason=reason)
            matching = maximum_matching(domains)
            search.persist(domains, [matching[node] for node in range(len(domains))])
        if search.found:
            search.improve(options.effort)
        elif published := _ask_bird(ledger, request, masks.sum(axis=1).tolist(), options.k, deadline):
            return Outcome(published)
        cut_short = False
    if search.found:
        embedding = problem.embedding(search.best)
        return Outcome(spread(ledger, request, embedding) if has_ample_links(problem) else embedding)
    if cut_short:
        return Outcome(reason=f"no embedding found within the time limit of {options.time_limit:g} s; one may exist")
    return Outcome(reason=f"no embedding found{_explain(ledger, request, search.now)}")


def _ask_bird(ledger: Ledger, request: Request, sizes: list[int], k: int, deadline: Deadline) -> Embedding | None:
    paths = k * sum(sizes[source] * sizes[target] for source, target in virtual_ends(request))
    if paths > _MOST_BIRD_PATHS or capabilities(bird_vne).unmet(request):
        return None
    return bird_vne_until(ledger, request, k, deadline).embedding


def _explain(ledger: Ledger, request: Request, last: Placement) -> str:
    """Names a link that has no route in the last placement tried."""
    rest, find = ledger.copy(), disjoint_routes if request.protected else fewest_hops
    rest.free_bandwidth = last.free.tolist()
    for link, ends, hops in zip(request.links, virtual_ends(request), last.hops, strict=True):
        source, target = (int(last.host[end]) for end in ends)
        for state, beside in () if hops else ((ledger, ""), (rest, "with the request's other links routed, ")):
            if not find(ledger.substrate, state.free_bandwidth, source, target, link.bandwidth, link.max_delay):
                return f": {beside}{reasons.unroutable(state, link, 1 << source, 1 << target, request.protected)}"
    return ""
