"""The ports that a request's nodes ask for by name."""

from difflib import get_close_matches

from ryu_vne.model import InputError, Request, VirtualNode
from ryu_vne.model.network import Network, Port
from ryu_vne.planning.allowance import Allowance
from ryu_vne.planning.placement import NamedPort


def named_ports(allowance: Allowance, request: Request, old: Network | None) -> dict[str, NamedPort]:
    topology, named = allowance.free.topology, {}
    first_on: dict[Port, VirtualNode] = {}
    for node in (node for node in request.nodes if node.port):
        port = _find(allowance, node, old)
        other = first_on.setdefault(port, node)
        if other is not node and (node.untagged or other.untagged):
            raise InputError(
                f"nodes {other.id} and {node.id} both have port {node.port}; an untagged node needs it whole"
            )
        why = allowance.cannot_use(port, untagged=node.untagged)
        if port.dpid not in topology.switches:
            why = f"is on switch {topology.name(port.dpid)}, which is not connected"
        named[node.id] = NamedPort(port, topology.name(port.dpid), why and f"node {node.id}: port {node.port} {why}")
    return named


def _find(allowance: Allowance, node: VirtualNode, old: Network | None) -> Port:
    topology = allowance.free.topology
    assert node.port is not None
    found = topology.find_ports(node.port)
    if len(found) == 1:
        return found[0]
    # A switch that is away takes its names for its ports with it.
    if old and any((each.id, each.port) == (node.id, node.port) for each in old.request.nodes):
        for name, end in old.ends():
            if name == node.id:
                return end.port
    if found:
        example = f"{topology.name(found[0].dpid)}:{node.port}"
        raise InputError(f"node {node.id}: several switches have a port named {node.port}; write it like {example}")
    ports = (port for dpid in topology.switches for port in topology.access_ports(dpid))
    names = [topology.port_name(port) for port in ports if allowance.is_open(port)]
    hint = "".join(f", such as {name}" for name in get_close_matches(node.port, names[:1000], 1, 0))
    if not topology.declared.port_names:
        hint += "; hosts' names are known only from the controller's --topology"
    raise InputError(f"node {node.id}: there is no port named {node.port}; `ryu-vne ports` lists them{hint}")
