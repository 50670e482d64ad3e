"""Mininet's own code for adding nodes and links, run on stand-ins that touch no kernel and need no root.

That is how a script's `net.addSwitch` is read, and a link class that brings its own `bw`.
"""

import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any
from unittest import mock

from mininet import link, net, topo

from ryu_vne.formats.text import limits

_STARTING = ("start", "run", "interact", "waitConnected", "ping", "pingAll", "pingFull", "iperf", "stop")
_NEEDING_A_SHELL = ("checkSetup", "startShell", "mountPrivateDirs", "cmd")
_serials = count()


class Started(BaseException):
    """Ends a script where it would start its network. It is no `Exception`, so that the script does not catch it."""


def _nothing(*arguments: Any, **options: Any) -> str:
    return ""


class _Node:
    def __init__(self, name: str, options: dict[str, Any], *, is_switch: bool) -> None:
        self.name, self.params, self.is_switch = name, options, is_switch
        self.intfs: dict[int, Any] = {}

    def newPort(self) -> int:
        return max(self.intfs, default=int(self.is_switch) - 1) + 1

    def intfList(self) -> list[Any]:
        return [self.intfs[port] for port in sorted(self.intfs)]

    def intf(self, name: str | None = None) -> Any:
        return next(interface for interface in self.intfList() if name in (None, interface.name))

    defaultIntf = intf

    def connectionsTo(self, other: "_Node") -> list[tuple[Any, Any]]:
        pairs = ((each.link.intf1, each.link.intf2) for each in self.intfList() if each.link)
        both_ways = (ends for pair in pairs for ends in (pair, pair[::-1]))
        return [(here, there) for here, there in both_ways if (here.node, there.node) == (self, other)]

    def __str__(self) -> str:
        return self.name

    def __getattr__(self, name: str) -> Callable[..., str]:
        return _nothing


class Rehearsal:
    """What the code that runs inside `staged` asks Mininet to build."""

    def __init__(self) -> None:
        self.nodes: dict[str, _Node] = {}

    @contextmanager
    def staged(self) -> Iterator[None]:
        def add(network: Any, name: str, options: dict[str, Any], group: list[Any]) -> _Node:
            limits.require_at_most(len(self.nodes) + 1, limits.SUBSTRATE_NODES, "switches and hosts")
            node = _Node(name, options, is_switch=group is network.switches)
            group.append(node)
            network.nameToNode[name] = node
            if group is not network.controllers:
                self.nodes[name] = node
            return node

        network_methods: dict[str, Any] = {
            "init": _nothing,
            "addHost": lambda network, name, cls=None, **options: add(network, name, options, network.hosts),
            "addSwitch": lambda network, name, cls=None, **options: add(network, name, options, network.switches),
            "addController": lambda network, name="c0", *_, **__: add(network, name, {}, network.controllers),
            "addNAT": _add_nat,
            "build": _build,
            "configHosts": _nothing,
            **dict.fromkeys(_STARTING, _start),
        }
        node_methods: dict[str, Any] = dict.fromkeys(_NEEDING_A_SHELL, _nothing)
        with (
            mock.patch.multiple(net.Mininet, **network_methods),
            mock.patch.object(net, "numCores", lambda: 1),
            mock.patch.multiple("mininet.node.Node", **node_methods),
            mock.patch("mininet.node.Controller.checkListening", _nothing),
            mock.patch("mininet.node.RemoteController.checkListening", _nothing),
            mock.patch("mininet.node.OVSSwitch.setup", _nothing),
            mock.patch("mininet.cli.CLI.__init__", _start),
            mock.patch.object(link.Link, "makeIntfPair", _nothing),
            mock.patch.multiple(link.Intf, __init__=_interface, config=_configure, delete=_unplug),
            mock.patch.object(link.TCIntf, "config", _configure),
        ):
            yield

    def topo(self) -> Any:
        """The same network as a `Topo`, with what each end of a link was given in `params1` and `params2`."""
        plain = topo.Topo()
        for node in self.nodes.values():
            plain.addNode(node.name, **{**node.params, "isSwitch": node.is_switch})
        interfaces = (interface for node in self.nodes.values() for interface in node.intfs.values())
        for each in sorted({interface.link for interface in interfaces} - {None}, key=lambda each: each.intf1.serial):
            one, other = each.intf1, each.intf2
            # Other options keep only their names, for the note on those that look like amounts.
            options = {key: None for end in (one, other) for key in end.params if key not in ("bw", "delay", "key")}
            options |= {"params1": one.params, "params2": other.params, "port1": one.port, "port2": other.port}
            for name in {one.node.name, other.node.name} - self.nodes.keys():  # made without `net`
                plain.addNode(name)
            plain.addLink(one.node.name, other.node.name, **options)
        return plain


@contextmanager
def without_commands() -> Iterator[None]:
    """Scripts often clean up before they build, which would take down the networks that are running."""
    base = subprocess.Popen.__mro__[-2]  # eventlet puts a subclass in its place
    launch = base.__init__  # type: ignore[misc]

    def launch_nothing(process: Any, args: object = None, *arguments: Any, **options: Any) -> None:
        launch(process, ["true"], *arguments, **{**options, "executable": None})

    with (
        mock.patch.object(base, "__init__", launch_nothing),
        mock.patch("os.system", lambda command: 0),
        mock.patch("mininet.clean.Cleanup.cleanup", _nothing),
    ):
        yield


def rehearsed(described: Any) -> Any:
    """A `Topo` whose links have the options that their classes would give them."""
    rehearsal = Rehearsal()
    with rehearsal.staged(), without_commands():
        net.Mininet(described)
    return rehearsal.topo()


def _start(*arguments: Any, **options: Any) -> None:
    raise Started


def _build(network: Any) -> None:
    if network.topo and not network.built:
        for name in network.topo.nodes():
            add = network.addSwitch if network.topo.isSwitch(name) else network.addHost
            add(name, **network.topo.nodeInfo(name))
        for *_, options in network.topo.links(withInfo=True):
            network.addLink(**options)
    network.built = True


def _add_nat(network: Any, name: str = "nat0", connect: Any = True, **options: Any) -> Any:
    nat = network.addHost(name)
    if connect:
        network.addLink(nat, connect if isinstance(connect, _Node) else network.switches[0])
    return nat


def _interface(
    interface: Any, name: str, node: Any = None, port: int | None = None, link: Any = None, **params: Any
) -> None:
    interface.name, interface.node, interface.link, interface.params = name, node, link, {}
    interface.serial = next(_serials)
    interface.port = node.newPort() if port is None else port
    node.intfs[interface.port] = interface
    interface.config(**params)


def _configure(interface: Any, **params: Any) -> None:
    interface.params.update(params)


def _unplug(interface: Any) -> None:
    del interface.node.intfs[interface.port]
