"""The access ports, and who is on each."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

from ryu_vne.inventory.inventory import Inventory
from ryu_vne.model.documents import PortDocument, PortUserDocument
from ryu_vne.model.network import NO_PORT, Network, Port
from ryu_vne.model.units import public
from ryu_vne.planning.bookings import Bookings
from ryu_vne.planning.footprint import WHOLE_PORT
from ryu_vne.service.networks import Networks
from ryu_vne.service.runtime import Runtime
from ryu_vne.service.views.holders import EVERY_HOLDER, HolderQuery, Holders
from ryu_vne.service.views.listing import Listing


class PortView:
    def __init__(self, networks: Networks, inventory: Inventory, bookings: Bookings, runtime: Runtime) -> None:
        self._networks, self._inventory, self._bookings, self._runtime = networks, inventory, bookings, runtime

    def all(self, tenant: str | None) -> list[PortDocument]:
        return list(self.listing((), replace(EVERY_HOLDER, tenant=tenant)))

    def listing(self, switches: Collection[str], query: HolderQuery) -> Listing[PortDocument]:
        """The ports of these switches, or of all. With the query's tenant, only its own endpoints and reservations."""
        name = self._inventory.topology.name
        ports = [port for port in self.visible(query.tenant) if not switches or name(port.dpid) in switches]
        holders = Holders(self._networks, self._bookings.on_port, query, self._runtime)
        return Listing((self._describe(port, query.tenant, holders) for port in ports), holders.is_heavy(ports))

    def visible(self, tenant: str | None) -> list[Port]:
        """Every port, or those that a tenant is on or may use."""
        topology, bookings = self._inventory.topology, self._bookings
        booked = bookings.access if tenant is None else bookings.tenant_access[tenant]
        used = {port for port in booked if port.number != NO_PORT}
        usable = {port for dpid in topology.nodes for port in topology.access_ports(dpid)}
        declared = {Port(node.dpid, number) for node in topology.declared.nodes for number in node.access_ports or ()}
        return sorted(used | {port for port in usable | declared if tenant is None or self._is_open(port, tenant)})

    def _is_open(self, port: Port, tenant: str) -> bool:
        return not self._is_taken(port) and self._inventory.topology.details(port).owner in (None, tenant)

    def _is_taken(self, port: Port) -> bool:
        return WHOLE_PORT in self._bookings.ids["vlan", port]

    def _describe(self, port: Port, tenant: str | None, holders: Holders[Port]) -> PortDocument:
        topology, booked = self._inventory.topology, self._bookings.access[port]
        facts = topology.details(port)
        return {
            "name": topology.port_name(port),
            "switch": topology.name(port.dpid),
            "port": port.number,
            "up": port.dpid in topology.switches and port in topology.access_ports(port.dpid),
            "owner": facts.owner,
            "shared": facts.shared,
            "shaped": facts.shaped,
            "taken": self._is_taken(port),
            "capacity": None if facts.bandwidth is None else public(facts.bandwidth),
            "reserved": public(booked if tenant is None else self._bookings.tenant_access[tenant][port]),
            "free": None if facts.bandwidth is None else public(topology.bookable(facts.bandwidth) - booked),
            "holder_count": len(holders.keys(port)),
            "endpoints": holders.rows(port, partial(_users, port)),
        }


def _users(port: Port, network: Network) -> list[PortUserDocument]:
    rates: dict[tuple[str, int | None], int] = {}
    flood_rate = network.request.flood_rate
    for link, wire in network.routed_links():
        for node, end in ((link.source, wire.source), (link.target, wire.target)):
            if end.port == port:
                rates[node, end.vlan] = rates.get((node, end.vlan), flood_rate) + link.bandwidth
    tenant, name = network.key
    return [
        {"tenant": tenant, "network": name, "node": node, "vlan": vlan, "bandwidth": public(rate)}
        for (node, vlan), rate in rates.items()
    ]
