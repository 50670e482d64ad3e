"""What a plan may use at one moment."""

from collections.abc import Collection, Set
from dataclasses import dataclass

from ryu_vne.inventory.topology import Topology
from ryu_vne.model import Ledger, Substrate, Usage
from ryu_vne.model.lan import LEAST_TABLES
from ryu_vne.model.network import Drain, Port
from ryu_vne.planning.bookings import Bookings
from ryu_vne.planning.footprint import Footprint


@dataclass(frozen=True)
class Availability:
    """Holds until its maker next waits. `working` has the links that are up between switches that are `in_sync`."""

    topology: Topology
    working: Substrate
    bookings: Bookings
    in_sync: Set[int]
    failed_lately: Set[int]
    drains: Set[Drain]
    vlans: range
    # Of the physical network and of the bookings: while it is the same, so is all of this but `failed_lately`.
    version: tuple[object, int]

    def ledger(self, without: Footprint | None = None) -> Ledger:
        """The working links with their headroom and every booking entered, but for those in `without`."""
        booked, cpu, bookable = self.bookings.bandwidth, self.bookings.cpu, self.topology.bookable_links
        ledger, links = Ledger(self.working), (bookable[link.id] for link in self.working.links)
        ledger.free_cpu = [node.cpu - cpu.get(node.dpid, 0) for node in self.working.nodes]
        ledger.free_bandwidth = [capacity - booked.get(cable, 0) for cable, capacity in links]
        if without:
            own = {self.topology.links[cable].id: amount for cable, amount in without.bandwidth.items()}
            own_cpu = {self.topology.name(dpid): amount for dpid, amount in without.cpu.items()}
            ledger.release(Usage(own_cpu, {link: own[link] for link in own.keys() & self.working.link_index.keys()}))
        return ledger

    def close_links(
        self, ledger: Ledger, *, protected: bool, avoid: Collection[int] = (), ends: Collection[int] = ()
    ) -> list[str]:
        """Close what is drained or out of VLANs, and say so. A drained switch among `ends` must be used, so stays."""
        switches = {drain: "is drained" for drain in self.drains if isinstance(drain, int) and drain not in ends}
        switches.update(dict.fromkeys(avoid, "failed lately"))
        unfit = (dpid for dpid, switch in self.topology.switches.items() if not switch.swaps_vlans)
        switches.update(dict.fromkeys(unfit, "cannot swap VLANs"))
        if protected:
            lacking = (dpid for dpid, switch in self.topology.switches.items() if not switch.max_groups)
            switches.update(dict.fromkeys(lacking, "has no fast-failover groups"))
        notes = [f"switch {self.topology.name(dpid)} {why}" for dpid, why in switches.items()]
        cables, ids, vlans = self.topology.cables, self.bookings.ids, len(self.vlans)
        for link in ledger.substrate.links:
            near, far = cable = cables[link.id]
            if (self.drains and cable in self.drains) or len(ids["vlan", near]) >= vlans:
                notes.append(f"link {link.id} {'is drained' if cable in self.drains else 'has run out of VLANs'}")
                ledger.close_link(link.id)
            elif near.dpid in switches or far.dpid in switches:
                ledger.close_link(link.id)
        return notes

    def cannot_host(self, dpid: int, *, lan: bool) -> str | None:
        """Why a switch takes no new virtual node, if it does not."""
        if dpid not in self.topology.switches:
            return "the switch is not connected"
        if dpid not in self.in_sync:
            return "the switch is not in sync"
        if dpid in self.drains:
            return "the switch is drained"
        if not self.topology.switches[dpid].swaps_vlans:
            return "the switch cannot swap VLANs"
        if not (meters := self.topology.meter_ids(dpid)):
            return "the switch has no meters"
        if len(self.bookings.ids["meter", dpid]) >= len(meters):
            return "the switch has run out of meters"
        if lan and self.topology.switches[dpid].tables < LEAST_TABLES:
            return f"the switch lacks the {LEAST_TABLES} flow tables that a LAN needs"
        # A LAN's nodes of kind `switch` need none.
        if not lan and not self.topology.access_ports(dpid):
            return "the switch has no access port"
        return None

    def free_vlans(self, port: Port) -> int:
        return max(0, len(self.vlans) - len(self.bookings.ids["vlan", port]))
