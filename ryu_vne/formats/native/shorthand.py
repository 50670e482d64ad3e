"""The short ways to list nodes and links, spelt out as one mapping each."""

import re
from collections.abc import Mapping
from typing import Any

from ryu_vne.formats.text.messages import shown
from ryu_vne.formats.text.syntax import Bare, Entry, line_of
from ryu_vne.model import InputError

_NOTHING = ("", "~", "null")
_CPU_IN_NAME = re.compile(r"(?i)[\s(](v?cpus?|cores)[\s=:]+\d|[\s(]\d+ ?(v?cpus?|cores)\b")


def spelt_out_nodes(nodes: object) -> list[Any]:
    """From a list of mappings or of names, or from a mapping of names to the nodes' keys."""
    if isinstance(nodes, Mapping):
        if "id" in nodes and not isinstance(nodes["id"], Mapping):
            raise InputError("expected a list, found one node; put '- ' before each node, or [ ] around them")
        return [_named(name, keys, line_of(nodes)) for name, keys in nodes.items()]
    return [_node(node) for node in _listed(nodes, "[a, b]")]


def spelt_out_links(links: object) -> list[Any]:
    """A link may be `[source, target]` or `[source, target, bandwidth]`."""
    return [
        dict(zip(("source", "target", "bandwidth"), link, strict=False))
        if isinstance(link, list | tuple) and len(link) in (2, 3)
        else link
        for link in _listed(links, "[{source: a, target: b, bandwidth: 5}]")
    ]


def _listed(value: object, example: str) -> list[Any] | tuple[Any, ...]:
    if not isinstance(value, list | tuple):
        raise InputError(f"expected a list, found {shown(value)}; write it like {example}")
    return value


def _node(node: Any) -> Any:
    if isinstance(node, str | int | float):
        if isinstance(node, Bare) and ":" in node and node.lower().startswith("id"):
            raise InputError(f"{shown(node)}: put a space after the colon")
        if isinstance(node, str) and _CPU_IN_NAME.search(node):
            raise InputError(f"{shown(node)} would all be a name; write a node with CPUs like {{id: a, cpu: 4}}")
        return {"id": node}
    if not isinstance(node, Mapping) or "id" in node:
        return node
    if len(node) == 1 and isinstance(keys := next(iter(node.values())), Mapping):
        return _named(next(iter(node)), keys, line_of(node))
    if not node or any(str(key).strip().lower() == "id" for key in node):
        return node
    if "name" in node:
        return _named(node["name"], {key: node[key] for key in node if key != "name"}, line_of(node))
    first, *others = node
    if isinstance(node[first], Bare) and not node[first]:  # `- a:`, with its keys not indented beyond it
        return _named(first, {key: node[key] for key in others}, line_of(node))
    return node


def _named(name: Any, keys: object, line: int | None) -> Entry:
    node = Entry(line_of(keys) or line)
    node["id"] = name
    if isinstance(keys, Mapping):
        if keys.get("id", name) != name:
            raise InputError(f"{shown(name)} has a second name, the id {shown(keys['id'])}; keep one")
        node.update(keys)
    elif keys is not None and not (isinstance(keys, str) and keys in _NOTHING):
        raise InputError(f"{shown(name)}: expected the node's keys, like {{cpu: 4}}; found {shown(keys)}")
    return node
