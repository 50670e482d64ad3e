"""The rules of a LAN. docs/pipeline.md lists its tables.

On a switch, a frame is always tagged, and its metadata says which LAN it is in, at which endpoint it started, at which
virtual node it is, and for which it is bound. On a cable, the tag's priority says whether it is a flood: that is
decided once, so switches that disagree on an address cannot multiply a frame.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from enum import IntEnum
from functools import lru_cache

from ryu_vne.dataplane.lan_paths import Adjacency, next_hops, spanning_tree
from ryu_vne.dataplane.routes import Actions, Bursts, Placed, enter, last_hops, send, toward, transit
from ryu_vne.dataplane.rules import CONTROLLER_PORT, Action, Field, Flow, Match, Meter, Priority, action
from ryu_vne.model.lan import ADDRESSES_PER_ENDPOINT
from ryu_vne.model.network import End, Lan, Network, Port, Wire

ADDRESS_TABLE, FORWARDING_TABLE = 1, 2
# 802.1p's "best effort" and "background".
UNICAST_PCP, FLOOD_PCP = 0, 1
# About 16 small frames a second, after a burst of two full-size ones.
LEARNING_KBPS, LEARNING_BURST_KBIT = 8, 32

# The first bit and the width of each part of the metadata. Node numbers start at 1, so 0 means none.
_PARTS = {"lan": (36, 28), "origin": (24, 12), "at": (12, 12), "to": (0, 12)}
_TAGGED = Field("vlan_vid", 0x1000, 0x1000)
_MULTICAST = Field("eth_src", 1 << 40, 1 << 40)
_MARKED = {pcp: (Field("vlan_pcp", pcp),) for pcp in (UNICAST_PCP, FLOOD_PCP)}
# One LAN's rules are made together, and repeat their parts. Sharing those saves memory.
_shared = lru_cache(maxsize=4096)


class LanPriority(IntEnum):
    """In the tables after the first."""

    EXACT = 40_000
    ENDPOINT = 39_000
    DEFAULT = 38_000


def lan_rules(network: Network, bursts: Bursts, unlike: Network | None) -> Placed:
    assert network.lan is not None
    same: dict[int, int] = {}
    if unlike and unlike.lan and _without_addresses(unlike) == _without_addresses(network):
        same = unlike.lan.addresses
    else:
        yield from _Forwarding(network, network.lan, bursts).rules()
    yield from _address_rules(network, network.lan, same)


def origin_of(metadata: int) -> tuple[int, int]:
    """The LAN's id and the node's number, for a frame that was copied to the controller."""
    lan, origin = (metadata >> first & (1 << width) - 1 for first, width in (_PARTS["lan"], _PARTS["origin"]))
    return lan, origin


def source_flow(lan: Lan, address: int) -> Flow:
    """Keeps a known sender's frames from being copied to the controller, and counts them."""
    return _known_source(lan, lan.addresses[address], Field("eth_src", address))


def _without_addresses(network: Network) -> tuple[object, ...]:
    return network.request, network.hosts, network.wires, network.lan and replace(network.lan, addresses={})


def _address_rules(network: Network, lan: Lan, same: dict[int, int]) -> Placed:
    dpids = {node.number: network.hosts[name] for name, node in lan.nodes.items()}
    for address, number in lan.addresses.items() - same.items():
        match = Match(fields=(Field("eth_dst", address), _field(lan=lan.id)))
        flow = Flow(LanPriority.EXACT, match, _goto(FORWARDING_TABLE, to=number), ADDRESS_TABLE)
        yield from ((dpid, flow) for dpid in set(dpids.values()))
        yield dpids[number], source_flow(lan, address)
    learned = lan.address_counts()
    for node in lan.nodes.values():
        if node.learning_meter:
            copy = action("meter", node.learning_meter), action("output", CONTROLLER_PORT)
            actions = copy if learned[node.number] < ADDRESSES_PER_ENDPOINT else ()
            match = Match(fields=(_field(lan=lan.id, origin=node.number, at=0),))
            yield dpids[node.number], Flow(LanPriority.ENDPOINT, match, actions, lan.tables - 1)


