"""Ways to find stored networks without walking them all."""

from bisect import bisect_left, insort
from collections import Counter, defaultdict
from collections.abc import Iterable, Set
from itertools import count, islice

from ryu_vne.model.network import Cable, Network, NetworkKey


class NetworkIndex:
    """Unlike the bookings, it leaves out changes that are still on their way to the switches."""

    def __init__(self) -> None:
        # By tenant, and then by name.
        self.keys: list[NetworkKey] = []
        self.version = 0
        self.lan_keys: dict[int, NetworkKey] = {}
        self.leases: dict[NetworkKey, float] = {}
        self.lacking_routes: set[NetworkKey] = set()
        self.meter_owners: dict[int, dict[int, NetworkKey]] = defaultdict(dict)
        self.tenant_bandwidth: dict[str, Counter[Cable]] = defaultdict(Counter)
        self.tenant_cpu: dict[str, Counter[int]] = defaultdict(Counter)
        self._serials: dict[NetworkKey, int] = {}
        self._next_serial = count()

    def replace(self, old: Network | None, new: Network | None) -> None:
        self.version += 1
        if old:
            self._count(old, -1)
            self.lacking_routes.discard(old.key)
            self.leases.pop(old.key, None)
            if old.lan:
                del self.lan_keys[old.lan.id]
            for _, end in old.ends():
                self.meter_owners[end.port.dpid].pop(end.meter, None)
        if new:
            key = new.key
            self._count(new, +1)
            if any(map(new.lacks_route, new.wires)):
                self.lacking_routes.add(key)
            if new.expires is not None:
                self.leases[key] = new.expires
            if new.lan:
                self.lan_keys[new.lan.id] = key
            for _, end in new.ends():
                self.meter_owners[end.port.dpid][end.meter] = key
            if not old:
                insort(self.keys, key)
                self._serials[key] = next(self._next_serial)
        elif old:
            del self.keys[bisect_left(self.keys, old.key)], self._serials[old.key]

    def rank(self, oldest_first: Iterable[NetworkKey]) -> None:
        """For networks that were not entered in the order of their age."""
        self._serials = dict(zip(oldest_first, self._next_serial, strict=False))

    def keys_of(self, tenant: str | None) -> list[NetworkKey]:
        """One tenant's keys, or everyone's, in order."""
        if tenant is None:
            return self.keys[:]
        return self.keys[bisect_left(self.keys, (tenant,)) : bisect_left(self.keys, (tenant + "\0",))]

    def oldest_first(self, keys: Set[NetworkKey], most: int | None = None) -> list[NetworkKey]:
        """Those of `keys` that are stored."""
        serials = self._serials
        # For a few of many, it is quicker to go through all networks by age until enough have turned up.
        if most is not None and most * len(serials) < len(keys) ** 2:
            return list(islice(filter(keys.__contains__, serials), most))
        return sorted(filter(serials.__contains__, keys), key=serials.__getitem__)[:most]

    def _count(self, network: Network, sign: int) -> None:
        bandwidth, cpu = self.tenant_bandwidth[network.tenant], self.tenant_cpu[network.tenant]
        for link, wire in network.booked_links():
            for hop in wire.hops:
                bandwidth[hop.cable] += sign * link.bandwidth
        for node in network.request.nodes:
            cpu[network.hosts[node.id]] += sign * node.cpu
