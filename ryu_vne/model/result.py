"""One decision on one request."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ryu_vne.model.documents import PathDocument
from ryu_vne.model.embedding import Embedding, Path
from ryu_vne.model.prices import Prices
from ryu_vne.model.request import Request
from ryu_vne.model.units import public


@dataclass(frozen=True, slots=True)
class Result:
    """An embedding, or the reason there is none. `details` holds an algorithm's own keys, like `backtrack_free`."""

    request: Request
    algorithm: str
    seconds: float
    embedding: Embedding | None = None
    reason: str | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    prices: Prices = field(default_factory=Prices)

    @property
    def accepted(self) -> bool:
        return self.embedding is not None

    @property
    def cost(self) -> float:
        return self.prices.cost(self.request, self.embedding.all_paths()) if self.embedding else 0

    @property
    def revenue(self) -> float:
        return self.prices.revenue(self.request) if self.embedding else 0

    def to_dict(self) -> dict[str, Any]:
        head = {"name": self.request.name, "accepted": self.accepted, "algorithm": self.algorithm}
        seconds = round(self.seconds, 6)
        if self.embedding is None:
            return {**head, "seconds": seconds, "reason": self.reason, **self.details}
        links: list[dict[str, Any]] = [
            {
                "source": link.source,
                "target": link.target,
                "bandwidth": public(link.bandwidth),
                "paths": [path_document(path) for path in paths],
            }
            for link, paths in zip(self.request.links, self.embedding.paths, strict=True)
        ]
        for link, backup in zip(links, self.embedding.backups, strict=False):
            link["backup"] = path_document(backup)
        nodes = {node.id: self.embedding.nodes[node.id] for node in self.request.nodes}
        money = {"cost": self.cost, "revenue": self.revenue}
        return {**head, **money, "seconds": seconds, **self.details, "nodes": nodes, "links": links}


def path_document(path: Path) -> PathDocument:
    return {"nodes": list(path.nodes), "links": list(path.links), "bandwidth": public(path.bandwidth)}
