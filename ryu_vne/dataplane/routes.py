"""The rules that carry a virtual link's frames from its first switch to its last, in a wire and in a LAN alike."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ryu_vne.dataplane.rules import (
    IN_PORT,
    RECURRING,
    Action,
    Bucket,
    Flow,
    Group,
    Meter,
    Priority,
    Rule,
    action,
    port_and_vlan,
)
from ryu_vne.model.burst import burst_kbit
from ryu_vne.model.network import Hop, Port, Wire

Actions = tuple[Action, ...]
# Rules, each with its switch's dpid.
Placed = Iterator[tuple[int, Rule]]


class Bursts(NamedTuple):
    """Meters' bursts, as time at their rate. One that only `shaped` ports send through gets the short one."""

    long_ms: int
    short_ms: int
    shaped: frozenset[Port] = frozenset()

    def meter(self, number: int, rate: int, senders: Iterable[Port]) -> Meter:
        return Meter(number, rate, burst_kbit(rate, self.short_ms if self.shaped.issuperset(senders) else self.long_ms))


def transit(wire: Wire) -> Placed:
    """One direction, but for the flows that let frames in and take them off."""
    for hops in (wire.path, wire.backup):
        for before, after in pairwise(hops):
            yield tagged_flow(before.far, before.vlan, onto(after))
    if wire.backup:
        yield from _failover(wire)


def last_hops(wire: Wire) -> list[Hop]:
    return [hops[-1] for hops in (wire.path, wire.backup) if hops]


def enter(wire: Wire, in_port: int) -> Actions:
    """Put a tagged frame that came in by `in_port` on the wire's route."""
    first = wire.path[0]
    for hops, group in zip((wire.path, wire.backup), wire.hairpins[0] if wire.hairpins else (), strict=False):
        if hops[0].near.number == in_port:
            return (Action("group", group),)
    return onto(first) if first.groups else send(first.vlan, toward(first.near.number, in_port))


def toward(port: int, in_port: int | None) -> int:
    """A switch sends a frame back where it came from only when told so by name."""
    return IN_PORT if port == in_port else port


def tagged_flow(port: Port, vlan: int, actions: Actions) -> tuple[int, Flow]:
    return port.dpid, Flow(Priority.TAGGED, port_and_vlan(port.number, vlan), actions)


# Every switch uses the same few VLANs and ports, so sharing saves both time and memory.
@lru_cache(maxsize=RECURRING)
def send(vlan: int, port: int) -> Actions:
    return action("set_vlan", vlan), action("output", port)


def onto(hop: Hop) -> Actions:
    return (Action("group", hop.groups[0]),) if hop.groups else send(hop.vlan, hop.near.number)


def _failover(wire: Wire) -> Placed:
    """A switch that finds its next hop dead turns the frame round; the first switch puts it on the backup.

    Returning frames need no booking of their own: the failure has cut off the opposite direction, whose
    bandwidth they use.
    """
    detour = wire.backup[0]
    fallback = Bucket(detour.near.number, send(detour.vlan, detour.near.number))
    way_back = fallback.actions
    for hop in wire.path:
        assert hop.groups is not None
        onward = Bucket(hop.near.number, send(hop.vlan, hop.near.number))
        yield hop.near.dpid, Group(hop.groups[0], (onward, fallback))
        if hop is not wire.path[-1]:
            assert hop.return_vlan is not None
            yield tagged_flow(hop.near, hop.return_vlan, way_back)
            fallback = Bucket(hop.far.number, send(hop.return_vlan, IN_PORT))
            way_back = send(hop.return_vlan, hop.far.number)
    firsts = wire.path[0], detour
    for entered_by, group in zip(firsts, wire.hairpins[0] if wire.hairpins else (), strict=False):
        outs = ((hop, toward(hop.near.number, entered_by.near.number)) for hop in firsts)
        yield detour.near.dpid, Group(group, tuple(Bucket(hop.near.number, send(hop.vlan, out)) for hop, out in outs))
