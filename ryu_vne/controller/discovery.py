"""Find links by probing, and notice when one falls silent."""

import math
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial

from ryu_vne.controller.channel import Channel
from ryu_vne.controller.framework import ofp, parser
from ryu_vne.controller.probes import Probe, Probes
from ryu_vne.controller.session import serialised
from ryu_vne.dataplane.switches import SwitchUnreachable
from ryu_vne.inventory.discovered import FORGET_SECONDS
from ryu_vne.model.network import Cable, Port, cable_between
from ryu_vne.service.service import Service

ROUND_SECONDS = 1.0
OVERDUE_SECONDS = 0.3
RETRIES = 5
RETRY_SECONDS = 0.1
# An access port gets segment probes only for this long after its cabling may have changed.
CHECK_SECONDS = 2.0
# A port that sends more frames than this to us in a round is muted.
MOST_FRAMES = 200


class Discovery:
    """A link exists once probes have crossed it both ways.

    Lateness alone never loses a link: it is probed again between barriers, which a busy controller or switch only
    delays. Segment probes find the ports that are joined without making a link, which must not be taken for hosts'.
    """

    def __init__(self, service: Service, channel: Channel) -> None:
        self._service = service
        self._discovered = service.inventory.discovered
        self._channel = channel
        self._probes = Probes()
        self._messages: dict[Probe, tuple[bytes, bytes]] = {}
        # When a link probe last went from the one port to the other.
        self._heard: dict[tuple[Port, Port], float] = {}
        self._check_until: dict[Port, float] = {}
        self._declared = service.inventory.topology.declared
        self._frames: Counter[Port] = Counter()
        self._listening: set[int] = set()
        self._suspects: set[Cable] = set()
        self._next_round = 0.0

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

    def on_frame(self, port: Port, data: bytes) -> None:
        self._frames[port] += 1
        if self._frames[port] > MOST_FRAMES:
            self._service.mute(port)
        probe = self._probes.origin(data)
        if probe is None or probe.port == port:
            return
        origin, now, cable = probe.port, time.monotonic(), cable_between(probe.port, port)
        may_link = not probe.segment and all(map(self._service.may_link, cable))
        if may_link or probe.segment:
            self._discovered.probe_heard(origin, port)
        if may_link and origin.dpid != port.dpid:
            self._heard[origin, port] = now
            record = self._discovered.cables.get(cable)
            if self._crossed_since(cable, max(now - 2 * ROUND_SECONDS, record.lost_at if record else 0)):
                self._discovered.cable_seen(cable)
            elif self._frames[port] <= RETRIES:
                self._send([Probe(port)])
        self._service.handle_link_events()

    def tick(self) -> None:
        """Probe every switch once a round, and look into links that are overdue."""
        # All at once: software switches pay for each time they are woken, more than for each frame.
        new_round = time.monotonic() >= self._next_round
        if (declared := self._service.inventory.topology.declared) is not self._declared:
            self._declared, new_round = declared, True
            self._check(port for dpid in self._discovered.switches for port in self._ports_of(dpid))
        if new_round:
            self._start_round()
        for dpid in list(self._discovered.switches):
            if new_round or dpid not in self._listening:
                self.probe_switch(dpid)
        since = self._next_round - ROUND_SECONDS
        if time.monotonic() < since + OVERDUE_SECONDS:
            return
        for cable, record in self._discovered.cables.items():
            overdue = record.state != "down" and not self._crossed_since(cable, since)
            if overdue and cable not in self._suspects and self._is_watched(cable):
                self._suspects.add(cable)
                self._service.runtime.spawn(partial(self._investigate, cable))

    def _start_round(self) -> None:
        now = time.monotonic()
        self._next_round = now + ROUND_SECONDS
        self._frames.clear()
        self._check_until = {port: until for port, until in self._check_until.items() if until > now}
        self._check(port for pair in self._discovered.joined for port in pair)
        self._heard = {way: when for way, when in self._heard.items() if when > now - FORGET_SECONDS}

    def _ports_of(self, dpid: int) -> list[Port]:
        return [Port(dpid, number) for number in self._discovered.switches[dpid].ports]

    def _check(self, ports: Iterable[Port]) -> None:
        self._check_until.update(dict.fromkeys(ports, time.monotonic() + CHECK_SECONDS))

    def _probes_for(self, ports: Iterable[Port]) -> Iterator[Probe]:
        for port in ports:
            if may_link := self._service.may_link(port):
                yield Probe(port)
            if (may_link or port in self._check_until) and not self._discovered.is_linked(port):
                yield Probe(port, segment=True)

    def _send(self, probes: Iterable[Probe]) -> None:
        batches: dict[int, list[bytes]] = {}
        with suppress(SwitchUnreachable):
            for probe in probes:
                if self._discovered.is_up(probe.port):
                    batches.setdefault(probe.port.dpid, []).append(self._packet_out(probe))
            for dpid, messages in batches.items():
                self._channel.session(dpid).post(b"".join(messages))

    def _investigate(self, cable: Cable) -> None:
        started, answering = time.monotonic(), True
        try:
            for attempt in range(RETRIES):
                if attempt == RETRIES // 2:
                    # Somebody may have deleted the rule that traps probes.
                    for port in cable:
                        self._service.audit.mend(port.dpid)
                self._send(Probe(port) for port in cable if self._service.may_link(port))
                self._service.runtime.sleep(RETRY_SECONDS)
                if self._crossed_since(cable, started):
                    return
                for wait in [self._channel.session(port.dpid).ask([]) for port in cable]:
                    wait()
        except SwitchUnreachable:
            answering = False
        finally:
            self._suspects.remove(cable)
        # A switch that has disconnected is given time to return first.
        if self._is_watched(cable) and not self._crossed_since(cable, started):
            why = "probes no longer cross it" if answering else "its switch does not answer"
            self._discovered.cable_lost(cable, why, presumed=not answering)
            self._service.handle_link_events()

    def _is_watched(self, cable: Cable) -> bool:
        return cable[0].dpid in self._listening and cable[1].dpid in self._listening

    def _crossed_since(self, cable: Cable, since: float) -> bool:
        return all(self._heard.get(way, -math.inf) >= since for way in (cable, cable[::-1]))

    def _packet_out(self, probe: Probe) -> bytes:
        frame, port = self._probes.frame(probe), probe.port
        if probe not in self._messages or self._messages[probe][0] is not frame:
            datapath, actions = self._channel.session(port.dpid).datapath, [parser.OFPActionOutput(port.number)]
            message = parser.OFPPacketOut(datapath, ofp.OFP_NO_BUFFER, ofp.OFPP_CONTROLLER, actions, frame)
            self._messages[probe] = frame, serialised(message)
        return self._messages[probe][1]
