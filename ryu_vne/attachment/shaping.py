"""The `tc` commands that hold an interface to its reservation, so that frames queue here and no meter drops them."""

from collections.abc import Iterator

from ryu_vne.attachment.endpoints import Lane
from ryu_vne.model.burst import SHAPED_BURST_MS, burst_kbit

QUEUE_MS = 20
LEAST_QUEUE_BYTES = 30_000
# The meter counts the tag that is added after the shaper.
TAG_BYTES = 4
_LARGEST_BYTES = 2**30


def root_kind(lanes: tuple[Lane, ...]) -> str:
    return "tbf" if len(lanes) == 1 else "htb"


def shaping(device: str, lanes: tuple[Lane, ...]) -> Iterator[str]:
    """A single lane can be changed in place. Several need a device with no queueing discipline yet."""
    if len(lanes) == 1:
        yield f"qdisc replace dev {device} root handle 1: {_bucket(lanes[0].rate)}"
        return
    first_lane = len(lanes) + max(lane.link for lane in lanes) + 1
    yield f"qdisc add dev {device} root handle 1: htb default {first_lane:x}"
    for link, rate in {lane.link: lane.link_rate for lane in lanes}.items():
        yield f"class add dev {device} parent 1: classid 1:{link + 1:x} {_class(rate, rate)}"
    for number, lane in enumerate(lanes, first_lane):
        # With next to no rate of their own, the lanes of one link share it.
        yield f"class add dev {device} parent 1:{lane.link + 1:x} classid 1:{number:x} {_class(1, lane.link_rate)}"
        yield f"qdisc add dev {device} parent 1:{number:x} handle {number:x}: {_bucket(lane.rate)}"
        for address in lane.addresses:
            yield f"filter add dev {device} parent 1: prio 1 u32 match ether dst {address} flowid 1:{number:x}"


def _burst_bytes(rate: int) -> int:
    """Half the meter's, which leaves the other half for frames that bunch up on the way."""
    return min(burst_kbit(rate, SHAPED_BURST_MS) * 125 // 2, _LARGEST_BYTES)


def _bucket(rate: int) -> str:
    limit = min(max(LEAST_QUEUE_BYTES, rate * QUEUE_MS // 8), _LARGEST_BYTES)
    return f"tbf rate {rate}kbit burst {_burst_bytes(rate)} limit {limit} overhead {TAG_BYTES}"


def _class(rate: int, ceiling: int) -> str:
    burst = _burst_bytes(ceiling)
    own = f"rate {rate}kbit burst {burst if rate == ceiling else 1}"
    return f"htb {own} ceil {ceiling}kbit cburst {burst} overhead {TAG_BYTES} quantum 1600"
