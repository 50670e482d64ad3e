"""What a simulation measures: the paper's Section V metrics, and decision time."""

import math
from dataclasses import dataclass

from ryu_vne.model import Result, Substrate, Usage


@dataclass(frozen=True, slots=True)
class Metrics:
    """One run. A ratio is None where nothing was counted below the line."""

    algorithm: str
    requests: int
    accepted: int
    acceptance: float
    revenue: float
    cost: float
    revenue_to_cost: float | None
    node_utilisation: float
    link_utilisation: float
    backtrack_free: float | None
    mean_ms: float
    p99_ms: float


class Tally:
    """Adds up decisions."""

    def __init__(self) -> None:
        self.seconds: list[float] = []
        self.accepted = 0
        self.revenue = self.cost = 0.0
        self.backtrack_free: list[bool] = []

    def add(self, result: Result) -> None:
        self.seconds.append(result.seconds)
        if result.accepted:
            self.accepted += 1
            self.revenue += result.revenue
            self.cost += result.cost
            if "backtrack_free" in result.details:
                self.backtrack_free.append(bool(result.details["backtrack_free"]))

    def metrics(self, algorithm: str, node_utilisation: float, link_utilisation: float) -> Metrics:
        count = len(self.seconds)
        return Metrics(
            algorithm=algorithm,
            requests=count,
            accepted=self.accepted,
            acceptance=round(self.accepted / count, 6),
            revenue=round(self.revenue, 6),
            cost=round(self.cost, 6),
            revenue_to_cost=_ratio(self.revenue, self.cost),
            node_utilisation=round(node_utilisation, 6),
            link_utilisation=round(link_utilisation, 6),
            backtrack_free=_ratio(sum(self.backtrack_free), len(self.backtrack_free)),
            mean_ms=round(1000 * sum(self.seconds) / count, 3),
            p99_ms=round(1000 * sorted(self.seconds)[math.ceil(0.99 * count) - 1], 3),
        )


class Utilisation:
    """The share of capacity in use, averaged over nodes or links (those that have any) and over time."""

    def __init__(self, substrate: Substrate, start: float) -> None:
        self._cpu = {node.id: node.cpu for node in substrate.nodes if node.cpu}
        self._bandwidth = {link.id: link.bandwidth for link in substrate.links if link.bandwidth}
        self._start = self._now = start
        self._levels = [0.0, 0.0]
        self._areas = [0.0, 0.0]

    def change(self, now: float, usage: Usage, sign: int) -> None:
        self._advance(now)
        for kind, (taken, capacity) in enumerate([(usage.cpu, self._cpu), (usage.bandwidth, self._bandwidth)]):
            share = sum(amount / capacity[key] / len(capacity) for key, amount in taken.items() if amount)
            self._levels[kind] = max(0.0, self._levels[kind] + sign * share)

    def until(self, now: float) -> tuple[float, float]:
        """Of nodes, and of links. If no time has passed, the shares in use now."""
        self._advance(now)
        span = now - self._start
        nodes, links = [area / span for area in self._areas] if span else self._levels
        return nodes, links

    def _advance(self, now: float) -> None:
        self._areas = [area + level * (now - self._now) for area, level in zip(self._areas, self._levels, strict=True)]
        self._now = now


def _ratio(above: float, below: float) -> float | None:
    return round(above / below, 6) if below else None
