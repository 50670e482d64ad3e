"""Seeded workloads: the paper's (Section V), a Waxman one after Virne's WX100 setting, and sparse backbones."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from heapq import nsmallest
from itertools import combinations
from random import Random

import networkx as nx

from ryu_vne.model import (
    Arrival,
    InputError,
    Position,
    Request,
    Substrate,
    SubstrateLink,
    SubstrateNode,
    VirtualLink,
    VirtualNode,
)
from ryu_vne.model.units import SCALE

GRID = 25
LINK_PROBABILITY = 0.5
WAXMAN_DECAY = 0.2
# Links for each node of a backbone and of its requests, and how many of a site's nearest others it may be joined to.
BACKBONE_LINKS, SPARSE_REQUEST_LINKS, BACKBONE_NEIGHBOURS = 1.25, 1.3, 4
MAX_SUBSTRATE_NODES = 5_000
MAX_REQUEST_NODES = 100
MAX_REQUESTS = 1_000_000
MAX_AMOUNT = 1e9


@dataclass(frozen=True, slots=True)
class Workload:
    """A recipe for a substrate and its requests. Ranges are uniform and inclusive, in CPUs and Mbit/s.

    Change one with `dataclasses.replace`. A seed gives the same requests and lifetimes at every `gap`.

    >>> len(PAPER.substrate(seed=1).nodes), len(list(PAPER.arrivals(seed=1)))
    (50, 1000)
    """

    # The Waxman family has whole amounts, whole gaps, connected requests and no positions.
    waxman: bool
    nodes: int
    capacity: tuple[float, float]
    request_nodes: tuple[int, int]
    request_cpu: tuple[float, float]
    request_bandwidth: tuple[float, float]
    gap: float
    lifetime: float
    max_distance: float | None = None
    requests: int = 1000
    # A larger substrate keeps the mean degree of the published size; False keeps the link probability instead.
    constant_degree: bool = True
    # The substrate and the requests are trees with a few more links, as wide-area networks are.
    sparse: bool = False
    # The CPU of a substrate node, if not `capacity`.
    cpu: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        _require_within("the number of substrate nodes", (self.nodes,), 1, MAX_SUBSTRATE_NODES)
        _require_within("the number of requests", (self.requests,), 1, MAX_REQUESTS)
        _require_within("the number of nodes in a request", self.request_nodes, 1, MAX_REQUEST_NODES)
        _require_within("the CPU of a virtual node", self.request_cpu, 0, MAX_AMOUNT)
        _require_within("the bandwidth of a virtual link", self.request_bandwidth, 0, MAX_AMOUNT)
        _require_within("the mean gap between arrivals", (self.gap,), 0.001, MAX_AMOUNT)
        _require_within("the mean lifetime", (self.lifetime,), 0.001, MAX_AMOUNT)

    def substrate(self, seed: int) -> Substrate:
        """A connected substrate."""
        random = Random(f"substrate {seed}")
        places = [_grid_position(random) for _ in range(self.nodes)]
        cpu = self.cpu or self.capacity
        nodes = [
            SubstrateNode(f"s{number}", self._amount(random, cpu), number, None if self.waxman else place)
            for number, place in enumerate(places, 1)
        ]
        ends = [(nodes[a].id, nodes[b].id) for a, b in self._substrate_pairs(random, places)]
        return Substrate(nodes, [SubstrateLink(f"{a}-{b}", a, b, self._amount(random, self.capacity)) for a, b in ends])

    def arrivals(self, seed: int, on: Substrate | None = None) -> Iterator[Arrival]:
        """The requests in order of arrival: for the generated substrate, or fitted to the one given as `on`."""
        clock, lifetimes, shapes = (Random(f"{stream} {seed}") for stream in ("gaps", "lifetimes", "requests"))
        area = self._area(on)
        now = 0.0
        for number in range(self.requests):
            now += _poisson(clock, self.gap) if self.waxman else clock.expovariate(1 / self.gap)
            lifetime = lifetimes.expovariate(1 / self.lifetime)
            yield Arrival(round(now, 4), round(lifetime, 4), self._request(shapes, f"r{number}", area))

    def _substrate_pairs(self, random: Random, places: list[Position]) -> list[tuple[int, int]]:
        if self.sparse:
            return _backbone_pairs(random, places)
        published = (WAXMAN if self.waxman else PAPER).nodes
        chance = LINK_PROBABILITY
        if self.constant_degree and self.nodes > published:
            chance *= (published - 1) / (self.nodes - 1)
        pairs = [pair for pair in combinations(range(self.nodes), 2) if random.random() < chance]
        if self.waxman:
            span = max((a.distance(b) for a, b in combinations(places, 2)), default=0) or 1
            decay = WAXMAN_DECAY * span
            pairs = [(a, b) for a, b in pairs if random.random() < math.exp(-places[a].distance(places[b]) / decay)]
        # Drawing again until connected would hardly ever end on a large sparse graph.
        largest, *islands = sorted(_components(self.nodes, pairs), key=len, reverse=True)
        for island in islands:
            pairs.append(min((places[a].distance(places[b]), (a, b)) for a in largest for b in island)[1])
        return pairs

    def _request(self, random: Random, name: str, area: "_Area | None") -> Request:
        size = random.randint(*self.request_nodes)
        pairs = self._request_pairs(random, size)
        nodes = tuple(
            VirtualNode(
                f"v{number}",
                self._amount(random, self.request_cpu),
                area.position(random) if area else None,
                area.max_distance if area else None,
            )
            for number in range(1, size + 1)
        )
        links = (VirtualLink(nodes[a].id, nodes[b].id, self._amount(random, self.request_bandwidth)) for a, b in pairs)
        return Request(name, nodes, tuple(links))

    def _request_pairs(self, random: Random, size: int) -> list[tuple[int, int]]:
        if self.sparse:
            tree = [(random.randrange(node), node) for node in range(1, size)]
            return _with_more(random, tree, set(combinations(range(size), 2)), SPARSE_REQUEST_LINKS * size)
        while True:
            pairs = [pair for pair in combinations(range(size), 2) if random.random() < LINK_PROBABILITY]
            if not self.waxman or len(_components(size, pairs)) == 1:
                return pairs

    def _amount(self, random: Random, bounds: tuple[float, float]) -> int:
        low, high = (round(bound * SCALE) for bound in bounds)
        whole = self.waxman and low % SCALE == high % SCALE == 0
        return random.randrange(low, high + 1, SCALE if whole else SCALE // 100)

    def _area(self, substrate: Substrate | None) -> "_Area | None":
        if self.max_distance is None:
            return None
        if substrate is None:
            return _Area(Position(0, 0), Position(GRID, GRID), self.max_distance)
        places = [node.position for node in substrate.nodes if node.position]
        if not places or len(places) < len(substrate.nodes):
            # Located requests could never use a node that has no position.
            return None
        xs, ys, geographic = [place.x for place in places], [place.y for place in places], places[0].geographic
        low, high = Position(min(xs), min(ys), geographic), Position(max(xs), max(ys), geographic)
        return _Area(low, high, self.max_distance * low.distance(high) / math.hypot(GRID, GRID))


@dataclass(frozen=True, slots=True)
class _Area:
    """The box in which virtual nodes are located, and their Δ."""

    low: Position
    high: Position
    max_distance: float

    def position(self, random: Random) -> Position:
        x, y = random.uniform(self.low.x, self.high.x), random.uniform(self.low.y, self.high.y)
        return Position(x, y, self.low.geographic)


def _require_within(what: str, values: tuple[float, ...], least: float, most: float) -> None:
    if not all(least <= value <= most for value in values):
        shown = " to ".join(f"{value:g}" for value in dict.fromkeys(values))
        raise InputError(f"{what} must be from {least:g} to {most:,.0f}, not {shown}")
    if values[0] > values[-1]:
        raise InputError(f"{what} runs backwards, from {values[0]:g} to {values[-1]:g}")


def _grid_position(random: Random) -> Position:
    return Position(round(random.uniform(0, GRID), 2), round(random.uniform(0, GRID), 2))


def _backbone_pairs(random: Random, places: list[Position]) -> list[tuple[int, int]]:
    """Each new site joins the nearest one built before it. Links between near sites then close rings."""
    tree, near = [], set()
    for site, place in enumerate(places):
        away = [(place.distance(other), number) for number, other in enumerate(places)]
        if site:
            tree.append((min(away[:site])[1], site))
        nearest = nsmallest(BACKBONE_NEIGHBOURS + 1, away)
        near |= {(min(site, other), max(site, other)) for _, other in nearest if other != site}
    return _with_more(random, tree, near, BACKBONE_LINKS * len(places))


def _with_more(
    random: Random, tree: list[tuple[int, int]], choices: set[tuple[int, int]], total: float
) -> list[tuple[int, int]]:
    spare = sorted(choices.difference(tree))
    return tree + random.sample(spare, min(round(total) - len(tree), len(spare)))


def _components(size: int, pairs: list[tuple[int, int]]) -> list[set[int]]:
    graph = nx.empty_graph(size)
    graph.add_edges_from(pairs)
    return list(nx.connected_components(graph))


def _poisson(random: Random, mean: float) -> int:
    if mean > 500:  # counting takes time in proportion, and the normal curve fits by now
        return max(0, round(random.gauss(mean, math.sqrt(mean))))
    count, elapsed = 0, random.expovariate(1)
    while elapsed < mean:
        count += 1
        elapsed += random.expovariate(1)
    return count


PAPER = Workload(
    waxman=False,
    nodes=50,
    capacity=(0, 50),
    request_nodes=(1, 10),
    request_cpu=(0, 20),
    request_bandwidth=(1, 50),
    gap=25,
    lifetime=1000,
    max_distance=15,
)
WAXMAN = Workload(
    waxman=True,
    nodes=100,
    capacity=(50, 100),
    request_nodes=(2, 10),
    request_cpu=(0, 20),
    request_bandwidth=(0, 50),
    gap=1 / 0.14,
    lifetime=500,
)
BACKBONE = Workload(
    waxman=True,
    sparse=True,
    nodes=80,
    cpu=(50, 100),
    capacity=(250, 300),
    request_nodes=(7, 13),
    request_cpu=(1, 40),
    request_bandwidth=(1, 50),
    gap=25,
    lifetime=500,
)
WORKLOADS = {"paper": PAPER, "waxman": WAXMAN, "backbone": BACKBONE}
