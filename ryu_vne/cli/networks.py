"""A tenant's commands: submit, apply, show, renew, delete."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from ryu_vne.cli.errors import Failure
from ryu_vne.cli.inputs import print_note
from ryu_vne.cli.network_report import print_network, print_request
from ryu_vne.cli.remote import AsJson, DryRun, ForTenant, complete_network, networks_named
from ryu_vne.cli.terminal import clock_time, note, print_json, say
from ryu_vne.client import ApiError, Client
from ryu_vne.model.tenant import OPERATOR

# Well past what the controller takes, and short of filling memory.
_MAX_STDIN_BYTES = 16 * 1024 * 1024
_LONGEST_NAME = 128

RequestFile = Annotated[str, typer.Argument(metavar="FILE", help="The request; - for standard input.")]
Name = Annotated[str, typer.Argument(metavar="NAME", help="The network's name.", autocompletion=complete_network)]
Algorithm = Annotated[
    str | None, typer.Option("--algorithm", "-a", metavar="NAME", help="An algorithm other than the controller's own.")
]
IfMatch = Annotated[
    str | None,
    typer.Option(metavar="ETAG", help="Only if nobody has changed it since `show --request` printed this tag."),
]


def submit(
    file: RequestFile,
    dry_run: DryRun = False,
    algorithm: Algorithm = None,
    tenant: ForTenant = None,
    as_json: AsJson = False,
) -> None:
    """Book a new network.

    It returns once every switch has the rules. A rejection names the bottleneck, and prints a smaller request that
    fits now where there is one.

    Examples:
      ryu-vne submit blue.yaml --dry-run
      ryu-vne submit blue.yaml
    """
    request = _read_request(file)
    with explaining_rejection(request, as_json):
        network = Client().submit(request, dry_run, algorithm=algorithm, tenant=tenant)
    print_booked(network, dry_run, as_json)


def apply(
    file: RequestFile,
    dry_run: DryRun = False,
    algorithm: Algorithm = None,
    if_match: IfMatch = None,
    tenant: ForTenant = None,
    as_json: AsJson = False,
) -> None:
    """Make a network match a file.

    Creates it, or changes it in place, all or nothing. What is unchanged keeps its place and endpoints.

    Examples:
      ryu-vne apply blue.yaml --dry-run
      ryu-vne apply blue.yaml
      ryu-vne apply blue.yaml --if-match 5c1f0e8a7b93d246
    """
    request = _read_request(file)
    with explaining_rejection(request, as_json):
        network = Client().apply(request, dry_run, algorithm=algorithm, tenant=tenant, if_match=if_match)
    print_booked(network, dry_run, as_json)


def show(
    name: Name,
    rules: Annotated[bool, typer.Option(help="Include its OpenFlow rules.")] = True,
    request: Annotated[bool, typer.Option("--request", help="Print what was asked for, as a file for apply.")] = False,
    tenant: ForTenant = None,
    as_json: AsJson = False,
) -> None:
    """Show a network's hosts, endpoints, paths, VLANs and rules.

    Examples:
      ryu-vne show blue
      ryu-vne show blue --request > blue.yaml
      ryu-vne show blue --tenant acme --no-rules
    """
    client = Client()
    with pointing_to_owner(client, name, tenant):
        network = client.network(name, rules=rules and not request, tenant=tenant)
    if as_json:
        print_json(network["request"] if request else network)
    elif request:
        options = f"--if-match {network['etag'][1:-1]}{f' --tenant {tenant}' if tenant else ''}"
        print_request(network["request"], f"To change it, unless somebody else has: ryu-vne apply FILE {options}")
    else:
        print_network(network)


def renew(
    name: Name,
    duration: Annotated[
        str | None, typer.Option(metavar="TIME", help="From now: seconds, 90min, 2h. By default, the request's own.")
    ] = None,
    if_match: IfMatch = None,
    tenant: ForTenant = None,
    as_json: AsJson = False,
) -> None:
    """Renew a network's lease.

    Examples:
      ryu-vne renew blue
      ryu-vne renew blue --duration 2h
    """
    client = Client()
    with pointing_to_owner(client, name, tenant):
        network = client.renew(name, duration, tenant=tenant, if_match=if_match)
    if as_json:
        print_json(network)
    else:
        say(f"{name} ends at {clock_time(network['expires'])} UTC" if network["expires"] else f"{name} has no lease")


def delete(name: Name, if_match: IfMatch = None, tenant: ForTenant = None, as_json: AsJson = False) -> None:
    """Delete a network and free what it holds.

    Examples:
      ryu-vne delete blue
      ryu-vne delete blue --tenant acme
    """
    client = Client()
    with pointing_to_owner(client, name, tenant):
        client.delete(name, tenant=tenant, if_match=if_match)
    if as_json:
        print_json({"name": name, "deleted": True})
    else:
        say(f"{name} is deleted")


def print_booked(network: Any, dry_run: bool, as_json: bool) -> None:
    """The answer to a submit, or to an apply, which has an `outcome`."""
    if as_json:
        print_json(network)
    elif "outcome" in network:
        print_network(network, f"{'would be' if dry_run else 'is'} {network['outcome']}")
    else:
        print_network(network, "fits; nothing was reserved" if dry_run else None)


def _read_request(file: str) -> dict[str, Any]:
    from ryu_vne.formats import dump_request, load_request, parse_request
    from ryu_vne.model import InputTooLarge

    if file != "-":
        return dump_request(load_request(file, notify=print_note))
    content = sys.stdin.buffer.read(_MAX_STDIN_BYTES + 1)
    if len(content) > _MAX_STDIN_BYTES:
        raise InputTooLarge(f"standard input: over the limit of {_MAX_STDIN_BYTES} bytes")
    return dump_request(parse_request(content, "standard input", notify=print_note))


@contextmanager
def explaining_rejection(request: dict[str, Any], as_json: bool) -> Iterator[None]:
    try:
        yield
    except ApiError as error:
        if error.status not in (403, 409):
            raise
        note(f"ryu-vne: {request['name']} was rejected: {error.detail}")
        if as_json:
            smaller = {"suggestion": error.suggestion} if error.suggestion else {}
            print_json({"name": request["name"], "accepted": False, "reason": error.detail, **smaller})
        elif error.suggestion:
            print_request(error.suggestion, "This smaller request fits now:")
        raise typer.Exit(1) from None


@contextmanager
def pointing_to_owner(client: Client, name: str, tenant: str | None) -> Iterator[None]:
    """The operator sees every network in `list`, and may not know that naming one takes --tenant."""
    try:
        yield
    except ApiError as error:
        if error.status == 404 and tenant is None and client.me()["name"] == OPERATOR:
            found = networks_named(client, name) if name.isprintable() and len(name) <= _LONGEST_NAME else []
            if owners := [network["tenant"] for network in found if network["name"] == name]:
                raise Failure(f"{error.detail}; add --tenant {' or --tenant '.join(owners)}") from None
        raise
