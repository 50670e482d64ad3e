"""Algorithms by name: ours, and plug-ins from the entry point group `ryu_vne.algorithms`."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points

from ryu_vne.embedding.algorithm import Algorithm, capabilities
from ryu_vne.model import InputError

DEFAULT_ALGORITHM = "bird-plus"
ENTRY_POINT_GROUP = "ryu_vne.algorithms"

_BUILT_IN = {
    "bird": "ryu_vne.embedding.bird:bird_vne",
    "bird-plus": "ryu_vne.embedding.plus.bird_plus:bird_plus",
    "greedy": "ryu_vne.embedding.baselines.greedy:greedy",
    "rvine-sp": "ryu_vne.embedding.baselines.rvine:rvine_sp",
    "rvine-mcf": "ryu_vne.embedding.baselines.rvine:rvine_mcf",
    "exact": "ryu_vne.embedding.baselines.exact:exact",
    "bird-split": "ryu_vne.embedding.bird_split:bird_split",
}
_RESEARCH_EXTRA = {"highspy", "scipy"}


def algorithm_names() -> list[str]:
    """Ours, then the plug-ins. A plug-in cannot take one of our names."""
    return [*_BUILT_IN, *sorted(_plug_ins().keys() - _BUILT_IN.keys())]


def splits_paths(name: str) -> bool:
    """Whether the algorithm may carry one virtual link on several paths."""
    return capabilities(load_algorithm(name)).splits


@cache
def load_algorithm(name: str) -> Algorithm:
    entry = EntryPoint(name, _BUILT_IN[name], ENTRY_POINT_GROUP) if name in _BUILT_IN else _plug_ins().get(name)
    if entry is None:
        raise InputError(f"unknown algorithm {name!r}; choose one of {', '.join(algorithm_names())}")
    try:
        algorithm = entry.load()
    except Exception as error:  # a plug-in's import can fail in any way
        if isinstance(error, ModuleNotFoundError) and error.name in _RESEARCH_EXTRA:
            raise InputError(f"algorithm {name} needs {error.name}: pip install 'ryu-vne[research]'") from error
        raise InputError(f"algorithm {name} cannot be loaded from {entry.value}: {error}") from error
    if not callable(algorithm):
        raise InputError(f"algorithm {name} cannot be loaded: {entry.value} is not a function")
    return algorithm


@cache
def _plug_ins() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group=ENTRY_POINT_GROUP)}
