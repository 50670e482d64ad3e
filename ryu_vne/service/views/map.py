"""The switches and links that one tenant's networks use, to draw them by."""

from collections import Counter

from ryu_vne.dataplane.reconciler import Reconciler
from ryu_vne.inventory.inventory import Inventory
from ryu_vne.model.documents import MapDocument, MapLinkDocument, MapNodeDocument, OutageDocument
from ryu_vne.model.units import public
from ryu_vne.planning.bookings import Bookings
from ryu_vne.service.networks import Networks
from ryu_vne.service.runtime import Runtime
from ryu_vne.service.views.listing import in_steps
from ryu_vne.service.views.outages import Outages
from ryu_vne.service.views.ports import PortView
from ryu_vne.service.views.topology import link_state, position


class MapView:
    def __init__(
        self,
        networks: Networks,
        inventory: Inventory,
        bookings: Bookings,
        reconciler: Reconciler,
        ports: PortView,
        outages: Outages,
        runtime: Runtime,
    ) -> None:
        self._networks, self._inventory, self._bookings = networks, inventory, bookings
        self._reconciler, self._ports, self._outages, self._runtime = reconciler, ports, outages, runtime

    def document(self, tenant: str) -> MapDocument:
        """It names only what the tenant's networks and ports name, and has no capacity and nobody else's share."""
        own_degraded = [verdict for key, verdict in self._outages.degraded().items() if key[0] == tenant]
        ends = Counter(
            tuple(sorted((wire.source.port.dpid, wire.target.port.dpid)))
            for verdict in in_steps(own_degraded, self._runtime)
            for wire, is_up in zip(verdict.network.wires, verdict.links_up, strict=True)
            if not is_up
        )
        topology, index = self._inventory.topology, self._networks.index
        own, held = set(index.keys_of(tenant)), +index.tenant_bandwidth[tenant]
        hosts = {dpid for dpid, guests in self._bookings.on_switch.items() if not own.isdisjoint(guests)}
        hosts.update(port.dpid for port in self._ports.visible(tenant))
        shown = hosts.union(port.dpid for cable in held for port in cable)
        nodes: list[MapNodeDocument] = [
            {
                "id": node.id,
                "up": dpid in self._reconciler.in_sync,
                "hosts": dpid in hosts,
                "reserved": public(index.tenant_cpu[tenant][dpid]),
                **position(node),
            }
            for dpid, node in topology.nodes.items()
            if dpid in shown
        ]
        links: list[MapLinkDocument] = [
            {
                "id": link.id,
                "source": link.source,
                "target": link.target,
                "state": link_state(topology, cable),
                "reserved": public(held[cable]),
            }
            for cable, link in topology.links.items()
            if cable in held
        ]
        outages: list[OutageDocument] = [
            {"source": topology.name(source), "target": topology.name(target), "links": count}
            for (source, target), count in sorted(ends.items())
        ]
        return {"nodes": nodes, "links": links, "outages": outages}
