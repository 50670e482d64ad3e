"""NetworkX graphs: in memory, or as JSON in its node-link, adjacency or Cytoscape form."""

from collections.abc import Mapping
from typing import Any

from ryu_vne.formats.foreign.attributes import by_folded_key
from ryu_vne.formats.foreign.graphs import Graph
from ryu_vne.formats.native.schema import folded
from ryu_vne.formats.native.shorthand import spelt_out_links, spelt_out_nodes
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.identifiers import read_flag
from ryu_vne.formats.text.messages import closest, shown, within
from ryu_vne.formats.text.syntax import Entry, line_of
from ryu_vne.model import InputError

_NODE_LINK_MARKS = {"directed", "multigraph", "graph"}
_OTHER_FORMS = {"adjacency", "elements"}


def from_networkx(graph: Any) -> Graph:
    nodes = [{**data, "id": node} for node, data in graph.nodes(data=True)]
    links = [{**data, "source": source, "target": target} for source, target, data in graph.edges(data=True)]
    return Graph(nodes, links, graph.graph, graph.is_directed())


def is_node_link(document: object) -> bool:
    """Our own files have none of these keys."""
    return isinstance(document, Mapping) and any(folded(key) in _NODE_LINK_MARKS | _OTHER_FORMS for key in document)


def from_node_link(document: Mapping[Any, Any]) -> Graph:
    top = by_folded_key(document)
    # NetworkX writes all of its marks; someone who adds one to a file of ours still wants its keys checked.
    by_hand = not (top.keys() >= _NODE_LINK_MARKS or top.keys() & _OTHER_FORMS)
    attributes = _mapping(top.pop("graph", None))
    if isinstance(elements := top.get("elements"), list):  # Cytoscape may have nodes and links in one list
        top["elements"] = {"nodes": [], "edges": []}
        for entry in _cytoscape_entries(elements):
            top["elements"]["edges" if isinstance(entry, Mapping) and "source" in entry else "nodes"].append(entry)
    if isinstance(top.get("elements"), Mapping):
        attributes |= _mapping(top.pop("data", None))
        top.update({key: _cytoscape_entries(value) for key, value in by_folded_key(top.pop("elements")).items()})
    elif "nodes" not in top and "nodes" in attributes:  # the JSON Graph Format has everything inside `graph`
        top.update(attributes)
        attributes = {}
    limits.require_at_most(len(top), limits.ATTRIBUTE_NAMES, "attribute names")
    with within("directed"):
        directed = read_flag(top.get("directed", False))
    with within("nodes"):
        nodes = spelt_out_nodes(top.pop("nodes", None))
    given = [key for key in ("links", "edges", "adjacency") if key in top]
    if len(given) > 1:
        raise InputError(f"duplicate key: both {given[0]} and {given[1]} are given")
    links: list[Any] = []
    for key in given:
        with within(key):
            links = _arcs(nodes, top.pop(key)) if key == "adjacency" else spelt_out_links(top.pop(key))
    if misspelt := next((key for key in top if not links and closest(key, ("links", "edges"), 0.75)), None):
        raise InputError(f"unknown key {shown(misspelt)}; did you mean 'links'?")
    # An adjacency list has each link from both ends, even if the graph is not directed.
    return Graph(nodes, links, attributes | top, directed or given == ["adjacency"], by_hand=by_hand)


def _mapping(attributes: object) -> dict[str, Any]:
    """NetworkX writes a graph's attributes as a mapping, or as a list of pairs."""
    if isinstance(attributes, list):
        pairs = (pair for pair in attributes if isinstance(pair, list | tuple) and len(pair) == 2)
        attributes = {key: value for key, value in pairs if isinstance(key, str)}
    return by_folded_key(attributes) if isinstance(attributes, Mapping) else {}


def _cytoscape_entries(entries: Any) -> Any:
    if not isinstance(entries, list):
        return entries
    data = [entry.get("data", entry) if isinstance(entry, Mapping) else entry for entry in entries]
    return [
        # NetworkX repeats a node's id as its value.
        {key: entry[key] for key in entry if key != "value" or "source" in entry}
        if isinstance(entry, Mapping)
        else entry
        for entry in data
    ]


def _arcs(nodes: list[Any], adjacency: object) -> list[Entry]:
    if not isinstance(adjacency, list | tuple) or len(adjacency) != len(nodes):
        raise InputError(f"expected a list of neighbours for each of the {len(nodes)} nodes")
    arcs = []
    for node, neighbours in zip(nodes, adjacency, strict=True):
        if not isinstance(neighbours, list | tuple) or not all(isinstance(each, Mapping) for each in neighbours):
            raise InputError("expected each neighbour as a mapping with an id, as NetworkX writes them")
        source = by_folded_key(node).get("id") if isinstance(node, Mapping) else None
        for neighbour in neighbours:
            arc = Entry(line_of(neighbour))
            arc.update(neighbour, source=source)
            arc["target"] = arc.pop(next((key for key in arc if folded(key) == "id"), "target"), None)
            arcs.append(arc)
    return arcs
