"""Tells a file's format from its first lines or its suffix, and hands it to that format's reader."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ryu_vne.formats.foreign import dot, edge_list, gml, graphml, link_list, matrix, sections, sndlib, vineyard
from ryu_vne.formats.foreign.adjacency_list import HEADER, read_adjacency_list
from ryu_vne.formats.foreign.arcs import require_few_links_in
from ryu_vne.formats.foreign.graphs import Graph
from ryu_vne.formats.native.schema import folded
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.decoding import line_at
from ryu_vne.formats.text.messages import Notify, closest, listed, shown
from ryu_vne.formats.text.quantities import other_unit_in
from ryu_vne.formats.text.syntax import parse_document
from ryu_vne.model import InputError

_READ = (
    "our own YAML and JSON, GML, GraphML, NetworkX's JSON, Graphviz, CSV link lists, edge lists, adjacency matrices "
    "and lists, SNDlib, BRITE, GT-ITM, REPETITA, ViNE-Yard, Virne, MiniEdit, and Mininet's .py files"
)
_KINDS_BY_SUFFIX = {
    suffix: kind
    for kind, suffixes in {
        "document": ".json .yaml .yml .mn",
        "gml": ".gml",
        "graphml": ".graphml",
        "sheet": ".csv .tsv",
        "dot": ".dot .gv",
        "brite": ".brite",
        "edge list": ".edgelist .edges .ncol",
        "adjacency list": ".adjlist",
        "trivial graph": ".tgf",
    }.items()
    for suffix in suffixes.split()
}
# The first that matches wins. They see the head of the file, less its comments.
_SIGNATURES = {
    "sndlib": r"\A\?SNDlib|^NODES *\($",
    "sndlib xml": r"\A<[\s\S]*<(\w+:)?networkStructure\b|\A<[\s\S]*sndlib\.zib\.de",
    "graphml": r"\A(?=<)[\s\S]*<(\w+:)?graphml\b",
    "other xml": r"\A<",
    "brite": r"^Topology: *\( *\d|^Nodes: *\( *\d+ *\)",
    "gt-itm": r"^GRAPH \(#nodes|^VERTICES \(index|\A\* GraphBase",
    "repetita": r"\ANODES( +\d+)?\s+label\s",
    "dot": r'\A(strict\s+)?(di)?graph\b\s*("[^"]*"\s*|[\w.]+\s*)?\{',
    "printed matrix": r"\A\[\[[^,]*\Z",
    "document": r"""\A\{|\A\[(?![a-z])|^["']?(nodes|links|edges)["']? *:""",
    "gml": r"\bgraph\s*\[",
    "python": r"^(from|import) mininet\b",
}
_COMMENT = re.compile(r"^(#|//).*|^/\*[\s\S]*?(\*/|\Z)", re.MULTILINE)
_HEAD = 20_000
_TOP_KEYS = ("nodes", "links", "edges", "name", "graph", "elements", "switches")
_AFTER_SOURCE = r""" *["']?([^\s,"'}]{1,128})["']?,?\s+["']?(?:target|to|dst)["']?: *["']?([^\s,"'}]+)"""


def parse_file(text: str, path: Path, notify: Notify, *, is_request: bool) -> Any:
    """A `Graph`, or plain data."""
    most_values = limits.request_values() if is_request else limits.SUBSTRATE_VALUES
    match kind := _KINDS_BY_SUFFIX.get(path.suffix.lower()) or _kind_by_content(text):
        case "document":
            return _document(text, most_values, notify)
        case "gml":
            return gml.read_gml(text, most_values)
        case "graphml":
            return graphml.read_graphml(text, most_values)
        case "dot":
            return dot.read_dot(text, most_values)
        case "sndlib":
            return sndlib.read_native(text, notify)
        case "sndlib xml":
            return sndlib.read_xml(text, most_values, notify)
        case "brite":
            return sections.read_brite(text, notify)
        case "gt-itm":
            return sections.read_gt_itm(text, notify)
        case "repetita":
            return sections.read_repetita(text, notify)
        case "edge list":
            return _noting_units(edge_list.read_edge_list(text, notify), text, notify)
        case "adjacency list":
            return read_adjacency_list(text, notify)
        case "trivial graph":  # its lines of nodes would pass for links
            raise _unknown("the Trivial Graph Format")
        case "python":
            raise InputError("a Mininet script is run only as a substrate, and only if its name ends in .py")
        case "other xml":
            root = re.search(r"<([^\s<>?!/]+)", text[:_HEAD])
            raise _unknown(f"XML with the root {shown(root[1])}" if root else "XML with no element")
        case _:
            rows = re.sub(r"[\[\]]", " ", text) if kind == "printed matrix" else text
            return _noting_units(_table(rows, notify, is_sheet=kind == "sheet", is_request=is_request), text, notify)


def _kind_by_content(text: str) -> str | None:
    if HEADER.match(text):
        return "adjacency list"
    head = "\n".join(line.strip() for line in text.lstrip()[:_HEAD].split("\n"))
    head = _COMMENT.sub("", head).strip()
    found = (kind for kind, signature in _SIGNATURES.items() if re.search(signature, head, re.I | re.M))
    return next(found, "document" if re.search(r"(?im)^nodes *:", text) else None)


def _document(text: str, most_values: int, notify: Notify) -> Any:
    directed = bool(re.search(r"""directed["']?: *["']?(?!false|no|0)\w""", text.lower()))
    for key in ("source", "from", "src"):
        mark = rf"""{key}(?<!\w{key})["']?:"""  # a search is quick only if it starts with plain letters
        require_few_links_in(text, mark, mark + _AFTER_SOURCE, directed=directed)
    document = parse_document(text, most_values)
    if square := matrix.matrix_in(document):
        return matrix.read_matrix(square, notify)
    if not isinstance(document, Mapping):
        raise _unknown(f"it holds {shown(document)}, and not a mapping with 'nodes'")
    if document:
        keys = list(document)[: limits.ATTRIBUTE_NAMES]
        if not any(closest(folded(key), _TOP_KEYS, 0.75) for key in keys):
            raise _unknown(f"it has {listed(map(shown, keys), 4)}, but no 'nodes'")
    return document


def _table(text: str, notify: Notify, *, is_sheet: bool, is_request: bool) -> Any:
    """The formats that have no mark of their own, told apart by the shape of their rows."""
    if link_list.has_headings(text):
        return link_list.read_link_list(text, notify, is_request=is_request)
    if square := matrix.find_matrix(text):
        return matrix.read_matrix(square, notify)
    if vineyard.looks_like_vineyard(text) and not edge_list.announced_nodes(text):
        return vineyard.read_request(text, notify)[0] if is_request else vineyard.read_substrate(text)
    is_delimited = link_list.lacks_only_headings(text)
    if not (is_sheet and is_delimited and "\t" in text) and edge_list.looks_like_edge_list(text):
        return edge_list.read_edge_list(text, notify)
    if is_delimited:
        return link_list.read_link_list(text, notify, is_request=is_request)
    if is_sheet:
        raise _unknown(link_list.NO_HEADINGS)
    raise _unknown(f"it starts with {shown(text.lstrip()[:100].splitlines()[0])}")


def _noting_units(found: Any, text: str, notify: Notify) -> Any:
    """A title or a comment may give the unit of a table whose numbers have none."""
    links = found.links if isinstance(found, Graph) else found["links"]
    if (unit := other_unit_in(text[:_HEAD])) and any(str(link.get("bandwidth"))[-1:].isdigit() for link in links):
        where = f"line {line_at(text, unit.start())} mentions {unit[0]}"
        notify(f"{where}, but numbers with no unit were read as Mbit/s; put the unit after each one")
    return found


def _unknown(what: str) -> InputError:
    return InputError(f"unknown format: {what}. These are read: {_READ}")
