"""The cheapest embedding over all paths, as a mixed-integer program."""

from collections.abc import Iterator
from dataclasses import replace
from time import monotonic

import numpy as np

from ryu_vne.embedding.algorithm import Options, Outcome, declare
from ryu_vne.embedding.baselines.flow import Flow, Placement
from ryu_vne.embedding.baselines.program import Indices, Program, Unsolved, Values
from ryu_vne.embedding.domains import virtual_ends
from ryu_vne.embedding.paths import Route, as_path, delay_bound, fewest_hops, route_delay
from ryu_vne.embedding.plus.bird_plus import bird_plus
from ryu_vne.embedding.reasons import no_hosts
from ryu_vne.model import Embedding, Ledger, Request, VirtualLink, violation

# Each limit is this many whole steps, and each use is rounded down. That keeps every valid embedding, and keeps sums
# clear of the solver's tolerances, near which it proves false things. What it lets through is then cut off.
_STEPS = 10_000


@declare(max_delay=True, protected=True)
def exact(ledger: Ledger, request: Request, options: Options) -> Outcome:
    """Minimise equation 1. The detail `optimal` says whether the answer, an embedding or none, is proven.

    It starts from what bird-plus finds: the solver's own first answers can cost several times the optimum.
    """
    deadline = monotonic() + options.time_limit
    start = bird_plus(ledger.copy(), request, replace(options, time_limit=options.time_limit / 2)).embedding
    if start and violation(ledger, request, start):
        start = None
    if start and not request.protected and all(len(path.links) == 1 for path in start.all_paths()):
        return Outcome(start, details={"optimal": True})  # ends never share a host, so no path is shorter
    return cheapest_embedding(ledger, request, deadline, start)


def cheapest_embedding(ledger: Ledger, request: Request, deadline: float, start: Embedding | None = None) -> Outcome:
    """Solve the program by `deadline`, on the monotonic clock. `start` is a valid embedding to improve on."""
    if reason := no_hosts(ledger, request):
        return Outcome(reason=reason, details={"optimal": True})
    try:
        model = _Model(Program(deadline), ledger, request)
        ones = model.ones(start) if start else None
        while solution := model.program.solve(integer=True, ones=ones):
            hosts, routes = model.read(solution.values)
            if not model.forbid_excess(routes):
                return Outcome(model.embedding(hosts, routes), details={"optimal": solution.optimal})
    except Unsolved as why:
        return Outcome(start, None if start else str(why), {"optimal": False})
    if start:  # the solver's rounding has cut off an embedding that is known to exist
        return Outcome(start, details={"optimal": False})
    limits = "bandwidth and max_delay" if any(link.max_delay is not None for link in request.links) else "bandwidth"
    paths = "two disjoint paths" if request.protected else "a path"
    reason = f"impossible: no placement of the nodes gives every link {paths} with its {limits}"
    return Outcome(reason=reason, details={"optimal": True})


