"""What one tenant's request may take of what is free: the ports that are open to it, and its share of ids."""

import math
from collections.abc import Iterator

from ryu_vne.model.network import Network, Port
from ryu_vne.planning.allocator import Exhausted
from ryu_vne.planning.availability import Availability
from ryu_vne.planning.footprint import WHOLE_PORT, Footprint, Pool

_NOUNS = {"vlan": "VLANs", "meter": "meters", "group": "groups", "flow": "flows"}


class Allowance:
    """`own` is what the network holds now, which counts as free. `share` is a percentage, or None for no limit."""

    def __init__(self, free: Availability, tenant: str, name: str, share: int | None) -> None:
        self.free, self.own = free, free.bookings.held((tenant, name))
        self._tenant, self._share, self._own_counts = tenant, share, self.own.counts()

    def cannot_host(self, dpid: int, *, lan: bool) -> str | None:
        """Why a switch takes no new virtual node, if it does not."""
        if (reason := self.free.cannot_host(dpid, lan=lan)) or self._share is None:
            return reason
        spent = (pool[0] for pool in (("meter", dpid), ("flow", dpid)) if not self._spare(pool))
        used_up = (f"the tenant holds its share of the switch's {_NOUNS[kind]}" for kind in spent)
        return next(used_up, None)

    def spent_links(self, *, protected: bool) -> Iterator[tuple[str, str]]:
        """The links that the tenant's share leaves it no use of, each with the reason."""
        for link in self.free.working.links if self._share is not None else ():
            for port in self.free.topology.cables[link.id]:
                pools: list[Pool] = [("vlan", port), ("flow", port.dpid)]
                pools += [("group", port.dpid)] if protected and self.free.topology.group_ids(port.dpid) else []
                yield from ((link.id, self._past_share(pool)) for pool in pools if not self._spare(pool))

    def is_open(self, port: Port) -> bool:
        facts = self.free.topology.port_details.get(port)
        return facts is None or facts.owner in (None, self._tenant)

    def cannot_use(self, port: Port, *, untagged: bool) -> str | None:
        """Why a port takes no new endpoint of this kind, as the end of a sentence."""
        topology, bookings = self.free.topology, self.free.bookings
        if not self.is_open(port):
            return "belongs to another tenant"
        if port not in topology.access_ports(port.dpid):
            return topology.port_fault(port) or "is not an access port"
        if untagged and not topology.switches[port.dpid].pushes_vlans:
            return "is on a switch that cannot add and remove tags"
        if untagged and topology.details(port).shared:
            return "is shared, so no untagged node may take it whole"
        if untagged:
            return "is in use by another network" if bookings.endpoints[port] > self.own.endpoints[port] else None
        if WHOLE_PORT in bookings.ids["vlan", port] and (("vlan", port), WHOLE_PORT) not in self.own.ids:
            return "is taken whole by another network"
        if not self._spare(("vlan", port)):
            return "has given the tenant its share of VLANs"
        return None if self.free.free_vlans(port) else "has run out of VLANs"

    def usable_ports(self, dpid: int, *, untagged: bool, vlans: int = 1) -> list[Port]:
        """Best first. A node keeps its port, and takes those that others have least use for."""
        topology = self.free.topology

        def rank(port: Port) -> tuple[bool, ...]:
            is_short = not untagged and min(self.free.free_vlans(port), self._spare(("vlan", port))) < vlans
            facts, in_use = topology.details(port), self.free.bookings.endpoints[port]
            return is_short, not self.own.endpoints[port], facts.owner is None, not facts.shared, not in_use

        ports = [port for port in topology.access_ports(dpid) if not self.cannot_use(port, untagged=untagged)]
        return sorted(ports, key=rank) if len(ports) > 1 else ports

    def bandwidth(self, port: Port) -> float:
        """What the network may book on a port. Even where capacity has shrunk, it may keep what it has."""
        topology, own = self.free.topology, self.own.access[port]
        if port not in topology.port_capacities:
            return math.inf
        return own + max(0, topology.bookable(topology.port_capacities[port]) - self.free.bookings.access[port])

    def check_share(self, network: Network) -> None:
        """Raises Exhausted, naming the link or switch to keep off."""
        topology, footprint = self.free.topology, Footprint.of(None if self._share is None else network)
        for pool, count in footprint.counts().items():
            if count > self._spare(pool):
                place = pool[-1]
                link = next((topology.links[cable].id for cable in footprint.bandwidth if place in cable), None)
                dpid = place.dpid if isinstance(place, Port) else place
                assert isinstance(dpid, int)
                if link is None and (pool[0] == "group" or dpid not in footprint.guests):
                    link = next(topology.links[c].id for c in footprint.bandwidth if dpid in (c[0].dpid, c[1].dpid))
                raise Exhausted(self._past_share(pool), dpid=None if link else dpid, link=link)

    def _spare(self, pool: Pool) -> float:
        """The most that this network may hold of a pool, as far as the share goes. What it holds may stay."""
        size = self._size(pool) if self._share is not None else None
        if size is None or self._share is None:
            return math.inf
        return self._own_counts[pool] + max(
            0, size * self._share // 100 - self.free.bookings.tenant_counts[self._tenant][pool]
        )

    def _size(self, pool: Pool) -> int | None:
        topology = self.free.topology
        match pool:
            case ("vlan", _):
                return len(self.free.vlans)
            case ("meter", int(dpid)):
                return len(topology.meter_ids(dpid))
            case ("group", int(dpid)):
                return len(topology.group_ids(dpid))
            case ("flow", int(dpid)) if dpid in topology.switches:
                return topology.switches[dpid].max_flows
        return None

    def _past_share(self, pool: Pool) -> str:
        topology, place = self.free.topology, pool[-1]
        where = topology.describe(place) if isinstance(place, Port) else f"switch {topology.name(int(place))}"
        return f"the tenant would hold more than its share, {self._share}%, of the {_NOUNS[pool[0]]} on {where}"
