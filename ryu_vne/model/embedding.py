"""Where a request's nodes and links were put, and what that takes."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from ryu_vne.model.request import Request

# Sums of decimal delays miss their bound by a rounding error otherwise.
DELAY_TOLERANCE = 1e-9


@dataclass(frozen=True, slots=True)
class Path:
    """Substrate node ids from a virtual link's source to its target, the link ids between them, and kbit/s.

    Between nodes that share a switch, it has that one node and no links.
    """

    nodes: tuple[str, ...]
    links: tuple[str, ...]
    bandwidth: int


@dataclass(frozen=True, slots=True)
class Usage:
    """CPU by substrate node id and bandwidth by substrate link id."""

    cpu: Mapping[str, int] = field(default_factory=dict)
    bandwidth: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Embedding:
    """`paths[i]` carries the request's link i: one path, unless the algorithm splits.

    `backups[i]` is its link-disjoint backup; there are none unless the request is protected.
    """

    nodes: Mapping[str, str]
    paths: tuple[tuple[Path, ...], ...]
    backups: tuple[Path, ...] = ()

    def all_paths(self) -> Iterator[Path]:
        for paths in self.paths:
            yield from paths
        yield from self.backups

    def usage(self, request: Request) -> Usage:
        bandwidth: Counter[str] = Counter()
        for path in self.all_paths():
            for link in path.links:
                bandwidth[link] += path.bandwidth
        cpu: Counter[str] = Counter()
        for node in request.nodes:
            cpu[self.nodes[node.id]] += node.cpu
        return Usage(cpu, bandwidth)
