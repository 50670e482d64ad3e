"""Link domains over the routing set R (Definition 2.3), as sets of numbered paths."""

from collections import defaultdict
from collections.abc import Iterable
from weakref import WeakKeyDictionary

from ryu_vne.embedding.bitset import members
from ryu_vne.embedding.deadline import Deadline
from ryu_vne.embedding.domains import Domains, virtual_ends
from ryu_vne.embedding.paths import Route
from ryu_vne.embedding.routing_set import RoutingSet, routing_set
from ryu_vne.model import Ledger, Request, Substrate

# What one decision may hold in memory: paths of R, and paths in all link domains together.
MAX_ROUTED_PATHS = 200_000
MAX_DOMAIN_PATHS = 4_000_000
# A domain larger than this is summarised by pairs of ends once, and the summary is kept up to date.
_FEW_PATHS = 60


class DomainsTooLarge(Exception):
    """The link domains would not fit in memory."""


class PathTable:
    """Some pairs of R with each path numbered, once for each direction, in the order of its two ends.

    `starts` and `stops` hold a path's ends as one-host bit sets; `crossing[l]` lists the paths over link l.
    """

    def __init__(self, substrate: Substrate, routing: RoutingSet, joined: list[int], deadline: Deadline) -> None:
        self.routes: list[Route] = []
        self.starts: list[int] = []
        self.stops: list[int] = []
        self.between: list[dict[int, tuple[int, ...]]] = [{} for _ in joined]
        crossing: defaultdict[int, list[int]] = defaultdict(list)
        for target, sources in enumerate(joined):
            for source in members(sources):
                if substrate.nodes[source].id < substrate.nodes[target].id:
                    deadline.check()
                    routing.routes(source, target)
        bits = [1 << host for host in range(len(joined))]
        for source, targets in enumerate(joined):
            deadline.check()
            for target in members(targets):
                routes = routing.routes(source, target)
                paths = self.between[source][target] = tuple(range(len(self.routes), len(self.routes) + len(routes)))
                self.routes += routes
                self.starts += [bits[source]] * len(routes)
                self.stops += [bits[target]] * len(routes)
                for path, route in zip(paths, routes, strict=True):
                    for link in route:
                        crossing[link].append(path)
        self.hops = [len(route) for route in self.routes]
        self.crossing = dict(sorted(crossing.items()))

    def widths(self, free: list[int], enough: int) -> list[int]:
        """R(P) of each path, counted up to `enough`."""
        widths = [enough] * len(self.routes)
        narrow = [link for link in self.crossing if free[link] < enough]
        for link in sorted(narrow, key=free.__getitem__, reverse=True):
            width = free[link]
            for path in self.crossing[link]:
                widths[path] = width
        return widths


class PathDomain:
    """D_e: numbers of paths in a table, each running from a host of the link's source to one of its target."""

    __slots__ = ("_blocks", "_ends", "paths", "table")

    def __init__(self, table: PathTable, paths: set[int]) -> None:
        self.table, self.paths = table, paths
        self._ends: tuple[int, int] | None = None
        self._blocks: dict[int, int] | None = None

    def remove(self, paths: Iterable[int]) -> None:
        self.paths.difference_update(paths)
        self._ends = self._blocks = None

    def ends(self) -> tuple[int, int]:
        if self._ends is None:
            starts, stops, sources, targets = self.table.starts, self.table.stops, 0, 0
            if len(self.paths) > _FEW_PATHS:
                for source, reached in self.blocks():
                    sources |= source
                    targets |= reached
            else:
                for path in self.paths:
                    sources |= starts[path]
                    targets |= stops[path]
            self._ends = sources, targets
        return self._ends

    def keep_between(self, sources: int, targets: int) -> bool:
        used_sources, used_targets = self.ends()
        if not (used_sources & ~sources or used_targets & ~targets):
            return False
        starts, stops, blocks = self.table.starts, self.table.stops, self._blocks
        self.remove([path for path in self.paths if not (starts[path] & sources and stops[path] & targets)])
        if blocks is not None:
            self._blocks = {
                start: ends & targets for start, ends in blocks.items() if start & sources and ends & targets
            }
        return True

    def blocks(self) -> Iterable[tuple[int, int]]:
        if self._blocks is None:
            starts, stops = self.table.starts, self.table.stops
            self._blocks = blocks = defaultdict[int, int](int)
            for path in self.paths:
                blocks[starts[path]] |= stops[path]
        return self._blocks.items()


def link_domains(ledger: Ledger, request: Request, nodes: list[int], k: int, deadline: Deadline) -> Domains[PathDomain]:
    """D_e of each virtual link, given the node domains. Fills in the pairs of R that they need."""
    ends = virtual_ends(request)
    if not ends:
        return Domains(nodes[:], [], ends)
    table = _table(ledger.substrate, [(nodes[source], nodes[target]) for source, target in ends], k, deadline)
    widths = table.widths(ledger.free_bandwidth, max(link.bandwidth for link in request.links))
    links = []
    for link, (source, target) in zip(request.links, ends, strict=True):
        deadline.check()
        bandwidth, targets = link.bandwidth, members(nodes[target])
        rows = [table.between[host] for host in members(nodes[source])]
        paths = {path for row in rows for host in targets for path in row.get(host, ()) if widths[path] >= bandwidth}
        links.append(PathDomain(table, paths))
    return Domains(nodes[:], links, ends)


_whole_tables: WeakKeyDictionary[RoutingSet, PathTable] = WeakKeyDictionary()


def _table(substrate: Substrate, wanted: list[tuple[int, int]], k: int, deadline: Deadline) -> PathTable:
    """All of R, built once, if the request needs much of it; else a table of just the pairs it needs."""
    size = len(substrate.nodes)
    if k * sum(sources.bit_count() * targets.bit_count() for sources, targets in wanted) > MAX_DOMAIN_PATHS:
        raise DomainsTooLarge(f"its link domains could hold over {MAX_DOMAIN_PATHS:,} paths")
    routing = routing_set(substrate, k)
    if routing in _whole_tables:
        return _whole_tables[routing]
    joined = [0] * size
    for sources, targets in set(wanted):
        for hosts, others in ((sources, targets), (targets, sources)):
            for host in members(hosts):
                joined[host] |= others & ~(1 << host)
    needed, pairs = sum(map(int.bit_count, joined)) // 2, size * (size - 1) // 2
    if k * needed > MAX_ROUTED_PATHS:
        raise DomainsTooLarge(f"it needs over {MAX_ROUTED_PATHS:,} paths of the routing set")
    if 4 * needed < pairs or k * pairs > MAX_ROUTED_PATHS:
        return PathTable(substrate, routing, joined, deadline)
    everyone = [(1 << size) - 1 ^ 1 << host for host in range(size)]
    return _whole_tables.setdefault(routing, PathTable(substrate, routing, everyone, deadline))
