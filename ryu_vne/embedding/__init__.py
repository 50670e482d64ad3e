"""The embedding algorithms. Pure: no I/O, and the ledger is never changed."""

from ryu_vne.embedding.algorithm import Options, Outcome, declare
from ryu_vne.embedding.decision import embed
from ryu_vne.embedding.disjoint_paths import find_disjoint_paths
from ryu_vne.embedding.paths import find_path
from ryu_vne.embedding.registry import DEFAULT_ALGORITHM, algorithm_names, splits_paths
from ryu_vne.embedding.routing_set import topology_changed

__all__ = [
    "DEFAULT_ALGORITHM",
    "Options",
    "Outcome",
    "algorithm_names",
    "declare",
    "embed",
    "find_disjoint_paths",
    "find_path",
    "splits_paths",
    "topology_changed",
]
