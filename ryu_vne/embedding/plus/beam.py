"""Beam search: place one node at a time, route its wires at once, and keep the most promising partial placements."""

import math
from typing import NamedTuple

import numpy as np

from ryu_vne.embedding.plus.arrays import NEVER, WORK, Demand, Floats, Graph, Ints, Placement, Tools
from ryu_vne.embedding.plus.compiler import inline_kernel, kernel
from ryu_vne.embedding.plus.routing import book, copy, find_route, lay, row_from

# In hops of the average wire: what a wire with no route costs, and a host whose links look too full for its wires.
_UNROUTED, _CHOKED = 8.0, 3.0
# The share of a node's unplaced wires that is guessed to take an extra hop if the node has one best host left.
_CAUTION = 0.25
# Hosts whose prices are this close, in hops of the average wire, count as equally good.
_ALIKE = 0.1
# Routing can disappoint, so this many children are weighed for each that is kept.
_SPARE = 3
# Columns of `Beam.score`, and of `Beam.offer` after its rank.
_COST, _STEERED, _RANK = range(3)
_PARENT, _HOST, _AHEAD = range(1, 4)


class Beam(NamedTuple):
    """Room for two generations of partial placements, and for the children on offer, best first.

    `price[node, host]` is what a node still to place would cost beside the placed ones, and `least` its minimum.
    `stake` is the guess for such a node if it has no choice, and `tie` its weight to the node being placed.
    """

    host: Ints
    free: Ints
    score: Floats
    kept: Ints
    offer: Floats
    price: Floats
    least: Floats
    stake: Floats
    tie: Floats
    rooms: Ints


def beam_of(graph: Graph, demand: Demand, width: int) -> Beam:
    (nodes, hosts), slots = demand.toll.shape, 2 * _SPARE * width
    return Beam(
        np.empty((slots, nodes), np.int64),
        np.empty((slots, len(graph.free)), np.int64),
        np.empty((slots, 3)),
        np.empty((2, width), np.int64),
        np.empty((_SPARE * width, 4)),
        np.empty((nodes, hosts)),
        np.empty(nodes),
        np.empty(nodes),
        np.empty(nodes),
        np.empty(len(graph.head), np.int64),
    )


@kernel
def beam_search(
    graph: Graph, demand: Demand, tools: Tools, beam: Beam, order: Ints, steer: Floats, ceiling: float, out: Placement
) -> bool:
    """Place the nodes in `order`, at a cost below `ceiling`, in `out`. Some wires may be left without a route.

    `steer[node, host]` counts in the rank of a partial placement, but not in its cost.
    """
    slots, size = len(beam.offer), 1
    beam.kept[0, 0] = 0
    beam.host[0, :] = -1
    beam.score[0, :] = 0.0
    copy(graph.free, beam.free[0], len(graph.free))
    for step in range(len(order)):
        parents, children = beam.kept[step % 2], beam.kept[1 - step % 2]
        _weigh_later_nodes(demand, beam, beam.host[parents[0]], order[step])
        offers = 0
        for parent in parents[:size]:
            offers = _offer_children(graph, demand, tools, beam, parent, order[step], steer, ceiling, offers)
        size = 0
        for offer in range(offers):
            if size == len(children) and beam.score[children[size - 1], _RANK] <= beam.offer[offer, 0]:
                break
            child = (1 - step % 2) * slots + offer
            _grow(graph, demand, tools, beam, beam.offer[offer], order[step], steer, child)
            if beam.score[child, _COST] < ceiling:
                size = _keep(beam.score, children, size, child)
        if not size:
            return False
    best = beam.kept[len(order) % 2, 0]
    for finished in beam.kept[len(order) % 2, :size]:
        best = finished if beam.score[finished, _COST] < beam.score[best, _COST] else best
    copy(beam.host[best], out.host, len(order))
    if _route_short_and_wide_first(graph, demand, tools, out) > beam.score[best, _COST]:
        _route_as_placed(graph, demand, tools, beam.host[best], order, out)
    return True


@inline_kernel
def _route_short_and_wide_first(graph: Graph, demand: Demand, tools: Tools, out: Placement) -> float:
    """Wires between neighbours go first, so that no detour takes their link; then the widest. Returns the cost."""
    copy(graph.free, out.free, len(graph.free))
    out.hops[:], cost = 0, 0.0
    for node in range(len(out.host)):
        cost += demand.toll[node, out.host[node]]
    for turn in range(2):
        for wire in demand.widest_first:
            source, target = out.host[demand.source[wire]], out.host[demand.target[wire]]
            extra = tools.rows[row_from(graph, demand, tools, wire, target), source]
            if turn == (extra > 0):
                cost += _wire_cost(demand, wire, lay(graph, demand, tools, out, wire), extra)
    return cost


