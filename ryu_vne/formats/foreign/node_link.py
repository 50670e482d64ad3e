"""NetworkX graphs, in memory or as node-link JSON."""

from collections.abc import Mapping
from typing import Any

from ryu_vne.formats.foreign.graphs import Graph, by_folded_key
from ryu_vne.formats.native.schema import folded
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.identifiers import read_flag
from ryu_vne.formats.text.messages import closest, shown, within
from ryu_vne.model import InputError

_NODE_LINK_MARKS = {"directed", "multigraph", "graph"}


def from_networkx(graph: Any) -> Graph:
    nodes = [{**data, "id": node} for node, data in graph.nodes(data=True)]
    links = [{**data, "source": source, "target": target} for source, target, data in graph.edges(data=True)]
    return Graph(nodes, links, graph.graph, graph.is_directed())


def is_node_link(document: object) -> bool:
    """Whether NetworkX wrote it: our own files have none of these keys."""
    return isinstance(document, Mapping) and any(folded(key) in _NODE_LINK_MARKS for key in document)


def from_node_link(document: Mapping[Any, Any]) -> Graph:
    top = by_folded_key(document)
    if "links" in top and "edges" in top:
        raise InputError("duplicate key: both links and edges are given")
    nodes, links = top.pop("nodes", None), top.pop("links", top.pop("edges", []))
    for key, entries in (("nodes", nodes), ("links", links)):
        if not isinstance(entries, list | tuple):
            raise InputError(f"{key}: expected a list, found {shown(entries)}")
    limits.require_at_most(len(top), limits.ATTRIBUTE_NAMES, "attribute names")
    if misspelt := next((key for key in top if not links and closest(key, ("links", "edges"), 0.75)), None):
        raise InputError(f"unknown key {shown(misspelt)}; did you mean 'links'?")
    attributes = top.pop("graph", None)
    with within("directed"):
        directed = read_flag(top.get("directed", False))
    return Graph(
        nodes, links, {**(by_folded_key(attributes) if isinstance(attributes, Mapping) else {}), **top}, directed
    )
