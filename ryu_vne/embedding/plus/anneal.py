"""Simulated annealing of a whole placement: move a node, swap two, or let a wire take links from the others."""

from typing import NamedTuple

import numpy as np

from ryu_vne.embedding.plus.arrays import NEVER, RIPPED, WORK, Demand, Floats, Graph, Ints, Placement, Tools
from ryu_vne.embedding.plus.chance import below, exponential
from ryu_vne.embedding.plus.compiler import inline_kernel, kernel
from ryu_vne.embedding.plus.routing import book, copy, find_route, lay, row_from

# In hops of itself and of the average wire: what a wire with no route costs at first, and more at each look at it.
_UNROUTED, _IMPATIENCE = 2.0, 0.05
# One in this many steps on a wire with a detour or no route is a claim rather than a move.
_CLAIMS = 8


class Annealer(NamedTuple):
    """`guest[host]` is the node there or -1, `cost[wire]` its cost now, and `miss[wire]` its cost with no route.

    A step takes up the wires in `ripped`, and keeps what they were in `before` and `cost_before`.
    """

    guest: Ints
    cost: Floats
    miss: Floats
    ripped: Ints
    cost_before: Floats
    before: Placement


def annealer_of(demand: Demand, before: Placement) -> Annealer:
    wires = len(demand.weight)
    guest, ripped = np.empty(demand.toll.shape[1], np.int64), np.empty(wires, np.int64)
    return Annealer(guest, np.empty(wires), np.empty(wires), ripped, np.full(wires, -1.0), before)


@kernel
def anneal(
    graph: Graph, demand: Demand, tools: Tools, state: Annealer, now: Placement, best: Placement, ceiling: float,
    heat: float, work: int,
) -> float:  # fmt: skip
    """Change `now` for so much `work`, cooling from `heat`. Returns the new ceiling.

    A placement that has every wire routed and costs less than `ceiling` is copied to `best`.
    """
    counts, wires = tools.counts, len(demand.weight)
    state.guest[:] = -1
    for node in range(len(now.host)):
        state.guest[now.host[node]] = node
    for wire in range(wires):
        state.miss[wire] = _UNROUTED * (demand.unit + demand.weight[wire])
        if not now.hops[wire]:
            lay(graph, demand, tools, now, wire)
        state.cost[wire] = _cost(demand, state, now, wire)
    end, changed, unrouted = counts[WORK] + work, True, 0
    while True:
        if changed:
            cost, unrouted = _total(demand, state, now)
            if not unrouted and cost < ceiling:
                ceiling = cost
                _copy_placement(now, best)
        if counts[WORK] >= end or not ceiling or not wires:
            return ceiling
        slack = heat * demand.unit * (end - counts[WORK]) / work * exponential(counts)
        wire = below(counts, wires)
        if unrouted and below(counts, 2):
            while now.hops[wire]:
                wire = (wire + 1) % wires
            state.miss[wire] += _IMPATIENCE * (demand.unit + demand.weight[wire])
            state.cost[wire] = state.miss[wire]
        counts[WORK] += 40
        if state.cost[wire] and not below(counts, _CLAIMS):
            changed = _claim(graph, demand, tools, state, now, wire, slack)
        else:
            changed = _move(graph, demand, tools, state, now, wire, slack)


@inline_kernel
def _cost(demand: Demand, state: Annealer, now: Placement, wire: int) -> float:
    return demand.weight[wire] * (now.hops[wire] - demand.least_hops) if now.hops[wire] else state.miss[wire]


@inline_kernel
def _total(demand: Demand, state: Annealer, now: Placement) -> tuple[float, int]:
    """The cost, and the number of wires with no route."""
    cost, unrouted = 0.0, 0
    for node in range(len(now.host)):
        cost += demand.toll[node, now.host[node]]
    for wire in range(len(now.hops)):
        cost, unrouted = cost + state.cost[wire], unrouted + (now.hops[wire] == 0)
    return cost, unrouted


@kernel
def _copy_placement(source: Placement, target: Placement) -> None:
    copy(source.host, target.host, len(source.host))
    copy(source.hops, target.hops, len(source.hops))
    copy(source.free, target.free, len(source.free))
    for wire in range(len(source.hops)):
        copy(source.route[wire], target.route[wire], source.hops[wire])


