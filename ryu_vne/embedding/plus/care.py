"""Care for later requests: which hosts to spend. Penalties are in units of excess, by virtual node and host."""

from operator import add

from ryu_vne.embedding.plus.problem import Placement, Problem
from ryu_vne.embedding.plus.tune import P

Penalties = list[list[float]]

# CPU counts as short once bookings have left this share of the hosts too full for a large virtual node.
_SHORT_OF_CPU = 0.4


class Care:
    """The weights are in hops of the request's average link, and were tuned on both generated workloads."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        links_at = problem.wiring.links_at
        mean_degree = max(sum(map(len, links_at)) / len(links_at), 1)
        self._centrality = [len(links) / mean_degree for links in links_at]
        self.tolls = _tolls(problem)

    def frugal(self) -> Penalties:
        """Keep to the outskirts: the well connected hosts are the only ones that suit dense requests."""
        return self._penalties(bandwidth=P.get("fa", 0.3), cpu=P.get("fb", 0.3), centrality=P.get("fd", 1))

    def roomy(self, failures: int = 0) -> Penalties:
        """Prefer hosts with much to spare, and the more so the more often the search has failed."""
        return self._penalties(
            bandwidth=P.get("a", 1) * P.get("boost", 4) ** min(failures, 3),
            cpu=P.get("b", 0.5),
            centrality=P.get("d", 0.15),
        )

    def score(self, placement: Placement) -> float:
        """What the search minimises: the excess, plus tolls while CPU is short."""
        return placement.excess + sum([tolls[host] for tolls, host in zip(self.tolls, placement.hosts, strict=False)])

    def _penalties(self, bandwidth: float, cpu: float, centrality: float) -> Penalties:
        problem, unit = self._problem, self._problem.unit
        per_cpu = 0 if self.tolls else unit * cpu
        rates = [
            (unit * centrality * central, unit * bandwidth / (around + 1), per_cpu / (abs(free) + 1))
            for central, around, free in zip(self._centrality, problem.around, problem.ledger.free_cpu, strict=True)
        ]
        penalties = [
            [fixed + need * bandwidth_rate + size * cpu_rate for fixed, bandwidth_rate, cpu_rate in rates]
            for size, need in zip([node.cpu for node in problem.request.nodes], problem.needs, strict=True)
        ]
        for row, tolls in zip(penalties, self.tolls, strict=False):
            row[:] = map(add, row, tolls)
        return penalties


def _tolls(problem: Problem) -> Penalties:
    """While CPU is short, a longer path is worth taking to leave CPU in pieces that can still be sold.

    Later requests are taken to resemble this one. CPU counts for more beside a link wide enough for any of them.
    """
    ledger, request = problem.ledger, problem.request
    large = P.get("M") or _likely_largest([node.cpu for node in request.nodes])
    hosts = [
        free
        for host, free in zip(ledger.substrate.nodes, ledger.free_cpu, strict=True)
        if free >= 0 and host.cpu >= large
    ]
    shortage = sum(free < large for free in hosts) / len(hosts) if hosts else 0
    if shortage < P.get("short", _SHORT_OF_CPU):
        return []

    def worth(cpu: int) -> float:
        whole, part = divmod(max(cpu, 0), large)
        return whole + (part / large) ** P.get("vp", 3)

    wide = _likely_largest([link.bandwidth for link in request.links])
    widest = [max(map(ledger.free_bandwidth.__getitem__, links), default=0) for links in problem.wiring.links_at]
    wide = max(max(widest), 1)
    reach = [P.get("wv", 4) * (max(free, 0) / wide) ** P.get("wp", 4) * 2 / large for free in widest]
    v = P.get("v", 8)
    unit = problem.unit
    return [
        [
            unit * (v * (worth(free) - worth(free - node.cpu)) + rate * node.cpu)
            for free, rate in zip(ledger.free_cpu, reach, strict=True)
        ]
        for node in request.nodes
    ]


def _likely_largest(amounts: list[int]) -> float:
    """The upper end of a uniform distribution, estimated from a sample of it."""
    return max(max(amounts, default=0) * (1 + 1 / max(len(amounts), 1)), 1)
