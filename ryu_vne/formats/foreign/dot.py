"""Graphviz's DOT language.

NetworkX reads it only through Graphviz or pydot, and pydot's parser has no bound on its time.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise, product

from ryu_vne.formats.foreign.arcs import require_few_links_in
from ryu_vne.formats.foreign.graphs import Graph
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.messages import placed, shown
from ryu_vne.formats.text.syntax import Entry
from ryu_vne.model import InputError, InputTooLarge

_TOKEN = re.compile(
    r'(//.*|#.*|/\*[\s\S]*?(?:\*/|\Z))|"[^"\\]*(?:\\[\s\S][^"\\]*)*"?|<(?:[^<>]|<[^<>]*>){0,10000}>|-[->]|-?[\w.\x80-\U0010ffff]+|\S'
)
_ENDS = r'(?<![\w.])([\w.]{1,128})"? ?-[->] ?"?(?=([\w.]+))'
_NAME = re.compile(r'-?[\w.\x80-\U0010ffff]+|"[\s\S]*"|<[\s\S]*>')
# Line breaks, and the tags of an HTML label.
_LAYOUT = re.compile(r"\\[nlr]|</?[a-zA-Z][^<>]*>")


@dataclass
class _Defaults:
    node: dict[str, str] = field(default_factory=dict)
    edge: dict[str, str] = field(default_factory=dict)


def read_dot(text: str, most_values: int) -> Graph:
    require_few_links_in(text, "-[->]", _ENDS, directed="->" in text)
    parser = _Parser(text, most_values)
    try:
        return parser.graph()
    except InputError as error:
        raise placed(error, f"line {parser.line}") from None


class _Parser:
    def __init__(self, text: str, most_values: int) -> None:
        self.line, self.values, self.most_values = 1, 0, most_values
        self.tokens = self._tokens(text)
        self.token = ""
        self.nodes: dict[str, Entry] = {}
        self.links: dict[object, Entry] = {}
        self.attributes: dict[str, str] = {}
        self.strict = self.directed = False

    def graph(self) -> Graph:
        self._advance()
        self.strict, self.directed = self._skip("strict"), self._skip("digraph")
        if not self.directed:
            self._expect("graph")
        if self.token != "{":
            self.attributes["name"] = self._name()
        self._block(_Defaults(), 1)
        if self.token:
            raise InputError(f"{shown(self.token)} follows the graph; a Graphviz file for us holds one")
        return Graph(list(self.nodes.values()), list(self.links.values()), self.attributes, self.directed)

    def _block(self, outer: _Defaults, depth: int) -> list[str]:
        """The nodes in a pair of braces."""
        if depth > limits.NESTING:
            raise InputTooLarge(limits.TOO_DEEP)
        self._count(len(outer.node) + len(outer.edge))
        defaults, members = _Defaults(dict(outer.node), dict(outer.edge)), []
        self._expect("{")
        while not self._skip("}"):
            if (keyword := self.token.lower()) in ("graph", "node", "edge"):
                self._advance()
                (self.attributes if keyword == "graph" else getattr(defaults, keyword)).update(self._attributes())
            elif not self._skip(";"):
                members += self._statement(defaults, depth)
        return list(dict.fromkeys(members))

    def _statement(self, defaults: _Defaults, depth: int) -> list[str]:
        line, is_block = self.line, self.token.lower() in ("{", "subgraph")
        groups = [self._group(defaults, depth)]
        while self._skip("--") or self._skip("->"):
            groups.append(self._group(defaults, depth))
        own = self._attributes()
        for name in groups[0] if len(groups) == 1 and not is_block else ():
            self._count(len(own))
            self.nodes[name].update(own, id=name)
        for sources, targets in pairwise(groups):
            limits.require_at_most(len(self.links) + len(sources) * len(targets), limits.SUBSTRATE_ARCS, "edges")
            self._count(len(sources) * len(targets) * (1 + len(defaults.edge) + len(own)))
            for ends in product(sources, targets):
                # A strict graph has one link between two nodes, however often it is named.
                key = len(self.links) if not self.strict else ends if self.directed else frozenset(ends)
                link = self.links.setdefault(key, Entry(line))
                link.update({**defaults.edge, "source": ends[0], "target": ends[1]} | link | own)
        return [name for group in groups for name in group]

    def _group(self, defaults: _Defaults, depth: int) -> list[str]:
        if self._skip("subgraph") and self.token != "{":
            self._name()
        if self.token == "{":
            return self._block(defaults, depth + 1)
        names: list[str] = []
        while not names or self._skip(","):
            line, name = self.line, self._name()
            if self._skip("="):
                self.attributes[name] = self._name()
                break
            while self._skip(":"):  # where on the node's picture the link ends
                self._name()
            if name not in self.nodes:
                self._count(len(defaults.node))
                self.nodes[name] = Entry(line)
                self.nodes[name].update(defaults.node, id=name)
            names.append(name)
        return names

    def _attributes(self) -> dict[str, str]:
        attributes = {}
        while self._skip("["):
            while not self._skip("]"):
                key = self._name()
                attributes[key] = self._name() if self._skip("=") else "true"
                _ = self._skip(",") or self._skip(";")
        for key in attributes:
            if key.endswith("label"):
                attributes[key] = _LAYOUT.sub(" ", attributes[key]).strip()
        return {key: value for key, value in attributes.items() if value and key not in ("id", "source", "target")}

    def _name(self) -> str:
        parts: list[str] = []
        while not parts or self._skip("+"):
            if not _NAME.fullmatch(self.token):
                raise self._unexpected("a name")
            quoted = self.token[0] in '"<'
            parts.append(self.token[1:-1].replace('\\"', '"').replace("\\\n", "") if quoted else self.token)
            self._advance()
        return "".join(parts)

    def _expect(self, token: str) -> None:
        if not self._skip(token):
            raise self._unexpected(f"'{token}'")

    def _unexpected(self, wanted: str) -> InputError:
        return InputError(
            f"not valid Graphviz: expected {wanted}, found {shown(self.token) if self.token else 'the end'}"
        )

    def _skip(self, token: str) -> bool:
        if found := self.token.lower() == token:
            self._advance()
        return found

    def _advance(self) -> None:
        self._count(1)
        self.token = next(self.tokens, "")

    def _count(self, values: int) -> None:
        self.values += values
        limits.require_at_most(self.values, self.most_values, "keys and values")

    def _tokens(self, text: str) -> Iterator[str]:
        counted_to = 0
        for match in _TOKEN.finditer(text):
            self.line += text.count("\n", counted_to, match.start())
            counted_to = match.start()
            if not match[1]:
                yield match[0]
