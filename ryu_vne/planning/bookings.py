"""Who holds what: CPU, bandwidth, VLANs, meters and groups, by physical name."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain
from typing import Literal, TypeVar

from ryu_vne.model.network import Cable, Network, NetworkKey, Port

K = TypeVar("K", bound=Hashable)

# VLANs are counted per port, so they stay apart even if a cable is moved.
Pool = tuple[Literal["vlan"], Port] | tuple[Literal["meter", "group"], int] | tuple[Literal["lan"]]
# In a VLAN pool, this id is an untagged endpoint holding the whole port.
WHOLE_PORT = 0


@dataclass(frozen=True)
class Footprint:
    """What one network holds. `demand` is what counts against its tenant's quota."""

    cpu: Counter[int] = field(default_factory=Counter)
    bandwidth: Counter[Cable] = field(default_factory=Counter)
    endpoints: Counter[Port] = field(default_factory=Counter)
    demand: Counter[str] = field(default_factory=Counter)
    ids: frozenset[tuple[Pool, int]] = frozenset()
    guests: Counter[int] = field(default_factory=Counter)

    @classmethod
    def of(cls, network: Network | None) -> "Footprint":
        if network is None:
            return cls()
        request = network.request
        bandwidth: Counter[Cable] = Counter()
        ids: set[tuple[Pool, int]] = set()
        for link, wire in network.booked_links():
            for end in (wire.source, wire.target):
                ids |= {(("vlan", end.port), end.vlan or WHOLE_PORT), (("meter", end.port.dpid), end.meter)}
            for end, groups in zip((wire.source, wire.target), wire.hairpins, strict=False):
                ids |= {(("group", end.port.dpid), group) for group in groups}
            for hop in wire.hops:
                bandwidth[hop.cable] += link.bandwidth
                ids |= {(("vlan", port), vlan) for port in hop.cable for vlan in (hop.vlan, hop.return_vlan) if vlan}
                if hop.groups:
                    ids |= {(("group", hop.near.dpid), hop.groups[0]), (("group", hop.far.dpid), hop.groups[1])}
        if network.lan:
            ids.add((("lan",), network.lan.id))
            for name, part in network.lan.nodes.items():
                meters = filter(None, (part.flood_meter, part.source_meter, part.learning_meter))
                ids |= {(("meter", network.hosts[name]), meter) for meter in meters}
        cpu: Counter[int] = Counter()
        for node in request.nodes:
            cpu[network.hosts[node.id]] += node.cpu
        return cls(
            cpu,
            bandwidth,
            Counter(end.port for _, end in network.ends()),
            Counter(cpu=request.cpu, bandwidth=request.bandwidth, networks=1),
            frozenset(ids),
            Counter(network.hosts.values()),
        )

    def __or__(self, other: "Footprint") -> "Footprint":
        """What a network holds while it changes: traffic takes the old way or the new, never both."""
        return Footprint(
            self.cpu | other.cpu,
            self.bandwidth | other.bandwidth,
            self.endpoints | other.endpoints,
            self.demand | other.demand,
            self.ids | other.ids,
            self.guests | other.guests,
        )


class Bookings:
    """The sum of all footprints, including those of changes still on their way to the switches."""

    def __init__(self) -> None:
        self.cpu: Counter[int] = Counter()
        self.bandwidth: Counter[Cable] = Counter()
        self.endpoints: Counter[Port] = Counter()
        self.demand: dict[str, Counter[str]] = defaultdict(Counter)
        self.ids: dict[Pool, set[int]] = defaultdict(set)
        self.guests: Counter[int] = Counter()
        self.version = 0
        self._held: dict[NetworkKey, Footprint] = {}
        self._cursors: dict[Pool, int] = {}

    def held(self, key: NetworkKey) -> Footprint:
        return self._held.get(key) or Footprint()

    @contextmanager
    def book(self, key: NetworkKey, new: Network | None) -> Iterator[None]:
        """Inside, the network holds both its old and its new needs. After, the new ones; after an error, the old."""
        before, after = self.held(key), Footprint.of(new)
        self.hold(key, before | after)
        try:
            yield
        except Exception:
            self.hold(key, before)
            raise
        self.hold(key, after)

    def hold(self, key: NetworkKey, footprint: Footprint) -> None:
        """Replace what a network holds."""
        self.version += 1
        old = self._held.pop(key, None) or Footprint()
        if footprint.demand:
            self._held[key] = footprint
        _swap(self.cpu, old.cpu, footprint.cpu)
        _swap(self.bandwidth, old.bandwidth, footprint.bandwidth)
        _swap(self.guests, old.guests, footprint.guests)
        _swap(self.endpoints, old.endpoints, footprint.endpoints)
        _swap(self.demand[key[0]], old.demand, footprint.demand)
        for pool, number in old.ids - footprint.ids:
            self.ids[pool].discard(number)
        for pool, number in footprint.ids:
            self.ids[pool].add(number)

    def meter_count(self) -> int:
        return sum(len(self.ids["meter", dpid]) for dpid in self.guests)

    def next_free(self, pools: list[Pool], choices: range, taken: Collection[tuple[Pool, int]]) -> int | None:
        """An id free in all `pools`. Ids go round in turn, so frames still in flight never meet a new owner."""
        last = self._cursors.get(pools[0], -1)
        start = last + 1 if last in choices else choices.start
        for number in chain(range(start, choices.stop), range(choices.start, start)):
            if not any(number in self.ids[pool] or (pool, number) in taken for pool in pools):
                self._cursors[pools[0]] = number
                return number
        return None


def _swap(total: Counter[K], old: Counter[K], new: Counter[K]) -> None:
    total.update(new)
    total.subtract(old)
    for key in old:
        if not total[key]:
            del total[key]
