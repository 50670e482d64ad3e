"""Find a smaller request that fits, for a rejection to offer."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from ryu_vne.model import Request, Result
from ryu_vne.model.request import FLOOD_DIVISOR, LEAST_FLOOD
from ryu_vne.planning.placement import Job, place

# Several demands may have to share the widest link.
_SHARES = (1, 2, 3, 4, 6, 8)


def decide(job: Job, suggest: bool) -> tuple[Result, Request | None]:
    result = place(job)
    return result, smaller_request(job) if suggest and not result.accepted else None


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
    ledger = job.room.ledger
    cpus = [max(0, free) for free in ledger.free_cpu]
    most_cpu = max(node.cpu for node in shape.nodes)
    cpu = _largest([0, *cpus], most_cpu, lambda cap: fits(_capped(shape, cap, 1)))
    shares = [_rounded(free // share) for free in set(ledger.free_bandwidth) for share in _SHARES if free >= share]
    if shape.lan:
        # Each link needs room for broadcast too.
        shares += [
            _rounded(max(1, min(share - LEAST_FLOOD, share * FLOOD_DIVISOR // (FLOOD_DIVISOR + 1)))) for share in shares
        ]
    most_bandwidth = max((link.bandwidth for link in shape.links), default=1)
    bandwidth = _largest([1, *shares], most_bandwidth, lambda cap: fits(_capped(shape, cpu, cap)))
    smaller = _capped(shape, cpu, bandwidth)
    return None if smaller == job.request else smaller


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
