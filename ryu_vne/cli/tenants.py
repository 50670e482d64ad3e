"""The `tenant` commands."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any, Final

import typer

from ryu_vne.cli.remote import AsJson, complete_tenant
from ryu_vne.cli.terminal import Cell, amount, note, print_json, print_table, say
from ryu_vne.client import Client
from ryu_vne.model import InputError
from ryu_vne.model.tenant import DEFAULT_SHARE

if TYPE_CHECKING:
    from ryu_vne.model.documents import TenantDocument

_RESOURCES: Final = ("networks", "cpu", "bandwidth", "links", "ports")

Name = Annotated[str, typer.Argument(metavar="NAME", help="The tenant's name.", autocompletion=complete_tenant)]
Cpu = Annotated[str | None, typer.Option(metavar="N", help="The most CPU over all its networks, or none.")]
Bandwidth = Annotated[
    str | None, typer.Option(metavar="RATE", help="The most over all its links: Mbit/s, 1Gbps and the like, or none.")
]
Networks = Annotated[str | None, typer.Option(metavar="N", help="The most networks, or none.")]
Ports = Annotated[str | None, typer.Option(metavar="N", help="The most access ports taken whole, or none.")]
Links = Annotated[str | None, typer.Option(metavar="N", help="The most virtual links, or none.")]
Share = Annotated[
    str | None,
    typer.Option(metavar="PERCENT", help="Of any port's VLANs and any switch's rules; with any quota, otherwise 50."),
]


def create(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The new tenant's name.")],
    cpu: Cpu = None,
    bandwidth: Bandwidth = None,
    networks: Networks = None,
    ports: Ports = None,
    links: Links = None,
    share: Share = None,
    as_json: AsJson = False,
) -> None:
    """Create a tenant and print its token.

    Examples:
      ryu-vne tenant create acme --cpu 64 --bandwidth 1Gbps > acme.token
    """
    _print_token(
        Client().create_tenant(
            name, **_limits(cpu=cpu, bandwidth=bandwidth, networks=networks, ports=ports, links=links, share=share)
        ),
        as_json,
    )


def list_tenants(as_json: AsJson = False) -> None:
    """List tenants with their usage and quotas.

    Examples:
      ryu-vne tenant list
    """
    tenants = Client().tenants()
    if as_json:
        print_json({"tenants": tenants})
    elif tenants:
        _print_usage(tenants)
    else:
        note("No tenants.")


def quota(
    name: Annotated[
        str | None,
        typer.Argument(metavar="NAME", help="The tenant; by default, you.", autocompletion=complete_tenant),
    ] = None,
    cpu: Cpu = None,
    bandwidth: Bandwidth = None,
    networks: Networks = None,
    ports: Ports = None,
    links: Links = None,
    share: Share = None,
    as_json: AsJson = False,
) -> None:
    """Show usage and quota, or change the quota.

    Limits that are not given stay as they are.

    Examples:
      ryu-vne tenant quota
      ryu-vne tenant quota acme --networks 20 --cpu none
    """
    changes = _limits(cpu=cpu, bandwidth=bandwidth, networks=networks, ports=ports, links=links, share=share)
    if changes and name is None:
        raise InputError("name the tenant whose quota is to change")
    client = Client()
    tenant: TenantDocument = client.me()
    if name is not None and name != tenant["name"]:
        tenant = client.tenant(name)
    if changes:
        limits: dict[str, Any] = {**tenant["quota"], **changes}
        tenant = client.set_quota(tenant["name"], **limits)
    if as_json:
        print_json(tenant)
    else:
        _print_usage([tenant])


def rotate(name: Name, as_json: AsJson = False) -> None:
    """Print a new token for a tenant; the old one stops working.

    Examples:
      ryu-vne tenant rotate acme > acme.token
    """
    _print_token(Client().rotate_token(name), as_json)


def remove(
    name: Name,
    force: Annotated[bool, typer.Option("--force", help="Delete its networks too.")] = False,
    as_json: AsJson = False,
) -> None:
    """Remove a tenant.

    Examples:
      ryu-vne tenant remove acme --force
    """
    Client().remove_tenant(name, force=force)
    if as_json:
        print_json({"name": name, "removed": True})
    else:
        say(f"{name} is removed")


def _limits(**given: str | None) -> dict[str, Any]:
    """The limits that were given, as typed: the controller reads numbers and units."""
    return {key: None if text.lower() == "none" else text for key, text in given.items() if text is not None}


def _print_token(tenant: TenantDocument, as_json: bool) -> None:
    if as_json:
        print_json(tenant)
    else:
        note(f"The token of {tenant['name']}, for RYU_VNE_TOKEN, is shown only this once.")
        say(tenant["token"])


def _print_usage(tenants: list[TenantDocument]) -> None:
    def of(used: float, limit: float | None) -> str:
        return amount(used) if limit is None else f"{amount(used)} of {amount(limit)}"

    def row(tenant: TenantDocument) -> list[Cell]:
        usage: dict[str, Any] = {**tenant["usage"]}
        quota: dict[str, Any] = {**tenant["quota"]}
        share = quota.get("share") or (DEFAULT_SHARE if any(limit is not None for limit in quota.values()) else None)
        used = (of(usage.get(key, 0), quota.get(key)) for key in _RESOURCES)
        return [tenant["name"], *used, usage.get("backup"), share and f"{share}%"]

    print_table(
        ["TENANT", ">NETWORKS", ">CPU", ">MBIT/S", ">LINKS", ">PORTS", ">BACKUP MBIT/S", ">SHARE"], map(row, tenants)
    )
