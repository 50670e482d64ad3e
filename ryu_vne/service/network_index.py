"""Ways to find stored networks without walking them all."""

from bisect import bisect_left, insort
from collections import Counter, defaultdict
from collections.abc import Set
from itertools import count, islice

from ryu_vne.model.network import Cable, Network, NetworkKey


class NetworkIndex:
    """Unlike the bookings, it leaves out changes that are still on their way to the switches."""

    def __init__(self) -> None:
        # By tenant, and then by name.
        self.keys: list[NetworkKey] = []
        self.version = 0
        self.meter_owners: dict[int, dict[int, NetworkKey]] = defaultdict(dict)
        self.tenant_bandwidth: dict[str, Counter[Cable]] = defaultdict(Counter)
        self.tenant_cpu: dict[str, Counter[int]] = defaultdict(Counter)
        self._serials: dict[NetworkKey, int] = {}
        self._next_serial = count()

    def replace(self, old: Network | None, new: Network | None) -> None:
        self.version += 1
        if old:
            self._count(old, -1)
            for _, end in old.ends():
                self.meter_owners[end.port.dpid].pop(end.meter, None)
        if new:
            key = new.key
            self._count(new, +1)
            for _, end in new.ends():
                self.meter_owners[end.port.dpid][end.meter] = key
            if not old:
                insort(self.keys, key)
                self._serials[key] = next(self._next_serial)
        elif old:
            del self.keys[bisect_left(self.keys, old.key)], self._serials[old.key]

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