@inline_kernel
def _route_as_placed(graph: Graph, demand: Demand, tools: Tools, hosts: Ints, order: Ints, out: Placement) -> None:
    """The routes that the beam had, which it does not keep."""
    copy(graph.free, out.free, len(graph.free))
    out.host[:] = -1
    for node in order:
        out.host[node] = hosts[node]
        for tie in range(demand.first[node], demand.first[node + 1]):
            if out.host[demand.other[tie]] >= 0:
                lay(graph, demand, tools, out, demand.wire[tie])


@inline_kernel
def _wire_cost(demand: Demand, wire: int, hops: int, least_extra: float) -> float:
    if hops:
        return demand.weight[wire] * (hops - demand.least_hops)
    return _UNROUTED * demand.unit + demand.weight[wire] * (least_extra + _UNROUTED)


@inline_kernel
def _weigh_later_nodes(demand: Demand, beam: Beam, hosts: Ints, node: int) -> None:
    for later in range(len(hosts)):
        beam.stake[later] = beam.tie[later] = 0.0
        for tie in range(demand.first[later], demand.first[later + 1]):
            if demand.other[tie] == node:
                beam.tie[later] += demand.weight[demand.wire[tie]]
            elif hosts[demand.other[tie]] < 0:
                beam.stake[later] += _CAUTION * demand.weight[demand.wire[tie]]


@kernel
def _offer_children(
    graph: Graph, demand: Demand, tools: Tools, beam: Beam, parent: int, node: int, steer: Floats, ceiling: float,
    offers: int,
) -> int:  # fmt: skip
    """Offer the hosts for `node`, ranked by the cost so far, the least that each later node will add, and guesses."""
    hosts, offer = beam.host[parent], beam.offer
    bound, guess = beam.score[parent, _COST], beam.score[parent, _STEERED]
    for later in range(len(hosts)):
        if hosts[later] < 0:
            choices = _price(graph, demand, tools, beam, hosts, later)
            if later != node:
                bound += beam.least[later]
                guess += 0.0 if beam.tie[later] else beam.stake[later] / math.sqrt(choices)
    bar = offer[offers - 1, 0] if offers == len(offer) else NEVER
    for host in range(len(tools.earliest)):
        cost = bound + beam.price[node, host]
        rank = cost + guess + steer[node, host]
        if cost >= ceiling or rank >= bar:
            continue
        for tie in range(demand.first[node], demand.first[node + 1]):
            later = demand.other[tie]
            if hosts[later] < 0 and rank < bar:
                dearer, choices = _beside(graph, demand, tools, beam, parent, demand.wire[tie], later, host)
                # Parallel wires share what their far end adds.
                share = demand.weight[demand.wire[tie]] / beam.tie[later]
                rank += share * (dearer + beam.stake[later] / math.sqrt(choices))
        if rank >= bar:
            continue
        place = offers = min(offers, len(offer) - 1)
        while place and offer[place - 1, 0] > rank:
            for column in range(4):
                offer[place, column] = offer[place - 1, column]
            place -= 1
        tools.counts[WORK] += 10 + offers - place
        offer[place, 0], offer[place, _PARENT], offer[place, _HOST] = rank, parent, host
        offer[place, _AHEAD] = rank - beam.price[node, host] - beam.score[parent, _COST]
        offers += 1
        bar = offer[offers - 1, 0] if offers == len(offer) else NEVER
    tools.counts[WORK] += len(tools.earliest)
    return offers


@inline_kernel
def _price(graph: Graph, demand: Demand, tools: Tools, beam: Beam, hosts: Ints, node: int) -> int:
    """Fill in the prices of `node`, and count its best hosts."""
    price, toll, least, choices = beam.price[node], demand.toll[node], NEVER, 0
    for host in range(len(price)):
        price[host] = toll[host]
    for tie in range(demand.first[node], demand.first[node + 1]):
        if hosts[demand.other[tie]] >= 0:
            extra = tools.rows[row_from(graph, demand, tools, demand.wire[tie], hosts[demand.other[tie]])]
            weight = demand.weight[demand.wire[tie]]
            for host in range(len(price)):
                price[host] += weight * extra[host]
            tools.counts[WORK] += 10 + len(price) // 4
    for taken in hosts:
        if taken >= 0:
            price[taken] = NEVER
    for host in range(len(price)):
        least = price[host] if price[host] < least else least
    alike = least + _ALIKE * demand.unit
    for host in range(len(price)):
        choices += price[host] <= alike
    beam.least[node] = least
    tools.counts[WORK] += 30 + len(price)
    return choices


