"""`ryu-vne list`."""

from __future__ import annotations

import shlex
from enum import Enum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ryu_vne.cli.network_report import carried
from ryu_vne.cli.remote import AsJson, Everything, ForTenant, complete_link_or_switch
from ryu_vne.cli.terminal import Cell, clock_time, is_abridged, note, print_json, print_table
from ryu_vne.client import Client

if TYPE_CHECKING:
    from ryu_vne.model.documents import OverviewDocument, SummaryDocument

ON_A_TERMINAL = 100


class State(str, Enum):
    active = "active"
    degraded = "degraded"


def list_networks(
    state: Annotated[State | None, typer.Option("--state", metavar="STATE", help="active or degraded.")] = None,
    down: Annotated[bool, typer.Option("--down", help="Only those with a link that carries nothing.")] = False,
    search: Annotated[str | None, typer.Option(metavar="TEXT", help="Only those with this in TENANT/NAME.")] = None,
    link: Annotated[
        str | None, typer.Option(metavar="ID", help="Only those on this link.", autocompletion=complete_link_or_switch)
    ] = None,
    switch: Annotated[
        str | None,
        typer.Option(metavar="ID", help="Only those with a node here.", autocompletion=complete_link_or_switch),
    ] = None,
    limit: Annotated[
        int | None, typer.Option("--limit", "-n", min=1, max=100_000, metavar="N", help="At most this many.")
    ] = None,
    after: Annotated[str | None, typer.Option(metavar="[TENANT/]NAME", help="Start after this one.")] = None,
    everything: Everything = False,
    tenant: ForTenant = None,
    as_json: AsJson = False,
) -> None:
    """List your networks; for the operator, everyone's.

    One that is only degraded still carries all its traffic, though it may have lost a backup. One that is down, or
    partly down, has links that carry nothing.

    Examples:
      ryu-vne list
      ryu-vne list --down
      ryu-vne list --limit 50 --after acme/blue
      ryu-vne list --tenant acme --json
    """
    filters: dict[str, Any] = {"state": state and state.value, "up": False if down else None, "search": search}
    filters |= {"link": link, "switch": switch, "after": after}
    client = Client()
    if as_json:
        # One more tells whether another page follows.
        networks = client.networks(tenant=tenant, limit=limit and limit + 1, **filters)
        shown = networks[:limit]
        sequel = {"next": f"{shown[-1]['tenant']}/{shown[-1]['name']}"} if len(networks) > len(shown) else {}
        print_json({"networks": shown, **sequel})
        return
    if limit is None and is_abridged(everything, as_json):
        limit = ON_A_TERMINAL
    overview = client.overview(tenant=tenant, limit=limit, **filters)
    if overview["networks"]:
        _print_overview(overview)
    else:
        note("No networks match." if any(value is not None for value in filters.values()) else "No networks.")


def _print_overview(overview: OverviewDocument) -> None:
    networks, counts = overview["networks"], overview["counts"]
    print_table(["NAME", "TENANT", "STATE", ">NODES", ">LINKS", ">CPU", ">MBIT/S", "ENDS (UTC)"], map(_row, networks))
    for network in networks:
        if "reason" in network:
            verdict = carried(network["links"], network["links_down"])
            note(f"{network['tenant']}/{network['name']} is degraded, {verdict}: {network['reason']}")
    if "next" in overview:
        more = f"--after {shlex.quote(overview['next'])} shows the next"
        note(f"{len(networks):,} of {overview['total']:,} shown; {more}.")
        if counts["degraded"]:
            note(f"In all, {counts['degraded']:,} degraded (--state degraded), {counts['down']:,} of them --down.")


def _row(network: SummaryDocument) -> list[Cell]:
    links, down = network["links"], network["links_down"]
    state = network["state"] if not down else "degraded, down" if down == links else "degraded, partly down"
    ends = clock_time(network["expires"]) if network["expires"] else None
    return [
        network["name"],
        network["tenant"],
        state,
        network["nodes"],
        links,
        network["cpu"],
        network["bandwidth"],
        ends,
    ]
