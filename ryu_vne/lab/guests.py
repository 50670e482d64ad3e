"""The hosts of one virtual network: their addresses, interfaces and routes."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from ipaddress import IPv4Address, IPv4Network

import networkx as nx

from ryu_vne.attachment.endpoints import EVERYONE, Endpoint
from ryu_vne.lab.nodes import Host
from ryu_vne.model.documents import NetworkDocument

# Every network draws on the same addresses, which shows that they are kept apart.
ADDRESSES = IPv4Network("10.0.0.0/16")

# The node, its peer, and which of the links between the two.
NicKey = tuple[str, str, int]


@dataclass
class Guests:
    """`devices` has the name of each interface in its host."""

    hosts: dict[str, Host] = field(default_factory=dict)
    endpoints: list[Endpoint] = field(default_factory=list)
    devices: dict[NicKey, str] = field(default_factory=dict)
    routes: dict[str, dict[str, str]] = field(default_factory=dict)

    def free_address(self) -> str:
        used = {host.address for host in self.hosts.values()}
        return next(address for address in map(str, ADDRESSES.hosts()) if address not in used)

    def route(self) -> None:
        """Give each host the way to every other that it is connected to, changing only what differs."""
        graph = nx.Graph([key[:2] for key in self.devices])
        graph.add_nodes_from(self.hosts)
        routes = {node: dict(self._routes(graph, node)) for node in self.hosts}
        for node, wanted in routes.items():
            present = self.routes.get(node, {})
            self.hosts[node].namespace.batch(
                "ip",
                [
                    *(f"route replace {to} {way}" for to, way in wanted.items() if present.get(to) != way),
                    *(f"route flush {to}/32" for to in present.keys() - wanted.keys()),
                ],
            )
        self.routes = routes

    def connected_pairs(self) -> list[tuple[Host, Host]]:
        return [
            (host, other)
            for node, host in self.hosts.items()
            for other in self.hosts.values()
            if other.address in self.routes.get(node, {})
        ]

    def _routes(self, graph: nx.Graph, node: str) -> Iterator[tuple[str, str]]:
        for target, path in nx.single_source_shortest_path(graph, node).items():
            if EVERYONE in path[:-1]:
                device = self.devices[node, EVERYONE, 0]
                yield self.hosts[target].address, f"dev {device} src {self.hosts[node].address}"
            elif target not in (node, EVERYONE):
                gateway, device = self.hosts[path[1]].address, self.devices[node, path[1], 0]
                yield self.hosts[target].address, f"via {gateway} dev {device} onlink src {self.hosts[node].address}"


def host_nodes(network: NetworkDocument) -> list[str]:
    """All nodes but those that only forward."""
    linked = {node for link in network["links"] for node in (link["source"], link["target"])}
    forwarding = linked - {end["node"] for link in network["links"] for end in link["endpoints"]}
    return [node for node in network["nodes"] if node not in forwarding]


def mac_address(host: Host) -> str:
    return "02:00:" + IPv4Address(host.address).packed.hex(":")
