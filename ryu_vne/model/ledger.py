"""What is still free on a substrate: the paper's R(s) and R(l)."""

from copy import copy

from ryu_vne.model.embedding import Usage
from ryu_vne.model.substrate import Substrate
from ryu_vne.model.units import public


class Overbooked(Exception):
    """A reservation is larger than what is free."""


class Ledger:
    """`free_cpu` and `free_bandwidth` follow the order of the substrate's nodes and links.

    A negative amount takes no demand, not even one of zero. `closed` says why a node hosts nothing.
    """

    def __init__(self, substrate: Substrate) -> None:
        self.substrate = substrate
        self.free_cpu = [node.cpu for node in substrate.nodes]
        self.free_bandwidth = [link.bandwidth for link in substrate.links]
        self.closed: dict[str, str] = {}

    def copy(self) -> "Ledger":
        twin = copy(self)
        twin.free_cpu, twin.free_bandwidth = self.free_cpu[:], self.free_bandwidth[:]
        twin.closed = dict(self.closed)
        return twin

    def shortfall(self, usage: Usage) -> str | None:
        """The first thing that `usage` would overbook, in words."""
        for node, cpu in usage.cpu.items():
            free = self.free_cpu[self.substrate.node_index[node]]
            if cpu > free:
                return f"node {node} has {public(max(free, 0))} CPU free, not {public(cpu)}"
        for link, bandwidth in usage.bandwidth.items():
            free = self.free_bandwidth[self.substrate.link_index[link]]
            if bandwidth > free:
                return f"link {link} has {public(max(free, 0))} Mbit/s free, not {public(bandwidth)}"
        return None

    def reserve(self, usage: Usage) -> None:
        """Book all of `usage`, or raise Overbooked and book none of it."""
        if shortfall := self.shortfall(usage):
            raise Overbooked(shortfall)
        self._add(usage, -1)

    def record(self, usage: Usage) -> None:
        """Enter a booking that was admitted earlier, even if capacity has shrunk below it since."""
        self._add(usage, -1)

    def release(self, usage: Usage) -> None:
        self._add(usage, +1)

    def close_node(self, node: str, reason: str) -> None:
        """Let a node host nothing more. Paths may still cross it."""
        self.free_cpu[self.substrate.node_index[node]] = -1
        self.closed[node] = reason

    def close_link(self, link: str) -> None:
        self.free_bandwidth[self.substrate.link_index[link]] = -1

    def _add(self, usage: Usage, sign: int) -> None:
        for node, cpu in usage.cpu.items():
            self.free_cpu[self.substrate.node_index[node]] += sign * cpu
        for link, bandwidth in usage.bandwidth.items():
            self.free_bandwidth[self.substrate.link_index[link]] += sign * bandwidth
