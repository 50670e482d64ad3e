"""The event log."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from ryu_vne.cli.remote import AsJson, ForTenant, Watch, complete_network, poll
from ryu_vne.cli.terminal import clock_time, note, print_json, say
from ryu_vne.client import Client
from ryu_vne.model import InputError

if TYPE_CHECKING:
    from ryu_vne.model.documents import EventDocument

_PAGE = 1000


def events(
    limit: Annotated[
        int, typer.Option("--limit", "-n", min=1, max=_PAGE, metavar="N", help="How many of the latest.")
    ] = 30,
    network: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this network's.", autocompletion=complete_network)
    ] = None,
    kind: Annotated[
        str | None, typer.Option("--kind", metavar="KIND", help="Only these, like rejected, rerouted or degraded.")
    ] = None,
    before: Annotated[int | None, typer.Option(min=0, metavar="ID", help="Only those before this event.")] = None,
    after: Annotated[int | None, typer.Option(min=0, metavar="ID", help="The first after this event.")] = None,
    tenant: ForTenant = None,
    watch: Watch = False,
    as_json: AsJson = False,
) -> None:
    """Show who asked for what, what failed and what was moved.

    Each line has the time in UTC, who acted, the kind of event and its subject. A tenant sees only its own.

    Examples:
      ryu-vne events -n 100
      ryu-vne events --network blue --kind rerouted
      ryu-vne events --tenant acme --watch
    """
    if watch and before is not None:
        raise InputError("--watch shows new events, so it cannot go with --before")
    read = partial(Client().events, tenant=tenant, network=network, kind=kind, before=before)
    last_seen: int | None = None

    def fetch() -> list[EventDocument]:
        nonlocal last_seen
        found = read(after=after, limit=limit) if last_seen is None else read(after=last_seen, limit=_PAGE)
        last_seen = found[-1]["id"] if found else last_seen or after or 0
        return found

    for found in poll(fetch) if watch else [fetch()]:
        if not (found or watch or as_json):
            note("No events.")
        if not as_json:
            for event in found:
                say(_line(event))
        elif found or not watch:
            print_json({"events": found}, one_line=watch)
    if not as_json and len(found) == limit:
        if after is None and read(before=found[0]["id"], limit=1):
            note(f"--before {found[0]['id']} shows earlier ones.")
        elif after is not None and read(after=last_seen, limit=1):
            note(f"--after {last_seen} shows later ones.")


def _line(event: EventDocument) -> str:
    subject = "/".join(filter(None, [event["tenant"], event["network"]]))
    what = ": ".join(filter(None, [f"{event['kind']} {subject}".strip(), event["detail"]]))
    return f"{clock_time(event['time'])}  {event['actor']:<10}  {what}"
