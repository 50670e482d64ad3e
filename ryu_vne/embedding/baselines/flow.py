"""The parts that the linear programs share: a choice of hosts, and a commodity's flow over the substrate."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ryu_vne.embedding.baselines.program import Indices, Program, Values
from ryu_vne.embedding.domains import node_domain
from ryu_vne.embedding.paths import Route
from ryu_vne.model import Ledger, Request, Substrate


class Placement:
    """`chosen[v][i]` is the variable that puts virtual node v on `hosts[v][i]`: one host each, and none twice."""

    def __init__(self, program: Program, ledger: Ledger, request: Request) -> None:
        self.hosts = [np.array(node_domain(ledger, node), dtype=int) for node in request.nodes]
        self.chosen: list[Indices] = []
        one_guest = program.constraints(len(ledger.free_cpu), upper=1)
        for hosts in self.hosts:
            chosen = program.variables(len(hosts))
            program.add(program.constraints(1, lower=1, upper=1), chosen)
            program.add(one_guest[hosts], chosen)
            self.chosen.append(chosen)


class Flow:
    """A variable in `arcs` for each direction of the substrate links `usable`; `links` gives each arc's link.

    `balance[node]` is the constraint that what leaves a node, less what enters it, is its `supply`.
    """

    def __init__(
        self,
        program: Program,
        substrate: Substrate,
        usable: Indices,
        *,
        cost: float = 1,
        upper: float = np.inf,
        supply: ArrayLike = 0,
    ) -> None:
        ends = np.array(substrate.ends, dtype=int).reshape(-1, 2)[usable]
        self.links = np.repeat(usable, 2)
        self.tails, self.heads = ends.ravel(), ends[:, ::-1].ravel()
        self.arcs = program.variables(len(self.links), cost=cost, upper=upper)
        self.balance = program.constraints(len(substrate.nodes), lower=supply, upper=supply)
        program.add(self.balance[self.tails], self.arcs, +1)
        program.add(self.balance[self.heads], self.arcs, -1)

    def routes(self, values: Values, source: int, sinks: Sequence[tuple[int, int]]) -> list[Counter[Route]]:
        """Take a whole-numbered flow apart: for each (node, amount), loop-free routes to it and what they carry."""
        amounts = np.rint(values[self.arcs])
        left = {arc: int(amounts[arc]) for arc in np.flatnonzero(amounts > 0).tolist()}
        leaving = defaultdict(list)
        for arc in left:
            leaving[int(self.tails[arc])].append(arc)

        def arcs_to(target: int) -> tuple[int, ...]:
            ways: dict[int, tuple[int, ...]] = {source: ()}
            queue = [source]
            for node in queue:
                for arc in leaving[node]:
                    if left[arc] and (head := int(self.heads[arc])) not in ways:
                        ways[head] = (*ways[node], arc)
                        queue.append(head)
            return ways[target]

        shares: list[Counter[Route]] = []
        for target, wanted in sinks:
            shares.append(Counter())
            while wanted:
                arcs = arcs_to(target)
                amount = min(wanted, *(left[arc] for arc in arcs))
                for arc in arcs:
                    left[arc] -= amount
                shares[-1][tuple(int(self.links[arc]) for arc in arcs)] += amount
                wanted -= amount
        return shares


def stars(ends: Sequence[tuple[int, int]], links: Sequence[int]) -> Iterator[tuple[int, dict[int, int]]]:
    """Share out virtual links among few centres: each centre, and the far end of each of its links.

    Splittable flows from one source are one commodity, which shrinks a program and loses no solution.
    """
    left = list(links)
    while left:
        centre = Counter(end for link in left for end in ends[link]).most_common(1)[0][0]
        leaves = {link: sum(ends[link]) - centre for link in left if centre in ends[link]}
        left = [link for link in left if link not in leaves]
        yield centre, leaves
