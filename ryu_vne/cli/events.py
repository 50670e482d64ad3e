"""The event log."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from ryu_vne.cli.remote import AsJson, ForTenant, Watch, poll
from ryu_vne.cli.terminal import clock_time, note, print_json, say
from ryu_vne.client import Client

if TYPE_CHECKING:
    from ryu_vne.model.documents import EventDocument

_PAGE = 1000


def events(
    limit: Annotated[
        int, typer.Option("--limit", "-n", min=1, max=_PAGE, metavar="N", help="How many of the latest.")
    ] = 30,
    tenant: ForTenant = None,
    watch: Watch = False,
    as_json: AsJson = False,
) -> None:
    """Show who asked for what, what failed and what was moved.

    Each line has the time in UTC, who acted, the kind of event and its subject. A tenant sees only its own.

    Examples:
      ryu-vne events -n 100
      ryu-vne events --tenant acme --watch
    """
    client = Client()
    last_seen: int | None = None

    def fetch() -> list[EventDocument]:
        nonlocal last_seen
        found = client.events(after=last_seen, limit=limit if last_seen is None else _PAGE, tenant=tenant)
        last_seen = found[-1]["id"] if found else last_seen or 0
        return found

    for found in poll(fetch) if watch else [fetch()]:
        if not (found or watch or as_json):
            note("No events.")
        if not as_json:
            for event in found:
                say(_line(event))
        elif found or not watch:
            print_json({"events": found}, one_line=watch)


def _line(event: EventDocument) -> str:
    subject = "/".join(filter(None, [event["tenant"], event["network"]]))
    what = ": ".join(filter(None, [f"{event['kind']} {subject}".strip(), event["detail"]]))
    return f"{clock_time(event['time'])}  {event['actor']:<10}  {what}"
