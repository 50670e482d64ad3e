"""Kernels for one wire: how far its ends would be apart, and its shortest route."""

from ryu_vne.embedding.plus.arrays import LABELS, NEVER, ROWS, WORK, Demand, Graph, Ints, Placement, Tools
from ryu_vne.embedding.plus.compiler import inline_kernel, kernel

# The rows of `Tools.label`. A label is a way to reach a host: over a link, from the host of an earlier label.
_HOST, _LINK, _BEFORE, _HOPS = range(4)


@inline_kernel
def row_from(graph: Graph, demand: Demand, tools: Tools, wire: int, host: int) -> int:
    """The row of `tools.rows` that has, for each other end, a lower bound on the extra hops of `wire` from `host`."""
    row = tools.row_of[demand.level[wire], host]
    return row if row >= 0 else _new_row(graph, demand, tools, wire, host)


@kernel
def _new_row(graph: Graph, demand: Demand, tools: Tools, wire: int, host: int) -> int:
    hosts, counts = len(tools.earliest), tools.counts
    if counts[ROWS] == len(tools.rows):
        tools.row_of[:] = -1
        counts[ROWS] = 0
    row = tools.row_of[demand.level[wire], host] = counts[ROWS]
    counts[ROWS] += 1
    hops, bandwidth = tools.rows[row], demand.narrowest[demand.level[wire]]
    if demand.max_delay[wire] < NEVER:
        _spread(graph, tools, graph.free, host, -1, bandwidth, demand.max_delay[wire])
        hops[:] = hosts
        for label in range(counts[LABELS] - 1, -1, -1):
            hops[tools.label[_HOST, label]] = tools.label[_HOPS, label]
        rest = hosts
    else:
        rest = _rings(graph, tools, host, bandwidth, row)
    paths = 2 if demand.protected else 1
    for there in range(hosts):
        hops[there] = max(paths * min(hops[there], rest) - demand.least_hops, 0.0)
    return row


@inline_kernel
def _rings(graph: Graph, tools: Tools, source: int, bandwidth: int, row: int) -> int:
    """Breadth-first search. It leaves out a ring that looks set to take in all the rest, and returns their hops."""
    hops, queue, hosts = tools.rows[row], tools.label[_HOST], len(tools.earliest)
    hops[:] = NEVER
    hops[source], queue[0], done, found, depth = 0, source, 0, 1, 0
    while done < found:
        depth += 1
        if depth > 2 and (found - done) * len(graph.head) > 2 * (hosts - found) * hosts:
            break
        ring_end = found
        while done < ring_end:
            here = queue[done]
            done += 1
            for arc in range(graph.first[here], graph.first[here + 1]):
                there = graph.head[arc]
                if hops[there] > depth and graph.free[graph.link[arc]] >= bandwidth:
                    hops[there], queue[found] = depth, there
                    found += 1
    tools.counts[WORK] += hosts + 3 * done * len(graph.head) // hosts
    return depth if done < found else hosts


@inline_kernel
def book(free: Ints, route: Ints, hops: int, amount: int) -> None:
    for hop in range(hops):
        free[route[hop]] -= amount


@inline_kernel
def copy(source: Ints, target: Ints, count: int) -> None:
    for place in range(count):
        target[place] = source[place]


@inline_kernel
def lay(graph: Graph, demand: Demand, tools: Tools, placement: Placement, wire: int) -> int:
    """Give `wire` its shortest route between the hosts of its ends, and book it. Returns the hops, or 0 for none."""
    source, target = placement.host[demand.source[wire]], placement.host[demand.target[wire]]
    hops = find_route(graph, demand, tools, placement.free, wire, source, target, placement.route[wire])
    placement.hops[wire] = hops
    book(placement.free, placement.route[wire], hops, demand.bandwidth[wire])
    return hops


