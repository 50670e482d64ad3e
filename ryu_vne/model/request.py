"""What a tenant asks for: the paper's Υ = (V, E)."""

from dataclasses import dataclass

from ryu_vne.model.position import Position
from ryu_vne.model.substrate import SubstrateNode


@dataclass(frozen=True, slots=True)
class VirtualNode:
    """`max_distance` is the paper's Δ: the node's own, or else the request's. No `pins` means any host."""

    id: str
    cpu: int = 0
    position: Position | None = None
    max_distance: float | None = None
    pins: tuple[str, ...] = ()
    untagged: bool = False

    def may_sit_on(self, host: SubstrateNode) -> bool:
        """Whether pins and Δ allow this host. Transit-only switches host nothing; no position is not within Δ."""
        if host.access_ports == () or (self.pins and host.id not in self.pins):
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
    name: str
    nodes: tuple[VirtualNode, ...]
    links: tuple[VirtualLink, ...] = ()
    duration: float | None = None
    protected: bool = False

    @property
    def cpu(self) -> int:
        return sum(node.cpu for node in self.nodes)

    @property
    def bandwidth(self) -> int:
        return sum(link.bandwidth for link in self.links)


@dataclass(frozen=True, slots=True)
class Arrival:
    """One line of a trace."""

    time: float
    lifetime: float
    request: Request
