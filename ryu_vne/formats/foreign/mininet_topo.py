"""Mininet topologies: `Topo` classes and objects, `--topo` strings, and `--custom` files.

Switches become nodes. A link to a host becomes an access port, and a switch with no host carries transit only.
"""

import re
import runpy
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from itertools import count
from operator import itemgetter
from pathlib import Path
from typing import Any

from ryu_vne.formats.text import limits
from ryu_vne.formats.text.messages import shown, suggestion
from ryu_vne.model import InputError
from ryu_vne.model.words import printable

_BUILT_IN = ("linear", "minimal", "reversed", "single", "torus", "tree")

_CUSTOM_FILE = re.compile(r"(.+\.py)(?::(.*))?", re.IGNORECASE)
_CUSTOM_MODULE = "custom_topology"
_LINK_OPTIONS = ("bw", "delay")


def is_topo(source: object) -> bool:
    module = sys.modules.get("mininet.topo")  # whoever made a Topo has imported it
    kind = source if isinstance(source, type) else type(source)
    return module is not None and issubclass(kind, module.Topo)


def names_topo(source: str) -> bool:
    return source.partition(",")[0].strip().lower() in _BUILT_IN or bool(_CUSTOM_FILE.fullmatch(source))


def read_topo(source: Any) -> dict[str, Any]:
    with _users_code():
        if isinstance(source, str):
            custom = _CUSTOM_FILE.fullmatch(source)
            source = _from_file(Path(custom[1]), custom[2] or "") if custom else _built_in(source)
        topo = source() if isinstance(source, type) else source
        if not is_topo(topo):
            raise InputError(f"expected a Mininet Topo, found {shown(type(topo).__name__)}")
        return _document(topo)


@contextmanager
def _users_code() -> Iterator[None]:
    """Whatever a topology's own code raises is bad input, and whatever it prints stays out of our output."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except InputError:
        raise
    except RecursionError:
        raise InputError("the topology is too deep to build") from None
    except (Exception, SystemExit) as error:
        frames = traceback.walk_tb(error.__traceback__)
        lines = [line for frame, line in frames if frame.f_globals.get("__name__") == _CUSTOM_MODULE]
        place = f"line {lines[-1]}: " if lines else ""
        raise InputError(f"{place}{type(error).__name__}: {printable(str(error)[:300])}") from None


def _built_in(description: str) -> Any:
    from mininet import topo, topolib

    name, arguments, options = _split(description)
    kinds = {
        "linear": topo.LinearTopo,
        "minimal": topo.MinimalTopo,
        "reversed": topo.SingleSwitchReversedTopo,
        "single": topo.SingleSwitchTopo,
        "torus": topolib.TorusTopo,
        "tree": topolib.TreeTopo,
    }
    link_options = {key: options.pop(key) for key in _LINK_OPTIONS if key in options}
    for size in (*arguments, *options.values()):
        if not isinstance(size, int) or size < 1:
            raise InputError(f"{shown(size)} is not a whole number, 1 or more")
    added = count(1)

    def add_node(self: Any, node: str, **settings: Any) -> Any:
        limits.require_at_most(next(added), limits.SUBSTRATE_NODES, "switches and hosts")
        return topo.Topo.addNode(self, node, **settings)

    bounded = type(name, (kinds[name.lower()],), {"addNode": add_node})
    return bounded(*arguments, lopts=link_options, **options)


def _from_file(path: Path, description: str) -> Any:
    if not path.is_file():
        raise InputError("cannot be read: No such file")
    defined = runpy.run_path(str(path), run_name=_CUSTOM_MODULE)
    classes = {
        name: value
        for name, value in defined.items()
        if isinstance(value, type) and is_topo(value) and value.__module__ == _CUSTOM_MODULE
    }
    listed: dict[str, Callable[..., Any]] = defined.get("topos", {})
    name, arguments, options = _split(description)
    offered = listed or classes
    if not name and len(offered) == 1:
        (name,) = offered
    build = listed.get(name) or classes.get(name)
    if not offered:
        raise InputError("it defines no `topos` and no Topo class")
    if build is None:
        hint = suggestion(name, offered) or f"; write {path.name}:NAME, with one of {', '.join(map(shown, offered))}"
        raise InputError(f"no topology named {shown(name)}{hint}" if name else f"it defines several topologies{hint}")
    return build(*arguments, **options)


def _split(description: str) -> tuple[str, list[Any], dict[str, Any]]:
    from mininet.util import splitArgs

    name, arguments, options = splitArgs(",".join(part.strip() for part in description.split(",")))
    return name, arguments, options


def _document(topo: Any) -> dict[str, Any]:
    access_ports: dict[str, list[dict[str, Any]]] = {switch: [] for switch in topo.switches()}
    if not access_ports:
        raise InputError("the topology has no switch")
    links = []
    for source, target, info in topo.links(withInfo=True):
        for end in (source, target):
            if end not in topo.g.node:
                raise InputError(f"a link names the unknown node {shown(end)}")
        if source in access_ports and target in access_ports:
            ports = {"source_port": info["port1"], "target_port": info["port2"]}
            links.append(
                {"source": source, "target": target, "bandwidth": info.get("bw"), "delay": _delay(info), **ports}
            )
        elif source in access_ports:
            access_ports[source].append(_access_port(info["port1"], target, info["port2"], info.get("bw")))
        elif target in access_ports:
            access_ports[target].append(_access_port(info["port2"], source, info["port1"], info.get("bw")))
    has_hosts = any(access_ports.values())
    nodes = [
        {
            "id": switch,
            "dpid": dpid,
            "access_ports": sorted(access_ports[switch], key=itemgetter("port")) if has_hosts else None,
        }
        for switch, dpid in _dpids(topo).items()
    ]
    return {"nodes": nodes, "links": links}


def _access_port(number: int, host: str, interface: int, bandwidth: Any) -> dict[str, Any]:
    """Named after its host; a host's further ports, after their interfaces."""
    return {"port": number, "name": f"{host}-eth{interface}" if interface else host, "bandwidth": bandwidth}


def _delay(link: dict[str, Any]) -> Any:
    delay = link.get("delay")
    # Mininet hands it to tc, which reads a bare number as microseconds.
    return f"{delay}us" if str(delay)[-1:].isdigit() else delay


def _dpids(topo: Any) -> dict[str, Any]:
    """Mininet's: the one stated, in hexadecimal, else the first number in the name. A clash takes the next free."""
    stated = {
        switch: int(dpid.replace(":", ""), 16) if isinstance(dpid, str) else dpid
        for switch in topo.switches()
        if (dpid := topo.nodeInfo(switch).get("dpid"))
    }
    taken = {0, *stated.values()}
    for switch in topo.switches():
        number = re.search("[0-9]+", str(switch))
        if switch not in stated and number and int(number[0]) not in taken:
            stated[switch] = int(number[0])
            taken.add(stated[switch])
    free = (dpid for dpid in count(1) if dpid not in taken)
    return {switch: stated[switch] if switch in stated else next(free) for switch in topo.switches()}
