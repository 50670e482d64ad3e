"""Give ends and paths their VLANs, meters and groups."""

from ryu_vne.inventory.topology import Topology
from ryu_vne.model import Path
from ryu_vne.model.network import GROUP_IDS, End, Hop, Port, Wire
from ryu_vne.planning.bookings import Bookings, Pool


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

    def end(self, port: Port, *, untagged: bool) -> End:
        name = self._topology.name(port.dpid)
        meter = self._take([("meter", port.dpid)], self._topology.meter_ids(port.dpid))
        if meter is None:
            raise Exhausted(f"switch {name} has run out of meters", dpid=port.dpid)
        vlan = None if untagged else self._take([("vlan", port)], self._vlans)
        if vlan is None and not untagged:
            raise Exhausted(f"port {port.number} of switch {name} has run out of VLANs", dpid=port.dpid)
        return End(port, vlan, meter)

    def wire(self, source: End, target: End, path: Path, backup: Path | None) -> Wire:
        """Every id on the route is new, so the old route can carry traffic until this one is ready."""
        working = self._hops(path, protected=backup is not None)
        return Wire(source, target, working, self._hops(backup, protected=False) if backup else ())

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
        group = self._take([("group", dpid)], GROUP_IDS)
        if group is None:
            raise Exhausted(f"switch {self._topology.name(dpid)} has run out of groups", link=link)
        return group

    def _take(self, pools: list[Pool], choices: range) -> int | None:
        number = self._bookings.next_free(pools, choices, self._taken)
        if number is not None:
            self._taken.update((pool, number) for pool in pools)
        return number
