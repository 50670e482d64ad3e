"""What the commands that call a controller share: the client, common options, completion and watching."""

from __future__ import annotations

import shlex
import time
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from ryu_vne.cli.terminal import note
from ryu_vne.client import ApiError, Client, Unreachable
from ryu_vne.model import InputError

if TYPE_CHECKING:
    from ryu_vne.model.documents import SummaryDocument

WATCH_SECONDS = 1.0

T = TypeVar("T")


def completer(names: Callable[[Client, str], Iterable[str]]) -> Callable[[str], list[str]]:
    """Shell completion from what the controller knows now. It offers nothing when that cannot be had quickly."""

    def complete(incomplete: str) -> list[str]:
        try:
            known = set(names(Client(timeout=1, patience=0), incomplete))
        except (ApiError, Unreachable, InputError):
            return []
        # The shell puts a completion on the command line unquoted.
        return sorted(name for name in known if name.startswith(incomplete) and shlex.quote(name) == name)

    return complete


def networks_named(client: Client, start: str, tenant: str | None = None) -> list[SummaryDocument]:
    """Those whose names start like this, in either case."""
    return client.overview(tenant=tenant, search=f"/{start}")["networks"]


def _link_and_switch_ids(client: Client, _start: str) -> list[str]:
    topology = client.topology()
    return [node["id"] for node in topology["nodes"]] + [link["id"] for link in topology["links"]]


complete_network = completer(lambda client, start: (network["name"] for network in networks_named(client, start)))
complete_tenant = completer(lambda client, _: (tenant["name"] for tenant in client.tenants()))
complete_link_or_switch = completer(_link_and_switch_ids)

AsJson = Annotated[bool, typer.Option("--json", help="Print only JSON.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what would happen, and change nothing.")]
Everything = Annotated[bool, typer.Option("--all", help="Do not cut a long list short on a terminal.")]
Watch = Annotated[bool, typer.Option("--watch", "-w", help="Keep up to date, every second, until Ctrl-C.")]
ForTenant = Annotated[
    str | None,
    typer.Option("--tenant", metavar="NAME", help="For the operator: whose networks.", autocompletion=complete_tenant),
]


def poll(fetch: Callable[[], T], report: Callable[[str], None] = note) -> Iterator[T]:
    """An answer a second. Once there has been one, a controller that is away is reported once and waited for."""
    yield fetch()
    away = False
    while True:
        time.sleep(WATCH_SECONDS)
        try:
            answer = fetch()
        except (ApiError, Unreachable) as error:
            if isinstance(error, ApiError) and error.status not in (429, 503):
                raise
            if not away:
                report(f"{error}; still trying")
            away = True
        else:
            away = False
            yield answer
