"""Who holds what, in all and for each tenant."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Set
from contextlib import contextmanager
from itertools import chain
from typing import TypeVar

from ryu_vne.model.network import Cable, Network, NetworkKey, Port
from ryu_vne.planning.footprint import Footprint, Pool

K = TypeVar("K", bound=Hashable)


class Bookings:
    """The sum of all footprints, including those of changes still on their way to the switches."""

    def __init__(self) -> None:
        self.cpu: Counter[int] = Counter()
        self.bandwidth: Counter[Cable] = Counter()
        self.endpoints: Counter[Port] = Counter()
        self.demand: dict[str, Counter[str]] = defaultdict(Counter)
        self.ids: dict[Pool, set[int]] = defaultdict(set)
        self.guests: Counter[int] = Counter()
        self.access: Counter[Port] = Counter()
        self.tenant_access: dict[str, Counter[Port]] = defaultdict(Counter)
        self.tenant_counts: dict[str, Counter[Pool]] = defaultdict(Counter)
        # The networks that hold bandwidth on each cable, have a node on each switch, and an end on each port.
        self.on_cable: dict[Cable, set[NetworkKey]] = defaultdict(set)
        self.on_switch: dict[int, set[NetworkKey]] = defaultdict(set)
        self.on_port: dict[Port, set[NetworkKey]] = defaultdict(set)
        self.version = 0
        # A footprint is larger than its network, so it is kept only during a change.
        self._held: dict[NetworkKey, Network | Footprint] = {}
        self._cursors: dict[Pool, int] = {}

    def held(self, key: NetworkKey) -> Footprint:
        held = self._held.get(key)
        return held if isinstance(held, Footprint) else Footprint.of(held)

    @contextmanager
    def book(self, key: NetworkKey, new: Network | None) -> Iterator[None]:
        """Inside, the network holds both its old and its new needs. After, the new ones; after an error, the old."""
        old, before, after = self._held.get(key), self.held(key), Footprint.of(new)
        both = before | after if old and new else after if new else before
        self._replace(key, before, both, both)
        try:
            yield
        except Exception:
            self._replace(key, both, before, old)
            raise
        self._replace(key, both, after, new)

    def hold(self, key: NetworkKey, network: Network | None) -> None:
        """Replace what a network holds."""
        self._replace(key, self.held(key), Footprint.of(network), network)

    def _replace(self, key: NetworkKey, old: Footprint, footprint: Footprint, kept: Network | Footprint | None) -> None:
        self.version += 1
        self._held.pop(key, None)
        if kept:
            self._held[key] = kept
        if old is footprint:
            return
        _swap(self.cpu, old.cpu, footprint.cpu)
        _swap(self.bandwidth, old.bandwidth, footprint.bandwidth)
        _swap(self.guests, old.guests, footprint.guests)
        _swap(self.endpoints, old.endpoints, footprint.endpoints)
        _swap(self.demand[key[0]], old.demand, footprint.demand)
        _swap(self.access, old.access, footprint.access)
        _swap(self.tenant_access[key[0]], old.access, footprint.access)
        _swap(self.tenant_counts[key[0]], old.counts(), footprint.counts())
        _reindex(self.on_cable, key, old.bandwidth, footprint.bandwidth)
        _reindex(self.on_switch, key, old.guests, footprint.guests)
        _reindex(self.on_port, key, old.endpoints, footprint.endpoints)
        for pool, number in old.ids - footprint.ids:
            self.ids[pool].discard(number)
        for pool, number in footprint.ids:
            self.ids[pool].add(number)

    def touching(self, places: Set[Cable | int]) -> set[NetworkKey]:
        """The networks that cross one of these cables or switches, or have a node on one."""
        cables = (keys for at, keys in self.on_cable.items() if not places.isdisjoint((at, at[0].dpid, at[1].dpid)))
        guests = (keys for dpid, keys in self.on_switch.items() if dpid in places)
        return set().union(*cables, *guests) if places else set()

    def meter_count(self, dpid: int) -> int:
        return len(self.ids["meter", dpid])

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
    for key, amount in new.items():
        total[key] = total.get(key, 0) + amount
    for key, amount in old.items():
        total[key] -= amount
        if not total[key]:
            del total[key]


def _reindex(index: dict[K, set[NetworkKey]], key: NetworkKey, old: Iterable[K], new: Iterable[K]) -> None:
    for place in old:
        index[place].remove(key)
    for place in new:
        index[place].add(key)
