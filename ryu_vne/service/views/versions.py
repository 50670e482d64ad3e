"""A network's entity tag, by which an editor tells whether somebody else has changed it."""

import json
from hashlib import sha256
from typing import Any

from ryu_vne.formats import dump_request
from ryu_vne.model.network import Network


def etag(network: Network, request: dict[str, Any] | None = None) -> str:
    """Made of what was asked for, when, and until when. `request` saves dumping it again."""
    text = json.dumps([network.created, network.expires, request or dump_request(network.request)])
    # The store reads a duration or a coordinate of 5 back as 5.0.
    plain = json.dumps(json.loads(text, parse_float=_plain_number), sort_keys=True)
    return f'"{sha256(plain.encode()).hexdigest()[:16]}"'


def _plain_number(text: str) -> float:
    number = float(text)
    return int(number) if number.is_integer() else number
