"""GML as the Internet Topology Zoo and Virne write it.

NetworkX's reader refuses parallel links that were not declared, repeated labels and text that is not ASCII.
"""

import html
import re
from collections.abc import Iterator
from typing import Any

from ryu_vne.formats.foreign.arcs import require_few_links_in
from ryu_vne.formats.foreign.graphs import Graph
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.identifiers import read_flag
from ryu_vne.formats.text.messages import shown, within
from ryu_vne.formats.text.syntax import Bare, Entry
from ryu_vne.model import InputError, InputTooLarge

_TOKEN = re.compile(r'"[^"]*"|#.*|[\[\]"]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_CHARACTER_REFERENCE = re.compile(r"&(#[0-9]{1,7}|#x[0-9a-fA-F]{1,6}|\w{2,10});")
_ENDS = r"source\s+(\S+)\s+target\s+([^\s\]]+)"
# NetworkX puts this before a list of one, to tell it from a single value.
_LIST_START = "_networkx_list_start"


def read_gml(text: str, most_values: int) -> Graph:
    limits.require_few_matches(r"node\s*\[", text, limits.SUBSTRATE_NODES, "nodes")
    lower = text.lower()  # a search that ignores case is several times slower
    require_few_links_in(lower, r"edge\s*\[", _ENDS, directed=bool(re.search(r"directed\s+(?!0)", lower)))
    top = _block(_tokens(text, most_values), 1, 0)
    if stray := next((key for key in ("node", "edge") if key in top), None):
        raise InputError(f"a `{stray}` lies outside `graph [ ... ]`; is there a ']' too many before it?")
    graph = top.get("graph")
    if not isinstance(graph, Entry):
        raise InputError("a GML file holds exactly one `graph [ ... ]`")
    nodes, links = (
        found if isinstance(found, list) else [found] for found in map(graph.pop, ("node", "edge"), ([], []))
    )
    with within("directed"):
        return Graph(nodes, links, graph, read_flag(graph.get("directed", False)), labelled=True)


def _tokens(text: str, most: int) -> Iterator[tuple[int, str]]:
    line, counted_to = 1, 0
    for count, match in enumerate(_TOKEN.finditer(text), 1):
        limits.require_at_most(count, most, "keys and values")
        line += text.count("\n", counted_to, match.start())
        counted_to = match.start()
        if match[0] == '"':
            raise InputError(f"line {line}: a quote is never closed")
        if not match[0].startswith("#"):
            yield line, match[0]


def _block(tokens: Iterator[tuple[int, str]], first_line: int, depth: int) -> Entry:
    """Keys with their values; a repeated key gets a list. Those of nodes and edges keep their case, for units."""
    if depth > limits.NESTING:
        raise InputTooLarge(f"line {first_line}: {limits.TOO_DEEP}")
    block = Entry(first_line)
    for line, key in tokens:
        if key == "]" and depth:
            return block
        if not _KEY.fullmatch(key):
            raise InputError(f"line {line}: expected a GML key, found {shown(key)}")
        _, token = next(tokens, (line, "]"))
        if token == "]":
            raise InputError(f"line {line}: {shown(key)} has no value")
        value = _block(tokens, line, depth + 1) if token == "[" else _scalar(token)
        _add(block, key if depth > 1 else key.lower(), [] if value == _LIST_START else value)
    if depth:
        raise InputError(f"line {first_line}: this '[' is never closed; is the file cut short?")
    return block


def _scalar(token: str) -> str:
    if not token.startswith('"'):
        return Bare(token)
    return _CHARACTER_REFERENCE.sub(lambda reference: html.unescape(reference[0]), token[1:-1])


def _add(block: Entry, key: str, value: Any) -> None:
    if key not in block:
        block[key] = value
    elif isinstance(block[key], list):
        block[key].append(value)
    else:
        block[key] = [block[key], value]
