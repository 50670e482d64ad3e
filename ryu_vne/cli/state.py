"""`ryu-vne copy-state`."""

from contextlib import closing
from typing import Annotated

import typer

from ryu_vne.cli.errors import Failure
from ryu_vne.cli.remote import AsJson
from ryu_vne.cli.terminal import print_json, say
from ryu_vne.model import InputError


def copy_state(
    source: Annotated[str, typer.Argument(help="An SQLite file or postgresql://… URL. It may be in use.")],
    target: Annotated[str, typer.Argument(help="Another, which no controller is using.")],
    replace: Annotated[bool, typer.Option("--replace", help="Overwrite state that the target holds.")] = False,
    as_json: AsJson = False,
) -> None:
    """Back up, restore or move the controller's state.

    Examples:
      ryu-vne copy-state ryu-vne.db backup.db
      ryu-vne copy-state ryu-vne.db postgresql://vne@db/vne
      ryu-vne copy-state backup.db ryu-vne.db --replace
    """
    from ryu_vne.store import StoreError, StoreUnusable, copying, open_store

    try:
        with closing(open_store(source)) as reader, closing(open_store(target)) as writer:
            copied = copying.copy_state(reader, writer, replace=replace)
    except StoreError as error:
        raise (InputError if isinstance(error, StoreUnusable) else Failure)(str(error)) from None
    networks, tenants = len(copied.state.networks), len(copied.state.tenants)
    if as_json:
        set_aside = str(copied.set_aside) if copied.set_aside else None
        print_json({"target": writer.label, "networks": networks, "tenants": tenants, "set_aside": set_aside})
        return
    if copied.set_aside:
        say(f"The corrupt file is kept as {copied.set_aside}.")
    say(f"Copied to {writer.label}: networks {networks}, tenants {tenants}, and the event log.")
