"""The rules that a switch and a network need. docs/pipeline.md lists them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from enum import IntEnum
from functools import lru_cache
from itertools import pairwise

from ryu_vne.dataplane.rules import (
    CONTROLLER_PORT,
    IN_PORT,
    Action,
    Bucket,
    Flow,
    Group,
    Match,
    Meter,
    Rule,
    Table,
    Tables,
)
from ryu_vne.model import VirtualLink
from ryu_vne.model.network import End, Hop, Network, Port, Wire

# Two jumbo frames, so that the slowest link still passes full-size packets.
MIN_BURST_KBIT = 150


class Priority(IntEnum):
    TAGGED = 40_000
    UNTAGGED = 39_000
    ACCESS_DROP = 38_000
    PROBE = 37_000
    # Above the table-miss entry, which another app may own.
    DROP = 1


def base_rules(access_ports: Iterable[int]) -> Table:
    """Trap probes, except on declared access ports, and drop whatever no network claims."""
    flows = [
        Flow(Priority.DROP, Match()),
        Flow(Priority.PROBE, Match(untagged_lldp=True), (Action("output", CONTROLLER_PORT),)),
        *(Flow(Priority.ACCESS_DROP, Match(in_port=port)) for port in access_ports),
    ]
    return {flow.key: flow for flow in flows}


def network_rules(network: Network | None, burst_ms: int, unlike: Network | None = None) -> Tables:
    """A network's rules by dpid, leaving out links that are the same in `unlike`, another version of it."""
    tables: Tables = defaultdict(dict)
    same = _routed_links(unlike)
    for index, (link, wire) in enumerate(_routed_links(network)):
        if not wire.path or same[index : index + 1] == [(link, wire)]:
            continue
        burst = max(MIN_BURST_KBIT, link.bandwidth * burst_ms // 1000)
        for direction in (wire, wire.reversed()):
            meter = Meter(direction.source.meter, link.bandwidth, burst)
            tables[direction.source.port.dpid][meter.key] = meter
            for dpid, rule in _one_way(direction):
                tables[dpid][rule.key] = rule
    return dict(tables)


def _routed_links(network: Network | None) -> list[tuple[VirtualLink, Wire]]:
    return list(network.routed_links()) if network else []


def _one_way(wire: Wire) -> Iterator[tuple[int, Rule]]:
    source, first = wire.source, wire.path[0]
    admit: tuple[Action, ...] = (Action("meter", source.meter),)
    if source.vlan is None:
        admit += (Action("push_vlan"),)
    priority = Priority.UNTAGGED if source.vlan is None else Priority.TAGGED
    yield source.port.dpid, Flow(priority, Match(source.port.number, source.vlan), admit + _onto(first))
    for hops in (wire.path, wire.backup) if wire.backup else (wire.path,):
        for before, after in pairwise(hops):
            yield _flow(before.far, before.vlan, _onto(after))
        yield _flow(hops[-1].far, hops[-1].vlan, _deliver(wire.target))
    if wire.backup:
        yield from _failover(wire)


def _failover(wire: Wire) -> Iterator[tuple[int, Rule]]:
    """A switch that finds its next hop dead turns the frame round; the first switch puts it on the backup.

    Returning frames need no booking of their own: the failure has cut off the opposite direction, whose
    bandwidth they use.
    """
    detour = wire.backup[0]
    fallback = Bucket(detour.near.number, _send(detour.vlan, detour.near.number))
    way_back = fallback.actions
    for hop in wire.path:
        assert hop.groups is not None
        onward = Bucket(hop.near.number, _send(hop.vlan, hop.near.number))
        yield hop.near.dpid, Group(hop.groups[0], (onward, fallback))
        if hop is not wire.path[-1]:
            assert hop.return_vlan is not None
            yield _flow(hop.near, hop.return_vlan, way_back)
            fallback = Bucket(hop.far.number, _send(hop.return_vlan, IN_PORT))
            way_back = _send(hop.return_vlan, hop.far.number)


def _flow(port: Port, vlan: int, actions: tuple[Action, ...]) -> tuple[int, Flow]:
    return port.dpid, Flow(Priority.TAGGED, Match(port.number, vlan), actions)


def _onto(hop: Hop) -> tuple[Action, ...]:
    return (Action("group", hop.groups[0]),) if hop.groups else _send(hop.vlan, hop.near.number)


def _deliver(end: End) -> tuple[Action, ...]:
    if end.vlan is None:
        return Action("pop_vlan"), Action("output", end.port.number)
    return _send(end.vlan, end.port.number)


# Every switch uses the same few VLANs and ports, so sharing saves both time and memory.
@lru_cache(maxsize=8192)
def _send(vlan: int, port: int) -> tuple[Action, ...]:
    return Action("set_vlan", vlan), Action("output", port)
