"""R-ViNE, from Chowdhury, Rahman and Boutaba's ViNEYard (IEEE/ACM Transactions on Networking 20(1), 2012)."""

from collections.abc import Callable, Mapping
from random import Random
from time import monotonic

import numpy as np

from ryu_vne.embedding.algorithm import Options, Outcome, declare
from ryu_vne.embedding.baselines.flow import Flow, Placement, stars
from ryu_vne.embedding.baselines.multi_commodity import route_as_flows
from ryu_vne.embedding.baselines.program import Program, Unsolved
from ryu_vne.embedding.baselines.shortest_paths import hosts_taken, route_on_shortest_paths
from ryu_vne.embedding.domains import virtual_ends
from ryu_vne.embedding.reasons import no_hosts
from ryu_vne.model import Ledger, Request
from ryu_vne.model.units import SCALE


@declare(max_delay=True, protected=True)
def rvine_sp(ledger: Ledger, request: Request, options: Options) -> Outcome:
    """R-ViNE's node mapping, then a shortest path for each link."""
    return _rvine(ledger, request, options, lambda hosts, _: route_on_shortest_paths(ledger, request, hosts))


@declare(splits=True)
def rvine_mcf(ledger: Ledger, request: Request, options: Options) -> Outcome:
    """R-ViNE's node mapping, then the cheapest multi-commodity flow, which may split a link over several paths."""
    return _rvine(ledger, request, options, lambda hosts, deadline: route_as_flows(ledger, request, hosts, deadline))


def _rvine(
    ledger: Ledger, request: Request, options: Options, route: Callable[[Mapping[str, str], float], Outcome]
) -> Outcome:
    if reason := no_hosts(ledger, request):
        return Outcome(reason=reason)
    deadline = monotonic() + options.time_limit
    try:
        shares = relaxed_placement(ledger, request, deadline)
        if shares is None:
            return Outcome(reason="impossible: the links do not fit even if nodes and links may be split at will")
        # Seeded by request too: one stream for all would favour the same end of every domain.
        random = Random(f"{options.seed} {request.name}")
        hosts: dict[str, str] = {}
        for node, share in zip(request.nodes, shares, strict=True):
            vacant = {host: x for host, x in share.items() if host not in hosts.values()}
            if not vacant:
                return hosts_taken(node.id)
            # p_z is x times the flow on the meta-edge, which is itself in proportion to x.
            weights = [x * x for x in vacant.values()]
            hosts[node.id] = random.choices(list(vacant), weights if any(weights) else None)[0]
        return route(hosts, deadline)
    except Unsolved as why:
        return Outcome(reason=str(why))


def relaxed_placement(ledger: Ledger, request: Request, deadline: float) -> list[dict[str, float]] | None:
    """Solve the relaxation on the augmented graph: for each virtual node, the x of its meta-edge to each host.

    A meta-edge carries x of its virtual node's traffic. That is the tightest capacity the paper's "infinite" allows,
    and it keeps other links' traffic from passing through the meta-node for free.
    """
    substrate, ends = ledger.substrate, virtual_ends(request)
    program = Program(deadline)
    placement = Placement(program, ledger, request)
    free = np.array(ledger.free_bandwidth, dtype=float) / SCALE
    limit = program.constraints(len(free), upper=free.clip(0))
    for centre, leaves in stars(ends, [place for place, link in enumerate(request.links) if link.bandwidth]):
        flow = Flow(program, substrate, np.flatnonzero(free > 0))
        program.add(limit[flow.links], flow.arcs)
        for place, leaf in leaves.items():
            bandwidth = request.links[place].bandwidth / SCALE
            program.add(flow.balance[placement.hosts[centre]], placement.chosen[centre], -bandwidth)
            program.add(flow.balance[placement.hosts[leaf]], placement.chosen[leaf], +bandwidth)
    solution = program.solve()
    if solution is None:
        return None
    return [
        {substrate.nodes[host].id: x for host, x in zip(hosts, solution.values[chosen].round(9).tolist(), strict=True)}
        for hosts, chosen in zip(placement.hosts, placement.chosen, strict=True)
    ]
