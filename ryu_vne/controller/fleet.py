"""All switch sessions, kept through changes of leadership, and the role that each is asked to give us."""

import logging
from dataclasses import dataclass
from functools import partial
from typing import Any

from ryu_vne.controller.channel import Channel, describe
from ryu_vne.controller.discovery import Discovery
from ryu_vne.controller.encoding import ETH_LLDP
from ryu_vne.controller.framework import ofp, parser
from ryu_vne.controller.session import Session, port_info
from ryu_vne.dataplane.rules import COOKIE
from ryu_vne.dataplane.switches import SwitchUnreachable
from ryu_vne.inventory.discovered import Discovered
from ryu_vne.model.network import Port
from ryu_vne.service.runtime import Runtime
from ryu_vne.service.service import Service

LOG = logging.getLogger("ryu_vne")
RETRY_SECONDS = 2.0
PULSE_SECONDS = 0.5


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
        self._sessions: dict[int, Session] = {}
        self._term: LeaderTerm | None = None
        self._following: int | None = None

    def lead(self, term: LeaderTerm) -> None:
        self._term, self._following = term, None
        for session in self._sessions.values():
            self._runtime.spawn(partial(self._enlist, session, term))

    def follow(self, generation: int | None) -> None:
        """Stop leading, and stand by under the leader of `generation` if one is known."""
        self._term = None
        if generation != self._following:
            self._following = generation
            for session in self._sessions.values():
                self._stand_by(session)

    def session_of(self, datapath: Any) -> Session | None:
        session = self._sessions.get(datapath.id)
        return session if session and session.datapath is datapath else None

    def on_connect(self, datapath: Any) -> None:
        if former := self._sessions.get(datapath.id):
            LOG.warning("dpid %d connected again, from %s; dropping its old session", datapath.id, datapath.address[0])
            self._drop(former)
        session = self._sessions[datapath.id] = Session(datapath, self._timeout)
        if self._term:
            self._runtime.spawn(partial(self._enlist, session, self._term))
        else:
            self._stand_by(session)

    def on_disconnect(self, datapath: Any) -> None:
        if session := self.session_of(datapath):
            del self._sessions[session.dpid]
            session.close()
            if self._term and self._term.channel.sessions.pop(session.dpid, None):
                self._term.discovery.switch_left(session.dpid)
                self._term.service.switch_disconnected(session.dpid)

    def on_port_status(self, message: Any) -> None:
        if self._term and self.session_of(message.datapath) and message.desc.port_no <= ofp.OFPP_MAX:
            port = Port(message.datapath.id, message.desc.port_no)
            info = None if message.reason == ofp.OFPPR_DELETE else port_info(message.desc)
            discovered = self._term.service.inventory.discovered
            discovered.port_changed(port, info)
            self._term.service.handle_link_events()
            self._term.discovery.port_changed(port)
            for end in discovered.cable_at.get(port, ()):
                if end.dpid in self._sessions and discovered.looks_dead(end.dpid):
                    self._runtime.spawn(partial(self._check_pulse, self._sessions[end.dpid], discovered))

    def on_packet_in(self, message: Any) -> None:
        if not (self._term and self.session_of(message.datapath)):
            return
        if metadata := message.match.get("metadata"):
            if message.cookie == COOKIE:
                self._term.service.learning.frame_copied(metadata, message.data)
        # Another app's packet-ins are not ours to count.
        elif message.data[12:14] == ETH_LLDP.to_bytes(2, "big"):
            self._term.discovery.on_frame(Port(message.datapath.id, message.match["in_port"]), message.data)

    def _check_pulse(self, session: Session, discovered: Discovered) -> None:
        """A switch that loses power leaves its connection open, and a reroute would wait on it."""
        try:
            session.ask([], PULSE_SECONDS)()
        except SwitchUnreachable:
            if discovered.looks_dead(session.dpid):
                self._drop(session)

    def _drop(self, session: Session) -> None:
        self.on_disconnect(session.datapath)
        self._runtime.spawn(session.datapath.close)

    def _stand_by(self, session: Session) -> None:
        # A stale generation is refused, and the next look at the database brings the new one.
        if self._following is not None:
            session.ask([parser.OFPRoleRequest(session.datapath, ofp.OFPCR_ROLE_SLAVE, self._following)])

    def _enlist(self, session: Session, term: LeaderTerm) -> None:
        complaint = None
        while session.is_open and self._term is term and term.service.journal.leads:
            try:
                self._claim(session, term.generation)
                info = describe(session)
            except SwitchUnreachable as error:
                if session.is_open and complaint != str(error):
                    LOG.warning("the switch with dpid %d %s", session.dpid, complaint := str(error))
                self._runtime.sleep(RETRY_SECONDS)
                continue
            if session.is_open and self._term is term:
                term.channel.sessions[session.dpid] = session
                term.service.switch_connected(session.dpid, info)
                term.discovery.probe_switch(session.dpid)
            return

    def _claim(self, session: Session, generation: int | None) -> None:
        if generation is not None:
            [answer] = session.ask([parser.OFPRoleRequest(session.datapath, ofp.OFPCR_ROLE_MASTER, generation)])()
            if answer.error:
                raise SwitchUnreachable(f"will not have us as master in term {generation}: {answer.error}")
