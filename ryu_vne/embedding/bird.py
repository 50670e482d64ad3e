"""BIRD-VNE (Algorithm 3) as published: Abdelwahab, Hamdaoui and Guizani, "BIRD-VNE: Backtrack-Avoidance Virtual
Network Embedding in Polynomial Time". docs/algorithms.md lists how we read it where it is unclear.
"""

from collections import defaultdict
from collections.abc import Iterable

from ryu_vne.embedding import reasons
from ryu_vne.embedding.algorithm import Options, Outcome
from ryu_vne.embedding.alldifferent import maximum_matching
from ryu_vne.embedding.capacity_disjoint import capacity_disjoint
from ryu_vne.embedding.consistency import Conflict, CrowdedNodes, topology_consistency
from ryu_vne.embedding.deadline import Deadline, OutOfTime
from ryu_vne.embedding.domains import Domains, node_domains
from ryu_vne.embedding.path_domains import DomainsTooLarge, PathDomain, link_domains
from ryu_vne.embedding.paths import as_path
from ryu_vne.model import Embedding, Ledger, Request
from ryu_vne.model.units import public


def bird_vne(ledger: Ledger, request: Request, options: Options) -> Outcome:
    """Adds `backtrack_free`: whether the first path tried for the first link led to the embedding."""
    try:
        return bird_vne_until(ledger, request, options.k, Deadline(options.time_limit))
    except OutOfTime:
        return _rejected(reasons.out_of_time(options.time_limit, "bird was working through the routing set"))


def bird_vne_until(ledger: Ledger, request: Request, k: int, deadline: Deadline) -> Outcome:
    hosts = node_domains(ledger, request)
    if reason := reasons.no_hosts(ledger, request, hosts):
        return _rejected(reason)
    try:
        domains = link_domains(ledger, request, hosts, k, deadline)
    except DomainsTooLarge as error:
        return _rejected(f"the request is too large for bird: {error}; narrow it with pins or max_distance")
    if conflict := topology_consistency(domains, deadline):
        return _rejected(_explain(ledger, request, hosts, domains, conflict, f"the {k} shortest paths of each pair"))
    demands = [link.bandwidth for link in request.links]
    if outbid := capacity_disjoint(domains, demands, ledger.free_bandwidth, deadline):
        contested = ledger.substrate.links[outbid.substrate_link].id
        return _rejected(
            f"link {request.links[outbid.link]} lost its last path when the "
            f"{public(ledger.free_bandwidth[outbid.substrate_link])} Mbit/s free on substrate link {contested} "
            "were set aside for the request's other links; an embedding may exist"
        )
    if conflict := topology_consistency(domains, deadline):
        return _rejected(_explain(ledger, request, hosts, domains, conflict, "the capacity disjoint paths"))
    return _Search(ledger, request, domains).run(deadline)