class _Model:
    """One unit flow of binary arcs for each path wanted: a link's own, and its backup if the request is protected."""

    def __init__(self, program: Program, ledger: Ledger, request: Request) -> None:
        self.program, self.ledger, self.request, self.substrate = program, ledger, request, ledger.substrate
        self.placement = Placement(program, ledger, request)
        self.copies = 2 if request.protected else 1
        self.links = [link for link in request.links for _ in range(self.copies)]
        self.ends = [ends for ends in virtual_ends(request) for _ in range(self.copies)]
        self.free = np.array(ledger.free_bandwidth, dtype=float)
        self.delays = np.array([link.delay for link in self.substrate.links], dtype=float)
        self.flows = [self._path(link, *ends) for link, ends in zip(self.links, self.ends, strict=True)]
        self._limit_bandwidth()
        if request.protected:
            for path, backup in zip(self.flows[::2], self.flows[1::2], strict=True):
                one_use = program.constraints(len(self.free), upper=1)
                program.add(one_use[path.links], path.arcs)
                program.add(one_use[backup.links], backup.arcs)

    def _path(self, link: VirtualLink, source: int, target: int) -> Flow:
        program, hosts, chosen = self.program, self.placement.hosts, self.placement.chosen
        bound = delay_bound(link.max_delay)
        usable = np.flatnonzero((self.free >= link.bandwidth) & (self.delays <= bound))
        flow = Flow(program, self.substrate, usable, cost=link.bandwidth, upper=1)
        program.add(flow.balance[hosts[source]], chosen[source], -1)
        program.add(flow.balance[hosts[target]], chosen[target], +1)
        # A path leaves its source's host. Without this the relaxation lets both ends share hosts at no cost.
        departs = program.constraints(len(self.substrate.nodes), lower=0)
        program.add(departs[flow.tails], flow.arcs)
        program.add(departs[hosts[source]], chosen[source], -1)
        if link.max_delay is not None:
            program.add(program.constraints(1, upper=_STEPS), flow.arcs, _STEPS * self.delays[flow.links] // bound)
        return flow

    def _limit_bandwidth(self) -> None:
        limit = self.program.constraints(len(self.free), upper=_STEPS)
        for link, flow in zip(self.links, self.flows, strict=True):
            if link.bandwidth:
                self.program.add(limit[flow.links], flow.arcs, _STEPS * link.bandwidth // self.free[flow.links])

    def ones(self, embedding: Embedding) -> Indices:
        """The variables that are 1 where the solution is `embedding`."""
        nodes, links = self.substrate.node_index, self.substrate.link_index
        placement = zip(self.request.nodes, self.placement.hosts, self.placement.chosen, strict=True)
        ones = [chosen[hosts == nodes[embedding.nodes[node.id]]] for node, hosts, chosen in placement]
        paths = (path for at, own in enumerate(embedding.paths) for path in (*own, *embedding.backups[at : at + 1]))
        for flow, path in zip(self.flows, paths, strict=True):
            for tail, link in zip(path.nodes, path.links, strict=False):
                ones.append(flow.arcs[(flow.tails == nodes[tail]) & (flow.links == links[link])])
        return np.concatenate(ones)

    def read(self, values: Values) -> tuple[list[int], list[Route]]:
        placement = zip(self.placement.hosts, self.placement.chosen, strict=True)
        hosts = [int(domain[values[chosen].argmax()]) for domain, chosen in placement]
        routes = [
            next(iter(flow.routes(values, hosts[source], [(hosts[target], 1)])[0]))
            for flow, (source, target) in zip(self.flows, self.ends, strict=True)
        ]
        return hosts, routes

    def forbid_excess(self, routes: list[Route]) -> bool:
        """Rule out what overruns a limit by less than the rounding to steps. Say whether anything did."""
        excesses = list(self._excesses(routes))
        for uses in excesses:
            at_least_one_less = self.program.constraints(1, upper=len(uses) - 1)
            for arcs in uses:
                self.program.add(at_least_one_less, arcs)
        return bool(excesses)

    def _excesses(self, routes: list[Route]) -> Iterator[list[Indices]]:
        def arcs(path: int, hop: int) -> Indices:
            return self.flows[path].arcs[self.flows[path].links == hop]

        for path, route in enumerate(routes):
            if route_delay(self.substrate, route) > delay_bound(self.links[path].max_delay):
                yield [arcs(path, hop) for hop in route]
        for hop in {hop for route in routes for hop in route}:
            users = [path for path, route in enumerate(routes) if hop in route]
            if sum(self.links[path].bandwidth for path in users) > self.ledger.free_bandwidth[hop]:
                yield [arcs(path, hop) for path in users]

    def embedding(self, hosts: list[int], routes: list[Route]) -> Embedding:
        substrate, paths = self.substrate, []
        for link, (source, target), route in zip(self.links, self.ends, routes, strict=True):
            if not link.bandwidth and not self.request.protected:  # costs nothing, so the solver lets it wander
                free = self.ledger.free_bandwidth
                route = fewest_hops(substrate, free, hosts[source], hosts[target], 0, link.max_delay) or route
            paths.append(as_path(substrate, hosts[source], route, link.bandwidth))
        groups = [
            sorted(paths[first : first + self.copies], key=lambda path: len(path.links))
            for first in range(0, len(paths), self.copies)
        ]
        nodes = {node.id: substrate.nodes[host].id for node, host in zip(self.request.nodes, hosts, strict=True)}
        backups = tuple(backup for group in groups for backup in group[1:])
        return Embedding(nodes, tuple((group[0],) for group in groups), backups)
