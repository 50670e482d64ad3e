"""Ordinary hosts on their access ports: `ports` and `connect`."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ryu_vne.cli.holders import HolderLimit, read_with_holders, unlisted
from ryu_vne.cli.networks import explaining_rejection, print_booked
from ryu_vne.cli.remote import AsJson, DryRun, Everything, ForTenant, completer, networks_named
from ryu_vne.cli.terminal import Cell, is_abridged, natural_order, note, print_json, print_table
from ryu_vne.client import ApiError, Client
from ryu_vne.model import InputError

if TYPE_CHECKING:
    from ryu_vne.model.documents import NetworkDocument, PortDocument

HUB = "hub"

complete_port = completer(lambda client, _: (port["name"] for port in client.ports(holders=0)))


def ports(
    tenant: ForTenant = None, limit: HolderLimit = None, everything: Everything = False, as_json: AsJson = False
) -> None:
    """List the access ports, what is booked on each, and by whom.

    A request, or `connect`, calls a port by the name in the first column. A tenant sees those that it may use.

    Examples:
      ryu-vne ports
      ryu-vne ports --limit 0
    """
    client = Client()
    found = read_with_holders(
        lambda switches, most: client.ports(switches, tenant=tenant, holders=most),
        lambda port: True,
        "switch",
        limit,
        is_abridged(everything, as_json),
    )
    if as_json:
        print_json({"ports": found})
    elif found:
        rows = (row for port in sorted(found, key=lambda port: natural_order(port["name"])) for row in _rows(port))
        print_table(["PORT (MBIT/S)", "AT", "STATE", "OWNER", ">CAPACITY", ">RESERVED", ">FREE"], rows)
    else:
        note("No access ports.")


def connect(
    ports: Annotated[
        list[str],
        typer.Argument(metavar="PORT...", help="Like h1, s2-eth1 or s2:1: see `ports`.", autocompletion=complete_port),
    ],
    bandwidth: Annotated[str, typer.Option(metavar="RATE", help="For each host, each way: Mbit/s, or like 1Gbps.")],
    name: Annotated[str | None, typer.Option("--name", metavar="NAME", help="Otherwise lan1, lan2 and so on.")] = None,
    dry_run: DryRun = False,
    tenant: ForTenant = None,
    as_json: AsJson = False,
) -> None:
    """Join ordinary hosts in one Ethernet, each with a guaranteed rate.

    Each takes its port whole, and needs no VLAN. To add or remove a host, run it again with the same --name.

    Examples:
      ryu-vne connect h1 h4 h8 --bandwidth 5
      ryu-vne connect s2-eth1 s3-eth1 --bandwidth 100M --name blue
    """
    from ryu_vne.formats import dump_request, load_request, read_bandwidth
    from ryu_vne.formats.text.messages import within

    if len(set(ports)) < max(2, len(ports)):
        raise InputError("name two ports or more, each once")
    with within("--bandwidth"):
        rate = read_bandwidth(bandwidth)
    client, hub = Client(), next(hub for hub in (HUB + "_" * length for length in count()) if hub not in ports)
    owner = tenant or client.me()["name"]
    if name is None:
        taken = {network["name"] for network in networks_named(client, "lan", owner)}
        name = next(free for number in count(1) if (free := f"lan{number}") not in taken)
    star: dict[str, Any] = {
        "name": name,
        "nodes": [*({"id": port, "port": port, "untagged": True} for port in ports), {"id": hub, "kind": "switch"}],
        "links": [{"source": port, "target": hub, "bandwidth": rate} for port in ports],
    }
    request, old = dump_request(load_request(star)), _existing(client, name, tenant)
    # Any other network of that name is not this command's to replace.
    is_same_lan = old and hub in old["nodes"] and not old["nodes"].keys().isdisjoint(ports)
    with explaining_rejection(request, as_json):
        network = (client.apply if is_same_lan else client.submit)(request, dry_run, tenant=tenant)
    print_booked(network, dry_run, as_json)


def _existing(client: Client, name: str, tenant: str | None) -> NetworkDocument | None:
    try:
        return client.network(name, tenant=tenant)
    except ApiError as error:
        if error.status != 404:
            raise
        return None


def _rows(port: PortDocument) -> Iterator[list[Cell]]:
    marks = ["up" if port["up"] else "down", *["shared"] * port["shared"], *["shaped"] * port["shaped"]]
    amounts = port["capacity"], port["reserved"], port["free"]
    yield [port["name"], f"{port['switch']}:{port['port']}", ", ".join(marks), port["owner"], *amounts]
    for user in port["endpoints"]:
        tag = "untagged" if user["vlan"] is None else f"VLAN {user['vlan']}"
        yield [f"  {user['tenant']}/{user['network']} {user['node']}", tag, "", "", "", user["bandwidth"], ""]
    yield from unlisted(port, port["endpoints"], columns=7)
