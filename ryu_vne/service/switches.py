"""All that the service knows of switches."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from ryu_vne.dataplane.changes import Change
from ryu_vne.dataplane.rules import Table


class SwitchUnreachable(Exception):
    """A switch is not connected, or did not answer in time."""


class PortInfo(NamedTuple):
    up: bool
    speed: int


@dataclass
class SwitchInfo:
    """What a switch says of itself. Speeds are in kbit/s."""

    ports: dict[int, PortInfo]
    max_meter: int
    fast_failover: bool


class MeterCount(NamedTuple):
    offered_bytes: int
    dropped_bytes: int
    dropped_packets: int


class Counters(NamedTuple):
    meters: dict[int, MeterCount]
    sent_bytes: dict[int, int]


# The changes a switch would not make, each with its error.
Refused = list[tuple[Change, str]]


class Switches(Protocol):
    """Calls to one switch take effect in the order made. Whatever waits may raise SwitchUnreachable."""

    def send(self, dpid: int, changes: Sequence[Change]) -> Callable[[], Refused]:
        """Queue `changes` and a barrier without waiting. Calling the result waits for the barrier."""

    def read(self, dpid: int) -> Table:
        """The flows with our cookie, and every meter and group."""

    def counters(self, dpid: int) -> Counters: ...