class _Forwarding:
    """Every rule that does not depend on what was learned."""

    def __init__(self, network: Network, lan: Lan, bursts: Bursts) -> None:
        self._lan, self._bursts, self._flood_rate = lan, bursts, network.request.flood_rate
        self._nodes = {node.number: node for node in lan.nodes.values()}
        self._dpids = {node.number: network.hosts[name] for name, node in lan.nodes.items()}
        self._endpoints = {lan.nodes[name].number: end for name, end in network.ends() if end.is_endpoint}
        self._adjacency: Adjacency = {number: {} for number in self._nodes}
        self._wires: dict[tuple[int, int], Wire] = {}
        for link, wire in network.routed_links():
            source, target = lan.nodes[link.source].number, lan.nodes[link.target].number
            if not wire.is_suspended:
                self._adjacency[source][target] = self._adjacency[target][source] = link.bandwidth
                self._wires[source, target], self._wires[target, source] = wire, wire.reversed()
        self._next = {number: next_hops(self._adjacency, number) for number in self._endpoints}
        self._tree = spanning_tree(self._adjacency)

    def rules(self) -> Placed:
        lan = self._lan
        for dpid in set(self._dpids.values()):
            # No frame of ours reaches a table-miss entry, which another app may own.
            for table in range(ADDRESS_TABLE, lan.tables):
                actions = _goto(FORWARDING_TABLE) if table == ADDRESS_TABLE else ()
                yield dpid, Flow(LanPriority.DEFAULT, Match(fields=(_field(lan=lan.id),)), actions, table)
        everyone, senders = {end.port for end in self._endpoints.values()}, self._senders()
        for number, node in self._nodes.items():
            yield self._dpids[number], self._bursts.meter(node.flood_meter, self._flood_rate, everyone)
        for number, end in self._endpoints.items():
            yield from ((end.port.dpid, rule) for rule in self._from_endpoint(number, end))
        for (source, target), wire in self._wires.items():
            rate = self._adjacency[source][target]
            yield (
                wire.source.port.dpid,
                self._bursts.meter(wire.source.meter, rate, senders[source, target] or everyone),
            )
            yield from transit(wire)
            yield from ((wire.target.port.dpid, flow) for flow in self._from_link(source, target, wire))

    def _senders(self) -> dict[tuple[int, int], set[Port]]:
        """For each direction of each link, the access ports whose unicast takes it."""
        senders: dict[tuple[int, int], set[Port]] = defaultdict(set)
        for following in self._next.values():
            for at, end in self._endpoints.items():
                while at in following:
                    senders[at, following[at]].add(end.port)
                    at = following[at]
        return senders

    def _from_endpoint(self, number: int, end: End) -> Iterator[Flow | Meter]:
        lan, node, port = self._lan, self._nodes[number], end.port.number
        assert node.source_meter and node.learning_meter
        yield self._bursts.meter(node.source_meter, self._flood_rate, [end.port])
        yield Meter(node.learning_meter, LEARNING_KBPS, LEARNING_BURST_KBIT)
        admit = (action("set_pcp", UNICAST_PCP), *_goto(ADDRESS_TABLE, lan=lan.id, origin=number, at=number, to=0))
        if end.vlan is None:
            yield Flow(Priority.UNTAGGED, Match(port), (action("push_vlan"), *admit))
        else:
            yield Flow(Priority.TAGGED, Match(port, end.vlan), admit)
        unknown = (action("meter", node.source_meter), *_goto(FORWARDING_TABLE))
        yield Flow(LanPriority.ENDPOINT, Match(fields=(_field(lan=lan.id, origin=number),)), unknown, ADDRESS_TABLE)
        yield _known_source(lan, number, _MULTICAST)
        learn = _goto(lan.tables - 1, at=0, to=0)
        yield self._decision(FORWARDING_TABLE, port, number, 0, self._flood(number, port, came_from=number) + learn)
        for destination in self._endpoints.keys() - {number}:
            yield from self._unicast(port, number, destination, learn)

    def _from_link(self, peer: int, number: int, wire: Wire) -> Iterator[Flow]:
        for hop in last_hops(wire):
            port = hop.far.number
            arrive = _goto(ADDRESS_TABLE, lan=self._lan.id, origin=0, at=number, to=0)
            flood = self._flood(number, port, came_from=peer) if peer in self._tree[number] else ()
            for pcp, actions in ((UNICAST_PCP, arrive), (FLOOD_PCP, flood)):
                yield Flow(Priority.TAGGED, Match(port, hop.vlan, fields=_MARKED[pcp]), actions)
            # The first switch has just learned an address that this one has not.
            yield self._decision(FORWARDING_TABLE, port, number, 0, self._flood(number, port, came_from=None))
            for destination, following in self._next.items():
                if following.get(number) != peer:
                    yield from self._unicast(port, number, destination, ())

    def _unicast(self, in_port: int, at: int, destination: int, then: Actions) -> Iterator[Flow]:
        """A flow has one meter, so each link between nodes on this switch takes a table of its own."""
        table = FORWARDING_TABLE
        while following := self._next[destination].get(at):
            wire = self._wires[at, following]
            onward = _goto(table + 1, at=following) if wire.is_local else enter(wire, in_port) + then
            yield self._decision(table, in_port, at, destination, (action("meter", wire.source.meter), *onward))
            if not wire.is_local:
                return
            table, at = table + 1, following
        if at == destination:
            yield self._decision(table, in_port, at, destination, _deliver([self._endpoints[at]], in_port) + then)

    def _flood(self, number: int, in_port: int, came_from: int | None) -> Actions:
        """Every output of the nodes that the tree joins to this one on its switch, under the oldest one's meter.

        `came_from` is the node whose endpoint or link is left out.
        """
        cluster = [number]
        onward: list[Action] = []
        for node in cluster:
            for other in self._tree[node]:
                if not self._wires[node, other].is_local:
                    onward += enter(self._wires[node, other], in_port) if other != came_from else ()
                elif other not in cluster:
                    cluster.append(other)
        ends = [self._endpoints[node] for node in cluster if node != came_from and node in self._endpoints]
        marked = (action("set_pcp", FLOOD_PCP), *onward) if onward else ()
        delivered = (action("set_pcp", UNICAST_PCP), *_deliver(ends, in_port)) if ends else ()
        return action("meter", self._nodes[min(cluster)].flood_meter), *marked, *delivered

    def _decision(self, table: int, in_port: int, at: int, to: int, actions: Actions) -> Flow:
        return Flow(LanPriority.EXACT, Match(in_port, fields=_bound_for(self._lan.id, at, to)), actions, table)


def _deliver(ends: list[End], in_port: int) -> Actions:
    tagged = (step for end in ends if end.vlan for step in send(end.vlan, toward(end.port.number, in_port)))
    untagged = [action("output", end.port.number) for end in ends if end.vlan is None]
    return *tagged, *([action("pop_vlan"), *untagged] if untagged else ())


def _known_source(lan: Lan, number: int, source: Field) -> Flow:
    return Flow(LanPriority.EXACT, Match(fields=(source, _field(lan=lan.id, origin=number, at=0))), (), lan.tables - 1)


def _metadata(parts: dict[str, int]) -> tuple[int, int]:
    value = sum(number << _PARTS[name][0] for name, number in parts.items())
    return value, sum((1 << _PARTS[name][1]) - 1 << _PARTS[name][0] for name in parts)


@_shared
def _bound_for(lan: int, at: int, to: int) -> tuple[Field, ...]:
    return _field(lan=lan, at=at, to=to), _TAGGED


@_shared
def _field(**parts: int) -> Field:
    return Field("metadata", *_metadata(parts))


@_shared
def _goto(table: int, **parts: int) -> Actions:
    return *([Action("write_metadata", *_metadata(parts))] if parts else ()), action("goto", table)
