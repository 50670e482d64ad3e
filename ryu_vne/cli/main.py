"""The `ryu-vne` command: which commands there are, and how their errors end."""

import sys
from importlib import import_module
from importlib.util import find_spec

import typer

from ryu_vne.cli.errors import Failure
from ryu_vne.model import InputError

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False)


@app.callback()
def root() -> None:
    """Virtual networks with guaranteed bandwidth on OpenFlow switches."""


for module, function in [
    ("serve", "serve"),
    ("state", "copy_state"),
    ("lab", "lab"),
    ("demo", "demo"),
    ("embed", "embed"),
    ("convert", "convert"),
    ("simulate", "simulate"),
    ("sweep", "sweep"),
]:
    if find_spec(f"ryu_vne.cli.{module}"):
        app.command()(getattr(import_module(f"ryu_vne.cli.{module}"), function))


def main() -> None:
    try:
        app(prog_name="ryu-vne")
    except (InputError, Failure) as error:
        print(f"ryu-vne: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
