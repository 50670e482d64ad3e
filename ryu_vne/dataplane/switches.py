"""What the reconciler needs of switches."""

from collections.abc import Callable, Collection, Hashable, Sequence
from typing import NamedTuple, Protocol

from ryu_vne.dataplane.changes import Change
from ryu_vne.dataplane.rules import Action, Match, Table


class SwitchUnreachable(Exception):
    """A switch is not connected, or did not answer in time."""


# The changes a switch would not make, each with its error.
Refused = list[tuple[Change, str]]


class MeterUse(NamedTuple):
    """How long a meter has been on its switch, and the kbit that it has let through."""

    seconds: float
    kbit: float


class Injection(NamedTuple):
    """A frame for a switch to treat as having come in by a port. With no `actions`, it goes through the rules."""

    in_port: int
    actions: tuple[Action, ...]
    frame: bytes


class Switches(Protocol):
    """Calls to one switch take effect in the order made. Whatever waits may raise SwitchUnreachable."""

    def send(self, dpid: int, changes: Sequence[Change]) -> Callable[[], Refused]:
        """Queue `changes` and a barrier without waiting. Calling the result waits for the barrier."""

    def read(self, dpid: int) -> Table:
        """The flows with our cookie, and every meter and group."""

    def read_flows(self, dpid: int, matches: Collection[Match]) -> Table:
        """Our flows in table 0 that have the port and VLAN of one of `matches`."""

    def inject(self, dpid: int, frames: Sequence[Injection]) -> Callable[[], object]:
        """Send `frames` and a barrier, ahead of what is queued. Calling the result waits for the barrier."""

    def packet_counts(self, dpid: int, table: int) -> dict[Hashable, int]:
        """How many frames each of our flows in a table has matched, by the flow's key."""

    def meter_use(self, dpid: int, meters: Sequence[int]) -> Callable[[], dict[int, MeterUse]]:
        """Queue the question without waiting, so that it is answered just ahead of the next change."""

    def troubles(self) -> list[tuple[int, str]]:
        """What is wrong with connections: dpids, each with the end of a sentence about that switch."""
