"""The substrate as the controller sees it: `topology` and `reload`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ryu_vne.cli.remote import AsJson
from ryu_vne.cli.terminal import natural_order, print_json, print_table, say
from ryu_vne.client import Client
from ryu_vne.model.words import counted

if TYPE_CHECKING:
    from ryu_vne.model.documents import TopologyDocument


def topology(as_json: AsJson = False) -> None:
    """Show switches and links as discovered.

    Warnings say where the topology file and discovery disagree, and what cannot be used.

    Examples:
      ryu-vne topology
      ryu-vne topology --json
    """
    found = Client().topology()
    if as_json:
        print_json(found)
        return
    if found["nodes"]:
        print_table(
            ["SWITCH", "STATE", "DPID", ">CPU", "METERS", "ACCESS PORTS"],
            (
                [
                    node["id"],
                    "down" if not node["up"] else "drained" if node["drained"] else "up",
                    f"{node['dpid']:016x}",
                    node["cpu"],
                    "yes" if node["meters"] else "no" if node["up"] else None,
                    ", ".join(map(str, node["access_ports"])) or None,
                ]
                for node in sorted(found["nodes"], key=lambda node: natural_order(node["id"]))
            ),
        )
        say()
    if found["links"]:
        print_table(
            ["LINK", "STATE", "FROM", "TO", ">MBIT/S", ">DELAY (MS)"],
            (
                [
                    link["id"],
                    "up" if link["up"] else "down",
                    f"{link['source']}:{link['source_port']}",
                    f"{link['target']}:{link['target_port']}",
                    link["bandwidth"],
                    link["delay"],
                ]
                for link in sorted(found["links"], key=lambda link: natural_order(link["id"]))
            ),
        )
        say()
    _print_summary(found)


def reload(as_json: AsJson = False) -> None:
    """Have the controller read its topology file again.

    A bad file is refused, and the old topology stays.

    Examples:
      ryu-vne reload
    """
    found = Client().reload_topology()
    if as_json:
        print_json(found)
    else:
        say("The topology file is reloaded")
        _print_summary(found)


def _print_summary(found: TopologyDocument) -> None:
    switches = f"{sum(node['up'] for node in found['nodes'])} of {counted(len(found['nodes']), 'switch')}"
    links = f"{sum(link['up'] for link in found['links'])} of {counted(len(found['links']), 'link')}"
    say(f"Up: {switches}, {links}")
    for warning in found["warnings"]:
        say(f"Warning: {warning}")
