"""The physical network: the paper's Φ = (S, L)."""

import re
from collections.abc import Container, Iterable
from dataclasses import dataclass
from functools import cached_property

from ryu_vne.model.position import Position

DEFAULT_CPU = 100_000
DEFAULT_BANDWIDTH = 1_000_000


@dataclass(frozen=True, slots=True)
class AccessPort:
    """What the file says of an access port.

    Only the `owner`'s networks use it. No untagged node takes a `shared` one. Behind a `shaped` one, each endpoint is
    held to its rate before it reaches the switch.
    """

    number: int
    name: str | None = None
    bandwidth: int | None = None
    owner: str | None = None
    shared: bool = False
    shaped: bool = False


@dataclass(frozen=True, slots=True)
class SubstrateNode:
    """A switch with compute behind it. `access_ports` is None where the file does not say.

    `port_details` has those of them of which the file gives more than the number.
    """

    id: str
    cpu: int
    dpid: int
    position: Position | None = None
    access_ports: tuple[int, ...] | None = None
    port_details: tuple[AccessPort, ...] = ()

    def access_port(self, number: int) -> AccessPort:
        return next((port for port in self.port_details if port.number == number), AccessPort(number))


@dataclass(frozen=True, slots=True)
class SubstrateLink:
    """A full-duplex link. `bandwidth_assumed` marks a capacity nobody stated: a port's speed may replace it."""

    id: str
    source: str
    target: str
    bandwidth: int
    delay: float = 0.0
    source_port: int | None = None
    target_port: int | None = None
    bandwidth_assumed: bool = False


class Substrate:
    """Nodes and links, never changed once built, so anything derived from one may be cached on its identity.

    Algorithms work on places in `nodes` and `links`: `ends[link]` is a pair of nodes, and
    `adjacency[node]` lists (neighbour, link), once for each parallel link.
    """

    def __init__(self, nodes: Iterable[SubstrateNode], links: Iterable[SubstrateLink]) -> None:
        self.nodes = tuple(nodes)
        self.links = tuple(links)
        self.node_index = {node.id: index for index, node in enumerate(self.nodes)}
        self.link_index = {link.id: index for index, link in enumerate(self.links)}
        if len(self.node_index) < len(self.nodes) or len(self.link_index) < len(self.links):
            raise ValueError("substrate ids must be unique")
        self.ends = tuple((self.node_index[link.source], self.node_index[link.target]) for link in self.links)
        self.adjacency: tuple[list[tuple[int, int]], ...] = tuple([] for _ in self.nodes)
        for link, (source, target) in enumerate(self.ends):
            self.adjacency[source].append((target, link))
            self.adjacency[target].append((source, link))

    def node(self, node_id: str) -> SubstrateNode:
        return self.nodes[self.node_index[node_id]]

    def link(self, link_id: str) -> SubstrateLink:
        return self.links[self.link_index[link_id]]

    @cached_property
    def port_names(self) -> dict[str, tuple[SubstrateNode, int]]:
        return {port.name: (node, port.number) for node in self.nodes for port in node.port_details if port.name}

    def find_port(self, name: str) -> tuple[SubstrateNode, int] | None:
        """The switch and number of a port called by its name in the file, or like `s2:2` or `s2-eth2`."""
        if name in self.port_names:
            return self.port_names[name]
        found = re.fullmatch(r"(.+)(?::|-eth)([1-9][0-9]{0,9})", name)
        return (self.node(found[1]), int(found[2])) if found and found[1] in self.node_index else None

    def __repr__(self) -> str:
        return f"<Substrate of {len(self.nodes)} nodes and {len(self.links)} links>"


def unused_id(wanted: str, taken: Container[str]) -> str:
    """`wanted`, or else `wanted#2`, `wanted#3` and so on: how parallel links `s1-s2` are told apart."""
    candidate, count = wanted, 1
    while candidate in taken:
        count += 1
        candidate = f"{wanted}#{count}"
    return candidate
