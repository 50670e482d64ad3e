"""Who holds each link's bandwidth and each switch's CPU."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import partial

from ryu_vne.dataplane.reconciler import Reconciler
from ryu_vne.inventory.inventory import Inventory
from ryu_vne.inventory.traffic import Rates, Traffic
from ryu_vne.model.documents import GuestDocument, LinkDocument, NodeDocument, ReservationDocument
from ryu_vne.model.network import Cable, Network, Wire
from ryu_vne.model.units import public
from ryu_vne.planning.bookings import Bookings
from ryu_vne.service.networks import Networks
from ryu_vne.service.runtime import Runtime
from ryu_vne.service.views.holders import EVERY_HOLDER, HolderQuery, Holders
from ryu_vne.service.views.listing import Listing, in_steps
from ryu_vne.service.views.outages import Outages
from ryu_vne.service.views.topology import link_ends, link_state


class ReservationView:
    def __init__(
        self,
        networks: Networks,
        inventory: Inventory,
        bookings: Bookings,
        reconciler: Reconciler,
        traffic: Traffic,
        outages: Outages,
        runtime: Runtime,
    ) -> None:
        self._networks, self._inventory, self._bookings = networks, inventory, bookings
        self._reconciler, self._traffic, self._outages, self._runtime = reconciler, traffic, outages, runtime
        self._drops: tuple[object, dict[Cable, float]] = None, {}

    def links(self, ids: Collection[str] = (), query: HolderQuery = EVERY_HOLDER) -> Listing[LinkDocument]:
        """The links with these ids, or all."""
        cables = [cable for cable, link in self._inventory.topology.links.items() if not ids or link.id in ids]
        holders = Holders(self._networks, self._bookings.on_cable, query, self._runtime)

        def documents() -> Iterator[LinkDocument]:
            drops = None if query == EVERY_HOLDER else self._dropped_by_cable()
            for cable in cables:
                if cable in self._inventory.topology.links:
                    yield self._link(cable, holders, drops)

        return Listing(documents(), holders.is_heavy(cables))

    def nodes(self, ids: Collection[str] = (), query: HolderQuery = EVERY_HOLDER) -> Listing[NodeDocument]:
        """The switches with these ids, or all."""
        dpids = [dpid for dpid, node in self._inventory.topology.nodes.items() if not ids or node.id in ids]
        holders = Holders(self._networks, self._bookings.on_switch, query, self._runtime)
        documents = (self._node(dpid, holders) for dpid in dpids if dpid in self._inventory.topology.nodes)
        return Listing(documents, holders.is_heavy(dpids))

    def _link(self, cable: Cable, holders: Holders[Cable], drops: dict[Cable, float] | None) -> LinkDocument:
        """Without `drops`, every holder is listed, and `dropped` is the sum of their rows."""
        topology, rates = self._inventory.topology, self._traffic.rates
        link, reserved = topology.links[cable], self._bookings.bandwidth[cable]
        sent = [rate for port in cable if (rate := rates.sent(port)) is not None]
        count = len(holders.keys(cable))
        rows = holders.rows(cable, partial(self._reservations, cable, rates), bandwidth=partial(_booked, cable))
        dropped = sum(row["dropped"] or 0 for row in rows) if drops is None else drops.get(cable, 0)
        return {
            **link_ends(link, topology.states[cable]),
            "state": link_state(topology, cable),
            "drained": cable in topology.drains,
            "capacity": public(link.bandwidth),
            "headroom": public(topology.headroom(link.bandwidth)),
            "reserved": public(reserved),
            "free": public(topology.bookable(link.bandwidth) - reserved),
            "measured": max(sent, default=None),
            "dropped": round(dropped, 3) if sent else None,
            "holder_count": count,
            "reservations": rows,
        }

    def _node(self, dpid: int, holders: Holders[int]) -> NodeDocument:
        host, reserved = self._inventory.topology.nodes[dpid], self._bookings.cpu[dpid]
        return {
            "id": host.id,
            "up": dpid in self._reconciler.in_sync,
            "capacity": public(host.cpu),
            "reserved": public(reserved),
            "free": public(host.cpu - reserved),
            "holder_count": len(holders.keys(dpid)),
            "reservations": holders.rows(dpid, partial(_guests, dpid)),
        }

    def _reservations(self, cable: Cable, rates: Rates, network: Network) -> list[ReservationDocument]:
        rows: list[ReservationDocument] = []
        for (link, wire), is_up in zip(network.booked_links(), self._outages.judge(network).links_up, strict=True):
            for place, hop in enumerate(wire.path + wire.backup):
                if hop.near in cable and hop.far in cable:
                    is_backup = place >= len(wire.path)
                    measured, dropped = (None, None) if is_backup else _busier(wire, rates)
                    rows.append(
                        {
                            "tenant": network.tenant,
                            "network": network.request.name,
                            "source": link.source,
                            "target": link.target,
                            "bandwidth": public(link.bandwidth),
                            "backup": is_backup,
                            "up": is_up,
                            "measured": measured,
                            "dropped": dropped,
                        }
                    )
        return rows

    def _dropped_by_cable(self) -> dict[Cable, float]:
        """Starts from the meters that dropped something, which are few."""
        rates, index = self._traffic.rates, self._networks.index
        grounds = rates, index.version
        if self._drops[0] != grounds:
            owners = (index.meter_owners[dpid].get(meter) for dpid, meter in in_steps(rates.dropping(), self._runtime))
            keys = self._networks.by_key.keys() & set(owners)
            drops: dict[Cable, float] = defaultdict(float)
            for network in in_steps([self._networks.by_key[key] for key in keys], self._runtime):
                for wire in network.wires:
                    if dropped := _busier(wire, rates)[1]:
                        for hop in wire.path:
                            drops[hop.cable] += dropped
            self._drops = grounds, drops
        return self._drops[1]


def _booked(cable: Cable, network: Network) -> int:
    hops = ((link, hop) for link, wire in network.booked_links() for hop in wire.path + wire.backup)
    return sum(link.bandwidth for link, hop in hops if hop.near in cable and hop.far in cable)


def _busier(wire: Wire, rates: Rates) -> tuple[float | None, float | None]:
    """The most that was let in, and the most that was dropped, at either end."""
    one, other = rates.at_meter(wire.source), rates.at_meter(wire.target)
    one, other = one or other, other or one
    return (max(one.passed, other.passed), max(one.dropped, other.dropped)) if one and other else (None, None)


def _guests(dpid: int, network: Network) -> list[GuestDocument]:
    return [
        {"tenant": network.tenant, "network": network.request.name, "node": node.id, "cpu": public(node.cpu)}
        for node in network.request.nodes
        if network.hosts[node.id] == dpid
    ]
