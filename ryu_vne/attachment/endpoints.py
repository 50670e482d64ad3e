"""What a network's document says of each interface that a node needs."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ryu_vne.dataplane.lan_paths import Adjacency, next_hops
from ryu_vne.model.documents import EndpointDocument, NetworkDocument
from ryu_vne.model.units import demand

# The peer of a LAN's interface. No node has this id.
EVERYONE = ""


class Guest(NamedTuple):
    tenant: str
    network: str
    node: str


class Lane(NamedTuple):
    """Frames for `addresses` leave by the node's `link`th link, of `link_rate`, and get `rate` kbit/s in all."""

    link: int
    link_rate: int
    rate: int
    addresses: tuple[str, ...] = ()


@dataclass(frozen=True)
class Endpoint:
    """The `index`th interface of `guest` toward `peer`. The first of its `lanes` takes any other frame."""

    guest: Guest
    peer: str
    index: int
    switch: str
    port: int
    vlan: int | None
    lanes: tuple[Lane, ...]


def endpoints_of(network: NetworkDocument, addresses: Mapping[str, str] | None = None) -> list[Endpoint]:
    """Those of every node. `addresses` adds to the MACs that a LAN has learned."""

    def endpoint(end: EndpointDocument, peer: str, index: int, lanes: tuple[Lane, ...]) -> Endpoint:
        guest = Guest(network["tenant"], network["name"], end["node"])
        return Endpoint(guest, peer, index, end["switch"], end["port"], end["vlan"], lanes)

    if network.get("lan"):
        members = {end["node"]: end for link in network["links"] for end in link["endpoints"]}
        lanes = _lanes(network, {**(addresses or {}), **network.get("addresses", {})})
        return [endpoint(end, EVERYONE, 0, lanes[node]) for node, end in members.items()]
    found = []
    seen: Counter[tuple[str, str]] = Counter()
    for link in network["links"]:
        rate = demand(link["bandwidth"])
        for near, far in (link["endpoints"], link["endpoints"][::-1]):
            found.append(endpoint(near, far["node"], seen[near["node"], far["node"]], (Lane(0, rate, rate),)))
            seen[near["node"], far["node"]] += 1
    return found


def _lanes(network: NetworkDocument, addresses: Mapping[str, str]) -> dict[str, tuple[Lane, ...]]:
    """A lane for each link that is the narrowest on the way to some address, so that no meter need drop a frame."""
    numbers = {node: number for number, node in enumerate(network["nodes"], 1)}
    adjacency: Adjacency = {number: {} for number in numbers.values()}
    for link in network["links"]:
        source, target = numbers[link["source"]], numbers[link["target"]]
        adjacency[source][target] = adjacency[target][source] = demand(link["bandwidth"])
    ways = {node: next_hops(adjacency, numbers[node]) for node in set(addresses.values()) & numbers.keys()}
    lanes = {}
    for node, number in numbers.items():
        if not (own := adjacency[number]):
            continue
        widest = max(own, key=own.__getitem__)
        # By the first hop, and the narrowest.
        behind: dict[tuple[int, tuple[int, int]], list[str]] = {(widest, (number, widest)): []}
        for address, owner in sorted(addresses.items()):
            hops, at, following = [], number, ways.get(owner, {})
            while at in following:
                hops.append((at, at := following[at]))
            if hops:
                narrowest = min(hops, key=lambda hop: adjacency[hop[0]][hop[1]])
                behind.setdefault((hops[0][1], narrowest), []).append(address)
        lanes[node] = tuple(
            Lane(list(own).index(first), own[first], adjacency[near][far], tuple(macs) if place else ())
            for place, ((first, (near, far)), macs) in enumerate(behind.items())
        )
    return lanes
