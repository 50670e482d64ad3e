"""The JSON that the controller answers with. The service fills these, the API describes them, the client returns them.

Bandwidth is in Mbit/s, CPU in CPUs, and times are RFC 3339 in UTC.
"""

from datetime import datetime, timezone
from typing import Literal

# pydantic reads only this TypedDict before Python 3.12.
from typing_extensions import NotRequired, TypedDict


def timestamp(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, timezone.utc).isoformat(timespec="milliseconds").replace("+00:00", "Z")


class PathDocument(TypedDict):
    nodes: list[str]
    links: list[str]
    bandwidth: float
    vlans: NotRequired[list[int]]


class EndpointDocument(TypedDict):
    """Where a virtual link meets the tenant's compute. `vlan` is null for an untagged node."""

    node: str
    switch: str
    port: int
    vlan: int | None


class TrafficDocument(TypedDict):
    """What the meter at one end let in and dropped: Mbit/s over the last poll, and packets in all."""

    node: str
    measured: float
    dropped: float
    dropped_packets: int


class VirtualLinkDocument(TypedDict):
    """`paths` is empty while the link is suspended. `endpoints` and `traffic` list the source first.

    A node of kind `switch` has no entry in `endpoints`.
    """

    source: str
    target: str
    bandwidth: float
    paths: list[PathDocument]
    backup: NotRequired[PathDocument]
    endpoints: list[EndpointDocument]
    traffic: NotRequired[list[TrafficDocument]]


class RuleDocument(TypedDict):
    switch: str
    rule: str


class NetworkDocument(TypedDict):
    """A placed network. A dry run has state `planned`; `reason` says why one is `degraded`.

    A LAN has `broadcast`, the rate that each link books for floods, and `addresses`, each learned MAC's node.
    """

    name: str
    tenant: str
    accepted: bool
    algorithm: str
    state: Literal["active", "degraded", "planned"]
    reason: NotRequired[str]
    cost: float
    revenue: float
    seconds: float
    backtrack_free: NotRequired[bool]
    optimal: NotRequired[bool]
    protected: bool
    lan: bool
    broadcast: NotRequired[float]
    addresses: NotRequired[dict[str, str]]
    created: str
    expires: str | None
    nodes: dict[str, str]
    cpu: dict[str, float]
    links: list[VirtualLinkDocument]
    rules: NotRequired[list[RuleDocument]]


class AppliedDocument(NetworkDocument):
    outcome: Literal["created", "changed", "unchanged"]


class ReservationDocument(TypedDict):
    """`measured` and `dropped` are those of the busier direction, null until two polls have been made."""

    tenant: str
    network: str
    source: str
    target: str
    bandwidth: float
    backup: bool
    measured: float | None
    dropped: float | None


class LinkEnds(TypedDict):
    id: str
    source: str
    target: str
    source_port: int
    target_port: int
    up: bool


class LinkDocument(LinkEnds):
    """`headroom` is never booked, and is not `free`. `measured` is the busier direction.

    `free` is negative on a link whose capacity fell below its bookings.
    """

    state: Literal["up", "down", "damped", "drained", "unknown"]
    capacity: float
    headroom: float
    reserved: float
    free: float
    measured: float | None
    dropped: float | None
    reservations: list[ReservationDocument]


class GuestDocument(TypedDict):
    tenant: str
    network: str
    node: str
    cpu: float


class NodeDocument(TypedDict):
    """A substrate node's CPU and who holds it."""

    id: str
    up: bool
    capacity: float
    reserved: float
    free: float
    reservations: list[GuestDocument]


class PortUserDocument(TypedDict):
    tenant: str
    network: str
    node: str
    vlan: int | None
    bandwidth: float


class PortDocument(TypedDict):
    """An access port. `name` is what a request calls it, and `up` whether it can take endpoints now.

    `capacity` and `free` are null where the topology file gives the port no bandwidth.
    """

    name: str
    switch: str
    port: int
    up: bool
    owner: str | None
    shared: bool
    shaped: bool
    capacity: float | None
    reserved: float
    free: float | None
    endpoints: list[PortUserDocument]


class TopologyNodeDocument(TypedDict):
    id: str
    dpid: int
    cpu: float
    up: bool
    drained: bool
    meters: bool
    access_ports: list[int]
    x: NotRequired[float]
    y: NotRequired[float]
    lat: NotRequired[float]
    lon: NotRequired[float]


class TopologyLinkDocument(LinkEnds):
    bandwidth: float
    delay: float


class TopologyDocument(TypedDict):
    """The network as discovered. `warnings` says where the file and discovery disagree, and what cannot be used."""

    nodes: list[TopologyNodeDocument]
    links: list[TopologyLinkDocument]
    warnings: list[str]


class QuotaDocument(TypedDict):
    """Null is no limit, except that with any other limit a null `share` is 50 and null `networks` is 10,000."""

    cpu: float | None
    bandwidth: float | None
    networks: int | None
    ports: int | None
    links: int | None
    share: int | None


class UsageDocument(TypedDict):
    """`backup` is the part of `bandwidth` that is protected. It is held twice, and counts once against the quota."""

    cpu: float
    bandwidth: float
    backup: float
    networks: int
    ports: int
    links: int


class TenantDocument(TypedDict):
    """`token` is there only in the answer that makes it."""

    name: str
    quota: QuotaDocument
    usage: UsageDocument
    token: NotRequired[str]


class EventDocument(TypedDict):
    id: int
    time: str
    actor: str
    kind: str
    tenant: str | None
    network: str | None
    detail: str


class DriftDocument(TypedDict):
    switch: str
    kind: Literal["missing", "changed", "stray"]
    rule: str


class AuditDocument(TypedDict):
    drift: list[DriftDocument]
    unreachable: list[str]


# `before` and `after` are substrate link ids, backup included.
class MoveDocument(TypedDict):
    tenant: str
    network: str
    source: str
    target: str
    before: list[str]
    after: list[str]


class StuckDocument(TypedDict):
    tenant: str
    network: str
    reason: str


class MovesDocument(TypedDict):
    """What a drain or rebalance moved, or would move, and what had to stay."""

    dry_run: bool
    moved: list[MoveDocument]
    stuck: list[StuckDocument]
