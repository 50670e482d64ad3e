"""Graphs from other tools, put in our own shape: what the NetworkX, GML and GraphML readers find.

Such graphs carry attributes of their own, so unknown keys are passed over, unless one looks like ours misspelt.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from ryu_vne.formats.native.schema import (
    SYNONYMS,
    Fields,
    RequestFields,
    RequestLinkFields,
    RequestNodeFields,
    SubstrateLinkFields,
    SubstrateNodeFields,
    at_entry,
    folded,
    is_null,
    keys_of,
)
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.amounts import read_bandwidth, read_delay, read_number
from ryu_vne.formats.text.identifiers import read_id
from ryu_vne.formats.text.messages import Notify, closest, shown, within
from ryu_vne.formats.text.syntax import Entry, line_of
from ryu_vne.model import InputError, Position
from ryu_vne.model.words import counted

# What other tools call our keys. Where several are given, our own wins, and then the first here.
_OTHER_NAMES = {**SYNONYMS, "bw": "bandwidth", "capacity": "bandwidth", "latency": "delay", "long": "lon"}
_NEAR_MISS = 0.84
# Ordinary words are a letter away from these.
_TOO_COMMON = {"lat", "lon", "name", "nodes", "links", "lan", "port", "kind"}


@dataclass
class Graph:
    """Nodes have an `id`, and links a `source` and a `target`.

    `labelled` is for formats whose ids are serial numbers, with the names that people know in `label` or `name`.
    """

    nodes: list[Any] = field(default_factory=list)
    links: list[Any] = field(default_factory=list)
    attributes: Mapping[Any, Any] = field(default_factory=dict)
    directed: bool = False
    labelled: bool = False


def substrate_document(graph: Graph, notify: Notify) -> dict[str, Any]:
    limits.require_at_most(len(graph.nodes), limits.SUBSTRATE_NODES, "nodes")
    limits.require_at_most(len(graph.links), limits.SUBSTRATE_ARCS, "edges")
    nodes, links = _translated(graph, SubstrateNodeFields, SubstrateLinkFields, notify)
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


def request_document(graph: Graph, max_nodes: int, max_links: int, notify: Notify) -> dict[str, Any]:
    limits.require_at_most(len(graph.nodes), max_nodes, "nodes")
    limits.require_at_most(len(graph.links), max_links * (2 if graph.directed else 1), "links")
    nodes, links = _translated(graph, RequestNodeFields, RequestLinkFields, notify)
    for node in nodes:
        # Other tools have kinds of their own, and port numbers that name no switch.
        if str(node.get("kind")).lower() != "switch":
            node.pop("kind", None)
        if str(node.get("port")).isdigit():
            del node["port"]
    limits.require_at_most(len(graph.attributes), limits.ATTRIBUTE_NAMES, "attribute names")
    settings = _ours(by_folded_key(graph.attributes), RequestFields)
    if isinstance(settings.get("name"), str) and not settings["name"]:  # NetworkX's word for no name
        del settings["name"]
    return {**settings, "nodes": nodes, "links": paired_arcs(links, max, notify) if graph.directed else links}


def paired_arcs(arcs: Iterable[Entry], choose: Callable[..., Any], notify: Notify) -> list[Entry]:
    """Each arc and its reverse as one link. Where their bandwidths differ, `choose` picks the safe one."""
    links: list[Entry] = []
    waiting: defaultdict[tuple[str, str], deque[Entry]] = defaultdict(deque)
    uneven = 0
    for number, arc in enumerate(arcs, 1):
        if reverses := waiting[arc["target"], arc["source"]]:
            with at_entry("link", number, arc):
                uneven += _join(reverses.popleft(), arc, choose)
        else:
            waiting[arc["source"], arc["target"]].append(arc)
            links.append(arc)
    if uneven:
        taken = "smaller" if choose is min else "larger"
        notify(f"the two directions differ in bandwidth on {counted(uneven, 'link')}; took the {taken}")
    return links


def _join(link: Entry, reverse: Entry, choose: Callable[..., Any]) -> bool:
    """Folds the reverse arc into the link; true if their bandwidths differ."""
    uneven = False
    readers: list[tuple[str, Callable[[object], Any], Callable[..., Any]]]
    readers = [("bandwidth", read_bandwidth, choose), ("delay", read_delay, max), ("max_delay", read_delay, min)]
    for key, read, pick in readers:
        with within(key):
            if values := {read(arc[key]) for arc in (link, reverse) if key in arc}:
                link[key] = pick(values)
                uneven |= key == "bandwidth" and len(values) > 1
    for here, there in (("source_port", "target_port"), ("target_port", "source_port")):
        if there in reverse:
            link.setdefault(here, reverse[there])
    return uneven


def _translated(
    graph: Graph, node_kind: type[Fields], link_kind: type[Fields], notify: Notify
) -> tuple[list[Entry], list[Entry]]:
    raw_nodes = _keyed("node", graph.nodes, ("id",))
    raw_links = _keyed("link", graph.links, ("source", "target"))
    limits.require_at_most(len(set().union(*raw_nodes, *raw_links)), limits.ATTRIBUTE_NAMES, "attribute names")
    names = _names(raw_nodes, graph.labelled, notify)
    geographic = _lengths_are_kilometres(raw_nodes, raw_links)
    nodes, links = [], []
    for number, raw in enumerate(raw_nodes, 1):
        with at_entry("node", number, raw):
            node = _ours(raw, node_kind)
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
            link = _ours(raw, link_kind)
            for end in ("source", "target"):
                if raw[end] not in names:
                    raise InputError(f"{end}: unknown node {shown(raw[end])}")
                link[end] = names[raw[end]]
            if "bandwidth" not in link and "linkspeedraw" in raw:
                with within("LinkSpeedRaw"):
                    link["bandwidth"] = read_number(raw["linkspeedraw"]) / 10**6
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
                    raise InputError(f"{key} is missing")
                # NetworkX's lattices name their nodes by tuples.
                parts = raw[key] if isinstance(raw[key], list | tuple) else [raw[key]]
                with within(key):
                    raw[key] = read_id(",".join(map(read_id, parts)))
            keyed.append(raw)
    return keyed


def by_folded_key(entry: Mapping[Any, Any]) -> Entry:
    raw = Entry(line_of(entry))
    for key, value in entry.items():
        name = folded(key)
        if name and not is_null(name, value):
            if name in raw and name in ("nodes", "links", "edges", "cpu", "bandwidth", "bw", "dpid"):
                raise InputError(f"duplicate key {shown(key)}")
            if name not in raw or key == name:
                raw[name] = value
    return raw


def _ours(raw: Entry, kind: type[Fields]) -> Entry:
    known = keys_of(kind)
    entry = Entry(raw.line)
    entry.update({known[key]: value for key, value in raw.items() if key in known})
    for other, name in _OTHER_NAMES.items():
        if other in raw and name in known:
            entry.setdefault(name, raw[other])
    for key in sorted(raw.keys() - known.keys()):
        meant = _near_miss(key, kind)
        if meant and meant not in entry:
            raise InputError(f"unknown key {shown(key)}; did you mean {shown(meant)}?")
    return entry


@lru_cache(maxsize=4 * limits.ATTRIBUTE_NAMES)
def _near_miss(key: str, kind: type[Fields]) -> str | None:
    known = keys_of(kind)
    match = closest(key, known.keys() - _TOO_COMMON, _NEAR_MISS)
    return known[match] if match else None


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
