"""Give ends and paths their VLANs, meters and groups."""

from ryu_vne.inventory.topology import Topology
from ryu_vne.model import Path
from ryu_vne.model.lan import LAN_IDS
from ryu_vne.model.network import End, Hop, Port, Wire
from ryu_vne.planning.bookings import Bookings
from ryu_vne.planning.footprint import Pool


class Exhausted(Exception):
    """A link, or else the switch `dpid`, has no id of some kind left."""

    def __init__(self, reason: str, *, dpid: int | None = None, link: str | None = None) -> None:
        super().__init__(reason)
        self.dpid, self.link = dpid, link


class Allocator:
    """Picks ids for one change. They are booked only when the change is held, so giving up costs nothing."""

    def __init__(self, topology: Topology, bookings: Bookings, vlans: range) -> None:
        self._topology, self._bookings, self._vlans = topology, bookings, vlans
        self._taken: set[tuple[Pool, int]] = set()

    def meter(self, dpid: int) -> int:
        meter = self._take([("meter", dpid)], self._topology.meter_ids(dpid))
        if meter is None:
            raise Exhausted(f"switch {self._topology.name(dpid)} has run out of meters", dpid=dpid)
        return meter

    def access_vlan(self, port: Port) -> int:
        vlan = self._take([("vlan", port)], self._vlans)
        if vlan is None:
            raise Exhausted(f"{self._topology.describe(port)} has run out of VLANs", dpid=port.dpid)
        return vlan

    def lan_id(self) -> int:
        number = self._take([("lan",)], LAN_IDS)
        assert number is not None, "switches run out of meters long before"
        return number

    def wire(self, source: End, target: End, path: Path, backup: Path | None, *, lan: bool) -> Wire:
        """Every id on the route is new, so the old route can carry traffic until this one is ready."""
        working = self._hops(path, protected=backup is not None)
        spare = self._hops(backup, protected=False) if backup else ()
        ends = ((source.port.dpid, path.links[0]), (target.port.dpid, path.links[-1])) if lan and spare else ()
        return Wire(source, target, working, spare, tuple((self._group(*end), self._group(*end)) for end in ends))

    def _hops(self, path: Path, *, protected: bool) -> tuple[Hop, ...]:
        topology, hops = self._topology, []
        for node, link in zip(path.nodes, path.links, strict=False):
            cable = topology.cables[link]
            near, far = cable if cable[0].dpid == topology.dpids[node] else cable[::-1]
            vlan = self._vlan(link)
            return_vlan = self._vlan(link) if protected and len(path.links) > 1 else None
            groups = (self._group(near.dpid, link), self._group(far.dpid, link)) if protected else None
            hops.append(Hop(near, far, vlan, return_vlan, groups))
        return tuple(hops)

    def _vlan(self, link: str) -> int:
        vlan = self._take([("vlan", port) for port in self._topology.cables[link]], self._vlans)
        if vlan is None:
            raise Exhausted(f"link {link} has run out of VLANs", link=link)
        return vlan

    def _group(self, dpid: int, link: str) -> int:
        group = self._take([("group", dpid)], self._topology.group_ids(dpid))
        if group is None:
            raise Exhausted(f"switch {self._topology.name(dpid)} has run out of groups", link=link)
        return group

    def _take(self, pools: list[Pool], choices: range) -> int | None:
        number = self._bookings.next_free(pools, choices, self._taken)
        if number is not None:
            self._taken.update((pool, number) for pool in pools)
        return number
