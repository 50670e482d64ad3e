"""Virtual networks with guaranteed bandwidth on OpenFlow switches."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ryu_vne.embedding import Options, embed
    from ryu_vne.formats import load_request, load_substrate
    from ryu_vne.model import InputError, Ledger, Prices

__version__ = "0.1.0"
__all__ = ["InputError", "Ledger", "Options", "Prices", "embed", "load_request", "load_substrate"]

_HOMES = {
    "embed": "embedding",
    "Options": "embedding",
    "load_request": "formats",
    "load_substrate": "formats",
    "InputError": "model",
    "Ledger": "model",
    "Prices": "model",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that a client command does not pay for NetworkX.
    if name not in _HOMES:
        raise AttributeError(f"module 'ryu_vne' has no attribute {name!r}")
    return getattr(import_module(f"ryu_vne.{_HOMES[name]}"), name)
