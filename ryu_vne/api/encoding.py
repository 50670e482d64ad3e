"""JSON, written piece by piece, so that a long answer holds up nothing else and is never in memory whole."""

import json
from collections.abc import Iterator, Mapping

from ryu_vne.service.runtime import Runtime
from ryu_vne.service.views.listing import Listing

BLOCK_CHARACTERS = 64 * 1024
# An answer that is ready this soon does not queue behind the long ones.
HEAD_START_SECONDS = 0.002

_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


def json_blocks(document: Mapping[str, object], runtime: Runtime) -> Iterator[bytes]:
    """Other tasks get their turn between the entries of each of the document's lists."""
    patience = runtime.monotonic() + HEAD_START_SECONDS
    block: list[str] = []
    size = 0
    for piece in _pieces(document):
        block.append(piece)
        if (size := size + len(piece)) >= BLOCK_CHARACTERS:
            yield "".join(block).encode()
            block, size = [], 0
        if runtime.monotonic() > patience:
            runtime.give_way()
    if block:
        yield "".join(block).encode()


def _pieces(document: Mapping[str, object]) -> Iterator[str]:
    yield "{"
    for place, (key, value) in enumerate(document.items()):
        yield f"{',' if place else ''}{_encode(key)}:"
        if isinstance(value, list | Listing):
            yield "["
            yield from (f"{',' if number else ''}{_encode(entry)}" for number, entry in enumerate(value))
            yield "]"
        else:
            yield _encode(value)
    yield "}\n"
