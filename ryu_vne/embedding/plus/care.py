"""Care for later requests: which hosts to spend. Penalties are in units of excess, by virtual node and host.

The weights are in hops of the request's average link. They were tuned on several seeds of both generated workloads.
"""

from operator import add

from ryu_vne.embedding.plus.problem import Placement, Problem

Penalties = list[list[float]]

# CPU is short once bookings have left this share of the hosts that could take a large virtual node too full for one.
_SHORT_OF_CPU = 0.6
# Tolls for using up a large node's worth of CPU, and for doing so beside the widest link.
_CPU_TOLL, _WIDE_LINK_TOLL = 10, 6
# The CPU that is free on all but the roomiest hosts hints at how large virtual nodes get.
_ROOMY_QUANTILE = 0.85


class Care:
    """Penalties steer the search. `tolls`, which exist only while CPU is short, also count in its objective."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        links_at = problem.wiring.links_at
        mean_degree = max(sum(map(len, links_at)) / len(links_at), 1)
        self._centrality = [len(links) / mean_degree for links in links_at]
        self.tolls = _tolls(problem) if _short_of_cpu(problem) else []

    def frugal(self) -> Penalties:
        """Keep to the outskirts, since only well connected hosts suit dense requests."""
        return self._penalties(centrality=1, bandwidth_share=0.3, cpu_share=1)

    def roomy(self, failures: int = 0) -> Penalties:
        """Prefer hosts with much to spare, and the more so the more often the search has failed."""
        return self._penalties(centrality=0.15, bandwidth_share=4**failures, cpu_share=0 if self.tolls else 0.5)

    def score(self, placement: Placement) -> float:
        """What the search minimises."""
        return placement.excess + sum([tolls[host] for tolls, host in zip(self.tolls, placement.hosts, strict=False)])

    def _penalties(self, centrality: float, bandwidth_share: float, cpu_share: float) -> Penalties:
        """Weigh a host's degree, and the shares of its free bandwidth and CPU that the node would take.

        A node with no link simply takes the tightest gap.
        """
        problem, unit = self._problem, self._problem.unit
        free_cpu = [max(free, 1) for free in problem.ledger.free_cpu]
        rates = [
            (unit * centrality * central, unit * bandwidth_share / (around + 1), unit * cpu_share / free)
            for central, around, free in zip(self._centrality, problem.around, free_cpu, strict=True)
        ]
        penalties = []
        for node, wires, need in zip(problem.request.nodes, problem.wires_at, problem.needs, strict=True):
            cpu = node.cpu
            if wires:
                penalties.append([fixed + need * per_need + cpu * per_cpu for fixed, per_need, per_cpu in rates])
            else:
                penalties.append([unit * free / (free + cpu + 1) for free in free_cpu])
        for row, tolls in zip(penalties, self.tolls, strict=False):
            row[:] = map(add, row, tolls)
        return penalties


def _short_of_cpu(problem: Problem) -> bool:
    """Never on an empty substrate. Later requests are taken to resemble this one."""
    ledger, nodes = problem.ledger, problem.request.nodes
    large = max(node.cpu for node in nodes) * (1 + 1 / len(nodes))
    hosts = zip(ledger.substrate.nodes, ledger.free_cpu, strict=True)
    full = [free < large for host, free in hosts if free >= 0 and host.cpu >= large]
    return sum(full) > _SHORT_OF_CPU * len(full)


def _tolls(problem: Problem) -> Penalties:
    """A longer path is worth taking to leave CPU in pieces that can still be sold, above all beside wide links."""
    ledger, nodes, unit = problem.ledger, problem.request.nodes, problem.unit
    largest = max(node.cpu for node in nodes)
    roomy = sorted(ledger.free_cpu)[int(_ROOMY_QUANTILE * len(ledger.free_cpu))]
    # With 95% confidence, no demand is more than 20^(1/n) times the largest of n uniform ones.
    large = min(max(roomy, largest), largest * 20 ** (1 / len(nodes)))

    def worth(cpu: int) -> float:
        whole, part = divmod(max(cpu, 0), large)
        return whole + (part / large) ** 2

    widest = [max([0, *map(ledger.free_bandwidth.__getitem__, links)]) for links in problem.wiring.links_at]
    widest_of_all = max(*widest, 1)
    rates = [_WIDE_LINK_TOLL * (free / widest_of_all) ** 4 / large for free in widest]
    return [
        [
            unit * (_CPU_TOLL * (worth(free) - worth(free - node.cpu)) + rate * node.cpu)
            for free, rate in zip(ledger.free_cpu, rates, strict=True)
        ]
        for node in nodes
    ]
