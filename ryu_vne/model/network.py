"""A network as it stands on the switches. It names dpids and ports, so renaming a switch changes nothing here."""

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
    """Where a virtual link meets the tenant's compute. With no VLAN it has the whole port."""

    port: Port
    vlan: int | None
    meter: int


@dataclass(frozen=True, slots=True)
class Wire:
    """A virtual link's ends and routes, from source to target. With no `path` it is suspended."""

    source: End
    target: End
    path: tuple[Hop, ...] = ()
    backup: tuple[Hop, ...] = ()

    @property
    def hops(self) -> tuple[Hop, ...]:
        return self.path + self.backup

    def reversed(self) -> "Wire":
        path, backup = (tuple(hop.reversed() for hop in reversed(hops)) for hops in (self.path, self.backup))
        return Wire(self.target, self.source, path, backup)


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

    @property
    def key(self) -> NetworkKey:
        return self.tenant, self.request.name

    def has_expired(self, now: float) -> bool:
        return self.expires is not None and self.expires <= now

    def routed_links(self) -> Iterator[tuple[VirtualLink, Wire]]:
        return zip(self.request.links, self.wires, strict=True)

    def ends(self) -> Iterator[tuple[str, End]]:
        """Every end, with its virtual node."""
        for link, wire in self.routed_links():
            yield link.source, wire.source
            yield link.target, wire.target

    def rewired(self, wires: dict[int, Wire]) -> "Network":
        return replace(self, wires=tuple(wires.get(index, wire) for index, wire in enumerate(self.wires)))
