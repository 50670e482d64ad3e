"""Mapping domains: the hosts a virtual node may take (D_v), and the paths a virtual link may take (D_e)."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from ryu_vne.embedding.bitset import bitset
from ryu_vne.model import Ledger, Request, Substrate, VirtualNode


class LinkDomain(Protocol):
    """D_e, as far as the consistency procedures look at it: by the ends of its paths. Hosts are bit sets."""

    def ends(self) -> tuple[int, int]:
        """The paper's u(D_e) and v(D_e): the hosts where some path starts, and where some path stops."""

    def keep_between(self, sources: int, targets: int) -> bool:
        """Remove the paths that do not start in `sources` and stop in `targets`. Say whether there were any."""

    def blocks(self) -> Iterable[tuple[int, int]]:
        """The joined pairs, as (sources, targets): paths run from each of the sources to each of the targets."""


D = TypeVar("D", bound=LinkDomain)


@dataclass(slots=True)
class Domains(Generic[D]):
    """`nodes[v]` is D_v as a bit set; `links[e]` is D_e, for the virtual link between the two nodes `ends[e]`."""

    nodes: list[int]
    links: list[D]
    ends: list[tuple[int, int]]


def allowed_hosts(substrate: Substrate, node: VirtualNode) -> list[int]:
    """The places in the substrate's nodes that `node` may sit on, whatever is free there."""
    hosts = sorted({substrate.node_index[pin] for pin in node.pins}) if node.pins else range(len(substrate.nodes))
    nodes, centre, radius = substrate.nodes, node.position, node.max_distance
    hosts = [host for host in hosts if nodes[host].access_ports != () or node.kind == "switch"]
    if centre is None or radius is None:
        return hosts
    distance = centre.distance
    return [host for host in hosts if (place := nodes[host].position) and distance(place) <= radius]


def node_domain(ledger: Ledger, node: VirtualNode) -> list[int]:
    """D_v (Definition 2.2): the allowed hosts that have the CPU free."""
    free, cpu = ledger.free_cpu, node.cpu
    return [host for host in allowed_hosts(ledger.substrate, node) if free[host] >= cpu]


def node_domains(ledger: Ledger, request: Request) -> list[int]:
    """D_v of each virtual node, as bit sets."""
    return [bitset(node_domain(ledger, node)) for node in request.nodes]


def virtual_ends(request: Request) -> list[tuple[int, int]]:
    """For each virtual link, the places of its source and target in the request's nodes."""
    place = {node.id: index for index, node in enumerate(request.nodes)}
    return [(place[link.source], place[link.target]) for link in request.links]
