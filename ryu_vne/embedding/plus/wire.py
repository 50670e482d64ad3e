"""One virtual link on the residual graph: where its far end could go, at what price, and by which route."""

import math
from collections.abc import Collection

from ryu_vne.embedding.bitset import bitset, members
from ryu_vne.embedding.disjoint_paths import disjoint_routes
from ryu_vne.embedding.paths import Route, delay_bound, distances, fewest_hops, route_delay
from ryu_vne.embedding.plus.budget import Budget
from ryu_vne.embedding.plus.residual import layers_between, rings_around, wiring_of
from ryu_vne.model import Ledger, VirtualLink

# Hosts by what they would cost: (excess, set of hosts), cheapest first. Excess is cost above the shortest possible.
Tiers = list[tuple[int, int]]
# What the request itself has put on each substrate link so far.
Load = dict[int, int]


class Wire:
    """The route of a protected link is its path followed by its backup, both from source to target."""

    def __init__(
        self,
        ledger: Ledger,
        link: VirtualLink,
        ends: tuple[int, int],
        adjacent: list[int],
        protected: bool,
        budget: Budget,
    ) -> None:
        self.substrate, self.free = ledger.substrate, ledger.free_bandwidth
        self.source, self.target = ends
        self.bandwidth, self.max_delay, self.protected = link.bandwidth, link.max_delay, protected
        self.adjacent, self._budget = adjacent, budget
        wiring = wiring_of(self.substrate)
        self._between = wiring.between
        # A link that asks for no bandwidth should still be short.
        self.weight = max(link.bandwidth, 1)
        self._least_hops = 1 if not protected else 2 if wiring.has_parallel_links else 3
        self.best_fit = False
        self._two_hops: dict[int, int] = {}
        self._tiers: dict[int, Tiers] = {}
        self._in_time: dict[int, int] = {}

    def excess(self, route: Route) -> int:
        return self.weight * (len(route) - self._least_hops)

    def tiers(self, host: int) -> Tiers:
        """With one end on `host`, the hosts for the other end by a lower bound on their excess."""
        tiers = self._tiers.get(host)
        if tiers is None:
            rings, weight = rings_around(self.adjacent, host), self.weight
            self._budget.spent += 3 * len(rings)
            if self.protected:
                tiers = [(weight * max(2 * hops - self._least_hops, 0), ring) for hops, ring in enumerate(rings, 1)]
            else:
                tiers = [(weight * extra, ring) for extra, ring in enumerate(rings)]
            if self.max_delay is not None:
                tiers = [(excess, ring & self.in_time(host)) for excess, ring in tiers]
            self._tiers[host] = tiers
        return tiers

    def two_hops(self, host: int) -> int:
        """The neighbours of the neighbours of `host`."""
        reach = self._two_hops.get(host)
        if reach is None:
            adjacent, free, need, reach = self.adjacent, self.free, self.bandwidth, 0
            for there, link in self.substrate.adjacency[host]:
                if free[link] >= need:
                    reach |= adjacent[there]
            self._two_hops[host] = reach
        return reach

    def in_time(self, host: int) -> int:
        """The other hosts that some path reaches from `host` within max_delay."""
        if host not in self._in_time:
            self._budget.spend(len(self.free) // 4)
            delays, bound = (
                distances(self.substrate, self.free, host, self.bandwidth, by_delay=True),
                delay_bound(self.max_delay),
            )
            self._in_time[host] = bitset(node for node, delay in delays.items() if delay <= bound and node != host)
        return self._in_time[host]

    def route(self, source: int, target: int, load: Load, banned: Collection[int] = ()) -> Route | None:
        """The shortest route that fits beside `load` and avoids the `banned` links."""
        if not self.protected:
            route = self._shortest(source, target, load, banned)
            if route is None or self.max_delay is None:
                return route
            if route_delay(self.substrate, route) <= delay_bound(self.max_delay):
                return route
        free = self.free[:]
        for link, amount in load.items():
            free[link] -= amount
        for link in banned:
            free[link] = -1
        self._budget.spend(len(free) // 2 + 4)
        if not self.protected:
            return fewest_hops(self.substrate, free, source, target, self.bandwidth, self.max_delay)
        pair = disjoint_routes(self.substrate, free, source, target, self.bandwidth, self.max_delay)
        return pair[0] + pair[1] if pair else None

    def book(self, load: Load, route: Route, sign: int = 1) -> None:
        amount = sign * self.bandwidth
        for link in route:
            load[link] = load.get(link, 0) + amount

    def _shortest(self, source: int, target: int, load: Load, banned: Collection[int]) -> Route | None:
        """Usually the request's own load is not in the way; if it is, search again without the links it has filled."""
        free, need, between = self.free, self.bandwidth, self._between
        self._budget.spent += 1
        if not banned:
            for link in between[source].get(target, ()):
                if free[link] - load.get(link, 0) >= need:
                    return (link,)
            if not self.adjacent[source] >> target & 1:
                layers = layers_between(self.adjacent, source, target)
                if layers is None:
                    return None
                if route := self._walk(source, target, layers, load, banned):
                    return route
        adjacent = self.adjacent[:]
        for link in [link for link, amount in load.items() if free[link] - amount < need] + list(banned):
            here, there = self.substrate.ends[link]
            twins = between[here][there]
            if len(twins) == 1 or all(twin in banned or free[twin] - load.get(twin, 0) < need for twin in twins):
                adjacent[here] &= ~(1 << there)
                adjacent[there] &= ~(1 << here)
        self._budget.spent += 3 + len(load) // 8
        layers = layers_between(adjacent, source, target)
        return None if layers is None else self._walk(source, target, layers, load, banned)

    def _walk(self, node: int, target: int, layers: list[int], load: Load, banned: Collection[int]) -> Route | None:
        """Step through the layers, each time over the link with the most room, or under `best_fit` the least."""
        free, between, need, best_fit, route = self.free, self._between, self.bandwidth, self.best_fit, []
        self._budget.spent += 4 * len(layers)
        for left, layer in zip(range(len(layers), -1, -1), [*layers, 1 << target], strict=True):
            least, best = math.inf, None
            for there in members(self.adjacent[node] & layer):
                onward = 0.0
                if left == 1:  # this step settles the last one too
                    room = max([free[last] - load.get(last, 0) for last in between[there][target]])
                    onward = math.inf if room < need else room if best_fit else 1 / (room + 1)
                for link in between[node][there]:
                    room = free[link] - load.get(link, 0)
                    price = onward + (room if best_fit else 1 / (room + 1)) if room >= need else math.inf
                    if price < least and link not in banned:
                        least, best = price, (there, link)
            if best is None:
                return None
            node = best[0]
            route.append(best[1])
        return tuple(route)


def combine(first: Tiers, second: Tiers) -> Tiers:
    """The hosts that are in both, by the sum of their excesses."""
    combined: dict[int, int] = {}
    for excess, hosts in first:
        for more, others in second:
            if both := hosts & others:
                combined[excess + more] = combined.get(excess + more, 0) | both
                hosts ^= both
                if not hosts:
                    break
    return sorted(combined.items())