class _Search:
    """Steps 7 to 24. While it runs, a host is a one-member bit set, and 0 means not placed."""

    def __init__(self, ledger: Ledger, request: Request, domains: Domains[PathDomain]) -> None:
        self.ledger, self.request, self.domains = ledger, request, domains
        self.order = sorted(
            range(len(request.links)), key=lambda e: (len(domains.links[e].paths), -request.links[e].bandwidth)
        )
        self._by_ends: dict[tuple[int, bool, bool], dict[tuple[int, int], list[int]]] = {}

    def run(self, deadline: Deadline) -> Outcome:
        firsts = [[path] for path in self._paths(self.order[0], 0, 0)] if self.order else [[]]
        furthest: list[int] = []
        for attempt, first in enumerate(firsts):
            deadline.check()
            hosts, paths = self._map_links(first)
            if len(paths) == len(self.order) and (embedding := self._complete(hosts, paths)):
                return Outcome(embedding, details={"backtrack_free": attempt == 0})
            furthest = max(furthest, paths, key=len)
        if len(furthest) < len(self.order):
            link = self.request.links[self.order[len(furthest)]]
            stuck = f"link {link} found no path with {public(link.bandwidth)} Mbit/s and free hosts"
        else:
            linked = {node for ends in self.domains.ends for node in ends}
            lone = [node.id for index, node in enumerate(self.request.nodes) if index not in linked]
            stuck = f"too few hosts were left for the nodes with no link ({reasons.listed(lone)})"
        return _rejected(f"{stuck} once the links before were mapped, in {len(firsts)} tries; an embedding may exist")

    def _map_links(self, first: list[int]) -> tuple[list[int], list[int]]:
        """Give each link in turn its shortest feasible path, until one has none."""
        hosts, taken, chosen = [0] * len(self.request.nodes), 0, list[int]()
        free, used = self.ledger.free_bandwidth, defaultdict[int, int](int)
        for e in self.order:
            source, target = self.domains.ends[e]
            table, demand = self.domains.links[e].table, self.request.links[e].bandwidth
            others = taken ^ hosts[source] ^ hosts[target]
            for path in self._paths(e, hosts[source], hosts[target]) if chosen else first:
                ends = table.starts[path] | table.stops[path]
                if not ends & others and all(used[link] + demand <= free[link] for link in table.routes[path]):
                    break
            else:
                break
            hosts[source], hosts[target], taken = table.starts[path], table.stops[path], taken | ends
            for link in table.routes[path]:
                used[link] += demand
            chosen.append(path)
        return hosts, chosen

    def _paths(self, e: int, source: int, target: int) -> Iterable[int]:
        """The paths of D_e that agree with the ends already placed, shortest first."""
        table, paths = self.domains.links[e].table, self.domains.links[e].paths
        if source and target:
            return filter(paths.__contains__, table.between[source.bit_length() - 1].get(target.bit_length() - 1, ()))
        view = (e, bool(source), bool(target))
        if view not in self._by_ends:
            grouped = defaultdict(list)
            for path in sorted(sorted(paths), key=table.hops.__getitem__):
                grouped[source and table.starts[path], target and table.stops[path]].append(path)
            self._by_ends[view] = grouped
        return self._by_ends[view].get((source, target), ())

    def _complete(self, hosts: list[int], paths: list[int]) -> Embedding | None:
        """Place the nodes that have no link, which Algorithm 3 leaves out, by matching."""
        substrate, request = self.ledger.substrate, self.request
        matching = maximum_matching([host or domain for host, domain in zip(hosts, self.domains.nodes, strict=True)])
        if len(matching) < len(hosts):
            return None
        routes = {e: self.domains.links[e].table.routes[path] for e, path in zip(self.order, paths, strict=True)}
        return Embedding(
            {node.id: substrate.nodes[matching[index]].id for index, node in enumerate(request.nodes)},
            tuple(
                (as_path(substrate, matching[self.domains.ends[e][0]], routes[e], link.bandwidth),)
                for e, link in enumerate(request.links)
            ),
        )


def _explain(
    ledger: Ledger, request: Request, hosts: list[int], domains: Domains[PathDomain], conflict: Conflict, paths: str
) -> str:
    """R is not every path, so a conflict over it proves nothing, unless a link has no path at all."""
    if isinstance(conflict, CrowdedNodes):
        crowded = reasons.too_few_hosts(ledger.substrate, request, conflict.nodes, conflict.hosts, paths)
        return f"{crowded}; an embedding may exist"
    link, (source, target) = request.links[conflict.link], domains.ends[conflict.link]
    if proven := reasons.no_path(ledger, link, hosts[source], hosts[target]):
        return f"impossible: {proven}"
    between = reasons.between_hosts(ledger.substrate, link, conflict.sources, conflict.targets)
    return f"link {link} finds no {public(link.bandwidth)} Mbit/s {between} among {paths}; an embedding may exist"


def _rejected(reason: str) -> Outcome:
    return Outcome(reason=reason, details={"backtrack_free": False})
