"""All switch sessions, kept through changes of leadership, and the role that each is asked to give us."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from ryu_vne.controller.channel import Channel
from ryu_vne.controller.discovery import Discovery
from ryu_vne.controller.encoding import ETH_LLDP
from ryu_vne.controller.features import describe
from ryu_vne.controller.framework import ofp, parser
from ryu_vne.controller.ports import is_live, is_physical, port_info
from ryu_vne.controller.roster import Roster
from ryu_vne.controller.session import Session
from ryu_vne.dataplane.rules import COOKIE
from ryu_vne.dataplane.switches import SwitchUnreachable
from ryu_vne.inventory.discovered import Discovered
from ryu_vne.inventory.switch import PortInfo
from ryu_vne.model.network import Port
from ryu_vne.service.runtime import Runtime
from ryu_vne.service.service import Service

LOG = logging.getLogger("ryu_vne")
RETRY_SECONDS = 2.0
# The part of the switch time-out that a switch which looks dead has to answer in.
PULSE_SHARE = 0.1
# What a switch gives when it cannot tell which flow sent a packet to us.
_NO_COOKIE = 2**64 - 1


@dataclass
class LeaderTerm:
    """A term in which this controller leads. With no `generation`, roles are left alone."""

    generation: int | None
    service: Service
    channel: Channel
    discovery: Discovery


class Fleet:
    def __init__(self, runtime: Runtime, timeout: float) -> None:
        self._runtime = runtime
        self._timeout = timeout
        self.roster = Roster(runtime, timeout, self._on_seated, self._on_unseated)
        self._sessions = self.roster.sessions
        # Why a connected switch is not in service, and when each was last asked to have us back.
        self._complaints: dict[int, str] = {}
        self._reclaimed: dict[int, float] = {}
        self._term: LeaderTerm | None = None
        self._following: int | None = None

    def lead(self, term: LeaderTerm) -> None:
        self._term, self._following = term, None
        for session in self._sessions.values():
            self._runtime.spawn(partial(self._enlist, session, term))

    def follow(self, generation: int | None) -> None:
        """Stop leading, and stand by under the leader of `generation` if one is known."""
        for session in self._sessions.values() if self._term else ():
            session.abandon()
        self._term = None
        self._complaints.clear()
        if generation != self._following:
            self._following = generation
            for session in self._sessions.values():
                self._stand_by(session)

    def troubles(self) -> Iterator[tuple[int, str]]:
        yield from self.roster.troubles()
        yield from self._complaints.items()

    def on_error(self, message: Any) -> None:
        if session := self.roster.session_of(message.datapath):
            # OpenFlow 1.3 does not tell a master that it has been demoted; it only refuses the next probe or change.
            is_demoted = message.type == ofp.OFPET_BAD_REQUEST and message.code == ofp.OFPBRC_IS_SLAVE
            if is_demoted and self._term and self._leave_service(session):
                LOG.warning("another controller has taken over the switch with dpid %d", session.dpid)
                self._runtime.spawn(partial(self._reclaim, session, self._term))

    def on_port_status(self, message: Any) -> None:
        session, term = self.roster.session_of(message.datapath), self._term
        if not (term and session):
            return
        told_liveness, number = session.tells_liveness, message.desc.port_no
        session.tells_liveness |= is_live(message.desc)
        # The first live port tells that the others are not.
        ports: dict[int, PortInfo | None] = {**session.ports()} if session.tells_liveness != told_liveness else {}
        if is_physical(message.desc):
            ports[number] = (
                None if message.reason == ofp.OFPPR_DELETE else port_info(message.desc, session.tells_liveness)
            )
        discovered = term.service.inventory.discovered
        for port, info in ((Port(session.dpid, number), info) for number, info in ports.items()):
            discovered.port_changed(port, info)
            term.service.handle_link_events()
            term.discovery.port_changed(port)
            for end in discovered.cable_at.get(port, ()):
                if end.dpid in self._sessions and discovered.looks_dead(end.dpid):
                    self._runtime.spawn(partial(self._check_pulse, self._sessions[end.dpid], discovered))

    def on_packet_in(self, message: Any) -> None:
        datapath = message.datapath
        session = self._sessions.get(datapath.id)
        if not (self._term and session):
            return
        is_auxiliary = datapath.vne_features.auxiliary_id and datapath.address[0] == session.datapath.address[0]
        if not (is_auxiliary or session.datapath is datapath):
            return
        if (metadata := message.match.get("metadata")) and message.table_id:
            if message.cookie in (COOKIE, _NO_COOKIE):
                self._term.service.learning.frame_copied(metadata, message.data)
        elif "in_port" in message.match:
            number, frame = message.match["in_port"], message.data
            # Another app's packet-ins are not ours to count.
            if not self._take_probe(datapath.id, number, frame) and frame[12:14] == ETH_LLDP.to_bytes(2, "big"):
                self._term.discovery.count_frame(Port(datapath.id, number))

    def _take_probe(self, dpid: int, number: int, frame: bytes) -> bool:
        term, port = self._term, Port(dpid, number)
        return term is not None and (
            term.discovery.take_probe(port, frame) or term.service.tracer.take_frame(port, frame)
        )

    def _on_seated(self, session: Session) -> None:
        session.take_frame = partial(self._take_probe, session.dpid)
        if self._term:
            self._runtime.spawn(partial(self._enlist, session, self._term))
        else:
            self._stand_by(session)

    def _on_unseated(self, session: Session) -> None:
        self._complaints.pop(session.dpid, None)
        self._leave_service(session)

    def _leave_service(self, session: Session) -> bool:
        if not (self._term and self._term.channel.sessions.pop(session.dpid, None)):
            return False
        self._term.discovery.switch_left(session.dpid)
        self._term.service.switch_disconnected(session.dpid)
        return True

    def _check_pulse(self, session: Session, discovered: Discovered) -> None:
        """A switch that loses power leaves its connection open, and a reroute would wait on it."""
        if not session.answers_within(PULSE_SHARE * self._timeout) and discovered.looks_dead(session.dpid):
            self.roster.drop(session)

    def _reclaim(self, session: Session, term: LeaderTerm) -> None:
        """At once the first time. If the other controller does the same, the two must not spin."""
        self._complaints[session.dpid] = "has been taken over by another controller"
        self._runtime.sleep(max(0, self._reclaimed.get(session.dpid, 0) + RETRY_SECONDS - self._runtime.monotonic()))
        self._reclaimed[session.dpid] = self._runtime.monotonic()
        if term.generation is None:
            session.ask([parser.OFPRoleRequest(session.datapath, ofp.OFPCR_ROLE_EQUAL, 0)])
        self._enlist(session, term)

    def _stand_by(self, session: Session) -> None:
        # A stale generation is refused, and the next look at the database brings the new one.
        if self._following is not None:
            session.ask([parser.OFPRoleRequest(session.datapath, ofp.OFPCR_ROLE_SLAVE, self._following)])

    def _enlist(self, session: Session, term: LeaderTerm) -> None:
        while session.is_open and self._term is term and term.service.journal.leads:
            try:
                self._claim(session, term.generation)
                info = describe(session)
            except SwitchUnreachable as error:
                if session.is_open and self._complaints.get(session.dpid) != str(error):
                    self._complaints[session.dpid] = str(error)
                    LOG.warning("the switch with dpid %d %s", session.dpid, error)
                self._runtime.sleep(RETRY_SECONDS)
                continue
            if session.is_open and self._term is term:
                self._complaints.pop(session.dpid, None)
                term.channel.sessions[session.dpid] = session
                term.service.switch_connected(session.dpid, info._replace(ports=session.ports()))
                term.discovery.probe_switch(session.dpid)
            return

    def _claim(self, session: Session, generation: int | None) -> None:
        if generation is not None:
            [answer] = session.ask([parser.OFPRoleRequest(session.datapath, ofp.OFPCR_ROLE_MASTER, generation)])()
            if answer.error:
                raise SwitchUnreachable(f"will not have us as master in term {generation}: {answer.error}")
