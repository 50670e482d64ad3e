"""Networks, as people read them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING, Any

from ryu_vne.cli.terminal import amount, clock_time, print_table, say

if TYPE_CHECKING:
    from ryu_vne.model.documents import NetworkDocument, PathDocument, VirtualLinkDocument


def carried(links: int, down: int) -> str:
    """What a degraded network still carries, as the end of a sentence."""
    if not down:
        return "but still carries all its traffic"
    if down == links:
        return "and carries nothing"
    return f"and {down} of its {links} links {'carries' if down == 1 else 'carry'} nothing"


def print_network(network: NetworkDocument, verdict: str | None = None) -> None:
    down = sum(not link["up"] for link in network["links"])
    effect = f", {carried(len(network['links']), down)}" if down or (not verdict and "reason" in network) else ""
    say(f"{network['name']} {verdict or 'is ' + network['state']}{effect}")
    if "reason" in network:
        say(f"Degraded: {network['reason']}")
    money = f"cost {amount(network['cost'])}, revenue {amount(network['revenue'])}"
    say(f"Tenant {network['tenant']}, {money}, placed by {network['algorithm']}")
    if network.get("lan"):
        say(f"One Ethernet; each link books {amount(network['broadcast'])} Mbit/s more, for broadcast")
    if network["expires"]:
        say(f"The lease ends at {clock_time(network['expires'])} UTC")
    say()
    print_table(["NODE", "HOST", ">CPU"], ([id, host, network["cpu"][id]] for id, host in network["nodes"].items()))
    for link in network["links"]:
        say()
        say(f"{link['source']} - {link['target']}: {amount(link['bandwidth'])} Mbit/s{'' if link['up'] else ', down'}")
        for line in _link_lines(link):
            say(f"  {line}")
    if network.get("addresses"):
        say()
        print_table(["LEARNED ADDRESS", "NODE"], network["addresses"].items())
    for switch, rules in groupby(network.get("rules", []), key=lambda rule: rule["switch"]):
        say()
        say(f"Rules on {switch}")
        for rule in rules:
            say(f"  {rule['rule']}")


def print_request(request: dict[str, Any], comment: str) -> None:
    """As a request file, so that it can be saved and submitted."""
    import yaml

    say(f"# {comment}")
    print(yaml.safe_dump(request, default_flow_style=None, sort_keys=False), end="", flush=True)


def _link_lines(link: VirtualLinkDocument) -> Iterator[str]:
    for path in link["paths"]:
        yield f"path    {_route(path)}"
    if not link["paths"]:
        yield "path    none: suspended until there is room"
    if "backup" in link:
        yield f"backup  {_route(link['backup'])}"
    for end in link["endpoints"]:
        tag = "untagged" if end["vlan"] is None else f"VLAN {end['vlan']}"
        yield f"end     {end['node']} at {end['switch']} port {end['port']}, {tag}"
    for meter in link.get("traffic", []):
        dropped = f"{meter['dropped']:.1f} dropped ({meter['dropped_packets']} packets in all)"
        yield f"from    {meter['node']}: {meter['measured']:.1f} Mbit/s let in, {dropped}"


def _route(path: PathDocument) -> str:
    vlans = path.get("vlans")
    tags = f" (VLAN{'s' if len(vlans) > 1 else ''} {', '.join(map(str, vlans))})" if vlans else ""
    return " > ".join(path["nodes"]) + tags if path["links"] else f"within {path['nodes'][0]}"
