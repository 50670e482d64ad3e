"""Which connection speaks for each dpid. A second one is either the same switch again, or another that must wait."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from ryu_vne.controller.session import Session
from ryu_vne.controller.shortcuts import ReadAhead
from ryu_vne.service.runtime import Runtime

LOG = logging.getLogger("ryu_vne")
# How long the old connection has to answer, when the new one looks like the same switch.
RECONNECT_SECONDS = 0.5
# A contested dpid is kept this long for its switch to come back. Open vSwitch waits up to 8 s between attempts.
RESERVED_SECONDS = 10.0


class Roster:
    """Calls `seated` and `unseated` as `sessions` gains and loses one."""

    def __init__(
        self, runtime: Runtime, timeout: float, seated: Callable[[Session], None], unseated: Callable[[Session], None]
    ) -> None:
        self.sessions: dict[int, Session] = {}
        self._runtime, self._timeout, self._seated, self._unseated = runtime, timeout, seated, unseated
        self._waiting: dict[int, list[Session]] = defaultdict(list)
        self._rivals: set[Session] = set()
        # The last holder of a contested dpid, for as long as it is kept for it.
        self._reserved: dict[int, Session] = {}

    def session_of(self, datapath: Any) -> Session | None:
        session = self.sessions.get(datapath.id)
        return session if session and session.datapath is datapath else None

    def troubles(self) -> Iterator[tuple[int, str]]:
        for rival in self._rivals:
            if holder := self.sessions.get(rival.dpid) or self._reserved.get(rival.dpid):
                both = f"is at {holder.address}, but a second switch at {rival.address} has its dpid, {rival.dpid}, too"
                yield rival.dpid, f"{both}; the second gets no rules: give it another"

    def on_connect(self, datapath: Any) -> None:
        # An auxiliary connection only adds a way for packets.
        if datapath.vne_features.auxiliary_id:
            return
        datapath.socket = ReadAhead(datapath.socket)
        session = Session(datapath, self._timeout, self._runtime.listened)
        self._waiting[session.dpid].append(session)
        absent = self._reserved.get(session.dpid)
        if holder := self.sessions.get(session.dpid):
            self._runtime.spawn(partial(self._challenge, holder, session))
        elif absent and absent.identity != session.identity:
            self._rivals.add(session)
        else:
            self._seat(session)

    def on_disconnect(self, datapath: Any) -> None:
        session: Session | None = getattr(datapath, "vne_session", None)
        if session is None or not session.is_open:
            return
        session.close()
        if self.sessions.get(session.dpid) is not session:
            self._waiting[session.dpid].remove(session)
            self._rivals.discard(session)
            return
        del self.sessions[session.dpid]
        self._unseated(session)
        if self._rivals.intersection(self._waiting[session.dpid]):
            self._reserved[session.dpid] = session
            self._runtime.spawn(partial(self._release, session))

    def drop(self, session: Session) -> None:
        self.on_disconnect(session.datapath)
        self._runtime.spawn(session.datapath.close)

    def _challenge(self, holder: Session, newcomer: Session) -> None:
        # A stranger never gains by the holder's being busy.
        patience = RECONNECT_SECONDS if holder.identity == newcomer.identity else self._timeout
        if not holder.answers_within(patience) and holder.is_open and newcomer.is_open:
            LOG.warning("dpid %d connected again, from %s; its old session is silent", holder.dpid, newcomer.address)
            self.drop(holder)
        if newcomer.is_open and newcomer.dpid not in self.sessions:
            self._seat(newcomer)
        elif newcomer.is_open and self.sessions[newcomer.dpid] is not newcomer:
            self._rivals.add(newcomer)

    def _release(self, absent: Session) -> None:
        self._runtime.sleep(RESERVED_SECONDS)
        if self._reserved.get(absent.dpid) is absent:
            del self._reserved[absent.dpid]
            if self._waiting[absent.dpid]:
                self._seat(self._waiting[absent.dpid][0])

    def _seat(self, session: Session) -> None:
        self._waiting[session.dpid].remove(session)
        self._rivals.discard(session)
        self._reserved.pop(session.dpid, None)
        self.sessions[session.dpid] = session
        self._seated(session)
