"""The rules that a switch and a network need. docs/pipeline.md lists them."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from ryu_vne.dataplane.lan import lan_rules
from ryu_vne.dataplane.routes import Actions, Bursts, Placed, enter, last_hops, send, tagged_flow, toward, transit
from ryu_vne.dataplane.rules import (
    CONTROLLER_PORT,
    Action,
    Field,
    Flow,
    Match,
    Priority,
    Table,
    Tables,
    action,
    port_and_vlan,
)
from ryu_vne.model.network import End, Network, Wire

# A multicast address that bridges pass on, as they do not pass LLDP's own.
SEGMENT_PROBE_MAC = 0x03564E450000


def base_rules(access_ports: Iterable[int], muted_ports: Collection[int]) -> Table:
    """Trap probes, and drop whatever no network claims. Only a segment probe is trapped on a declared access port."""
    segment_probe = Match(untagged_lldp=True, fields=(Field("eth_dst", SEGMENT_PROBE_MAC),))
    trap = (Action("output", CONTROLLER_PORT),)
    flows = [
        Flow(Priority.DROP, Match()),
        Flow(Priority.PROBE, Match(untagged_lldp=True), trap),
        Flow(Priority.SEGMENT_PROBE, segment_probe, trap),
        *(Flow(Priority.ACCESS_DROP, Match(in_port=port)) for port in {*access_ports, *muted_ports}),
        *(Flow(Priority.MUTE, segment_probe._replace(in_port=port)) for port in muted_ports),
    ]
    return {flow.key: flow for flow in flows}


def network_rules(network: Network | None, bursts: Bursts, unlike: Network | None = None) -> Tables:
    """A network's rules by dpid. It may leave out those that are the same in `unlike`, another version of it."""
    tables: Tables = defaultdict(dict)
    if network:
        for dpid, rule in (lan_rules if network.lan else _wire_rules)(network, bursts, unlike):
            tables[dpid][rule.key] = rule
    return dict(tables)


def _wire_rules(network: Network, bursts: Bursts, unlike: Network | None) -> Placed:
    same = list(unlike.routed_links()) if unlike and not unlike.lan else []
    for index, (link, wire) in enumerate(network.routed_links()):
        if not wire.is_suspended and same[index : index + 1] != [(link, wire)]:
            for direction in (wire, wire.reversed()):
                end = direction.source
                yield end.port.dpid, bursts.meter(end.meter, link.bandwidth, [end.port])
                yield from _one_way(direction)


def _one_way(wire: Wire) -> Placed:
    source, in_port = wire.source, wire.source.port.number
    admit: Actions = (action("meter", source.meter),)
    if source.vlan is None:
        admit += (action("push_vlan"),)
    onward = _deliver(wire.target, in_port) if wire.is_local else enter(wire, in_port)
    priority = Priority.UNTAGGED if source.vlan is None else Priority.TAGGED
    yield source.port.dpid, Flow(priority, port_and_vlan(in_port, source.vlan), admit + onward)
    yield from transit(wire)
    for hop in last_hops(wire):
        yield tagged_flow(hop.far, hop.vlan, _deliver(wire.target))


def _deliver(end: End, in_port: int | None = None) -> Actions:
    if end.vlan is None:
        return action("pop_vlan"), action("output", end.port.number)
    return send(end.vlan, toward(end.port.number, in_port))
