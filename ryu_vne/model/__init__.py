"""Substrates, requests, embeddings and the ledger. Imports nothing else of ours."""

from ryu_vne.model.embedding import DELAY_TOLERANCE, Embedding, Path, Usage
from ryu_vne.model.errors import InputError, InputTooLarge
from ryu_vne.model.ledger import Ledger, Overbooked
from ryu_vne.model.position import Position
from ryu_vne.model.prices import Prices
from ryu_vne.model.request import Arrival, Request, VirtualLink, VirtualNode
from ryu_vne.model.result import Result
from ryu_vne.model.substrate import Substrate, SubstrateLink, SubstrateNode
from ryu_vne.model.validity import violation

__all__ = [
    "DELAY_TOLERANCE",
    "Arrival",
    "Embedding",
    "InputError",
    "InputTooLarge",
    "Ledger",
    "Overbooked",
    "Path",
    "Position",
    "Prices",
    "Request",
    "Result",
    "Substrate",
    "SubstrateLink",
    "SubstrateNode",
    "Usage",
    "VirtualLink",
    "VirtualNode",
    "violation",
]
