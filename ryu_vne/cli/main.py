"""The `ryu-vne` command: which commands there are, and how their errors end."""

import inspect
import io
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from ryu_vne import __version__
from ryu_vne.cli import (
    attachment,
    capacity,
    check,
    convert,
    demo,
    embed,
    events,
    lab,
    maintenance,
    network_list,
    networks,
    ports,
    serve,
    simulate,
    state,
    sweep,
    tenants,
    topology,
)
from ryu_vne.cli.errors import Failure
from ryu_vne.cli.terminal import note
from ryu_vne.client import ApiError, Unreachable
from ryu_vne.model import InputError

Command = Callable[..., None]

HELP = """Virtual networks with guaranteed bandwidth on OpenFlow switches.

Commands find the controller at RYU_VNE_URL (by default http://127.0.0.1:8080) and act with RYU_VNE_TOKEN (by default
the operator's token on this machine). They exit with 0 on success, 1 on a rejection or failed check, 2 on bad input.

Examples:
  sudo ryu-vne demo
  ryu-vne serve --topology tree,2,3
  ryu-vne connect h1 h4 h8 --bandwidth 5
  ryu-vne submit blue.yaml
"""


COMMANDS: dict[str, Command] = {
    "demo": demo.demo,
    "lab": lab.lab,
    "serve": serve.serve,
    "ports": ports.ports,
    "connect": ports.connect,
    "submit": networks.submit,
    "apply": networks.apply,
    "list": network_list.list_networks,
    "show": networks.show,
    "check": check.check,
    "renew": networks.renew,
    "delete": networks.delete,
    "attach": attachment.attach,
    "detach": attachment.detach,
    "events": events.events,
    "links": capacity.links,
    "nodes": capacity.nodes,
    "topology": topology.topology,
    "reload": topology.reload,
    "audit": maintenance.audit,
    "drain": maintenance.drain,
    "undrain": maintenance.undrain,
    "rebalance": maintenance.rebalance,
    "copy-state": state.copy_state,
    "embed": embed.embed,
    "simulate": simulate.simulate,
    "sweep": sweep.sweep,
    "convert": convert.convert,
}
TENANT_COMMANDS: dict[str, Command] = {
    "create": tenants.create,
    "list": tenants.list_tenants,
    "quota": tenants.quota,
    "rotate": tenants.rotate,
    "remove": tenants.remove,
}

_BAD_INPUT_STATUSES = (400, 413, 422)


def _help(text: str) -> str:
    """Prose flows to the terminal's width. A paragraph with indented lines, like the examples, stands as written."""
    return "\n\n".join(f"\b\n{part}" if "\n " in f"\n{part}" else part for part in text.strip().split("\n\n"))


def _register(group: typer.Typer, commands: dict[str, Command]) -> None:
    for name, command in commands.items():
        text = inspect.getdoc(command) or ""
        group.command(name, help=_help(text), short_help=text.partition("\n")[0])(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"ryu-vne {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def _build_app() -> typer.Typer:
    root = typer.Typer(
        callback=_root,
        help=_help(HELP),
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    _register(root, COMMANDS)
    tenant = typer.Typer(help="Manage tenants, their quotas and their tokens.", no_args_is_help=True)
    _register(tenant, TENANT_COMMANDS)
    root.add_typer(tenant, name="tenant")
    return root


app = _build_app()


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal's encoding lacks is spelt out, not a crash.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="ryu-vne")
    except (InputError, Failure, ApiError, Unreachable) as error:
        status = error.status if isinstance(error, ApiError) else None
        note(f"ryu-vne: {error}{'; set RYU_VNE_TOKEN' if status == 401 else ''}")
        sys.exit(2 if isinstance(error, InputError) or status in _BAD_INPUT_STATUSES else 1)
