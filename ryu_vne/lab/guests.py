"""The hosts of one virtual network: their addresses, interfaces and routes."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from ipaddress import IPv4Address, IPv4Network

import networkx as nx

from ryu_vne.lab.nodes import Host
from ryu_vne.model.documents import EndpointDocument, NetworkDocument

# Every network draws on the same addresses, which shows that they are kept apart.
ADDRESSES = IPv4Network("10.0.0.0/16")

# The node, its peer, and which of the links between the two.
NicKey = tuple[str, str, int]
# The peer of a LAN's interface. No node has this id.
EVERYONE = ""


@dataclass
class Nic:
    """One end of a virtual link: `device` in the host, whose other end is `port` on the hypervisor."""

    device: str
    port: int
    endpoint: EndpointDocument

    @property
    def tap(self) -> str:
        return f"vnet-{self.port}"


@dataclass
class Guests:
    hosts: dict[str, Host] = field(default_factory=dict)
    nics: dict[NicKey, Nic] = field(default_factory=dict)
    routes: dict[str, dict[str, str]] = field(default_factory=dict)

    def free_address(self) -> str:
        used = {host.address for host in self.hosts.values()}
        return next(address for address in map(str, ADDRESSES.hosts()) if address not in used)

    def free_device(self, node: str) -> str:
        used = {nic.device for key, nic in self.nics.items() if key[0] == node}
        return next(name for number in range(len(used) + 1) if (name := f"eth{number}") not in used)

    def route(self) -> None:
        """Give each host the way to every other that it is connected to, changing only what differs."""
        graph = nx.Graph([key[:2] for key in self.nics])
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
                device = self.nics[node, EVERYONE, 0].device
                yield self.hosts[target].address, f"dev {device} src {self.hosts[node].address}"
            elif target not in (node, EVERYONE):
                gateway, device = self.hosts[path[1]].address, self.nics[node, path[1], 0].device
                yield self.hosts[target].address, f"via {gateway} dev {device} onlink src {self.hosts[node].address}"


def link_ends(network: NetworkDocument) -> dict[NicKey, EndpointDocument]:
    if network.get("lan"):
        return {(end["node"], EVERYONE, 0): end for link in network["links"] for end in link["endpoints"]}
    ends = {}
    seen: Counter[tuple[str, str]] = Counter()
    for link in network["links"]:
        for near, far in (link["endpoints"], link["endpoints"][::-1]):
            pair = near["node"], far["node"]
            ends[(*pair, seen[pair])] = near
            seen[pair] += 1
    return ends


def host_nodes(network: NetworkDocument) -> list[str]:
    """All nodes but those that only forward."""
    linked = {node for link in network["links"] for node in (link["source"], link["target"])}
    forwarding = linked - {node for node, _, _ in link_ends(network)}
    return [node for node in network["nodes"] if node not in forwarding]


def mac_address(host: Host) -> str:
    return "02:00:" + IPv4Address(host.address).packed.hex(":")
