"""What the kernels work on. A host is a substrate node, a wire a virtual link, and all are known by their places."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

# A cost that rules something out, and a delay that is no limit.
NEVER = 1e100
# Places in `Tools.counts`.
WORK, SEED, ROWS, LABELS, RIPPED = range(5)


class Graph(NamedTuple):
    """The substrate. Each arc from `first[host]` up to `first[host + 1]` leads to its `head` over its `link`."""

    first: Ints
    head: Ints
    link: Ints
    delay: Floats
    free: Ints


class Demand(NamedTuple):
    """The request. Each tie from `first[node]` up to `first[node + 1]` is a `wire` to an `other` node, widest first.

    A wire costs its `weight` for each hop above `least_hops`, and `unit` is the mean weight. A node costs
    `toll[node, host]`, which is NEVER outside its domain. Wires that can use much the same paths have one `level`,
    and share the distances of the `narrowest[level]` bandwidth among them.
    Among equally short routes a wire takes the roomiest links, or under `best_fit` the tightest.
    """

    source: Ints
    target: Ints
    bandwidth: Ints
    max_delay: Floats
    weight: Floats
    widest_first: Ints
    level: Ints
    narrowest: Ints
    first: Ints
    wire: Ints
    other: Ints
    toll: Floats
    protected: bool
    least_hops: int
    unit: float
    best_fit: bool = False


class Placement(NamedTuple):
    """A host for each node, the links `route[wire, :hops[wire]]` of each wire, and what that leaves `free`.

    A wire of no hops has no route. A protected wire's route is one path and then the other, each from its source.
    """

    host: Ints
    route: Ints
    hops: Ints
    free: Ints


class Tools(NamedTuple):
    """Counters, the rows of distances made so far, and room for a path search."""

    counts: Ints
    row_of: Ints
    rows: Floats
    label: Ints
    arrival: Floats
    earliest: Floats
    spare_free: Ints
    entered_from: Ints
    spare_route: Ints
