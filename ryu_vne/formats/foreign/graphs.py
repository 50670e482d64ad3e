"""Graphs from other tools, put in our own shape: what most of the readers here find."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ryu_vne.formats.foreign.arcs import paired_arcs, require_few_links
from ryu_vne.formats.foreign.attributes import Translator, by_folded_key
from ryu_vne.formats.native.schema import (
    SYNONYMS,
    Fields,
    RequestFields,
    RequestLinkFields,
    RequestNodeFields,
    SubstrateFields,
    SubstrateLinkFields,
    SubstrateNodeFields,
    at_entry,
)
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.amounts import read_number
from ryu_vne.formats.text.identifiers import read_id
from ryu_vne.formats.text.messages import Notify, shown, within
from ryu_vne.formats.text.syntax import Entry
from ryu_vne.model import InputError, Position
from ryu_vne.model.words import counted


@dataclass
class Graph:
    """Nodes have an `id`, and links a `source` and a `target`.

    `labelled` is for formats whose ids are serial numbers, with the names that people know in `label` or `name`.
    `by_hand` is for a file that a person typed, in which no attribute is there by accident.
    `unsized` says why the file cannot be used without a default bandwidth.
    """

    nodes: list[Any] = field(default_factory=list)
    links: list[Any] = field(default_factory=list)
    attributes: Mapping[Any, Any] = field(default_factory=dict)
    directed: bool = False
    labelled: bool = False
    by_hand: bool = False
    unsized: str = ""


def place_on_globe(nodes: list[Entry]) -> None:
    """For formats whose x and y are longitude and latitude, unless they cannot be."""
    placed = [node for node in nodes if node.keys() >= {"x", "y"}]
    for number, node in enumerate(placed, 1):
        with at_entry("node", number, node):
            if abs(read_number(node["x"])) > 180 or abs(read_number(node["y"])) > 90:
                return
    for node in placed:
        node["lon"], node["lat"] = node.pop("x"), node.pop("y")


def substrate_document(graph: Graph, notify: Notify) -> dict[str, Any]:
    limits.require_at_most(len(graph.nodes), limits.SUBSTRATE_NODES, "nodes")
    limits.require_at_most(len(graph.links), limits.SUBSTRATE_ARCS, "edges")
    if len(graph.links) > limits.SUBSTRATE_LINKS:
        mappings = (link for link in graph.links if isinstance(link, Mapping))
        ends = ((str(link.get("source")), str(link.get("target"))) for link in mappings)
        require_few_links(ends, directed=graph.directed)
    translator = _translator(graph, strict=False, unseen=False)
    nodes, links = _translated(graph, translator, SubstrateNodeFields, SubstrateLinkFields, notify)
    translator.settings(by_folded_key(graph.attributes), SubstrateFields, used=False)
    translator.tell(notify)
    for link in links if graph.labelled else ():
        link.pop("id", None)
    known = {node["id"] for node in nodes}
    kept = [link for link in links if link["source"] != link["target"] or link["source"] not in known]
    if len(kept) < len(links):
        notify(f"left out {counted(len(links) - len(kept), 'link')} from a node to itself")
    unplaced = sum(not node.keys() & {"x", "lat"} for node in nodes)
    if 0 < unplaced < len(nodes):
        notify(f"no position for {counted(unplaced, 'node')}: a virtual node with a max_distance is never put there")
    return {"nodes": nodes, "links": paired_arcs(kept, min, notify) if graph.directed else kept}


def request_document(
    graph: Graph, max_nodes: int, max_links: int, notify: Notify, *, unseen: bool = False
) -> dict[str, Any]:
    """`unseen` is for when nobody would see a note: a demand that we do not know is then refused."""
    limits.require_at_most(len(graph.nodes), max_nodes, "nodes")
    limits.require_at_most(len(graph.links), max_links * (2 if graph.directed else 1), "links")
    translator = _translator(graph, strict=unseen or graph.by_hand, unseen=unseen)
    nodes, links = _translated(graph, translator, RequestNodeFields, RequestLinkFields, notify)
    for number, link in enumerate(links, 1) if not graph.directed else ():
        if "bandwidth" not in link and (unused := translator.unused("the links'")):
            with at_entry("link", number, link):
                raise InputError(f"bandwidth is missing; the links have {unused}, so rename the one that is meant")
    for node in nodes:
        # Other tools have kinds of their own, and port numbers that name no switch.
        if str(node.get("kind")).lower() != "switch":
            node.pop("kind", None)
        if str(node.get("port")).isdigit():
            del node["port"]
    settings = translator.settings(by_folded_key(graph.attributes), RequestFields, used=True)
    translator.tell(notify)
    if isinstance(settings.get("name"), str) and not settings["name"]:  # NetworkX's word for no name
        del settings["name"]
    return {**settings, "nodes": nodes, "links": paired_arcs(links, max, notify) if graph.directed else links}


def _translator(graph: Graph, *, strict: bool, unseen: bool) -> Translator:
    entries = (entry for entry in (*graph.nodes, *graph.links, graph.attributes) if isinstance(entry, Mapping))
    return Translator(entries, by_hand=graph.by_hand, strict=strict, unseen=unseen)


def _translated(
    graph: Graph, translator: Translator, node_kind: type[Fields], link_kind: type[Fields], notify: Notify
) -> tuple[list[Entry], list[Entry]]:
    raw_nodes = _keyed("node", graph.nodes, ("id",))
    raw_links = _keyed("link", graph.links, ("source", "target"))
    names = _names(raw_nodes, graph.labelled, notify)
    geographic = _lengths_are_kilometres(raw_nodes, raw_links)
    nodes, links = [], []
    for number, raw in enumerate(raw_nodes, 1):
        with at_entry("node", number, raw):
            node = translator.entry(raw, node_kind, "the nodes'")
            node["id"] = names[raw["id"]]
            if "lat" in node and "lon" in node:  # beside these, x and y are only where a drawing put the node
                node.pop("x", None)
                node.pop("y", None)
            elif graph.labelled and node.keys() & {"lat", "lon"}:  # half a position is none
                node.pop("lat", None)
                node.pop("lon", None)
            elif "pos" in raw and not node.keys() & {"x", "y", "lat", "lon"}:
                node.update(zip(("lon", "lat") if geographic else ("x", "y"), _pair(raw["pos"]), strict=True))
            nodes.append(node)
    for number, raw in enumerate(raw_links, 1):
        with at_entry("link", number, raw):
            link = translator.entry(raw, link_kind, "the links'")
            for end in ("source", "target"):
                if raw[end] not in names:
                    raise InputError(f"{end}: unknown node {shown(raw[end])}")
                link[end] = names[raw[end]]
            links.append(link)
    return nodes, links


def _keyed(noun: str, entries: Iterable[object], id_keys: tuple[str, ...]) -> list[Entry]:
    """The entries under folded keys, with their ids as text."""
    keyed = []
    for number, entry in enumerate(entries, 1):
        with at_entry(noun, number, entry):
            if not isinstance(entry, Mapping):
                raise InputError(f"expected a mapping, found {shown(entry)}")
            raw = by_folded_key(entry)
            for key in id_keys:
                if key not in raw:
                    other = next((other for other in raw if SYNONYMS.get(other) == key), None)
                    if other is None:
                        raise InputError(f"{key} is missing")
                    raw[key] = raw.pop(other)
                # NetworkX's lattices name their nodes by tuples.
                parts = raw[key] if isinstance(raw[key], list | tuple) else [raw[key]]
                with within(key):
                    raw[key] = read_id(",".join(map(read_id, parts)))
            keyed.append(raw)
    return keyed


def _names(nodes: list[Entry], labelled: bool, notify: Notify) -> dict[str, str]:
    """Each node's id in the file, to ours: its label where that is unique, else the label and the file's id."""
    labels: dict[str, str | None] = {}
    for number, node in enumerate(nodes, 1):
        with at_entry("node", number, node):
            if node["id"] in labels:
                raise InputError("duplicate id")
            label = node.get("label", node.get("name", "")) if labelled else ""
            if isinstance(label, str):
                label = " ".join(label.split(maxsplit=limits.NAME_LENGTH))
            with within("label"):
                labels[node["id"]] = read_id(label) if label else None
    uses = Counter(labels.values())
    names = {key: label for key, label in labels.items() if label and uses[label] == 1}
    taken = set(names.values())
    for key, label in labels.items():
        if key not in names:
            name = f"{label}#{key}" if label else key
            while name in taken and len(name) <= limits.NAME_LENGTH:
                name += "#"
            names[key] = name
            taken.add(name)
    if repeated := sum(count for label, count in uses.items() if label and count > 1):
        notify(f"{repeated} nodes share a label, so each is named label#id")
    return names


def _pair(position: Any) -> tuple[Any, Any]:
    if isinstance(position, str) and len(position) <= 2 * limits.NUMBER_LENGTH:
        position = position.strip("()[]! ").split(",")
    try:
        x, y = position
    except (TypeError, ValueError):
        raise InputError(f"pos: expected two numbers, found {shown(position)}") from None
    return x, y


def _lengths_are_kilometres(nodes: list[Entry], links: list[Entry]) -> bool:
    """Whether `pos` is longitude and latitude: so it is if the links' `dist` are great circles, as in TopoHub."""
    try:
        measured = [(link["source"], link["target"], read_number(link["dist"])) for link in links if "dist" in link]
        if not measured:
            return False
        pairs = {node["id"]: map(float, map(read_number, _pair(node["pos"]))) for node in nodes if "pos" in node}
        places = {key: Position(x, y, geographic=True) for key, (x, y) in pairs.items()}
        if any(abs(place.x) > 180 or abs(place.y) > 90 for place in places.values()):
            return False
        arcs = sum(places[source].distance(places[target]) for source, target, _ in measured)
    except (InputError, KeyError):
        return False
    return 0.5 * arcs < sum(length for _, _, length in measured) < 3 * arcs
