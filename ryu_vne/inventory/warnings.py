"""Where the topology file and the discovered network disagree, and what a switch lacks."""

from collections import defaultdict
from collections.abc import Iterator

from ryu_vne.inventory.topology import Topology
from ryu_vne.model.units import public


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
        if not switch.fast_failover:
            yield f"switch {node.id} has no fast-failover groups, so protected networks avoid it"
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
