"""What discovery has found: switches, ports and cables, and how far each can be trusted."""

import math
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ryu_vne.inventory.switch import PortInfo, SwitchInfo
from ryu_vne.model.network import Cable, Port, cable_between

# A port is taken for an access port once it has been up this long with no link found.
SETTLE_SECONDS = 1.2
# A switch that drops its connection usually has it back by then.
RECONNECT_SECONDS = 2.0
# Each failure within the window doubles the wait before a cable is used again. The first costs nothing.
FLAP_WINDOW_SECONDS = 120.0
FIRST_HOLD_SECONDS = 2.0
LONGEST_HOLD_SECONDS = 60.0
# Two ports that make no link are taken as joined for this long after a probe crossed between them.
JOINED_SECONDS = 3.5
# A switch or port that has been away this long is forgotten, unless something refers to it.
FORGET_SECONDS = 60.0

CableState = Literal["up", "down", "damped", "unknown"]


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
    lost_at: float = -math.inf
    # Those of its ports, when probes last crossed it.
    addresses: dict[Port, str] = field(default_factory=dict)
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
        # Pairs of ports that probes cross between, but that make no link, and when one last did.
        self.joined: dict[Cable, float] = {}
        self.last_arrival = clock()
        # Probes sent before this time are back, if they ever will be. While `is_asking`, discovery moves it on.
        self.heard_until, self.is_asking = -math.inf, False
        # Ports that came back up without their cable: when, and whether as another device.
        self._returned: dict[Port, tuple[float, bool]] = {}
        self._last_ports: dict[Port, PortInfo] = {}
        self._left_at: dict[int, float] = {}
        self._absent_until: dict[int, float] = {}
        self._grace = grace
        self._clock = clock
        self._events: list[LinkEvent] = []

    def expect_switch(self, dpid: int, patience: float) -> None:
        if dpid not in self.switches and dpid not in self.lost_switches:
            self._absent_until.setdefault(dpid, self._clock() + patience)
            self._left_at.setdefault(dpid, self._clock())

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
        self._left_at.pop(dpid, None)
        known = (port.number for port in (*self._last_ports, *self.cable_at) if port.dpid == dpid)
        for number in {*info.ports, *known}:
            self._note_port(Port(dpid, number), info.ports.get(number))
        # A switch's restart takes its links down, and that is no fault of theirs.
        for cable in self._cables_of(dpid):
            self.cables[cable].failures.clear()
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
        self._note_port(port, info)
        self.version += 1

    def probe_heard(self, origin: Port, port: Port) -> None:
        """A probe crossed. Unless the two turn out to be a link, both are left unused."""
        if self.is_linked(origin) or not (self.is_up(origin) and self.is_up(port)):
            return
        if self.is_linked(port):
            self.cable_lost(self.cable_at[port], "a third port's probes reach it", presumed=True)
        pair = cable_between(origin, port)
        self.version += pair not in self.joined
        self.joined[pair] = self._clock()

    def cable_seen(self, cable: Cable) -> None:
        """Probes have crossed `cable` both ways."""
        if not all(map(self.is_up, cable)) or any(len({*pair, *cable}) == 3 for pair in self.joined):
            return
        self.version += self.joined.pop(cable, None) is not None
        for port in cable:
            self._returned.pop(port, None)
        record = self.cables.setdefault(cable, CableRecord())
        record.addresses = {port: self._last_ports[port].address for port in cable}
        speed = min(self._last_ports[port].speed for port in cable)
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
        record.state, record.presumed, record.lost_at = "down", presumed, self._clock()
        if not presumed:
            record.failures.append(self._clock())
        self._changed(cable, f"is down: {why}")

    def is_up(self, port: Port) -> bool:
        return port.dpid in self.switches and self.switches[port.dpid].is_up(port.number)

    def is_linked(self, port: Port) -> bool:
        return port in self.cable_at and self.cables[self.cable_at[port]].state in ("up", "damped")

    def has_been_quiet(self, since: float, seconds: float) -> bool:
        """Whether nothing has turned up for `seconds`, and not because a busy switch is sitting on our probes."""
        # A neighbour may be about to connect, so the wait runs from the latest arrival too.
        until = max(since, self.last_arrival) + seconds
        self.is_asking |= self.heard_until < until <= self._clock()
        return until <= min(self.heard_until, self._clock())

    def looks_dead(self, dpid: int) -> bool:
        """Whether a switch has lost all its links, and has not itself reported them all."""
        ends = {port: cable for port, cable in self.cable_at.items() if port.dpid == dpid}
        return all(self.cables[cable].state == "down" for cable in ends.values()) and any(map(self.is_up, ends))

    def tick(self, probed: Container[int], in_file: Callable[[Cable], bool]) -> None:
        """`probed` are the switches that send and trap probes. Silence on any other says nothing."""
        now = self._clock()
        for dpid in [dpid for dpid, deadline in self._absent_until.items() if deadline <= now]:
            del self._absent_until[dpid]
            self.lost_switches.add(dpid)
            for cable in self._cables_of(dpid):
                self.cable_lost(cable, "its switch is not connected", presumed=True)
            self.version += 1
        for cable, record in self.cables.items():
            if record.state == "damped" and record.held_until <= now:
                record.state = "up"
                self._changed(cable, "is up")
        for pair in [pair for pair, heard in self.joined.items() if heard < now - JOINED_SECONDS]:
            del self.joined[pair]
            for port in pair:
                self._wait_again(port)
            self.version += 1
        for port, (since, is_new_device) in list(self._returned.items()):
            cable = self.cable_at[port]
            # A switch that is away may only be starting, unless this end was made anew as well.
            if not all(end.dpid in probed or (is_new_device and end.dpid not in self.switches) for end in cable):
                self._returned[port] = now, is_new_device
            elif (
                self.cables[cable].state == "down" and not in_file(cable) and self.has_been_quiet(since, SETTLE_SECONDS)
            ):
                del self._returned[port], self.cable_at[port]
                self.waiting_ports[port] = since
                self._changed(cable, "is gone: a port of it is up again, and leads elsewhere")
        for port, since in list(self.waiting_ports.items()):
            if port.dpid not in probed:
                self.waiting_ports[port] = now
            elif self.has_been_quiet(since, SETTLE_SECONDS):
                del self.waiting_ports[port]
                self.quiet_ports.add(port)
                self.version += 1

    def forget(self, is_needed: Callable[[Cable | int], bool]) -> None:
        """Drop the cables that others have replaced, and the cables and switches that are long gone."""
        long_ago = self._clock() - FORGET_SECONDS
        for cable, record in [(cable, record) for cable, record in self.cables.items() if record.state == "down"]:
            has_ports = all(port.dpid in self.switches and port in self._last_ports for port in cable)
            replaced = any(self.cable_at.get(port) != cable for port in cable)
            if (replaced or (not has_ports and record.lost_at < long_ago)) and not is_needed(cable):
                del self.cables[cable]
                for port in [port for port in cable if self.cable_at.get(port) == cable]:
                    del self.cable_at[port]
                    self._returned.pop(port, None)
                    self._wait_again(port)
                self.version += 1
        for dpid in [dpid for dpid, left in self._left_at.items() if left < long_ago and dpid in self.dpids]:
            if not (is_needed(dpid) or self._cables_of(dpid)):
                self.dpids.remove(dpid)
                self.lost_switches.discard(dpid)
                self._absent_until.pop(dpid, None)
                del self._left_at[dpid]
                for port in [port for port in self._last_ports if port.dpid == dpid]:
                    self._note_port(port, None)
                self.version += 1

    def take_events(self) -> list[LinkEvent]:
        events, self._events = self._events, []
        return events

    def _cables_of(self, dpid: int) -> list[Cable]:
        return [cable for cable in self.cables if dpid in (cable[0].dpid, cable[1].dpid)]

    def _note_port(self, port: Port, info: PortInfo | None) -> None:
        was = self._last_ports.pop(port, None)
        if info:
            self._last_ports[port] = info
        if was and info and was.up and info.up and was.address == info.address:
            if port not in self.quiet_ports:
                self._wait_again(port)
            return
        # Whatever was guessed of the port rested on a connection that is no more.
        self.joined = {pair: heard for pair, heard in self.joined.items() if port not in pair}
        self._returned.pop(port, None)
        self._wait_again(port)
        if port in self.cable_at and info and info.up:
            cabled_as = self.cables[self.cable_at[port]].addresses.get(port, info.address)
            self._returned[port] = self._clock(), cabled_as != info.address
        elif port in self.cable_at:
            self.cable_lost(self.cable_at[port], "a port is down")

    def _wait_again(self, port: Port) -> None:
        self.quiet_ports.discard(port)
        self.waiting_ports.pop(port, None)
        if self.is_up(port) and port not in self.cable_at:
            self.waiting_ports[port] = self._clock()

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
