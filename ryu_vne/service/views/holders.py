"""Choosing which holders of a link, a switch or a port an answer lists. A holder is a network."""

from collections.abc import Callable, Collection, Iterable, Mapping, Set
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from ryu_vne.model.network import Network, NetworkKey
from ryu_vne.service.networks import Networks
from ryu_vne.service.runtime import Runtime
from ryu_vne.service.views.listing import HEAVY_ROWS, in_steps

Place = TypeVar("Place")
Row = TypeVar("Row", bound=Mapping[str, Any])


@dataclass(frozen=True, slots=True)
class HolderQuery:
    """At most `limit` holders after the first `skip`: the oldest first, or those with most of the field `largest`."""

    tenant: str | None = None
    network: str | None = None
    largest: str | None = None
    skip: int = 0
    limit: int | None = None


EVERY_HOLDER = HolderQuery()


class Holders(Generic[Place]):
    """One query's answer at each place. `held` has the networks that the bookings count there."""

    def __init__(
        self, networks: Networks, held: Mapping[Place, Set[NetworkKey]], query: HolderQuery, runtime: Runtime
    ) -> None:
        self._networks, self._held, self._query, self._runtime = networks, held, query, runtime
        self._wanted: set[NetworkKey] = set()
        self._version: int | None = None

    def keys(self, place: Place) -> Set[NetworkKey]:
        query, index, held = self._query, self._networks.index, self._held.get(place, frozenset())
        if query.tenant is None and query.network is None:
            return held
        if self._version != index.version:
            keys = index.keys_of(query.tenant)
            self._wanted = set(keys) if query.network is None else {key for key in keys if key[1] == query.network}
            self._version = index.version
        return held & self._wanted

    def is_heavy(self, places: Iterable[Place]) -> bool:
        limit, counts = self._query.limit, (len(self.keys(place)) for place in places)
        if limit is None or (limit and self._query.largest):
            return sum(counts) > HEAVY_ROWS
        return limit > 0 and sum(min(count, limit) for count in counts) > HEAVY_ROWS

    def rows(
        self, place: Place, rows_of: Callable[[Network], Collection[Row]], **sums: Callable[[Network], float]
    ) -> list[Row]:
        """Of the networks as they stand at this call, though other tasks may run before it returns.

        `sums` has quicker ways to the sum of a field over a network's rows.
        """
        query = self._query
        if query.limit == 0:
            return []
        stop = None if query.limit is None else query.skip + query.limit
        page, oldest_first = slice(query.skip, stop), self._networks.index.oldest_first
        keys = oldest_first(self.keys(place)) if query.largest else oldest_first(self.keys(place), stop)[page]
        networks = [self._networks.by_key[key] for key in keys]
        if field := query.largest:
            total = sums.get(field, lambda network: sum(row[field] or 0 for row in rows_of(network)))
            totals = {network.key: total(network) for network in in_steps(networks, self._runtime)}
            networks = sorted(networks, key=lambda network: -totals[network.key])[page]
        return [row for network in in_steps(networks, self._runtime) for row in rows_of(network)]
