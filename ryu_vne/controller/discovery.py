"""Find links by probing, and notice when one falls silent."""

import time
from collections.abc import Iterable
from contextlib import suppress
from functools import partial

from ryu_vne.controller.channel import Channel
from ryu_vne.controller.framework import ofp, parser
from ryu_vne.controller.probes import Probes
from ryu_vne.controller.session import serialised
from ryu_vne.dataplane.switches import SwitchUnreachable
from ryu_vne.model.network import Cable, Port, cable_between
from ryu_vne.service.service import Service

ROUND_SECONDS = 1.0
OVERDUE_SECONDS = 0.3
RETRIES = 5
RETRY_SECONDS = 0.1


class Discovery:
    """A link exists once probes have crossed it both ways.

    Lateness alone never loses a link: it is probed again between barriers, which a busy controller or switch only
    delays.
    """

    def __init__(self, service: Service, channel: Channel) -> None:
        self._service = service
        self._discovered = service.inventory.discovered
        self._channel = channel
        self._probes = Probes()
        self._messages: dict[Port, tuple[bytes, bytes]] = {}
        # For each port, where the last probe came from and when.
        self._heard: dict[Port, tuple[Port, float]] = {}
        self._listening: set[int] = set()
        self._suspects: set[Cable] = set()
        self._next_round = 0.0

    def switch_left(self, dpid: int) -> None:
        self._listening.discard(dpid)

    def probe_switch(self, dpid: int) -> None:
        # Until it has been in sync, a switch may lack the rule that sends probes back to us.
        if dpid in self._service.reconciler.in_sync:
            self._listening.add(dpid)
        if dpid in self._listening:
            self.probe(Port(dpid, number) for number in self._discovered.switches[dpid].ports)

    def probe(self, ports: Iterable[Port]) -> None:
        batches: dict[int, list[bytes]] = {}
        with suppress(SwitchUnreachable):
            for port in ports:
                if self._discovered.is_up(port) and self._service.may_probe(port):
                    batches.setdefault(port.dpid, []).append(self._packet_out(port))
            for dpid, messages in batches.items():
                self._channel.session(dpid).post(b"".join(messages))

    def on_frame(self, port: Port, data: bytes) -> None:
        origin = self._probes.origin(data)
        if origin is None or origin.dpid == port.dpid or not all(map(self._service.may_probe, (origin, port))):
            return
        now, cable = time.monotonic(), cable_between(origin, port)
        self._heard[port] = origin, now
        record = self._discovered.cables.get(cable)
        since = max([now - 2 * ROUND_SECONDS, *(record.failures[-1:] if record else ())])
        if self._crossed_since(cable, since):
            self._discovered.cable_seen(cable)
            self._service.handle_link_events()
        else:
            self.probe([port])

    def tick(self) -> None:
        """Probe every switch once a round, and look into links that are overdue."""
        # All at once: software switches pay for each time they are woken, more than for each frame.
        new_round = time.monotonic() >= self._next_round
        if new_round:
            self._next_round = time.monotonic() + ROUND_SECONDS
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

    def _investigate(self, cable: Cable) -> None:
        started, answering = time.monotonic(), True
        try:
            for attempt in range(RETRIES):
                if attempt == RETRIES // 2:
                    # Somebody may have deleted the rule that traps probes.
                    for port in cable:
                        self._service.audit.mend(port.dpid)
                self.probe(cable)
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
        for here, there in (cable, cable[::-1]):
            origin, when = self._heard.get(here, (None, 0.0))
            if origin != there or when < since:
                return False
        return True

    def _packet_out(self, port: Port) -> bytes:
        frame = self._probes.frame(port)
        if port not in self._messages or self._messages[port][0] is not frame:
            datapath, actions = self._channel.session(port.dpid).datapath, [parser.OFPActionOutput(port.number)]
            message = parser.OFPPacketOut(datapath, ofp.OFP_NO_BUFFER, ofp.OFPP_CONTROLLER, actions, frame)
            self._messages[port] = frame, serialised(message)
        return self._messages[port][1]
