"""A Mininet `Topo` in our own shape.

Switches become nodes. A link to a host becomes an access port, and a switch with no host carries transit only.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from operator import itemgetter
from typing import Any

from ryu_vne.formats.text.amounts import read_bandwidth, read_delay
from ryu_vne.formats.text.messages import Notify, listed, shown, within
from ryu_vne.formats.text.quantities import quantity_named
from ryu_vne.model import InputError
from ryu_vne.model.words import counted

LINK_OPTIONS = ("bw", "delay")


def substrate_document(topo: Any, notify: Notify) -> dict[str, Any]:
    access_ports: dict[str, list[dict[str, Any]]] = {switch: [] for switch in topo.switches()}
    if not access_ports:
        raise InputError("the topology has no switch")
    links = []
    switches_of: defaultdict[str, dict[str, None]] = defaultdict(dict)
    between_hosts = []
    for source, target, info in topo.links(withInfo=True):
        for end in (source, target):
            if end not in topo.g.node:
                raise InputError(f"a link names the unknown node {shown(end)}")
        with within(f"link ({shown(source)} to {shown(target)})"):
            bandwidth, delay = _shaping(info, notify)
        if source in access_ports and target in access_ports:
            ports = {"source_port": info["port1"], "target_port": info["port2"]}
            links.append({"source": source, "target": target, "bandwidth": bandwidth, "delay": delay, **ports})
        elif source in access_ports or target in access_ports:
            ends = [(source, info["port1"]), (target, info["port2"])]
            (switch, port), (host, interface) = ends if source in access_ports else reversed(ends)
            # Named after its host; a host's further ports, after their interfaces.
            name = f"{host}-eth{interface}" if interface else host
            access_ports[switch].append({"port": port, "name": name, "bandwidth": bandwidth})
            switches_of[host][switch] = None
        else:
            between_hosts.append(f"{source}-{target}")
    for note in (*_lost_links(topo, links, switches_of, between_hosts), *_unused_amounts(topo)):
        notify(note)
    has_hosts = any(access_ports.values())
    nodes = [
        {
            "id": switch,
            "dpid": dpid,
            "access_ports": sorted(access_ports[switch], key=itemgetter("port")) if has_hosts else None,
        }
        for switch, dpid in _dpids(topo, notify).items()
    ]
    return {"nodes": nodes, "links": links}


def _shaping(link: dict[str, Any], notify: Notify) -> tuple[Any, Any]:
    """A link's bandwidth and delay. Each end may have its own, and the link's go before those, as in Mininet."""
    ends = [{**(link.get(key) or {}), **link} for key in ("params1", "params2")]
    bandwidths, delays = ([end[key] for end in ends if end.get(key) is not None] for key in LINK_OPTIONS)
    if len(set(map(read_bandwidth, bandwidths))) > 1:
        notify("the two ends of a link differ in bw; took the smaller")
    # Mininet hands a delay to tc, which reads a bare number as microseconds.
    delays = [
        f"{delay}us" if str(delay)[-1:].isdigit() else re.sub("ecs?$", "", str(delay)) for delay in delays if delay
    ]
    return min(bandwidths, key=read_bandwidth, default=None), max(delays, key=read_delay, default=None)


def _lost_links(
    topo: Any, links: list[dict[str, Any]], switches_of: dict[str, dict[str, None]], between_hosts: list[str]
) -> Iterator[str]:
    routers = [
        f"{host} joins {counted(len(switches), 'switch')} ({listed(map(str, switches), 4)})"
        for host, switches in switches_of.items()
        if len(switches) > 1
    ]
    if not routers and not between_hosts:
        return
    import networkx

    graph = networkx.Graph((link["source"], link["target"]) for link in links)
    graph.add_nodes_from(topo.switches())
    pieces = networkx.number_connected_components(graph)
    split = f"; that leaves the substrate in {pieces} pieces (addSwitch would join them)" if pieces > 1 else ""
    if routers:
        what = (
            "is not a switch, so no path goes through it"
            if len(routers) == 1
            else "no path goes through a host or router"
        )
        yield f"{listed(routers, 4)}, but {what}{split}"
    if between_hosts:
        yield f"left out {listed(between_hosts, 4)}, where neither end is a switch{'' if routers else split}"


def _unused_amounts(topo: Any) -> Iterator[str]:
    options = {
        "nodes'": {key for node in topo.nodes(sort=False) for key in topo.nodeInfo(node)},
        "links'": {key for *_, info in topo.links(withInfo=True) for key in info} - set(LINK_OPTIONS),
    }
    for owners, keys in options.items():
        if amounts := sorted(key for key in keys if quantity_named(str(key))):
            yield f"passed over the {owners} {listed(map(shown, amounts))}; only a link's bw and delay are read"


def _dpids(topo: Any, notify: Notify) -> dict[str, Any]:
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
    given = {switch: next(free) for switch in topo.switches() if switch not in stated}
    if given:
        told = listed((f"{switch} was given dpid {dpid}" for switch, dpid in given.items()), 4)
        notify(f"{told}, for want of a number of its own in the name")
    dpids = stated | given
    return {switch: dpids[switch] for switch in topo.switches()}