@inline_kernel
def _move(graph: Graph, demand: Demand, tools: Tools, state: Annealer, now: Placement, wire: int, slack: float) -> bool:
    """Take one end of `wire` to a host near the other end, or now and then anywhere. Whoever is there swaps with it."""
    counts, node, other = tools.counts, demand.source[wire], demand.target[wire]
    if below(counts, 2):
        node, other = other, node
    home, host, steps = now.host[node], now.host[other], below(counts, 8)
    for _ in range(1 + steps // 5):
        if graph.first[host] < graph.first[host + 1]:
            host = graph.head[graph.first[host] + below(counts, graph.first[host + 1] - graph.first[host])]
    if not steps or demand.toll[node, host] == NEVER:
        host = below(counts, len(state.guest))
    guest = state.guest[host]
    if host == home or demand.toll[node, host] == NEVER or (guest >= 0 and demand.toll[guest, home] == NEVER):
        return False
    tolls = demand.toll[node, host] - demand.toll[node, home]
    if guest >= 0:
        tolls += demand.toll[guest, home] - demand.toll[guest, host]
        now.host[guest] = home
    now.host[node] = host
    # Distances alone rule out most moves, with no routing.
    least = tolls
    for mover in (node, guest):
        for tie in range(demand.first[max(mover, 0)], demand.first[mover + 1]):
            if demand.other[tie] != node:
                wire = demand.wire[tie]
                row = row_from(graph, demand, tools, wire, now.host[demand.other[tie]])
                least += demand.weight[wire] * tools.rows[row, now.host[mover]] - state.cost[wire]
                counts[WORK] += 6
    if least <= slack:
        counts[RIPPED] = 0
        for mover in (node, guest):
            for tie in range(demand.first[max(mover, 0)], demand.first[mover + 1]):
                slack += _rip(demand, tools, state, now, demand.wire[tie])
        if _relay(graph, demand, tools, state, now, 0, slack - tolls):
            state.guest[host], state.guest[home] = node, guest
            return True
    now.host[node] = home
    if guest >= 0:
        now.host[guest] = host
    return False


@kernel
def _claim(
    graph: Graph, demand: Demand, tools: Tools, state: Annealer, now: Placement, wire: int, slack: float
) -> bool:
    """Route `wire` as if the request's other wires, or some of them, were not there. Those in its way go elsewhere."""
    counts, wires, route = tools.counts, len(demand.weight), now.route[wire]
    source, target = now.host[demand.source[wire]], now.host[demand.target[wire]]
    if now.hops[wire] == demand.least_hops + tools.rows[row_from(graph, demand, tools, wire, target), source]:
        return False
    counts[RIPPED] = 0
    slack += _rip(demand, tools, state, now, wire)
    seen, kept_in_four = state.before.free, below(counts, 3)
    for link in range(len(seen)):
        loaded = now.free[link] < graph.free[link] and below(counts, 4) < kept_in_four
        seen[link] = now.free[link] if loaded else graph.free[link]
    counts[WORK] += len(seen) + 4 * wires
    now.hops[wire] = find_route(graph, demand, tools, seen, wire, source, target, route)
    book(now.free, route, now.hops[wire], demand.bandwidth[wire])
    state.cost[wire] = _cost(demand, state, now, wire)
    for link in route[: now.hops[wire]]:
        rival = below(counts, wires)
        while now.free[link] < 0:
            rival = (rival + 1) % wires
            for hop in range(now.hops[rival]):
                if now.route[rival, hop] == link:
                    slack += _rip(demand, tools, state, now, rival)
    return _relay(graph, demand, tools, state, now, 1, slack - state.cost[wire])


@inline_kernel
def _rip(demand: Demand, tools: Tools, state: Annealer, now: Placement, wire: int) -> float:
    """Take up the route of `wire`, unless this step has already. Returns what that saves."""
    if state.cost_before[wire] >= 0:
        return 0.0
    state.ripped[tools.counts[RIPPED]] = wire
    tools.counts[RIPPED] += 1
    tools.counts[WORK] += 20
    state.cost_before[wire], state.before.hops[wire] = state.cost[wire], now.hops[wire]
    copy(now.route[wire], state.before.route[wire], now.hops[wire])
    book(now.free, now.route[wire], now.hops[wire], -demand.bandwidth[wire])
    now.hops[wire] = 0
    return state.cost[wire]


@kernel
def _relay(
    graph: Graph, demand: Demand, tools: Tools, state: Annealer, now: Placement, laid: int, allowed: float
) -> bool:
    """Route the ripped wires after the first `laid`. If they cost more than is `allowed`, put all back as they were."""
    ripped = state.ripped[: tools.counts[RIPPED]]
    for wire in ripped[laid:]:
        if allowed >= 0:
            lay(graph, demand, tools, now, wire)
            state.cost[wire] = _cost(demand, state, now, wire)
            allowed -= state.cost[wire]
    for wire in ripped:
        if allowed < 0:
            book(now.free, now.route[wire], now.hops[wire], -demand.bandwidth[wire])
            state.cost[wire], now.hops[wire] = state.cost_before[wire], state.before.hops[wire]
            copy(state.before.route[wire], now.route[wire], now.hops[wire])
            book(now.free, now.route[wire], now.hops[wire], demand.bandwidth[wire])
        state.cost_before[wire] = -1.0
    return allowed >= 0
