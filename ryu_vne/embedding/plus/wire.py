"""One virtual link on the residual graph: where its far end could go, at what price, and by which route."""

from collections.abc import Collection

from ryu_vne.embedding.bitset import bitset, members
from ryu_vne.embedding.disjoint_paths import disjoint_routes
from ryu_vne.embedding.paths import Route, delay_bound, distances, fewest_hops, route_delay
from ryu_vne.embedding.plus.budget import Budget
from ryu_vne.embedding.plus.residual import rings_around, rings_up_to, wiring_of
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
        self._rings: dict[int, list[int]] = {}
        self._tiers: dict[int, Tiers] = {}
        self._in_time: dict[int, int] = {}

    def excess(self, route: Route) -> int:
        return self.weight * (len(route) - self._least_hops)

    def tiers(self, host: int) -> Tiers:
        """With one end on `host`, the hosts for the other end by a lower bound on their excess."""
        tiers = self._tiers.get(host)
        if tiers is None:
            rings, weight = self._rings_around(host), self.weight
            if self.protected:
                tiers = [(weight * max(2 * hops - self._least_hops, 0), ring) for hops, ring in enumerate(rings, 1)]
            else:
                tiers = [(weight * extra, ring) for extra, ring in enumerate(rings)]
            if self.max_delay is not None:
                tiers = [(excess, ring & self.in_time(host)) for excess, ring in tiers]
            self._tiers[host] = tiers
        return tiers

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

    def _rings_around(self, host: int) -> list[int]:
        rings = self._rings.get(host)
        if rings is None:
            rings = self._rings[host] = rings_around(self.adjacent, host)
            self._budget.spent += 2 * len(rings)
        return rings

    def _shortest(self, source: int, target: int, load: Load, banned: Collection[int]) -> Route | None:
        """Usually the rings that are already known lead the way; else search again without the links that are full."""
        self._budget.spent += 2
        if not banned:
            if self.adjacent[source] >> target & 1:
                route = self._walk(source, target, [], load, banned)
            else:
                backwards = source in self._rings and target not in self._rings
                start, stop = (target, source) if backwards else (source, target)
                rings = self._rings_around(stop)
                nearer = next((i for i, ring in enumerate(rings) if ring >> start & 1), None)
                if nearer is None:
                    return None
                route = self._walk(start, stop, rings[:nearer], load, banned)
                route = route[::-1] if route and backwards else route
            if route:
                return route
        free, need, adjacent = self.free, self.bandwidth, self.adjacent[:]
        for link in [link for link, amount in load.items() if free[link] - amount < need] + list(banned):
            here, there = self.substrate.ends[link]
            twins = self._between[here][there]
            if len(twins) == 1 or all(twin in banned or free[twin] - load.get(twin, 0) < need for twin in twins):
                adjacent[here] &= ~(1 << there)
                adjacent[there] &= ~(1 << here)
        exact = rings_up_to(adjacent, target, source)
        self._budget.spent += 6 + len(load) // 8
        return None if exact is None else self._walk(source, target, exact, load, banned)

    def _walk(self, node: int, target: int, rings: list[int], load: Load, banned: Collection[int]) -> Route | None:
        """Step inwards through the rings around `target`, each time over the link with the most room."""
        free, between, adjacent, route = self.free, self._between, self.adjacent, []
        for depth in range(len(rings), -1, -1):
            most, best = self.bandwidth - 1, None
            row = between[node]
            for there in members(adjacent[node] & rings[depth - 1]) if depth else (target,):
                for link in row[there]:
                    room = free[link] - load.get(link, 0)
                    if depth == 1 and room > most:
                        room = min(room, max([free[last] - load.get(last, 0) for last in between[there][target]]))
                    if room > most and link not in banned:
                        most, best = room, (there, link)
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
