"""The short ways to list nodes and links, spelt out as one mapping each."""

from collections.abc import Mapping
from typing import Any

from ryu_vne.formats.text.messages import shown
from ryu_vne.formats.text.syntax import Bare, Entry, line_of
from ryu_vne.model import InputError

_NOTHING = ("", "~", "null")


def spelt_out_nodes(nodes: object) -> list[Any]:
    """From a list of mappings or of names, or from a mapping of names to the nodes' keys."""
    if isinstance(nodes, Mapping):
        if "id" in nodes and not isinstance(nodes["id"], Mapping):
            raise InputError("expected a list, found one node; put '- ' before each node, or [ ] around them")
        return [_named(name, keys, line_of(nodes)) for name, keys in nodes.items()]
    return [_node(node) for node in _listed(nodes)]


def spelt_out_links(links: object) -> list[Any]:
    """A link may be `[source, target]` or `[source, target, bandwidth]`."""
    return [
        dict(zip(("source", "target", "bandwidth"), link, strict=False))
        if isinstance(link, list | tuple) and len(link) in (2, 3)
        else link
        for link in _listed(links)
    ]


def _listed(value: object) -> list[Any] | tuple[Any, ...]:
    if not isinstance(value, list | tuple):
        raise InputError(f"expected a list, found {shown(value)}")
    return value


def _node(node: Any) -> Any:
    if isinstance(node, str | int | float):
        if isinstance(node, Bare) and ":" in node and node.lower().startswith("id"):
            raise InputError(f"{shown(node)}: put a space after the colon")
        return {"id": node}
    if not isinstance(node, Mapping) or "id" in node:
        return node
    if len(node) == 1 and isinstance(keys := next(iter(node.values())), Mapping):
        return _named(next(iter(node)), keys, line_of(node))
    if "name" in node and not any(str(key).strip().lower() == "id" for key in node):
        return _named(node["name"], {key: node[key] for key in node if key != "name"}, line_of(node))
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
