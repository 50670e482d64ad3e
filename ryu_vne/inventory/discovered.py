"""What discovery has found: switches, ports and cables, and how far each can be trusted."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ryu_vne.model.network import Cable, Port

# A port is taken for an access port once it has been up this long with no link found.
SETTLE_SECONDS = 1.2
# A switch that drops its connection usually has it back by then.
RECONNECT_SECONDS = 2.0
# Each failure within the window doubles the wait before a cable is used again. The first costs nothing.
FLAP_WINDOW_SECONDS = 120.0
FIRST_HOLD_SECONDS = 2.0
LONGEST_HOLD_SECONDS = 60.0

CableState = Literal["up", "down", "damped", "unknown"]


class PortInfo(NamedTuple):
    up: bool
    speed: int


class SwitchInfo(NamedTuple):
    """What a switch says of itself. Speeds are in kbit/s."""

    ports: dict[int, PortInfo]
    max_meter: int
    fast_failover: bool

    def is_up(self, number: int) -> bool:
        return number in self.ports and self.ports[number].up


class LinkEvent(NamedTuple):
    cable: Cable
    state: CableState
    text: str


@dataclass
class CableRecord:
    """A cable that a stored network uses is `unknown` until discovery has had its say."""

    state: CableState = "unknown"
    speed: int = 0
    failures: list[float] = field(default_factory=list)
    held_until: float = 0.0
    # Down only because a switch cannot be asked: the cable itself may be fine.
    presumed: bool = False


class Discovered:
    """Discovery reports here. `version` rises with each change, and `take_events` has those worth telling."""

    def __init__(self, clock: Callable[[], float], grace: float) -> None:
        self.version = 0
        # Whether the first discovery after a start is over.
        self.is_complete = False
        # Switches that have connected, or that stored state names.
        self.dpids: set[int] = set()
        self.switches: dict[int, SwitchInfo] = {}
        self.cables: dict[Cable, CableRecord] = {}
        self.cable_at: dict[Port, Cable] = {}
        self.quiet_ports: set[Port] = set()
        self.waiting_ports: dict[Port, float] = {}
        self.lost_switches: set[int] = set()
        self.last_arrival = clock()
        self._absent_until: dict[int, float] = {}
        self._grace = grace
        self._clock = clock
        self._events: list[LinkEvent] = []

    def expect_switch(self, dpid: int, patience: float) -> None:
        if dpid not in self.switches and dpid not in self.lost_switches:
            self._absent_until.setdefault(dpid, self._clock() + patience)

    def recall(self, dpids: Iterable[int], cables: Iterable[Cable]) -> None:
        """Expect what stored state names."""
        self.dpids.update(dpids)
        for cable in cables:
            self.cables.setdefault(cable, CableRecord())
            for port in cable:
                self.dpids.add(port.dpid)
                self.cable_at.setdefault(port, cable)
        for dpid in self.dpids:
            self.expect_switch(dpid, self._grace)
        self.version += 1

    def complete(self) -> None:
        self.is_complete = True
        self.version += 1

    def switch_connected(self, dpid: int, info: SwitchInfo) -> None:
        if not self.switches:
            self._start_afresh()
        self.dpids.add(dpid)
        self.switches[dpid] = info
        self._absent_until.pop(dpid, None)
        self.lost_switches.discard(dpid)
        self.last_arrival = self._clock()
        numbers = set(info.ports) | {port.number for port in self.cable_at if port.dpid == dpid}
        for number in numbers:
            self.port_changed(Port(dpid, number), info.ports.get(number))
        self.version += 1

    def switch_disconnected(self, dpid: int) -> None:
        if self.switches.pop(dpid, None):
            self.expect_switch(dpid, RECONNECT_SECONDS)
            self.version += 1

    def port_changed(self, port: Port, info: PortInfo | None) -> None:
        """`info` is None for a port that was removed."""
        if (switch := self.switches.get(port.dpid)) is None:
            return
        # Replaced, not changed, because snapshots share it.
        ports = {**switch.ports, port.number: info}
        self.switches[port.dpid] = switch._replace(ports={number: each for number, each in ports.items() if each})
        if info and info.up:
            if port not in self.quiet_ports and port not in self.cable_at:
                self.waiting_ports[port] = self._clock()
        else:
            self.quiet_ports.discard(port)
            self.waiting_ports.pop(port, None)
            if port in self.cable_at:
                self.cable_lost(self.cable_at[port], "a port is down")
        self.version += 1

    def cable_seen(self, cable: Cable) -> None:
        """Probes have crossed `cable` both ways."""
        if not all(map(self.is_up, cable)):
            return
        record = self.cables.setdefault(cable, CableRecord())
        speed = min(self.switches[port.dpid].ports[port.number].speed for port in cable)
        if record.state in ("up", "damped"):
            if speed and speed != record.speed:
                record.speed = speed
                self.version += 1
            return
        for port in cable:
            if (former := self.cable_at.get(port, cable)) != cable:
                self.cable_lost(former, "it was plugged in elsewhere")
            self.cable_at[port] = cable
            self.quiet_ports.discard(port)
            self.waiting_ports.pop(port, None)
        now, was = self._clock(), record.state
        record.speed = speed
        record.failures = [time for time in record.failures if now - time < FLAP_WINDOW_SECONDS]
        if (count := len(record.failures)) > 1:
            hold = min(LONGEST_HOLD_SECONDS, FIRST_HOLD_SECONDS * 2 ** min(count - 2, 10))
            record.state, record.held_until = "damped", now + hold
            self._changed(cable, f"is back, but has failed {count} times: unused for {hold:g} s")
        else:
            record.state = "up"
            self.last_arrival = now
            self._changed(cable, "is up" if was == "down" else "")

    def cable_lost(self, cable: Cable, why: str, *, presumed: bool = False) -> None:
        record = self.cables.get(cable)
        if record is None or (record.state == "down" and (presumed or not record.presumed)):
            return
        record.state, record.presumed = "down", presumed
        if not presumed:
            record.failures.append(self._clock())
        self._changed(cable, f"is down: {why}")

    def is_up(self, port: Port) -> bool:
        return port.dpid in self.switches and self.switches[port.dpid].is_up(port.number)

    def looks_dead(self, dpid: int) -> bool:
        """Whether a switch has lost all its links, and has not itself reported them all."""
        ends = {port: cable for port, cable in self.cable_at.items() if port.dpid == dpid}
        return all(self.cables[cable].state == "down" for cable in ends.values()) and any(map(self.is_up, ends))

    def tick(self) -> None:
        now = self._clock()
        for dpid in [dpid for dpid, deadline in self._absent_until.items() if deadline <= now]:
            del self._absent_until[dpid]
            self.lost_switches.add(dpid)
            for cable in [cable for cable in self.cables if dpid in (cable[0].dpid, cable[1].dpid)]:
                self.cable_lost(cable, "its switch is not connected", presumed=True)
            self.version += 1
        for cable, record in self.cables.items():
            if record.state == "damped" and record.held_until <= now:
                record.state = "up"
                self._changed(cable, "is up")
        # A neighbour may be about to connect, so the wait runs from the latest arrival too.
        cutoff = now - SETTLE_SECONDS if now - self.last_arrival >= SETTLE_SECONDS else -math.inf
        if settled := [port for port, since in self.waiting_ports.items() if since <= cutoff]:
            for port in settled:
                del self.waiting_ports[port]
            self.quiet_ports.update(settled)
            self.version += 1

    def take_events(self) -> list[LinkEvent]:
        events, self._events = self._events, []
        return events

    def _changed(self, cable: Cable, text: str) -> None:
        self.version += 1
        if text:
            self._events.append(LinkEvent(cable, self.cables[cable].state, text))

    def _start_afresh(self) -> None:
        """With every switch away, the fault was on our side: give them all time to come back."""
        self._absent_until = dict.fromkeys([*self._absent_until, *self.lost_switches], self._clock() + self._grace)
        self.lost_switches.clear()
        for record in self.cables.values():
            if record.state == "down" and record.presumed:
                record.state = "unknown"
