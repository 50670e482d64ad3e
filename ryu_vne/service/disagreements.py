"""Where the topology file, the wiring and the bookings disagree."""

from collections import defaultdict
from collections.abc import Iterator

from ryu_vne.model.network import Port
from ryu_vne.model.units import public
from ryu_vne.service.state import State


def disagreements(state: State) -> list[str]:
    return [*_about_switches(state), *_about_links(state)]


def _about_switches(state: State) -> Iterator[str]:
    for dpid, node in state.topology.nodes.items():
        switch = state.wiring.switches.get(dpid)
        if (booked := state.bookings.cpu[dpid]) > node.cpu:
            yield f"switch {node.id} has {public(node.cpu)} CPU, but {public(booked)} is booked"
        if switch is None:
            yield f"switch {node.id} (dpid {dpid}) is not connected"
            continue
        if state.declared.nodes and node.id not in state.declared.node_index:
            yield f"switch {node.id} (dpid {dpid}) is not in the topology file"
        if not state.meter_ids(dpid):
            yield f"switch {node.id} has no meters that we may use, so it hosts no virtual node"
        if not switch.fast_failover:
            yield f"switch {node.id} has no fast-failover groups, so protected networks avoid it"
        for error in set(state.reconciler.refused.get(dpid, {}).values()):
            yield f"switch {node.id} refuses rules: {error}"
        for number in node.access_ports or ():
            if not state.wiring.is_up(Port(dpid, number)):
                how = "is down" if number in switch.ports else "does not exist"
                yield f"access port {number} of switch {node.id} {how}"


def _about_links(state: State) -> Iterator[str]:
    topology = state.topology
    parallel: dict[tuple[str, ...], set[int]] = defaultdict(set)
    for link in state.declared.links:
        if link.id not in topology.cables:
            yield f"link {link.id} is in the topology file, but was not found"
        if link.source_port is None and link.target_port is None:
            parallel[tuple(sorted((link.source, link.target)))].add(link.bandwidth)
    for (source, target), capacities in parallel.items():
        if len(capacities) > 1:
            yield f"parallel links of {source} and {target} differ in capacity but name no ports: taken in port order"
    for cable, link in topology.links.items() if state.declared.nodes else ():
        if link.id not in state.declared.link_index and state.wiring.cables[cable].state != "down":
            yield (
                f"link {link.id} (ports {link.source_port} and {link.target_port}) is not in the topology file; "
                f"its capacity is taken as {public(link.bandwidth)} Mbit/s"
            )
    for cable, link in topology.links.items():
        if state.discovered and (booked := state.bookings.bandwidth[cable]) > link.bandwidth:
            yield f"link {link.id} has {public(link.bandwidth)} Mbit/s, but {public(booked)} is booked"
