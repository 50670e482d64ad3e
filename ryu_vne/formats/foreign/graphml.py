"""GraphML, read as a stream so that errors have lines and entities are never expanded.

NetworkX's reader merges nodes that share an id, and invents the node that a stray link names.
"""

from typing import Any
from xml.parsers import expat

from ryu_vne.formats.foreign.graphs import Graph
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.messages import placed, shown
from ryu_vne.formats.text.syntax import Bare, Entry
from ryu_vne.model import InputError, InputTooLarge

_OWNERS = ("graphml", "graph", "node", "edge")


def read_graphml(text: str, most_values: int) -> Graph:
    limits.require_at_most(text.count("<") + text.count("="), most_values, "tags and attributes")
    limits.require_few_matches(r"<node\s", text, limits.SUBSTRATE_NODES, "nodes")
    limits.require_few_matches(r"<edge\s", text, limits.SUBSTRATE_ARCS, "edges")
    # The text is decoded already, so the declared encoding no longer applies.
    parser = expat.ParserCreate("utf-8")
    body = text.lstrip()
    reader = _Reader(parser, text.count("\n", 0, len(text) - len(body)))
    try:
        parser.Parse(body.encode(errors="replace"), True)
    except expat.ExpatError as error:
        raise InputError(f"line {reader.line()}: not valid XML: {expat.ErrorString(error.code)}") from None
    except InputError as error:
        raise placed(error, f"line {reader.line()}") from None
    return reader.graph()


class _Reader:
    def __init__(self, parser: Any, lines_skipped: int) -> None:
        self.parser = parser
        self.lines_skipped = lines_skipped
        self.open: list[tuple[str, dict[str, str], Entry]] = []
        self.text: list[str] = []
        self.keys: dict[str, dict[str, str]] = {}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.found: dict[str, list[Entry]] = {owner: [] for owner in _OWNERS}
        self.edge_default = False
        self.directions: set[bool] = set()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self.text.append
        parser.StartDoctypeDeclHandler = self._doctype

    def line(self) -> int:
        return int(self.parser.CurrentLineNumber) + self.lines_skipped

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

    def _doctype(self, name: str, system_id: str | None, public_id: str | None, has_internal_subset: bool) -> None:
        if has_internal_subset:
            raise InputError("the DOCTYPE declares entities or defaults, which are never expanded; remove it")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2].lower()
        attributes = {key.lower(): value for key, value in attributes.items()}
        if len(self.open) >= limits.NESTING:
            raise InputTooLarge(limits.TOO_DEEP)
        if not self.open and tag != "graphml":
            raise InputError(f"the root element is {shown(name)}; this is not GraphML")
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
        self.text.clear()

    def _end(self, name: str) -> None:
        tag, attributes, owner = self.open.pop()
        text = "".join(self.text).strip()
        self.text.clear()
        if tag in _OWNERS:
            owner.update({key: attributes[key] for key in ("id", "source", "target") if key in attributes})
            self.found[tag].append(owner)
        elif tag == "data":
            self._data(attributes.get("key", ""), text, owner)
        elif tag == "default" and text:
            key = self.open[-1][1]
            for kind, defaults in self.defaults.items():
                if key.get("for", "all") in (kind, "all"):
                    defaults[key.get("attr.name", key.get("id", ""))] = Bare(text)
        elif name.endswith(":NodeLabel") and text:  # where yEd keeps a node's name
            owner.setdefault("label", text)

    def _data(self, key: str, text: str, owner: Entry) -> None:
        if key not in self.keys:
            raise InputError(f"no <key> declares {shown(key)}")
        name = self.keys[key].get("attr.name", key)
        if name in owner:
            raise InputError(f"duplicate key {shown(name)}")
        if text:
            owner[name] = text if self.keys[key].get("attr.type", "string") == "string" else Bare(text)
