"""What a tenant asks for: the paper's Υ = (V, E)."""

from dataclasses import dataclass, replace
from typing import Literal

from ryu_vne.model.position import Position
from ryu_vne.model.substrate import SubstrateNode

# A LAN's broadcast rate is this part of its narrowest link, within these bounds in kbit/s.
FLOOD_DIVISOR = 20
LEAST_FLOOD, MOST_FLOOD = 64, 1000


@dataclass(frozen=True, slots=True)
class VirtualNode:
    """`max_distance` is the paper's Δ: the node's own, or else the request's. No `pins` means any host.

    `port` names its access port. A node of kind `switch` only forwards, and has no endpoint.
    """

    id: str
    cpu: int = 0
    position: Position | None = None
    max_distance: float | None = None
    pins: tuple[str, ...] = ()
    untagged: bool = False
    port: str | None = None
    kind: Literal["host", "switch"] = "host"

    @property
    def names_its_switch(self) -> bool:
        """Nodes that name the same switch share it. Any other host has one to itself."""
        return self.port is not None or len(self.pins) == 1

    def may_sit_on(self, host: SubstrateNode) -> bool:
        """Whether pins and Δ allow this host. A transit-only switch takes no endpoint; no position is not within Δ."""
        if (host.access_ports == () and self.kind == "host") or (self.pins and host.id not in self.pins):
            return False
        if self.position is None or self.max_distance is None:
            return True
        return host.position is not None and self.position.distance(host.position) <= self.max_distance


@dataclass(frozen=True, slots=True)
class VirtualLink:
    """`bandwidth` holds in each direction; `max_delay` is in milliseconds, one way."""

    source: str
    target: str
    bandwidth: int
    max_delay: float | None = None

    def __str__(self) -> str:
        return f"{self.source}-{self.target}"


@dataclass(frozen=True, slots=True)
class Request:
    """With `lan` it is one Ethernet, and each node has one endpoint. Without, each link is a wire of its own."""

    name: str
    nodes: tuple[VirtualNode, ...]
    links: tuple[VirtualLink, ...] = ()
    duration: float | None = None
    protected: bool = False
    lan: bool = False

    @property
    def cpu(self) -> int:
        return sum(node.cpu for node in self.nodes)

    @property
    def bandwidth(self) -> int:
        return sum(link.bandwidth for link in self.links)

    @property
    def flood_rate(self) -> int:
        """What a LAN books on each link, beside the link's own bandwidth, for frames that go to every member."""
        if not (self.lan and self.links):
            return 0
        narrowest = min(link.bandwidth for link in self.links)
        return min(narrowest, MOST_FLOOD, max(LEAST_FLOOD, narrowest // FLOOD_DIVISOR))

    def endpoint_rates(self) -> dict[str, int]:
        """What each node that has an endpoint books on its access port: its links, and in a LAN the floods once."""
        rates: dict[str, int] = {}
        hosts, flood = {node.id for node in self.nodes if node.kind == "host"}, self.flood_rate
        for link in self.links:
            for node in hosts.intersection((link.source, link.target)):
                rates[node] = rates.get(node, flood) + link.bandwidth
        return rates

    def as_wires(self) -> "Request":
        """The request whose links have all the bandwidth that this one books."""
        if not self.lan:
            return self
        flood = self.flood_rate
        links = tuple(replace(link, bandwidth=link.bandwidth + flood) for link in self.links)
        return replace(self, links=links, lan=False)


@dataclass(frozen=True, slots=True)
class Arrival:
    """One line of a trace."""

    time: float
    lifetime: float
    request: Request