@kernel
def find_route(
    graph: Graph, demand: Demand, tools: Tools, free: Ints, wire: int, source: int, target: int, route: Ints
) -> int:
    """Write the shortest route that fits in `free` to `route`. Returns its hops, or 0 if none was found."""
    bandwidth, max_delay = demand.bandwidth[wire], demand.max_delay[wire]
    if demand.protected:
        return _two_paths(graph, tools, free, source, target, bandwidth, max_delay, route)
    if max_delay == NEVER:
        hops = _descend(graph, demand, tools, free, wire, source, target, route)
        if hops:
            return hops
    return _one_path(graph, tools, free, source, target, bandwidth, max_delay, route)


@inline_kernel
def _descend(
    graph: Graph, demand: Demand, tools: Tools, free: Ints, wire: int, here: int, target: int, route: Ints
) -> int:
    """Step ever closer, each time over the link that suits best. It works unless our own load is in the way."""
    bandwidth, row, hops = demand.bandwidth[wire], -1, 0
    while True:
        arcs = range(graph.first[here], graph.first[here + 1])
        tools.counts[WORK] += 20 + 2 * (graph.first[here + 1] - graph.first[here])
        for arc in arcs:
            if graph.head[arc] == target and free[graph.link[arc]] >= bandwidth:
                route[hops] = graph.link[arc]
                return hops + 1
        if row < 0:
            row = row_from(graph, demand, tools, wire, target)
        best, lowest = -1, NEVER
        for arc in arcs:
            there, room = graph.head[arc], free[graph.link[arc]]
            if room >= bandwidth and tools.rows[row, there] < tools.rows[row, here]:
                price = _link_price(demand, room)
                if not tools.rows[row, there]:  # this step settles the last one too
                    price += _last_price(graph, demand, free, there, target, bandwidth)
                    tools.counts[WORK] += graph.first[there + 1] - graph.first[there]
                if price < lowest:
                    best, lowest = arc, price
        if best < 0:
            return 0
        route[hops], here = graph.link[best], graph.head[best]
        hops += 1


@inline_kernel
def _link_price(demand: Demand, room: int) -> float:
    return 1.0 * room if demand.best_fit else 1 / (room + 1)


@inline_kernel
def _last_price(graph: Graph, demand: Demand, free: Ints, here: int, target: int, bandwidth: int) -> float:
    for arc in range(graph.first[here], graph.first[here + 1]):
        if graph.head[arc] == target and free[graph.link[arc]] >= bandwidth:
            return _link_price(demand, free[graph.link[arc]])
    return NEVER


@kernel
def _spread(graph: Graph, tools: Tools, free: Ints, source: int, target: int, bandwidth: int, max_delay: float) -> int:
    """Breadth-first search for the label of `target`, or -1. Under `max_delay`, more hops that arrive sooner count."""
    label, arrival, earliest = tools.label, tools.arrival, tools.earliest
    timed = 1.0 if max_delay < NEVER else 0.0
    earliest[:] = NEVER
    label[_HOST, 0], label[_HOPS, 0], arrival[0], earliest[source] = source, 0, 0.0, 0.0
    done, found, goal = 0, 1, -1
    while done < found and goal < 0:
        here = label[_HOST, done]
        for arc in range(graph.first[here], graph.first[here + 1]):
            there, link = graph.head[arc], graph.link[arc]
            time = arrival[done] + timed * graph.delay[link]
            if time < earliest[there] and free[link] >= bandwidth and time <= max_delay and found < len(arrival):
                label[_HOST, found], label[_LINK, found], label[_BEFORE, found] = there, link, done
                label[_HOPS, found], arrival[found], earliest[there] = label[_HOPS, done] + 1, time, time
                goal = found if there == target else goal
                found += 1
        done += 1
    tools.counts[LABELS] = found
    tools.counts[WORK] += 20 + len(earliest) // 4 + 4 * done * len(graph.head) // len(earliest)
    return goal


@kernel
def _one_path(
    graph: Graph, tools: Tools, free: Ints, source: int, target: int, bandwidth: int, max_delay: float, route: Ints
) -> int:
    label = _spread(graph, tools, free, source, target, bandwidth, max_delay)
    hops = tools.label[_HOPS, label] if label >= 0 else 0
    for hop in range(hops - 1, -1, -1):
        route[hop], label = tools.label[_LINK, label], tools.label[_BEFORE, label]
    return hops


