"""The JSON that the controller answers with. The service fills these, the API describes them, the client returns them.

Bandwidth is in Mbit/s, CPU in CPUs, and times are RFC 3339 in UTC.
"""

from datetime import datetime, timezone
from typing import Any, Literal

# pydantic reads only this TypedDict before Python 3.12.
from typing_extensions import NotRequired, TypedDict

LinkState = Literal["up", "down", "damped", "drained", "unknown"]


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

    `up` is false while it carries nothing. A node of kind `switch` has no entry in `endpoints`.
    """

    source: str
    target: str
    bandwidth: float
    up: bool
    paths: list[PathDocument]
    backup: NotRequired[PathDocument]
    endpoints: list[EndpointDocument]
    traffic: NotRequired[list[TrafficDocument]]


class RuleDocument(TypedDict):
    switch: str
    rule: str


class NetworkDocument(TypedDict):
    """A placed network. A dry run has state `planned`; `reason` says why one is `degraded`.

    `up` says that every link carries traffic. `request` is what was asked for, and `etag` is for If-Match.
    A LAN has `broadcast`, the rate that each link books for floods, and `addresses`, each learned MAC's node.
    `notes` name what was assumed or left out in reading the request that was just sent.
    """

    name: str
    tenant: str
    accepted: bool
    algorithm: str
    state: Literal["active", "degraded", "planned"]
    up: bool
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
    request: dict[str, Any]
    etag: NotRequired[str]
    rules: NotRequired[list[RuleDocument]]
    notes: NotRequired[list[str]]


class AppliedDocument(NetworkDocument):
    outcome: Literal["created", "changed", "unchanged"]


class SummaryDocument(TypedDict):
    """A network in one line: how many nodes and links it has, and the CPU and bandwidth of them all."""

    name: str
    tenant: str
    state: Literal["active", "degraded"]
    up: bool
    reason: NotRequired[str]
    nodes: int
    links: int
    links_down: int
    cpu: float
    bandwidth: float
    expires: str | None


class CountsDocument(TypedDict):
    """Networks by state. `down` of the degraded ones have a link that carries nothing, `links_down` links in all."""

    active: int
    degraded: int
    down: int
    links_down: int


class OverviewDocument(TypedDict):
    """`total` counts the matches on all pages, and `counts` ignores every filter but the tenant.

    `next`, there unless this is the last page, is the `after` of the following one.
    """

    networks: list[SummaryDocument]
    total: int
    counts: CountsDocument
    next: NotRequired[str]


class ReservationDocument(TypedDict):
    """`measured` and `dropped` are those of the busier direction, null until two polls have been made.

    `up` is that of the virtual link.
    """

    tenant: str
    network: str
    source: str
    target: str
    bandwidth: float
    backup: bool
    up: bool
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

    `free` is negative on a link whose capacity fell below its bookings. `drained` is the link's own drain, whatever
    its state. `holder_count` counts the networks that hold some of it, whether or not `reservations` lists them.
    """

    state: LinkState
    drained: bool
    capacity: float
    headroom: float
    reserved: float
    free: float
    measured: float | None
    dropped: float | None
    holder_count: int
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
    holder_count: int
    reservations: list[GuestDocument]


class PortUserDocument(TypedDict):
    tenant: str
    network: str
    node: str
    vlan: int | None
    bandwidth: float


class PortDocument(TypedDict):
    """An access port. `name` is what a request calls it, and `up` whether it can take endpoints now.

    `capacity` and `free` are null where the topology file gives the port no bandwidth. It is `taken` while an
    untagged node has it whole.
    """

    name: str
    switch: str
    port: int
    up: bool
    owner: str | None
    shared: bool
    shaped: bool
    taken: bool
    capacity: float | None
    reserved: float
    free: float | None
    holder_count: int
    endpoints: list[PortUserDocument]


class PositionDocument(TypedDict):
    x: NotRequired[float]
    y: NotRequired[float]
    lat: NotRequired[float]
    lon: NotRequired[float]


class TopologyNodeDocument(PositionDocument):
    id: str
    dpid: int
    cpu: float
    up: bool
    drained: bool
    meters: bool
    access_ports: list[int]


class TopologyLinkDocument(LinkEnds):
    bandwidth: float
    delay: float


class TopologyDocument(TypedDict):
    """The network as discovered. `warnings` says where the file and discovery disagree, and what cannot be used."""

    nodes: list[TopologyNodeDocument]
    links: list[TopologyLinkDocument]
    warnings: list[str]


class MapNodeDocument(PositionDocument):
    """It `hosts` if the tenant has a node there, or may use one of its ports. `reserved` is the tenant's own CPU."""

    id: str
    up: bool
    hosts: bool
    reserved: float


class MapLinkDocument(TypedDict):
    """`reserved` is the tenant's own bandwidth."""

    id: str
    source: str
    target: str
    state: LinkState
    reserved: float


class OutageDocument(TypedDict):
    """How many of the tenant's virtual links between two switches carry nothing."""

    source: str
    target: str
    links: int


class MapDocument(TypedDict):
    """The part of the physical network that one tenant uses."""

    nodes: list[MapNodeDocument]
    links: list[MapLinkDocument]
    outages: list[OutageDocument]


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


class CallerDocument(TenantDocument):
    """Only the viewer has `read_only`. It reads as the operator does, and has its name."""

    read_only: NotRequired[bool]


class EventDocument(TypedDict):
    id: int
    time: str
    actor: str
    kind: str
    tenant: str | None
    network: str | None
    detail: str


# `stops_at` is the last switch that the probe reached, and `detail` says what stopped it there.
ProbeDocument = TypedDict(
    "ProbeDocument",
    {
        "from": str,
        "to": str,
        "route": Literal["path", "backup"],
        "ok": bool,
        "stops_at": str | None,
        "detail": str | None,
    },
)


class LinkCheckDocument(TypedDict):
    """A link that is `up` but not `ok` carries traffic both ways, and has one route that does not work."""

    source: str
    target: str
    ok: bool
    up: bool
    stops_at: str | None
    probes: list[ProbeDocument]


class CheckDocument(TypedDict):
    ok: bool
    links: list[LinkCheckDocument]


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