@inline_kernel
def _beside(
    graph: Graph, demand: Demand, tools: Tools, beam: Beam, parent: int, wire: int, later: int, host: int
) -> tuple[float, int]:
    """How much dearer the node `later` gets if the other end of `wire` goes on `host`, and its choices then."""
    least, choices, alike = beam.least[later] + beam.tie[later], 0, beam.least[later] + _ALIKE * demand.unit
    for arc in range(graph.first[host], graph.first[host + 1]):
        price = beam.price[later, graph.head[arc]]
        price = price if beam.free[parent, graph.link[arc]] >= demand.bandwidth[wire] else NEVER
        least = price if price < least else least
        choices += price <= alike
    tools.counts[WORK] += 10 + 2 * (graph.first[host + 1] - graph.first[host])
    return least - beam.least[later], max(choices, 1)


@kernel
def _grow(
    graph: Graph, demand: Demand, tools: Tools, beam: Beam, offer: Floats, node: int, steer: Floats, child: int
) -> None:
    """Make the child on `offer`, with its wires routed, and rank it by what they truly cost."""
    parent, host, hosts, free = int(offer[_PARENT]), int(offer[_HOST]), beam.host[child], beam.free[child]
    copy(beam.host[parent], hosts, len(hosts))
    copy(beam.free[parent], free, len(free))
    hosts[node], cost, route = host, beam.score[parent, _COST] + demand.toll[node, host], tools.spare_route[2]
    for tie in range(demand.first[node], demand.first[node + 1]):
        if hosts[demand.other[tie]] >= 0:
            wire = demand.wire[tie]
            source, target = hosts[demand.source[wire]], hosts[demand.target[wire]]
            hops = find_route(graph, demand, tools, free, wire, source, target, route)
            book(free, route, hops, demand.bandwidth[wire])
            extra = 0.0 if hops else tools.rows[row_from(graph, demand, tools, wire, target), source]
            cost += _wire_cost(demand, wire, hops, extra)
    beam.score[child, _COST], beam.score[child, _STEERED] = cost, beam.score[parent, _STEERED] + steer[node, host]
    beam.score[child, _RANK] = cost + offer[_AHEAD]
    for placed in range(len(hosts)):
        if hosts[placed] >= 0 and _choked(graph, demand, beam.rooms, hosts, free, placed):
            beam.score[child, _RANK] += _CHOKED * demand.unit
    tools.counts[WORK] += 40 + len(free) // 4 + 2 * len(demand.wire)


@inline_kernel
def _choked(graph: Graph, demand: Demand, rooms: Ints, hosts: Ints, free: Ints, node: int) -> bool:
    """Whether the links of the node's host look too full, by best fit, for the wires that have yet to leave it."""
    first, arcs, paths = graph.first[hosts[node]], 0, 2 if demand.protected else 1
    for tie in range(demand.first[node], demand.first[node + 1]):
        if hosts[demand.other[tie]] >= 0:
            continue
        if not arcs:
            arcs = graph.first[hosts[node] + 1] - first
            for arc in range(arcs):
                rooms[arc] = free[graph.link[first + arc]]
        for _ in range(paths):
            bandwidth, fit, tightest = demand.bandwidth[demand.wire[tie]], -1, 1 << 62
            for arc in range(arcs):
                if bandwidth <= rooms[arc] < tightest:
                    fit, tightest = arc, rooms[arc]
            if fit < 0:
                return True
            rooms[fit] -= bandwidth
    return False


@inline_kernel
def _keep(score: Floats, kept: Ints, size: int, child: int) -> int:
    """Put `child` among the `size` kept ones by its rank, unless there is no room for it. Returns their new number."""
    if size == len(kept) and score[kept[size - 1], _RANK] <= score[child, _RANK]:
        return size
    place = size = min(size, len(kept) - 1)
    while place and score[kept[place - 1], _RANK] > score[child, _RANK]:
        kept[place] = kept[place - 1]
        place -= 1
    kept[place] = child
    return size + 1
