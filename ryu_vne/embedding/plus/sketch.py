"""The quick beam search: place all nodes by distance alone, and route only the best few placements.

It tells one hop from two from more, and ignores that a request's own links compete. So it is several times quicker
than the beam that routes as it goes, but not as sure where capacity is tight or paths are long.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ryu_vne.embedding.bitset import members
from ryu_vne.embedding.plus.care import Penalties
from ryu_vne.embedding.plus.plan import Step
from ryu_vne.embedding.plus.problem import Placement, Problem
from ryu_vne.embedding.plus.wire import Load, Tiers, Wire

_HOSTS_TRIED = 5
_TIERS_KEPT = 8
# Of the finished sketches, a few are routed: fewer if the request has more wires than this for each unit of width.
_SKETCHES_ROUTED, _WIRES_ROUTED = 4, 50


class _Sketch(NamedTuple):
    """`floor` is a lower bound on the excess so far, and `tiers[v]` prices the hosts of a node still to place."""

    floor: int
    penalty: float
    vacant: int
    hosts: list[int]
    tiers: list[Tiers]


# A neighbour still to place: the node, the widest wire to it, the weight of all wires to it, and its stake.
_Neighbour = tuple[int, Wire, int, float]
# A way to grow a sketch: its rank, the sketch's place in the beam, the host, and the excess that it adds.
_Child = tuple[float, int, int, int]


def sketch_work(problem: Problem) -> int:
    """About the work of a pass, for each unit of width."""
    nodes = len(problem.domains)
    return 11 * nodes + nodes * nodes // 2 + 6 * len(problem.wires)


def sketch(
    problem: Problem, steps: list[Step], penalties: Penalties, width: int, ceiling: float
) -> Iterator[Placement]:
    """Ever cheaper placements with an excess below `ceiling`."""
    beam = [_Sketch(0, 0.0, -1, [-1] * len(steps), [[(0, domain)] for domain in problem.domains])]
    for step in steps:
        neighbours = [
            (other, wires[0], sum([wire.weight for wire in wires]), step.stakes[other])
            for other, wires in step.ahead.items()
        ]
        by_host = penalties[step.node]
        children = _best_children(beam, step, neighbours, by_host, width, ceiling)
        problem.budget.spend(len(beam) * (11 + len(step.stakes) + 6 * len(neighbours)))
        beam = [
            _grown(beam[parent], step.node, host, excess, by_host[host], neighbours)
            for _, parent, host, excess in children
        ]
        if not beam:
            return
    tries = min(_SKETCHES_ROUTED + width // 4, max(_WIRES_ROUTED * width // max(len(problem.wires), 1), 1))
    for finished in beam:
        if tries and finished.floor < ceiling:
            tries -= 1
            if placement := _routed(problem, finished.hosts, ceiling):
                ceiling = placement.excess
                yield placement


def _best_children(
    beam: list[_Sketch], step: Step, neighbours: list[_Neighbour], penalties: list[float], width: int, ceiling: float
) -> list[_Child]:
    """Ranked by excess so far, the least that each later node will add, a guess for those short of choices, and care.

    This is the hottest loop of the search, hence in one piece.
    """
    strangers = [(other, stake) for other, stake in step.stakes.items() if other not in step.ahead]
    children: list[_Child] = []
    bar, penalty_of = math.inf, penalties.__getitem__
    for index, (floor, penalty, vacant, _, tiers) in enumerate(beam):
        bound: float = floor
        for other, stake in strangers:
            for cost, hosts in tiers[other]:
                if hosts := hosts & vacant:
                    bound += cost
                    penalty += stake / math.sqrt(hosts.bit_count())
                    break
            else:
                bound = math.inf
        watched, least = [], bound
        for other, wire, weight, stake in neighbours:
            open_tiers = [(cost, hosts & vacant) for cost, hosts in tiers[other] if hosts & vacant]
            cheapest = open_tiers[0][0] if open_tiers else math.inf
            least += cheapest
            far = cheapest + weight
            watched.append((wire.adjacent, [tier for tier in open_tiers if tier[0] < far], far, stake))
        left = max(_HOSTS_TRIED, 2 * width // len(beam))
        for excess, hosts in tiers[step.node]:
            if left <= 0 or least + excess >= ceiling or least + excess + penalty > bar:
                break
            candidates = sorted(members(hosts & vacant), key=penalty_of)[:left]
            left -= len(candidates)
            for host in candidates:
                total, guess = bound + excess, penalty + penalties[host]
                for adjacent, near_tiers, far, stake in watched:
                    near = adjacent[host]
                    for cost, choices in near_tiers:
                        if choices & near:
                            total += cost
                            guess += stake / math.sqrt((choices & near).bit_count())
                            break
                    else:
                        total += far
                        guess += stake
                if total < ceiling and total + guess < bar:
                    children.append((total + guess, index, host, excess))
        if len(children) >= 2 * width:
            children = sorted(children)[:width]
            bar = children[-1][0]
    return sorted(children)[:width]


def _grown(parent: _Sketch, node: int, host: int, excess: int, penalty: float, neighbours: list[_Neighbour]) -> _Sketch:
    hosts, tiers = parent.hosts[:], parent.tiers[:]
    hosts[node], kept = host, max(_TIERS_KEPT, len(hosts) // 2)
    for other, wire, weight, _ in neighbours:
        one_hop, two_hops, split = wire.adjacent[host], wire.two_hops(host), []
        for cost, rest in tiers[other]:
            if part := rest & one_hop:
                split.append((cost, part))
                rest ^= part
            if part := rest & two_hops:
                split.append((cost + weight, part))
                rest ^= part
            if rest:
                split.append((cost + 2 * weight, rest))
        split.sort()
        tiers[other] = split[:kept]
    return _Sketch(parent.floor + excess, parent.penalty + penalty, parent.vacant ^ 1 << host, hosts, tiers)


def _routed(problem: Problem, hosts: list[int], ceiling: float) -> Placement | None:
    """Wires between neighbours go first, so that no detour takes their link; then the widest."""
    load: Load = {}
    routes, excess = {}, 0
    for wire in sorted(
        problem.wires,
        key=lambda wire: (not wire.adjacent[hosts[wire.source]] >> hosts[wire.target] & 1, -wire.bandwidth),
    ):
        route = wire.route(hosts[wire.source], hosts[wire.target], load)
        if route is None or (excess := excess + wire.excess(route)) >= ceiling:
            return None
        wire.book(load, route)
        routes[wire] = route
    return Placement(hosts, routes, excess)
