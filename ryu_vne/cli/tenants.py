"""The `tenant` commands."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any, Final

import typer

from ryu_vne.cli.remote import AsJson, complete_tenant
from ryu_vne.cli.terminal import amount, note, print_json, print_table, say
from ryu_vne.client import Client
from ryu_vne.model import InputError

if TYPE_CHECKING:
    from ryu_vne.model.documents import TenantDocument

_RESOURCES: Final = ("networks", "cpu", "bandwidth")

Name = Annotated[str, typer.Argument(metavar="NAME", help="The tenant's name.", autocompletion=complete_tenant)]
Cpu = Annotated[str | None, typer.Option(metavar="N", help="The most CPU over all its networks, or none.")]
Bandwidth = Annotated[
    str | None, typer.Option(metavar="RATE", help="The most over all its links: Mbit/s, 1Gbps and the like, or none.")
]
Networks = Annotated[str | None, typer.Option(metavar="N", help="The most networks, or none.")]


def create(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The new tenant's name.")],
    cpu: Cpu = None,
    bandwidth: Bandwidth = None,
    networks: Networks = None,
    as_json: AsJson = False,
) -> None:
    """Create a tenant and print its token.

    Examples:
      ryu-vne tenant create acme --cpu 64 --bandwidth 1Gbps > acme.token
    """
    _print_token(Client().create_tenant(name, **_limits(cpu, bandwidth, networks)), as_json)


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
    as_json: AsJson = False,
) -> None:
    """Show usage and quota, or change the quota.

    Limits that are not given stay as they are.

    Examples:
      ryu-vne tenant quota
      ryu-vne tenant quota acme --networks 20 --cpu none
    """
    changes = _limits(cpu, bandwidth, networks)
    if changes and name is None:
        raise InputError("name the tenant whose quota is to change")
    client = Client()
    tenant = client.me()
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
    name: Name, force: Annotated[bool, typer.Option("--force", help="Delete its networks too.")] = False
) -> None:
    """Remove a tenant.

    Examples:
      ryu-vne tenant remove acme --force
    """
    Client().remove_tenant(name, force=force)
    say(f"{name} is removed")


def _limits(cpu: str | None, bandwidth: str | None, networks: str | None) -> dict[str, Any]:
    """The limits that were given, as typed: the controller reads numbers and units."""
    given = {"cpu": cpu, "bandwidth": bandwidth, "networks": networks}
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

    print_table(
        ["TENANT", ">NETWORKS", ">CPU", ">MBIT/S"],
        (
            [tenant["name"], *(of(tenant["usage"][key], tenant["quota"][key]) for key in _RESOURCES)]
            for tenant in tenants
        ),
    )
