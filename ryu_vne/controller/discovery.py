"""Find links by probing, and notice when one falls silent."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import filterfalse

from ryu_vne.controller.channel import Channel
from ryu_vne.controller.encoding import packet_out
from ryu_vne.controller.probes import Probe, Probes
from ryu_vne.dataplane.rules import CONTROLLER_PORT, action
from ryu_vne.dataplane.switches import SwitchUnreachable
from ryu_vne.inventory.discovered import FORGET_SECONDS
from ryu_vne.model.network import Cable, Port, cable_between
from ryu_vne.service.service import Service

# Every port that makes no link is probed once a round, and every link once a beat.
ROUND_SECONDS = 1.0
BEAT_SECONDS = 0.4
OVERDUE_SECONDS = 0.1
RETRIES = 8
RETRY_SECONDS = 0.025
# A software switch may need a turn each to send a probe, to read it and to hand it to us; and so for the reply.
BARRIERS_TO_CATCH_UP = 6
# A probe that comes one way only is answered at once, this many times in a round.
REPLIES = 5
# An access port gets segment probes only for this long after its cabling may have changed.
CHECK_SECONDS = 2.0
# A port that sends more frames than this to us in a round is muted.
MOST_FRAMES = 200

# By dpid, calls that wait for a switch to answer a barrier.
Pulses = dict[int, Callable[[], object]]


class Discovery:
    """A link exists once probes have crossed it both ways.

    Lateness alone never loses a link: it is probed again between barriers, which a busy controller or switch only
    delays. Segment probes find the ports that are joined without making a link, which must not be taken for hosts'.
    """

    def __init__(self, service: Service, channel: Channel) -> None:
        self._service = service
        self._discovered = service.inventory.discovered
        self._channel, self._clock = channel, service.runtime.listened
        self._probes = Probes()
        # When a link probe last went from the one port to the other, or came back from its own switch's rules.
        self._heard: dict[tuple[Port, Port], float] = {}
        self._check_until: dict[Port, float] = {}
        self._declared = service.inventory.topology.declared
        self._frames: Counter[Port] = Counter()
        self._listening: set[int] = set()
        self._suspects: set[Cable] = set()
        self._next_round = self._last_beat = 0.0
        self._is_catching_up = False

    def switch_left(self, dpid: int) -> None:
        self._listening.discard(dpid)

    def probe_switch(self, dpid: int) -> None:
        # Until it has been in sync, a switch may lack the rule that sends probes back to us.
        if dpid in self._service.reconciler.in_sync and dpid not in self._listening:
            self._listening.add(dpid)
            self._check(self._ports_of(dpid))
        if dpid in self._listening:
            self._send(self._probes_for(self._ports_of(dpid)))

    def port_changed(self, port: Port) -> None:
        self._check([port])
        self._send(self._probes_for([port]))

    def take_probe(self, port: Port, frame: bytes) -> bool:
        """Returns whether the frame was one of our probes."""
        if probe := self._probes.origin(frame):
            self.count_frame(port)
            self._on_probe(probe, port)
        return probe is not None

    def tick(self) -> None:
        """Send the probes that are due, and look into links that are overdue."""
        # All at once: software switches pay for each time they are woken, more than for each frame.
        now = self._clock()
        new_round = now >= self._next_round
        if (declared := self._service.inventory.topology.declared) is not self._declared:
            self._declared, new_round = declared, True
            self._check(port for dpid in self._discovered.switches for port in self._ports_of(dpid))
        if new_round:
            self._start_round()
        for dpid in list(self._discovered.switches):
            if dpid not in self._listening:
                self.probe_switch(dpid)
            elif new_round:
                self._send(self._probes_for(filterfalse(self._discovered.is_linked, self._ports_of(dpid))))
        if self._discovered.is_asking and not self._is_catching_up:
            self._is_catching_up = True
            self._service.runtime.spawn(self._catch_up)
        if now < self._last_beat + OVERDUE_SECONDS:
            return
        watched = [
            cable
            for cable, record in self._discovered.cables.items()
            if record.state != "down" and self._is_watched(cable)
        ]
        overdue = {cable for cable in watched if not self._crossed_since(cable, self._last_beat)} - self._suspects
        # Behind a busy switch all its links are overdue, and one barrier tells.
        with suppress(SwitchUnreachable):
            pulses = self._pulses(port for cable in overdue for port in cable)
            self._suspects |= overdue
            for cable in overdue:
                self._service.runtime.spawn(partial(self._investigate, cable, self._last_beat, pulses))
        if now >= self._last_beat + BEAT_SECONDS:
            self._last_beat = now
            # A suspect's probes go at its switches' own pace.
            ports = (port for cable in watched if cable not in self._suspects for port in cable)
            self._send(Probe(port) for port in ports if self._service.may_link(port))

    def count_frame(self, port: Port) -> None:
        self._frames[port] += 1
        if self._frames[port] > MOST_FRAMES:
            self._service.mute(port)

    def _on_probe(self, probe: Probe, port: Port) -> None:
        origin, now, discovered = probe.port, self._clock(), self._discovered
        cable = cable_between(origin, port)
        # A link's usual probe tells only that it lives. One in each round also brings its speed up to date.
        is_usual = self._frames[port] > 1 and discovered.cable_at.get(port) == cable and discovered.is_linked(port)
        if not probe.segment and (is_usual or origin == port):
            self._heard[origin, port] = now
            return
        may_link = not probe.segment and all(map(self._service.may_link, cable))
        if (may_link or probe.segment) and origin != port:
            discovered.probe_heard(origin, port)
        if may_link and origin.dpid != port.dpid:
            self._heard[origin, port] = now
            record = discovered.cables.get(cable)
            if self._crossed_since(cable, max(now - 2 * ROUND_SECONDS, record.lost_at if record else 0)):
                discovered.cable_seen(cable)
            elif self._frames[port] <= REPLIES:
                self._send([Probe(port)])
        self._service.handle_link_events()

    def _start_round(self) -> None:
        now = self._clock()
        self._next_round = now + ROUND_SECONDS
        self._frames.clear()
        self._check_until = {port: until for port, until in self._check_until.items() if until > now}
        self._check(port for pair in self._discovered.joined for port in pair)
        self._heard = {way: when for way, when in self._heard.items() if when > now - FORGET_SECONDS}

    def _ports_of(self, dpid: int) -> list[Port]:
        return [Port(dpid, number) for number in self._discovered.switches[dpid].ports]

    def _check(self, ports: Iterable[Port]) -> None:
        self._check_until.update(dict.fromkeys(ports, self._clock() + CHECK_SECONDS))

    def _probes_for(self, ports: Iterable[Port]) -> Iterator[Probe]:
        for port in ports:
            if may_link := self._service.may_link(port):
                yield Probe(port)
            if (may_link or port in self._check_until) and not self._discovered.is_linked(port):
                yield Probe(port, segment=True)

    def _send(self, probes: Iterable[Probe], *, inward: bool = False) -> None:
        batches: dict[int, list[bytes]] = {}
        with suppress(SwitchUnreachable):
            for probe in probes:
                if self._discovered.is_up(probe.port):
                    batches.setdefault(probe.port.dpid, []).append(self._packet_out(probe, inward))
            for dpid, messages in batches.items():
                self._channel.session(dpid).post(b"".join(messages))

    def _catch_up(self) -> None:
        started = self._clock()
        try:
            answering = set(self._listening)
            for _ in range(BARRIERS_TO_CATCH_UP):
                pulses = {dpid: self._channel.inject(dpid, ()) for dpid in answering}
                for dpid, pulse in pulses.items():
                    try:
                        pulse()
                    except SwitchUnreachable:
                        answering.remove(dpid)
            self._discovered.heard_until, self._discovered.is_asking = started, False
        finally:
            self._is_catching_up = False

    def _investigate(self, cable: Cable, since: float, pulses: Pulses) -> None:
        answering = True
        try:
            for attempt in range(RETRIES + 1):
                for port in cable:
                    pulses[port.dpid]()
                if attempt == RETRIES or self._crossed_since(cable, since):
                    break
                probes = [Probe(port) for port in cable if self._service.may_link(port)]
                # Somebody may have deleted the rule that traps probes. Reading a whole switch to see takes long.
                if attempt == 1:
                    self._send(probes, inward=True)
                for port in cable if attempt == RETRIES // 2 else ():
                    if self._heard.get((port, port), -math.inf) < since:
                        self._service.audit.mend(port.dpid)
                self._send(probes)
                self._service.runtime.sleep(RETRY_SECONDS)
                pulses = self._pulses(cable)
        except SwitchUnreachable:
            answering = False
        finally:
            self._suspects.remove(cable)
        # A switch that has disconnected is given time to return first.
        if self._is_watched(cable) and not self._crossed_since(cable, since):
            why = "probes no longer cross it" if answering else "its switch does not answer"
            self._discovered.cable_lost(cable, why, presumed=not answering)
            self._service.handle_link_events()

    def _pulses(self, ports: Iterable[Port]) -> Pulses:
        return {dpid: self._channel.session(dpid).pulse() for dpid in {port.dpid for port in ports}}

    def _is_watched(self, cable: Cable) -> bool:
        return cable[0].dpid in self._listening and cable[1].dpid in self._listening

    def _crossed_since(self, cable: Cable, since: float) -> bool:
        return self._heard.get(cable, -math.inf) >= since <= self._heard.get(cable[::-1], -math.inf)

    def _packet_out(self, probe: Probe, inward: bool) -> bytes:
        """An `inward` probe goes through the switch's rules as if it had come in by its port."""
        number = probe.port.number
        source, actions = (number, ()) if inward else (CONTROLLER_PORT, (action("output", number),))
        return packet_out(source, actions, self._probes.frame(probe))
