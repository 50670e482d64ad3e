"""Find a smaller request that fits, for a rejection to offer."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from ryu_vne.model import Request, Result
from ryu_vne.model.request import FLOOD_DIVISOR, LEAST_FLOOD
from ryu_vne.planning.placement import Job, Room, place, reason_for_tenant

# Several demands may have to share the widest link.
_SHARES = (1, 2, 3, 4, 6, 8)
_ROUND_FIGURES = [digit * 10**power for power in range(13) for digit in (1, 2, 5)]


class Decision(NamedTuple):
    """A rejection also has its reason as a tenant may read it, and perhaps a smaller request that fits."""

    result: Result
    tenant_reason: str | None = None
    suggestion: Request | None = None


def decide(job: Job, suggest: bool) -> Decision:
    result = place(job)
    if result.accepted:
        return Decision(result)
    return Decision(result, reason_for_tenant(job, result), smaller_request(job) if suggest else None)


def smaller_request(job: Job) -> Request | None:
    """A cut-down request that has just been embedded: less bandwidth or CPU if that is enough, else fewer nodes."""
    seconds_left = job.options.time_limit
    hurried = job._replace(options=replace(job.options, time_limit=seconds_left / 8))

    def fits(request: Request) -> bool:
        nonlocal seconds_left
        if seconds_left <= 0:
            return False
        result = place(hurried._replace(request=request))
        seconds_left -= result.seconds
        return result.accepted

    shape = _shape_that_fits(job.request, fits)
    if shape is None:
        return None
    cpus, rates = (_ROUND_FIGURES, _ROUND_FIGURES) if job.round_suggestion else _likely_amounts(job.room, shape)
    most_cpu = max(node.cpu for node in shape.nodes)
    cpu = _largest([0, *cpus], most_cpu, lambda cap: fits(_capped(shape, cap, 1)))
    most_bandwidth = max((link.bandwidth for link in shape.links), default=1)
    bandwidth = _largest([1, *rates], most_bandwidth, lambda cap: fits(_capped(shape, cpu, cap)))
    smaller = _capped(shape, cpu, bandwidth)
    return None if smaller == job.request else smaller


def _likely_amounts(room: Room, shape: Request) -> tuple[list[int], list[int]]:
    """The CPU and bandwidth figures at which a request may just fit."""
    ports = {*room.port_room.values(), *(free for widest in room.widest_port.values() for free in widest.values())}
    amounts = {*room.ledger.free_bandwidth, *(int(free) for free in ports if free < math.inf)}
    rates = [_rounded(free // share) for free in amounts for share in _SHARES if free >= share]
    if shape.lan:
        # Each link needs room for broadcast too.
        rates += [
            _rounded(max(1, min(rate - LEAST_FLOOD, rate * FLOOD_DIVISOR // (FLOOD_DIVISOR + 1)))) for rate in rates
        ]
    return [max(0, free) for free in room.ledger.free_cpu], rates


def _shape_that_fits(request: Request, fits: Callable[[Request], bool]) -> Request | None:
    """The most of the request's structure that fits with the least possible demands."""
    for shape in dict.fromkeys((request, replace(request, protected=False))):
        if fits(_capped(shape, 0, 1)):
            return shape
    most = len(request.nodes) - 1
    count = _largest(range(most), most, lambda count: fits(_capped(_first_nodes(request, count), 0, 1)))
    part = _first_nodes(request, count)
    # One node out of several is no longer a network, and nor are nodes that have lost every link.
    return part if count > 1 and (part.links or not request.links) else None


def _largest(values: Iterable[int], most: int, fits: Callable[[int], bool]) -> int:
    """Bisect for the largest of `values` and `most` that fits, given that the least one does."""
    choices = sorted({value for value in values if value < most} | {most})
    low, high = 0, len(choices) - 1
    middle = high
    while low < high:
        if fits(choices[middle]):
            low = middle
        else:
            high = middle - 1
        middle = (low + high + 1) // 2
    return choices[low]


def _capped(request: Request, cpu: int, bandwidth: int) -> Request:
    nodes = tuple(replace(node, cpu=min(node.cpu, cpu)) for node in request.nodes)
    links = tuple(replace(link, bandwidth=min(link.bandwidth, bandwidth)) for link in request.links)
    return replace(request, nodes=nodes, links=links)


def _first_nodes(request: Request, count: int) -> Request:
    nodes = request.nodes[:count]
    ids = {node.id for node in nodes}
    return replace(request, nodes=nodes, links=tuple(k for k in request.links if {k.source, k.target} <= ids))


def _rounded(amount: int) -> int:
    """Down to three figures."""
    unit: int = 10 ** max(0, len(str(amount)) - 3)
    return amount // unit * unit
