"""Who holds each link's bandwidth and each switch's CPU."""

from collections import defaultdict
from collections.abc import Iterator

from ryu_vne.dataplane.reconciler import Reconciler
from ryu_vne.inventory.inventory import Inventory
from ryu_vne.inventory.traffic import Traffic
from ryu_vne.model.documents import GuestDocument, LinkDocument, NodeDocument, ReservationDocument
from ryu_vne.model.network import Cable, Network
from ryu_vne.model.units import public
from ryu_vne.planning.bookings import Bookings
from ryu_vne.service.networks import Networks
from ryu_vne.service.views.topology import link_ends


class ReservationView:
    def __init__(
        self, networks: Networks, inventory: Inventory, bookings: Bookings, reconciler: Reconciler, traffic: Traffic
    ) -> None:
        self._networks, self._inventory, self._bookings = networks, inventory, bookings
        self._reconciler, self._traffic = reconciler, traffic

    def links(self) -> list[LinkDocument]:
        topology = self._inventory.topology
        holders: dict[Cable, list[ReservationDocument]] = defaultdict(list)
        for network in self._networks.by_key.values():
            for cable, reservation in self._reservations(network):
                holders[cable].append(reservation)
        documents: list[LinkDocument] = []
        for cable, link in topology.links.items():
            seen, reserved = topology.states[cable], self._bookings.bandwidth[cable]
            drained = not topology.drains.isdisjoint((cable, cable[0].dpid, cable[1].dpid))
            sent = [rate for port in cable if (rate := self._traffic.sent(port)) is not None]
            dropped = [holder["dropped"] for holder in holders[cable] if holder["dropped"] is not None]
            documents.append(
                {
                    **link_ends(link, seen),
                    "state": "drained" if seen == "up" and drained else seen,
                    "capacity": public(link.bandwidth),
                    "headroom": public(topology.headroom(link.bandwidth)),
                    "reserved": public(reserved),
                    "free": public(topology.bookable(link.bandwidth) - reserved),
                    "measured": max(sent, default=None),
                    "dropped": round(sum(dropped), 3) if sent else None,
                    "reservations": holders[cable],
                }
            )
        return documents

    def nodes(self) -> list[NodeDocument]:
        topology = self._inventory.topology
        guests: dict[int, list[GuestDocument]] = defaultdict(list)
        for (tenant, name), network in self._networks.by_key.items():
            for node in network.request.nodes:
                guest: GuestDocument = {"tenant": tenant, "network": name, "node": node.id, "cpu": public(node.cpu)}
                guests[network.hosts[node.id]].append(guest)
        return [
            {
                "id": host.id,
                "up": dpid in self._reconciler.in_sync,
                "capacity": public(host.cpu),
                "reserved": public(self._bookings.cpu[dpid]),
                "free": public(host.cpu - self._bookings.cpu[dpid]),
                "reservations": guests[dpid],
            }
            for dpid, host in topology.nodes.items()
        ]

    def _reservations(self, network: Network) -> Iterator[tuple[Cable, ReservationDocument]]:
        for link, wire in network.booked_links():
            rates = [rate for end in (wire.source, wire.target) if (rate := self._traffic.at_meter(end))]
            working: ReservationDocument = {
                "tenant": network.tenant,
                "network": network.request.name,
                "source": link.source,
                "target": link.target,
                "bandwidth": public(link.bandwidth),
                "backup": False,
                "measured": max((rate.passed for rate in rates), default=None),
                "dropped": max((rate.dropped for rate in rates), default=None),
            }
            yield from ((hop.cable, working) for hop in wire.path)
            for hop in wire.backup:
                yield hop.cable, {**working, "backup": True, "measured": None, "dropped": None}
