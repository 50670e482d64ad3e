"""On a hypervisor: `attach` and `detach`."""

from __future__ import annotations

import fcntl
import os
import shlex
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ryu_vne.cli.errors import Failure
from ryu_vne.cli.remote import ForTenant, complete_network
from ryu_vne.cli.terminal import note, print_table, say
from ryu_vne.client import Client
from ryu_vne.model import InputError
from ryu_vne.model.units import public

if TYPE_CHECKING:
    from ryu_vne.attachment.bridge import Bridge, Script

DEFAULT_BRIDGE = "ryu-vne"
COMMAND_SECONDS = 60

Network = Annotated[str, typer.Argument(metavar="NETWORK", help="Its name.", autocompletion=complete_network)]
BridgeName = Annotated[str, typer.Option("--bridge", metavar="NAME", help="The Open vSwitch bridge for guests.")]
OnlyPrint = Annotated[bool, typer.Option("--dry-run", help="Print the commands, and run none.")]


def attach(
    network: Network,
    node: Annotated[str, typer.Argument(metavar="NODE", help="The virtual node that runs here.")],
    uplink: Annotated[str, typer.Option(metavar="DEVICE", help="This machine's interface to the node's access port.")],
    netns: Annotated[
        str | None, typer.Option(metavar="NAME|PID|PATH", help="The network namespace that gets the interfaces.")
    ] = None,
    tap: Annotated[
        list[str] | None, typer.Option(metavar="DEVICE", help="A VM's tap; one for each of the node's endpoints.")
    ] = None,
    bridge: BridgeName = DEFAULT_BRIDGE,
    userspace: Annotated[bool, typer.Option("--userspace", help="Make the bridge without the kernel module.")] = False,
    dry_run: OnlyPrint = False,
    tenant: ForTenant = None,
) -> None:
    """Make a node's interfaces on this hypervisor, tagged and shaped.

    Needs root and Open vSwitch. Run it again after the network changes: interfaces that stay are changed in place.

    Examples:
      sudo ryu-vne attach blue web --uplink eth1 --netns web
      sudo ryu-vne attach blue db --uplink eth1 --tap vnet0 --dry-run
    """
    from ryu_vne.attachment.bridge import Plug, checked_device
    from ryu_vne.attachment.endpoints import Guest, endpoints_of

    if bool(netns) == bool(tap):
        raise InputError("give either --netns or --tap")
    taps, path = [checked_device("--tap", each) for each in tap or ()], netns and _namespace_path(netns)
    document = Client().network(network, tenant=tenant)
    if node not in document["nodes"]:
        raise InputError(f"network {network} has no node {node}; it has {', '.join(document['nodes'])}")
    guest = Guest(document["tenant"], network, node)
    endpoints = [endpoint for endpoint in endpoints_of(document) if endpoint.guest == guest]
    if taps and not len(set(taps)) == len(taps) == len(endpoints):
        peers = ", ".join(endpoint.peer or "the LAN" for endpoint in endpoints) or "none"
        raise InputError(f"node {node} needs a different --tap for each of its endpoints, in this order: {peers}")
    checked_device("--uplink", uplink)
    plugs = [Plug(endpoint, uplink, path, taps[at] if taps else None) for at, endpoint in enumerate(endpoints)]
    with _opened(bridge, dry_run, userspace) as opened:
        script = opened.script([guest], plugs)
        _carry_out(script, dry_run)
    if not plugs:
        note(f"{node} has no endpoint, so it gets no interface.")
    elif not dry_run:
        rows = (
            [
                script.devices[plug.name],
                end.peer or "the LAN",
                f"{end.switch}:{end.port}",
                end.vlan,
                public(end.lanes[0].rate),
            ]
            for plug, end in zip(plugs, endpoints, strict=True)
        )
        print_table(["INTERFACE", "TO", "ACCESS PORT", ">VLAN", ">MBIT/S"], rows)


def detach(
    network: Network,
    node: Annotated[str | None, typer.Argument(metavar="[NODE]", help="Otherwise all of its nodes here.")] = None,
    bridge: BridgeName = DEFAULT_BRIDGE,
    dry_run: OnlyPrint = False,
    tenant: ForTenant = None,
) -> None:
    """Remove what attach made.

    It needs no controller, so it also works after the network has been deleted.

    Examples:
      sudo ryu-vne detach blue web
    """
    with _opened(bridge, dry_run) as opened:
        guests = [
            guest
            for guest in sorted(opened.guests())
            if guest.network == network and node in (None, guest.node) and tenant in (None, guest.tenant)
        ]
        if len(owners := sorted({guest.tenant for guest in guests})) > 1:
            raise InputError(f"{' and '.join(owners)} each have a network {network} here; add --tenant")
        _carry_out(opened.script(guests, []), dry_run)
    if not guests:
        note(f"Nothing of {network} {'is' if node is None else f'for {node} is'} attached to bridge {bridge}.")
    for guest in guests if not dry_run else ():
        say(f"{guest.node} is detached")


@contextmanager
def _opened(name: str, dry_run: bool, userspace: bool = False) -> Iterator[Bridge]:
    from ryu_vne.attachment.bridge import Bridge, checked_device

    checked_device("--bridge", name)
    if os.geteuid() != 0 and not dry_run:
        raise Failure("this needs root, to make interfaces: run it with sudo")
    # Two runs at once would choose the same port numbers. Any folder that both can open serves as the lock.
    lock = os.open(Path(__file__).parent, os.O_RDONLY)
    try:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield Bridge(name, _run, userspace=userspace)
    finally:
        os.close(lock)


def _carry_out(script: Script, dry_run: bool) -> None:
    for command in script.commands():
        if dry_run:
            print(shlex.join(command))
        else:
            _run(command)


def _run(command: list[str]) -> str:
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=COMMAND_SECONDS)
    except FileNotFoundError:
        raise Failure(f"{command[0]} is not installed; this needs Open vSwitch, iproute2 and util-linux") from None
    except subprocess.TimeoutExpired:
        raise Failure(f"{command[0]} did not end within {COMMAND_SECONDS} s; is ovs-vswitchd running?") from None
    # ovs-vsctl exits with 0 even when it could not set up a bridge or a port.
    if done.returncode or "Error detected" in done.stderr:
        raise Failure(f"`{shlex.join(command)[:200]}` failed: {' '.join(done.stderr.split())}")
    return done.stdout


def _namespace_path(netns: str) -> str:
    path = f"/proc/{netns}/ns/net" if netns.isdigit() else netns if "/" in netns else f"/run/netns/{netns}"
    if not os.path.exists(path):
        raise InputError(f"--netns: there is no network namespace at {path}")
    return os.path.abspath(path)
