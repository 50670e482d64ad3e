"""From a substrate to something that can be plugged together: port numbers, and names that Linux accepts."""

import re
import unicodedata
from collections.abc import Container
from dataclasses import replace
from itertools import count

from ryu_vne.model import InputError, Substrate

# The highest port number that Open vSwitch gives out.
MAX_PORT = 65_279
# Where the file names none: one to share, and one that an untagged node can take.
ACCESS_PORTS = 2
DEVICE_NAME_LENGTH = 15
HYPERVISOR = "hypervisor"
# Linux or Open vSwitch keeps these for itself. The lab's other devices have a dash, which no switch's name has.
RESERVED_NAMES = frozenset({"lo", "all", "default", "none", HYPERVISOR})

# The demo's network, and the lab's when it is given none: a ring of five with one chord.
SMALL_MESH = {
    "nodes": [{"id": f"s{number}", "cpu": 32} for number in range(1, 6)],
    "links": [
        {"source": f"s{source}", "target": f"s{target}", "bandwidth": 50}
        for source, target in [(1, 2), (2, 3), (3, 4), (4, 5), (5, 1), (2, 5)]
    ],
}


def wired(substrate: Substrate, *, shaped: bool = True) -> Substrate:
    """The substrate with every port numbered, keeping the numbers that it gives.

    No capacity stays assumed: the lab shapes each link to its figure, whatever speed a veth reports. Every access
    port is marked `shaped`, or none is.
    """
    used = {node.id: set(node.access_ports or ()) for node in substrate.nodes}
    for link in substrate.links:
        for node_id, port in ((link.source, link.source_port), (link.target, link.target_port)):
            if port is not None:
                used[node_id].add(port)
    for node_id, ports in used.items():
        if (highest := max(ports, default=0)) > MAX_PORT:
            raise InputError(f"node {node_id!r}: Open vSwitch cannot have port {highest}; its highest is {MAX_PORT}")

    def free_port(node_id: str) -> int:
        port = next(port for port in count(1) if port not in used[node_id])
        used[node_id].add(port)
        return port

    nodes = [
        replace(node, access_ports=tuple(free_port(node.id) for _ in range(ACCESS_PORTS)))
        if node.access_ports is None
        else node
        for node in substrate.nodes
    ]
    nodes = [
        replace(
            node, port_details=tuple(replace(node.access_port(port), shaped=shaped) for port in node.access_ports or ())
        )
        for node in nodes
    ]
    links = [
        replace(
            link,
            source_port=link.source_port or free_port(link.source),
            target_port=link.target_port or free_port(link.target),
            bandwidth_assumed=False,
        )
        for link in substrate.links
    ]
    return Substrate(nodes, links)


def switch_names(substrate: Substrate) -> dict[str, str]:
    """A device name for each node id: the id itself wherever that is one."""
    names = {node.id: node.id for node in substrate.nodes if _device_name(node.id) == node.id not in RESERVED_NAMES}
    taken = {*RESERVED_NAMES, *names}
    for node in substrate.nodes:
        if node.id not in names:
            names[node.id] = unused_name(_device_name(node.id), taken, DEVICE_NAME_LENGTH)
            taken.add(names[node.id])
    return names


def plain_word(text: str) -> str:
    """`text` as ASCII letters, digits and underscores: safe in a shell and on a terminal."""
    unaccented = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"\W+", "_", unaccented).strip("_")


def unused_name(wanted: str, taken: Container[str], length: int = 200) -> str:
    candidates = (wanted[: length - len(end)] + end for end in (f"_{n}" if n > 1 else "" for n in count(1)))
    return next(name for name in candidates if name not in taken)


def _device_name(node_id: str) -> str:
    word = plain_word(node_id)
    return (word if word[:1].isalpha() else f"s{word}")[:DEVICE_NAME_LENGTH]
