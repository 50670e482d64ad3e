"""Frames that the controller puts on a network's routes, and takes off again before any host can see them.

Each is addressed to a random MAC, which flows catch for a few seconds. Tenants never learn that address, so they can
neither forge a probe nor use the flows to reach the controller.
"""

import secrets
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from functools import partial
from struct import pack
from typing import NamedTuple, Protocol, TypeVar

from ryu_vne.dataplane.reconciler import Reconciler, SwitchFailed
from ryu_vne.dataplane.routes import Actions
from ryu_vne.dataplane.rules import CONTROLLER_PORT, Action, Field, Flow, Match, Tables
from ryu_vne.dataplane.switches import Injection, Switches, SwitchUnreachable
from ryu_vne.model.network import Port

T = TypeVar("T")

TRIES = 3
TRY_SECONDS = 0.3
POLL_SECONDS = 0.005
# A switch queues only so many frames for its controller.
FRAMES_AT_ONCE = 50
# A frame that is unaccounted for may only be late, so its flows stay this much longer.
LINGER_SECONDS = 5.0

_SOURCE_MAC = bytes.fromhex("02564e450001")
_TAG_TYPE, _TOKEN_BYTES = b"\x81\x00", 20
# IPv4 and UDP, so that rules about IP apply to it: 192.0.2.1 to 192.0.2.2, which are nobody's, and the discard port.
_HEADERS = bytes.fromhex("0800 4500 0030 0000 0000 4011 f6b9 c0000201 c0000202 0009 0009 001c 0000")


class Place(NamedTuple):
    """Where a frame comes into a switch."""

    port: Port
    vlan: int | None


class Probe(NamedTuple):
    """It starts as a frame at `start`, and gets `actions`; with none, the switch's own rules.

    The first of the switches in `catchers` that it meets sends it to us, unless a flow above `priority` takes it.
    """

    start: Place
    actions: Actions
    catchers: tuple[int, ...]
    priority: int


class Traces(NamedTuple):
    """Where each probe was caught, and why some switches could not take part, as the end of a sentence."""

    arrivals: dict[Probe, Place]
    absent: dict[int, str]


class Tasks(Protocol):
    def listened(self) -> float: ...

    def sleep(self, seconds: float) -> None: ...

    def spawn(self, task: Callable[[], object]) -> None: ...

    def gather(self, tasks: Iterable[Callable[[], T]]) -> list[T]: ...


class Tracer:
    def __init__(self, reconciler: Reconciler, switches: Switches, tasks: Tasks) -> None:
        self._reconciler, self._switches, self._tasks = reconciler, switches, tasks
        # By the token in each frame that is under way.
        self._under_way: dict[bytes, tuple[Probe, Traces]] = {}

    def trace(self, probes: Collection[Probe]) -> Traces:
        addresses = {(probe.catchers, probe.priority): _random_mac() for probe in probes}
        traps: Tables = defaultdict(dict)
        for (catchers, priority), address in addresses.items():
            flow = Flow(priority, Match(fields=(Field("eth_dst", address),)), (Action("output", CONTROLLER_PORT),))
            for dpid in catchers:
                traps[dpid][flow.key] = flow
        traces, tokens = Traces({}, {}), list[bytes]()
        try:
            self._tasks.gather(partial(self._set_traps, dpid, traps, traces) for dpid in traps)
            for _ in range(TRIES):
                frames = []
                for probe in self._awaited(probes, traces):
                    tokens.append(token := secrets.token_bytes(_TOKEN_BYTES))
                    self._under_way[token] = probe, traces
                    frames.append((probe.start.port.dpid, _injection(probe, addresses[probe[2:]], token)))
                for first in range(0, len(frames), FRAMES_AT_ONCE):
                    self._inject(frames[first : first + FRAMES_AT_ONCE], traces)
                self._wait(probes, traces)
        finally:
            if [token for token in tokens if self._under_way.pop(token, None)]:
                self._tasks.spawn(partial(self._retire_later, traps))
            else:
                self._reconciler.retire(traps, {})
        return traces

    def take_frame(self, port: Port, frame: bytes) -> bool:
        """Returns whether a frame that a switch sent us was a probe."""
        is_tagged = frame[12:14] == _TAG_TYPE
        token_at = 12 + 4 * is_tagged + len(_HEADERS)
        if found := self._under_way.pop(bytes(frame[token_at : token_at + _TOKEN_BYTES]), None):
            probe, traces = found
            traces.arrivals[probe] = Place(port, int.from_bytes(frame[14:16], "big") & 0xFFF if is_tagged else None)
        return found is not None

    def _set_traps(self, dpid: int, traps: Tables, traces: Traces) -> None:
        try:
            if dpid not in self._reconciler.in_sync:
                raise SwitchFailed(dpid, "is not connected, or not in sync")
            self._reconciler.install({dpid: traps[dpid]})
        except SwitchFailed as error:
            traces.absent[dpid] = str(error)

    def _awaited(self, probes: Iterable[Probe], traces: Traces) -> list[Probe]:
        """A probe that one of its catchers would miss is never sent."""
        unheard = (probe for probe in probes if probe not in traces.arrivals)
        return [probe for probe in unheard if traces.absent.keys().isdisjoint((probe.start.port.dpid, *probe.catchers))]

    def _inject(self, frames: Iterable[tuple[int, Injection]], traces: Traces, also: Iterable[int] = ()) -> None:
        """Returns when the switches that get frames, and those in `also`, have answered a barrier."""
        by_switch: dict[int, list[Injection]] = defaultdict(list, {dpid: [] for dpid in also})
        for dpid, injection in frames:
            by_switch[dpid].append(injection)
        for dpid, wait in [(dpid, self._switches.inject(dpid, some)) for dpid, some in by_switch.items()]:
            try:
                wait()
            except SwitchUnreachable as error:
                traces.absent[dpid] = str(error)

    def _wait(self, probes: Collection[Probe], traces: Traces) -> None:
        deadline = self._tasks.listened() + TRY_SECONDS
        while (probes := self._awaited(probes, traces)) and self._tasks.listened() < deadline:
            self._tasks.sleep(POLL_SECONDS)
        # What a busy switch has caught comes ahead of its answer.
        self._inject((), traces, also=(dpid for probe in probes for dpid in probe.catchers))

    def _retire_later(self, traps: Tables) -> None:
        self._tasks.sleep(LINGER_SECONDS)
        self._reconciler.retire(traps, {})


def _random_mac() -> int:
    """Unicast, and locally administered."""
    return secrets.randbits(48) & ~(1 << 40) | 1 << 41


def _injection(probe: Probe, address: int, token: bytes) -> Injection:
    port, vlan = probe.start
    tag = b"" if vlan is None else _TAG_TYPE + pack("!H", vlan)
    return Injection(port.number, probe.actions, address.to_bytes(6, "big") + _SOURCE_MAC + tag + _HEADERS + token)
