"""Where the topology file and the discovered network disagree, and what a switch lacks."""

from collections import defaultdict
from collections.abc import Container, Iterator

from ryu_vne.inventory.topology import Topology
from ryu_vne.model.lan import LEAST_TABLES
from ryu_vne.model.network import Port
from ryu_vne.model.units import public
from ryu_vne.model.words import counted


def switch_warnings(topology: Topology) -> Iterator[str]:
    for dpid, node in topology.nodes.items():
        switch = topology.switches.get(dpid)
        if switch is None:
            yield f"switch {node.id} (dpid {dpid}) is not connected"
            continue
        if topology.declared.nodes and node.id not in topology.declared.node_index:
            yield f"switch {node.id} (dpid {dpid}) is not in the topology file"
        if not topology.meter_ids(dpid):
            yield f"switch {node.id} has no meters that we may use, so it hosts no virtual node"
        if not switch.max_groups:
            yield f"switch {node.id} has no fast-failover groups, so protected networks avoid it"
        if switch.tables < LEAST_TABLES:
            tables = counted(switch.tables, "flow table")
            yield f"switch {node.id} has {tables} fit for a LAN, so it hosts no node of one"
        yield from (f"switch {node.id} {lack}" for lack in switch.lacks)
        for number in node.access_ports or ():
            if not switch.is_up(number):
                how = "is down" if number in switch.ports else "does not exist"
                yield f"access port {number} of switch {node.id} {how}"


def link_warnings(topology: Topology) -> Iterator[str]:
    parallel: dict[tuple[str, ...], set[int]] = defaultdict(set)
    for link in topology.declared.links:
        if link.id not in topology.cables:
            yield f"link {link.id} is in the topology file, but was not found"
        if link.source_port is None and link.target_port is None:
            parallel[tuple(sorted((link.source, link.target)))].add(link.bandwidth)
    for (source, target), capacities in parallel.items():
        if len(capacities) > 1:
            yield f"parallel links of {source} and {target} differ in capacity but name no ports: taken in port order"
    for cable, link in topology.links.items() if topology.declared.nodes else ():
        if link.id not in topology.declared.link_index and topology.states[cable] != "down":
            yield (
                f"link {link.id} (ports {link.source_port} and {link.target_port}) is not in the topology file; "
                f"its capacity is taken as {public(link.bandwidth)} Mbit/s"
            )
    assumed = [
        link for cable, link in topology.links.items() if link.bandwidth_assumed and topology.states[cable] == "up"
    ]
    if assumed:
        yield (
            f"the capacity of {counted(len(assumed), 'link')} is assumed from port speeds, like "
            f"{public(assumed[0].bandwidth)} Mbit/s on {assumed[0].id}; if that is too high, as on Mininet links with "
            "a bw, no reservation holds: state it with --topology or --default-bandwidth"
        )
    for cable in topology.links:
        if topology.is_replaced(cable):
            ends = " and ".join(map(topology.describe, cable))
            yield f"link {topology.links[cable].id} is gone: {ends} are no longer cabled to each other"


def segment_warnings(topology: Topology, has_endpoints: Container[Port]) -> Iterator[str]:
    for ports in sorted(set(topology.segments.values())):
        names = [topology.describe(port) for port in ports]
        both = f"{', '.join(names[:-1])} and {names[-1]}"
        declared = [port for port in ports if port.number in (topology.nodes[port.dpid].access_ports or ())]
        if len(ports) > 2:
            yield f"{both} are on one shared segment, such as a hub or bridge, which is left unused"
        elif ports[0].dpid == ports[1].dpid:
            yield f"{both} are cabled to each other, and are left unused"
        elif declared:
            yield (
                f"{both} are cabled to each other, but the topology file has {topology.describe(declared[0])} as an "
                "access port; both are left unused"
            )
        elif any(port in has_endpoints for port in ports):
            yield f"{both} are cabled to each other; the link is left unused until the networks on them are deleted"
        else:
            yield (
                f"{both} are joined, but make no link, because LLDP does not cross both ways; a learning bridge "
                "between them must pass it (on Linux, group_fwd_mask 0x4000) and must not learn"
            )
