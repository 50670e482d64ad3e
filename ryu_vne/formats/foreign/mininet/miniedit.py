"""The `.mn` files that MiniEdit saves, which are JSON."""

from collections.abc import Iterator, Mapping
from typing import Any

from ryu_vne.formats.foreign.attributes import by_folded_key
from ryu_vne.formats.foreign.mininet.wiring import substrate_document
from ryu_vne.formats.native.schema import at_entry, folded
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.identifiers import read_id
from ryu_vne.formats.text.messages import Notify, listed, shown, within
from ryu_vne.model import InputError

# `addLink` takes these itself, and MiniEdit never writes them.
_RESERVED = {"self", "node1", "node2", "port1", "port2", "key", "params1", "params2"}


def is_miniedit(document: object) -> bool:
    keys = set(map(folded, document)) if isinstance(document, Mapping) else set()
    return "switches" in keys and "nodes" not in keys and bool(keys & {"application", "controllers", "version"})


def read_miniedit(document: Mapping[Any, Any], notify: Notify) -> dict[str, Any]:
    from mininet.topo import Topo

    top, topo, places, bridges = by_folded_key(document), Topo(), {}, []
    for key, letter in (("hosts", "h"), ("switches", "s")):
        for number, node, options in _entries(top, key, limits.SUBSTRATE_NODES):
            with at_entry("node", number, node):
                # The first version of the format has only numbers.
                name = read_id(options.pop("hostname", None) or f"{letter}{read_id(node.get('number'))}")
                if name in topo.g.node:
                    raise InputError(f"duplicate name {shown(name)}")
                kind = options.get("switchtype")
                if "dpid" in options:
                    options["dpid"] = _dpid(options["dpid"])
            topo.g.add_node(name, options | {"isSwitch": key == "switches" and kind != "legacyRouter"})
            places[name] = {axis: node.get(axis) for axis in "xy"}
            bridges += [name] * (kind == "legacySwitch")
    for number, link, options in _entries(top, "links", limits.SUBSTRATE_LINKS):
        with at_entry("link", number, link):
            ends = read_id(link.get("src")), read_id(link.get("dest"))
            if unknown := next((end for end in ends if end not in places), None):
                raise InputError(f"unknown node {shown(unknown)}")
        topo.addLink(*ends, **{key: options[key] for key in options.keys() - _RESERVED})
    if bridges:
        notify(f"took MiniEdit's legacy switches for OpenFlow ones: {listed(bridges, 4)}")
    substrate = substrate_document(topo, notify)
    for node in substrate["nodes"]:
        node.update(places[node["id"]])
    return substrate


def _dpid(typed: object) -> int:
    try:
        return int(read_id(typed).replace(":", ""), 16)
    except ValueError:
        raise InputError(f"dpid: {shown(typed)} is not hexadecimal") from None


def _entries(top: Mapping[str, Any], key: str, most: int) -> Iterator[tuple[int, dict[str, Any], dict[str, Any]]]:
    """Each with its place in the list and its options."""
    entries = top.get(key, [])
    with within(key):
        if not isinstance(entries, list):
            raise InputError(f"expected MiniEdit's list, found {shown(entries)}")
    limits.require_at_most(len(entries), most, key)
    for number, entry in enumerate(entries, 1):
        fields = by_folded_key(entry) if isinstance(entry, Mapping) else {}
        options = fields.get("opts", {})
        if not fields or not isinstance(options, Mapping):
            raise InputError(f"{key}: entry {number} is not a mapping with opts, as MiniEdit writes them")
        yield number, fields, {name: value for name, value in by_folded_key(options).items() if value != ""}
