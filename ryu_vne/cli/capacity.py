"""Who holds what: `links` and `nodes`."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from ryu_vne.cli import terminal
from ryu_vne.cli.holders import HolderLimit, read_with_holders, unlisted
from ryu_vne.cli.remote import (
    AsJson,
    Everything,
    Watch,
    complete_link_or_switch,
    complete_network,
    complete_tenant,
    poll,
)
from ryu_vne.cli.terminal import Cell, is_abridged
from ryu_vne.client import Client

if TYPE_CHECKING:
    from ryu_vne.model.documents import LinkDocument, NodeDocument

Resource = TypeVar("Resource", "LinkDocument", "NodeDocument")


class LinkOrder(str, Enum):
    id = "id"
    load = "load"
    capacity = "capacity"
    reserved = "reserved"
    free = "free"
    measured = "measured"
    dropped = "dropped"


class NodeOrder(str, Enum):
    id = "id"
    load = "load"
    capacity = "capacity"
    reserved = "reserved"
    free = "free"


Patterns = Annotated[
    list[str] | None,
    typer.Argument(metavar="ID", help="Only these; * and ? match.", autocompletion=complete_link_or_switch),
]
HeldByTenant = Annotated[
    str | None, typer.Option(metavar="NAME", help="Only what this tenant holds.", autocompletion=complete_tenant)
]
HeldByNetwork = Annotated[
    str | None, typer.Option(metavar="NAME", help="Only what this network holds.", autocompletion=complete_network)
]
Used = Annotated[bool, typer.Option("--used", help="Only those with a reservation.")]
Down = Annotated[bool, typer.Option("--down", help="Only those that are out of use.")]
Holders = Annotated[bool, typer.Option(help="List who holds each.")]


def links(
    ids: Patterns = None,
    tenant: HeldByTenant = None,
    network: HeldByNetwork = None,
    used: Used = False,
    down: Down = False,
    sort: Annotated[
        LinkOrder,
        typer.Option(metavar="KEY", help="id, or largest first: load, capacity, reserved, free, measured, dropped."),
    ] = LinkOrder.id,
    holders: Holders = True,
    limit: HolderLimit = None,
    everything: Everything = False,
    watch: Watch = False,
    as_json: AsJson = False,
) -> None:
    """Show each link's reservations beside its traffic.

    All in Mbit/s. MEASURED is the busier direction, and DROPPED is what meters turned away. Load is the share that is
    reserved. A switch's id selects its links. A holder that is `down` carries nothing.

    Examples:
      ryu-vne links --used --sort load
      ryu-vne links s1 --tenant acme --watch
    """
    client = Client()

    def is_wanted(link: LinkDocument) -> bool:
        return _matches(ids, link["id"], link["source"], link["target"]) and not (down and link["state"] == "up")

    choice = _Choice(tenant, network, used, limit if holders or as_json else 0, is_abridged(everything, as_json))

    def fetch() -> list[LinkDocument]:
        return _ordered(choice.read(client.links, is_wanted), sort.value)

    def draw(chosen: list[LinkDocument]) -> str:
        headings = ["LINK (MBIT/S)", "STATE", ">CAPACITY", ">RESERVED", ">FREE", ">MEASURED", ">DROPPED"]
        return terminal.table(headings, (row for link in chosen for row in _link_rows(link)))

    _report("links", fetch, draw, watch, as_json)


def nodes(
    ids: Patterns = None,
    tenant: HeldByTenant = None,
    network: HeldByNetwork = None,
    used: Used = False,
    down: Down = False,
    sort: Annotated[
        NodeOrder, typer.Option(metavar="KEY", help="id, or largest first: load, capacity, reserved, free.")
    ] = NodeOrder.id,
    holders: Holders = True,
    limit: HolderLimit = None,
    everything: Everything = False,
    watch: Watch = False,
    as_json: AsJson = False,
) -> None:
    """Show each node's CPU and who holds it.

    Examples:
      ryu-vne nodes --sort free
      ryu-vne nodes 'edge*' --network blue
    """
    client = Client()

    def is_wanted(node: NodeDocument) -> bool:
        return _matches(ids, node["id"]) and not (down and node["up"])

    choice = _Choice(tenant, network, used, limit if holders or as_json else 0, is_abridged(everything, as_json))

    def fetch() -> list[NodeDocument]:
        return _ordered(choice.read(client.nodes, is_wanted), sort.value)

    def draw(chosen: list[NodeDocument]) -> str:
        headings = ["NODE (CPU)", "STATE", ">CAPACITY", ">RESERVED", ">FREE"]
        return terminal.table(headings, (row for node in chosen for row in _node_rows(node)))

    _report("nodes", fetch, draw, watch, as_json)


def _matches(patterns: Sequence[str] | None, *ids: str) -> bool:
    return not patterns or any(id == pattern or fnmatchcase(id, pattern) for id in ids for pattern in patterns)


@dataclass(frozen=True)
class _Choice:
    """Which holders to read. Naming a tenant or a network leaves out what it holds none of."""

    tenant: str | None
    network: str | None
    used: bool
    limit: int | None
    abridged: bool

    def read(self, route: Callable[..., list[Resource]], is_wanted: Callable[[Resource], bool]) -> list[Resource]:
        only_held = self.used or self.tenant is not None or self.network is not None
        return read_with_holders(
            lambda ids, most: route(ids, tenant=self.tenant, network=self.network, holders=most),
            lambda resource: is_wanted(resource) and (resource["holder_count"] > 0 or not only_held),
            "id",
            self.limit,
            self.abridged,
        )


def _ordered(resources: list[Resource], key: str) -> list[Resource]:
    def size(resource: Any) -> float:
        if key == "load":
            return resource["reserved"] / (resource["capacity"] or sys.float_info.epsilon)
        return resource[key] or 0

    by_id = sorted(resources, key=lambda resource: terminal.natural_order(resource["id"]))
    return by_id if key == "id" else sorted(by_id, key=size, reverse=True)


def _link_rows(link: LinkDocument) -> Iterator[list[Cell]]:
    traffic = [_rate(link["measured"]), _rate(link["dropped"])]
    yield [link["id"], link["state"], link["capacity"], link["reserved"], link["free"], *traffic]
    for held in link["reservations"]:
        holder = f"  {held['tenant']}/{held['network']} {held['source']}-{held['target']}"
        role = "down" if not held["up"] else "backup" if held["backup"] else ""
        yield [holder, role, "", held["bandwidth"], "", _rate(held["measured"]), _rate(held["dropped"])]
    yield from unlisted(link, link["reservations"], columns=7)


def _node_rows(node: NodeDocument) -> Iterator[list[Cell]]:
    yield [node["id"], "up" if node["up"] else "down", node["capacity"], node["reserved"], node["free"]]
    for guest in node["reservations"]:
        yield [f"  {guest['tenant']}/{guest['network']} {guest['node']}", "", "", guest["cpu"], ""]
    yield from unlisted(node, node["reservations"], columns=5)


def _rate(value: float | None) -> str | None:
    return None if value is None else f"{value:.1f}"


def _report(
    key: str,
    fetch: Callable[[], list[Resource]],
    draw: Callable[[list[Resource]], str],
    watch: bool,
    as_json: bool,
) -> None:
    if watch and not as_json and sys.stdout.isatty():
        from rich.live import Live
        from rich.text import Text

        with Live(auto_refresh=False) as live:
            # Old figures must not stand as if they were current.
            for chosen in poll(fetch, lambda trouble: live.update(Text(terminal.printable(trouble)), refresh=True)):
                live.update(Text.from_ansi(draw(chosen)), refresh=True)
    for chosen in poll(fetch) if watch else [fetch()]:
        if as_json:
            terminal.print_json({key: chosen}, one_line=watch)
        elif chosen:
            print(draw(chosen), flush=True)
        else:
            terminal.note(f"No {key} to show.")
