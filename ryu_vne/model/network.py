"""A network as it stands on the switches. It names dpids and ports, so renaming a switch changes nothing here."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ryu_vne.model.request import Request, VirtualLink


class Port(NamedTuple):
    dpid: int
    number: int


# A physical link: its two ports, the lower first.
Cable = tuple[Port, Port]
# (tenant, network name)
NetworkKey = tuple[str, str]
# A drained link, or a drained switch's dpid.
Drain = Cable | int
# The groups that are ours on every switch.
GROUP_IDS = range(0x564E0000, 0x564F0000)
# The port number in the ends of a node that only forwards.
NO_PORT = 0


def cable_between(one: Port, other: Port) -> Cable:
    return (one, other) if one < other else (other, one)


@dataclass(frozen=True, slots=True)
class Hop:
    """One cable of a route, with the VLAN that the virtual link has on it in both directions.

    On the working path of a protected link, `groups` are the fast-failover groups at `near` and at `far`,
    and `return_vlan` carries frames back from a failure further on.
    """

    near: Port
    far: Port
    vlan: int
    return_vlan: int | None = None
    groups: tuple[int, int] | None = None

    @property
    def cable(self) -> Cable:
        return cable_between(self.near, self.far)

    def reversed(self) -> "Hop":
        groups = None if self.groups is None else (self.groups[1], self.groups[0])
        return Hop(self.far, self.near, self.vlan, self.return_vlan, groups)


@dataclass(frozen=True, slots=True)
class End:
    """Where a virtual link meets the tenant's compute. With no VLAN it has the whole port.

    In a LAN, all ends of a node have the same port and VLAN, and differ in their meters.
    """

    port: Port
    vlan: int | None
    meter: int

    @property
    def is_endpoint(self) -> bool:
        return self.port.number != NO_PORT


@dataclass(frozen=True, slots=True)
class Wire:
    """A virtual link's ends and routes, from source to target.

    A protected link of a LAN has `hairpins` at each end: groups for frames that came in by the cable on which its
    path leaves, and by that on which its backup does.
    """

    source: End
    target: End
    path: tuple[Hop, ...] = ()
    backup: tuple[Hop, ...] = ()
    hairpins: tuple[tuple[int, int], ...] = ()

    @property
    def hops(self) -> tuple[Hop, ...]:
        return self.path + self.backup

    @property
    def is_local(self) -> bool:
        """Whether both ends are on one switch, so that it needs no path."""
        return self.source.port.dpid == self.target.port.dpid

    @property
    def is_suspended(self) -> bool:
        return not (self.path or self.is_local)

    def reversed(self) -> "Wire":
        path, backup = (tuple(hop.reversed() for hop in reversed(hops)) for hops in (self.path, self.backup))
        return Wire(self.target, self.source, path, backup, self.hairpins[::-1])


@dataclass(frozen=True, slots=True)
class LanNode:
    """`number` stands for the node in rules, for as long as it keeps its endpoint.

    `flood_meter` bounds the floods that pass through it. A node with an endpoint has two more meters: for the floods
    that start there, and for the frames copied to the controller.
    """

    number: int
    flood_meter: int
    source_meter: int | None = None
    learning_meter: int | None = None


@dataclass(frozen=True, slots=True)
class Lan:
    """It takes the first `tables` flow tables. `addresses` maps each learned MAC address to its node's number."""

    id: int
    tables: int
    nodes: dict[str, LanNode]
    addresses: dict[int, int] = field(default_factory=dict)

    def address_counts(self) -> Counter[int]:
        return Counter(self.addresses.values())


@dataclass(frozen=True, slots=True)
class Network:
    """`hosts` maps virtual node ids to dpids, and `wires` follows the request's links. Times are Unix seconds."""

    tenant: str
    request: Request
    hosts: dict[str, int]
    wires: tuple[Wire, ...]
    algorithm: str
    seconds: float
    created: float
    expires: float | None = None
    details: dict[str, bool] = field(default_factory=dict)
    idempotency_key: str | None = None
    lan: Lan | None = None

    @property
    def key(self) -> NetworkKey:
        return self.tenant, self.request.name

    def has_expired(self, now: float) -> bool:
        return self.expires is not None and self.expires <= now

    def lacks_route(self, wire: Wire) -> bool:
        """Whether one of its wires is suspended, or is without the backup that was asked for."""
        return not (wire.is_local or (wire.backup if self.request.protected else wire.path))

    def routed_links(self) -> Iterator[tuple[VirtualLink, Wire]]:
        return zip(self.request.links, self.wires, strict=True)

    def ends(self) -> Iterator[tuple[str, End]]:
        """Every end, with its virtual node."""
        for link, wire in self.routed_links():
            yield link.source, wire.source
            yield link.target, wire.target

    def booked_links(self) -> Iterator[tuple[VirtualLink, Wire]]:
        """As `routed_links`, but each link has all the bandwidth that it books."""
        return zip(self.request.as_wires().links, self.wires, strict=True)

    def rewired(self, wires: dict[int, Wire]) -> "Network":
        return replace(self, wires=tuple(wires.get(index, wire) for index, wire in enumerate(self.wires)))
