"""The second stage of `rvine-mcf`: with the nodes placed, route all links at once as splittable flows."""

from collections.abc import Mapping

import numpy as np

from ryu_vne.embedding.algorithm import Outcome
from ryu_vne.embedding.baselines.flow import Flow, stars
from ryu_vne.embedding.baselines.program import Program
from ryu_vne.embedding.baselines.shortest_paths import unroutable
from ryu_vne.embedding.paths import as_path, find_path
from ryu_vne.model import Embedding, Ledger, Path, Request

_WHOLE = 1e-6
# Whole kbit/s cost next to nothing more than the relaxation; proving the very last one takes long.
_GAP = 1e-3


def route_as_flows(ledger: Ledger, request: Request, hosts: Mapping[str, str], deadline: float) -> Outcome:
    """The cheapest multi-commodity flow in whole kbit/s. Raises Unsolved past the deadline."""
    substrate, links = ledger.substrate, request.links
    paths: list[tuple[Path, ...]] = [()] * len(links)
    for place, link in enumerate(links):
        if not link.bandwidth:  # no flow shows its way
            if not (path := find_path(ledger, hosts[link.source], hosts[link.target], 0)):
                return unroutable(link, hosts, "no path")
            paths[place] = (path,)
    ends = [(substrate.node_index[hosts[link.source]], substrate.node_index[hosts[link.target]]) for link in links]
    free = np.array(ledger.free_bandwidth, dtype=float)
    program = Program(deadline)
    limit = program.constraints(len(free), upper=free.clip(0))
    commodities = []
    for centre, leaves in stars(ends, [place for place, link in enumerate(links) if link.bandwidth]):
        supply = np.zeros(len(substrate.nodes))
        for place, leaf in leaves.items():
            supply[centre] += links[place].bandwidth
            supply[leaf] -= links[place].bandwidth
        flow = Flow(program, substrate, np.flatnonzero(free > 0), supply=supply)
        program.add(limit[flow.links], flow.arcs)
        commodities.append((centre, leaves, flow))

    solution = program.solve()
    if solution and np.any(abs(solution.values - solution.values.round()) > _WHOLE):
        solution = program.solve(integer=True, gap=_GAP)
    if solution is None:
        return Outcome(reason="the links do not all fit between the chosen hosts, even when split over several paths")
    for centre, leaves, flow in commodities:
        sinks = [(leaf, links[place].bandwidth) for place, leaf in leaves.items()]
        for place, shares in zip(leaves, flow.routes(solution.values, centre, sinks), strict=True):
            source = ends[place][0]
            paths[place] = tuple(
                as_path(substrate, source, route if source == centre else route[::-1], amount)
                for route, amount in shares.most_common()
            )
    return Outcome(Embedding(hosts, tuple(paths)))