@kernel
def _two_paths(
    graph: Graph, tools: Tools, free: Ints, source: int, target: int, bandwidth: int, max_delay: float, route: Ints
) -> int:
    """Two paths that share no link. Keeping both within a delay is NP-hard, so then only some pairs are tried."""
    hops, slower = _cheapest_pair(graph, tools, free, source, target, bandwidth, 0.0, route)
    if not hops or slower <= max_delay:
        return hops
    hops, slower = _cheapest_pair(graph, tools, free, source, target, bandwidth, 1e6, route)
    if slower > 2 * max_delay:
        return 0
    hops = hops if slower <= max_delay else 0
    # The shortest path in time, as it is and then without each of its links, and the best second path beside each.
    shortest, pair, rest = tools.spare_route[0], tools.spare_route[1], tools.spare_free
    for without in range(-1, _one_path(graph, tools, free, source, target, bandwidth, max_delay, shortest)):
        copy(free, rest, len(free))
        if without >= 0:
            rest[shortest[without]] = -1
        first = _one_path(graph, tools, rest, source, target, bandwidth, max_delay, pair)
        copy(free, rest, len(free))
        for hop in range(first):
            rest[pair[hop]] = -1
        second = _one_path(graph, tools, rest, source, target, bandwidth, max_delay, pair[first:]) if first else 0
        if second and (not hops or first + second < hops):
            hops = first + second
            copy(pair, route, hops)
    return hops


@kernel
def _cheapest_pair(
    graph: Graph, tools: Tools, free: Ints, source: int, target: int, bandwidth: int, per_ms: float, route: Ints
) -> tuple[int, float]:
    """A cheapest flow of two units (Suurballe, Bhandari). Returns its hops or 0, and the delay of the slower path."""
    entered_from, hops, slower = tools.entered_from, 0, 0.0
    entered_from[:] = -1
    for _ in range(2):
        if not _cheapest_arrivals(graph, tools, free, source, target, bandwidth, per_ms):
            return 0, 0.0
        here = target
        while here != source:
            here, link = tools.label[_BEFORE, here], tools.label[_LINK, here]
            entered_from[link] = here if entered_from[link] < 0 else -1
    for _ in range(2):
        here, time = source, 0.0
        while here != target:
            arc = graph.first[here]
            while entered_from[graph.link[arc]] != here:
                arc += 1
            here, link = graph.head[arc], graph.link[arc]
            route[hops], entered_from[link] = link, -1
            hops, time = hops + 1, time + graph.delay[link]
        slower = max(slower, time)
    return hops, slower


@kernel
def _cheapest_arrivals(
    graph: Graph, tools: Tools, free: Ints, source: int, target: int, bandwidth: int, per_ms: float
) -> bool:
    """Bellman-Ford, where a link that carries flow can only be crossed backwards, for a refund. Labels go by host."""
    cost, queue, queued, hosts = tools.earliest, tools.label[_HOST], tools.label[_HOPS], len(tools.earliest)
    cost[:] = NEVER
    queued[:hosts] = 0
    cost[source], queue[0], done, found = 0.0, source, 0, 1
    while done < found:
        here = queue[done % hosts]
        queued[here], done = 0, done + 1
        for arc in range(graph.first[here], graph.first[here + 1]):
            there, link = graph.head[arc], graph.link[arc]
            # Whole numbers, so that a refund is exact.
            length = 1 + int(per_ms * graph.delay[link])
            total = cost[here] + (length if tools.entered_from[link] < 0 else -length)
            if total < cost[there] and free[link] >= bandwidth and tools.entered_from[link] != here:
                cost[there], tools.label[_BEFORE, there], tools.label[_LINK, there] = total, here, link
                if not queued[there]:
                    queued[there], queue[found % hosts], found = 1, there, found + 1
    tools.counts[WORK] += 40 + 5 * done * len(graph.head) // hosts
    return cost[target] < NEVER
