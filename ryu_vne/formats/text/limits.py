"""How much input is read. docs/formats.md states each of these."""

import re
from itertools import islice

from ryu_vne.model import InputTooLarge

MIB = 1 << 20

SUBSTRATE_BYTES = 64 * MIB
SUBSTRATE_NODES = 50_000
SUBSTRATE_LINKS = 500_000
SUBSTRATE_ARCS = 2 * SUBSTRATE_LINKS
SUBSTRATE_VALUES = 5_000_000

REQUEST_BYTES = 1 * MIB
REQUEST_NODES = 1_000
REQUEST_LINKS = 5_000

TRACE_BYTES = 256 * MIB

NESTING = 32
TOO_DEEP = f"nested more than {NESTING} deep, which is the limit"
ATTRIBUTE_NAMES = 1_000
TAG_DIRECTIVES = 100
ALIAS_VALUES = 500_000
NAME_LENGTH = 128
# Room for the default, `source-target#N`.
LINK_ID_LENGTH = 300
NUMBER_LENGTH = 64
AMOUNT = 10**9
TIME = 10**12


def request_values(nodes: int = REQUEST_NODES, links: int = REQUEST_LINKS) -> int:
    """Keys and values in a request of this size, with room for lists of pins."""
    return 5_000 + 50 * nodes + 10 * links


def require_few_matches(pattern: str, text: str, most: int, what: str) -> None:
    """A rough count, so that a file far past a limit is refused before it is parsed."""
    require_at_most(count_matches(pattern, text, most), most, what)


def count_matches(pattern: str, text: str, most: int) -> int:
    """Stops at one past `most`."""
    return sum(1 for _ in islice(re.finditer(pattern, text), most + 1))


def require_at_most(count: int, most: int, what: str) -> None:
    if count > most:
        raise InputTooLarge(f"more than {most:,} {what}, which is the limit")
