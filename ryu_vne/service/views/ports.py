"""The access ports, and who is on each."""

from collections import defaultdict

from ryu_vne.inventory.inventory import Inventory
from ryu_vne.model.documents import PortDocument, PortUserDocument
from ryu_vne.model.network import Network, Port
from ryu_vne.model.units import public
from ryu_vne.planning.bookings import Bookings
from ryu_vne.planning.footprint import WHOLE_PORT
from ryu_vne.service.networks import Networks


class PortView:
    def __init__(self, networks: Networks, inventory: Inventory, bookings: Bookings) -> None:
        self._networks, self._inventory, self._bookings = networks, inventory, bookings

    def all(self, tenant: str | None) -> list[PortDocument]:
        """Every port; or those that a tenant is on or may use, with only its own endpoints and reservations."""
        topology = self._inventory.topology
        users: dict[Port, list[PortUserDocument]] = defaultdict(list)
        for key, network in self._networks.by_key.items():
            for port, user in _users(network) if tenant in (None, key[0]) else ():
                users[port].append(user)
        usable = {port for dpid in topology.nodes for port in topology.access_ports(dpid)}
        declared = {Port(node.dpid, number) for node in topology.declared.nodes for number in node.access_ports or ()}
        return [
            self._describe(port, port in usable, users[port])
            for port in sorted(usable | declared | users.keys())
            if users[port] or tenant is None or self._is_open(port, tenant)
        ]

    def _is_open(self, port: Port, tenant: str) -> bool:
        is_taken = WHOLE_PORT in self._bookings.ids["vlan", port]
        return not is_taken and self._inventory.topology.details(port).owner in (None, tenant)

    def _describe(self, port: Port, up: bool, users: list[PortUserDocument]) -> PortDocument:
        topology, reserved = self._inventory.topology, self._bookings.access[port]
        facts = topology.details(port)
        return {
            "name": topology.port_name(port),
            "switch": topology.name(port.dpid),
            "port": port.number,
            "up": up,
            "owner": facts.owner,
            "shared": facts.shared,
            "shaped": facts.shaped,
            "capacity": None if facts.bandwidth is None else public(facts.bandwidth),
            "reserved": round(sum(user["bandwidth"] for user in users), 3),
            "free": None if facts.bandwidth is None else public(topology.bookable(facts.bandwidth) - reserved),
            "endpoints": users,
        }


def _users(network: Network) -> list[tuple[Port, PortUserDocument]]:
    rates: dict[tuple[str, Port, int | None], int] = {}
    for link, wire in network.routed_links():
        for node, end in ((link.source, wire.source), (link.target, wire.target)):
            if end.is_endpoint:
                endpoint = node, end.port, end.vlan
                rates[endpoint] = rates.get(endpoint, network.request.flood_rate) + link.bandwidth
    tenant, name = network.key
    return [
        (port, {"tenant": tenant, "network": name, "node": node, "vlan": vlan, "bandwidth": public(rate)})
        for (node, port, vlan), rate in rates.items()
    ]
