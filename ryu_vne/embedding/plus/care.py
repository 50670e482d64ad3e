"""Care for later requests: which hosts to spend. Amounts are by node and host, in the units of a placement's cost.

The weights are in hops of the request's average wire. They were tuned on dense and sparse workloads, over many orders
of their requests.
"""

import math

import numpy as np

from ryu_vne.embedding.plus.arrays import NEVER, Floats
from ryu_vne.embedding.plus.problem import Problem

# CPU is short once bookings have left this share of the hosts that could take a large virtual node too full for one.
_SHORT_OF_CPU = 0.5
# Tolls for using up a large node's worth of CPU, and for doing so beside the widest link.
_CPU_TOLL, _WIDE_LINK_TOLL = 5, 8
# The CPU that is free on all but the roomiest hosts hints at how large virtual nodes get.
_ROOMY_QUANTILE = 0.85
# A link has ample room with this many times the widest wire free.
_AMPLE = 100


class Care:
    """Steering guides the beam. Tolls, which exist only while CPU is short, are part of the cost."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.cpu_is_short = _short_of_cpu(problem)
        self._roomy: dict[int, Floats] = {}

    def tolls(self) -> Floats:
        """Zero on the cheapest host of each node, and NEVER on those that it may not have."""
        allowed = self._problem.allowed
        if not self.cpu_is_short:
            return np.where(allowed, 0.0, NEVER)
        tolls = np.where(allowed, _tolls(self._problem), NEVER)
        return np.where(allowed, tolls - tolls.min(axis=1, keepdims=True), NEVER)

    def packs_links(self) -> bool:
        """Packing keeps some links wide. Where they are wide anyway, it only puts many wires behind one failure."""
        return self.cpu_is_short and not has_ample_links(self._problem)

    def frugal(self) -> Floats:
        """Keep to the outskirts, since only well connected hosts suit dense requests."""
        return self._steering(centrality=1, bandwidth_share=0.3, cpu_share=1)

    def roomy(self, failures: int = 0) -> Floats:
        """Prefer hosts with much to spare, and the more so the more often the search has failed."""
        if failures not in self._roomy:
            cpu_share = 0 if self.cpu_is_short else 0.5
            self._roomy[failures] = self._steering(centrality=0.15, bandwidth_share=4**failures, cpu_share=cpu_share)
        return self._roomy[failures]

    def _steering(self, centrality: float, bandwidth_share: float, cpu_share: float) -> Floats:
        """Weigh a host's degree, and the shares of its free bandwidth and CPU that the node would take.

        A node with no link simply takes the tightest gap.
        """
        problem, first, unit = self._problem, self._problem.graph.first, self._problem.demand.unit
        free_cpu = np.maximum(problem.free_cpu, 1)
        steering = problem.need[:, None] * (unit * bandwidth_share / (problem.around + 1))
        steering += problem.cpu[:, None] * (unit * cpu_share / free_cpu)
        steering += (first[1:] - first[:-1]) * (unit * centrality / max(first[-1] / len(free_cpu), 1))
        for node, ties in enumerate(problem.ties):
            if not ties:
                steering[node] = unit * free_cpu / (free_cpu + problem.cpu[node] + 1)
        return steering


def has_ample_links(problem: Problem) -> bool:
    return bool(problem.graph.free.max(initial=0) >= _AMPLE * problem.demand.bandwidth.max(initial=0))


def _short_of_cpu(problem: Problem) -> bool:
    """Never on an empty substrate. Later requests are taken to resemble this one."""
    large = problem.cpu.max() * (1 + 1 / len(problem.cpu))
    free = problem.free_cpu[(problem.free_cpu >= 0) & (problem.capacity >= large)]
    return bool(np.count_nonzero(free < large) > _SHORT_OF_CPU * len(free))


def _tolls(problem: Problem) -> Floats:
    """A longer path is worth taking to leave CPU in pieces that can still be sold, above all beside wide links."""
    free, cpu, largest = problem.free_cpu, problem.cpu[:, None], int(problem.cpu.max())
    roomy = int(np.sort(free)[int(_ROOMY_QUANTILE * len(free))])
    # With 95% confidence, no demand is more than 20^(1/n) times the largest of n uniform ones.
    large = min(max(roomy, largest), round(largest * 20 ** (1 / len(cpu))))

    def worth(amount: Floats) -> Floats:
        whole = np.floor(amount)
        return whole + np.square(amount - whole)

    # Only among many links does the widest stand out.
    wide = np.square(np.square(problem.widest / max(problem.widest.max(), 1) * problem.density))
    used = worth(free / large) - worth((free - cpu) / large)
    # Where hosts have few links, the next best one is far away, and bandwidth is as scarce as CPU.
    density = problem.density * math.sqrt(problem.density)
    return problem.demand.unit * density * (_CPU_TOLL * used + _WIDE_LINK_TOLL * wide * (cpu / large))
