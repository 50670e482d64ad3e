"""GraphML.

NetworkX's reader merges nodes that share an id, and invents the node that a stray link names.
"""

import re

from ryu_vne.formats.foreign.arcs import require_few_links_in
from ryu_vne.formats.foreign.graphs import Graph
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.markup import XmlReader
from ryu_vne.formats.text.messages import shown
from ryu_vne.formats.text.syntax import Bare, Entry
from ryu_vne.model import InputError

_OWNERS = ("graphml", "graph", "node", "edge")
_OTHER_TAGS = ("key", "desc", "port", "locator", "foreign")
_STRUCTURE = ("id", "source", "target")
_NOT_DATA = ("directed", "edgedefault", "sourceport", "targetport", "name", "label")
_ENDS = r"""<edge(?=[^<>]*?\ssource=["']([^"'<]*))(?=[^<>]*?\starget=["']([^"'<]*))"""


def read_graphml(text: str, most_values: int) -> Graph:
    limits.require_few_matches(r"<node\s", text, limits.SUBSTRATE_NODES, "nodes")
    directed = bool(re.search(r"""=["']directed|directed=["'][t1]""", text))
    require_few_links_in(text, r"<edge\s", _ENDS, directed=directed)
    reader = _Reader()
    reader.read(text, most_values)
    return reader.graph()


class _Reader(XmlReader):
    def __init__(self) -> None:
        self.open: list[tuple[str, dict[str, str], Entry]] = []
        self.keys: dict[str, dict[str, str]] = {}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.found: dict[str, list[Entry]] = {owner: [] for owner in _OWNERS}
        self.edge_default = False
        self.directions: set[bool] = set()

    def graph(self) -> Graph:
        if not self.found["graph"]:
            raise InputError("no <graph> element; this is not GraphML")
        if len(self.directions) > 1:
            raise InputError("directed and undirected edges are mixed")
        filled = sum(len(defaults) * len(self.found[kind]) for kind, defaults in self.defaults.items())
        limits.require_at_most(filled, limits.ALIAS_VALUES, "values filled in from defaults")
        for kind, defaults in self.defaults.items():
            for entry in self.found[kind]:
                entry.update(defaults | entry)
        directed = True in self.directions
        return Graph(self.found["node"], self.found["edge"], self.found["graph"][0], directed, labelled=True)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if not self.open and tag != "graphml":
            raise InputError(f"the root element is {shown(tag)}; this is not GraphML")
        # Drawing programs keep elements of their own inside <data>.
        if self.open and self.open[-1][0] in ("data", "default", "foreign"):
            tag = "foreign"
        if tag == "hyperedge" or (tag == "graph" and self.found["graph"]):
            raise InputError("hyperedges, nested graphs and second graphs are not supported")
        owner = Entry(self.line()) if tag in _OWNERS else self.open[-1][2]
        if tag == "key":
            self.keys[attributes.get("id", "")] = attributes
        elif tag == "graph":
            self.edge_default = attributes.get("edgedefault", "").lower() == "directed"
        elif tag == "edge":
            own = attributes.get("directed")
            self.directions.add(self.edge_default if own is None else own.lower() in ("true", "1"))
        self.open.append((tag, attributes, owner))

    def end(self, tag: str, text: str) -> None:
        is_caption = tag in ("nodelabel", "edgelabel")  # where yEd keeps them
        tag, attributes, owner = self.open.pop()
        if tag in _OWNERS:
            for key, value in attributes.items():
                if key in _STRUCTURE:
                    owner[key] = value
                elif key not in _NOT_DATA and tag != "graph":  # people put data beside the ids
                    owner.setdefault(key, Bare(value))
            self.found[tag].append(owner)
        elif tag == "data":
            self._data(attributes.get("key", ""), text, owner)
        elif tag == "default" and text:
            declared = self.open[-1][1]
            for kind, defaults in self.defaults.items():
                if declared.get("for", "all") in (kind, "all"):
                    defaults[declared.get("attr.name", declared.get("id", ""))] = Bare(text)
        elif is_caption and text:
            owner.setdefault("label", text)
        elif tag not in (*_OTHER_TAGS, *_NOT_DATA, "default") and (text or attributes):
            owner.setdefault(tag, Bare(text) if text else [attributes])

    def _data(self, key: str, text: str, owner: Entry) -> None:
        if key not in self.keys:
            raise InputError(f"no <key> declares {shown(key)}")
        name = self.keys[key].get("attr.name", key)
        if name in owner:
            raise InputError(f"duplicate key {shown(name)}")
        if text:
            owner[name] = text if self.keys[key].get("attr.type", "string") == "string" else Bare(text)
