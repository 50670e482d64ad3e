"""The service's `Switches`, over OpenFlow sessions, for one term of leadership."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from functools import partial
from typing import NoReturn

from ryu_vne.controller import decoding, encoding
from ryu_vne.controller.batch import NOT_OURS, Batch
from ryu_vne.controller.framework import ofp, parser
from ryu_vne.controller.session import Session
from ryu_vne.dataplane.changes import Change
from ryu_vne.dataplane.rules import COOKIE, Match, Rule, Table
from ryu_vne.dataplane.switches import Injection, MeterUse, Refused, SwitchUnreachable
from ryu_vne.inventory.traffic import Counters

_OURS = {"cookie": COOKIE, "cookie_mask": encoding.ALL_BITS}


class Channel:
    """`sessions` are the switches that have accepted this term. Once `leads` is false, nothing more is sent."""

    def __init__(
        self, leads: Callable[[], bool], troubles: Callable[[], Iterable[tuple[int, str]]], give_way: Callable[[], None]
    ) -> None:
        self.sessions: dict[int, Session] = {}
        self._leads, self._troubles = leads, troubles
        self._decoded = partial(decoding.decoded, pause=give_way)
        self._batches: dict[int, Batch] = {}

    def session(self, dpid: int) -> Session:
        if not self._leads():
            raise SwitchUnreachable(NOT_OURS)
        if dpid not in self.sessions:
            raise SwitchUnreachable("is not connected")
        return self.sessions[dpid]

    def troubles(self) -> list[tuple[int, str]]:
        return list(self._troubles())

    def send(self, dpid: int, changes: Sequence[Change]) -> Callable[[], Refused]:
        try:
            batch = self._batches.get(dpid)
            wait = batch.join(changes) if batch and batch.session is self.session(dpid) else None
            while wait is None:
                batch = self._batches[dpid] = Batch(self._in_turn(dpid), self._leads, batch)
                wait = batch.join(changes)
        except SwitchUnreachable as error:
            return _raising(error)
        return wait

    def read(self, dpid: int) -> Table:
        session = self._in_turn(dpid)
        datapath = session.datapath
        flows, meters, groups = session.ask(
            [
                parser.OFPFlowStatsRequest(datapath, **_OURS),
                parser.OFPMeterConfigStatsRequest(datapath),
                parser.OFPGroupDescStatsRequest(datapath),
            ]
        )()
        # A switch without meters or groups refuses to list them, but every switch has flows.
        if flows.error:
            raise SwitchUnreachable(f"would not list its flows: {flows.error}")
        rules: list[Rule] = [
            *self._decoded(flows, decoding.flows),
            *self._decoded(meters, partial(decoding.meters, bursts=bool(session.meter_flags & ofp.OFPMF_BURST))),
            *self._decoded(groups, decoding.groups),
        ]
        return {rule.key: rule for rule in rules}

    def read_flows(self, dpid: int, matches: Collection[Match]) -> Table:
        session, requests = self._in_turn(dpid), []
        for port, vlan in {(match.in_port, match.vlan) for match in matches}:
            match = parser.OFPMatch(in_port=port, **({"vlan_vid": ofp.OFPVID_PRESENT | vlan} if vlan else {}))
            requests.append(parser.OFPFlowStatsRequest(session.datapath, table_id=0, match=match, **_OURS))
        answers = session.ask(requests)()
        if error := next((answer.error for answer in answers if answer.error), None):
            raise SwitchUnreachable(f"would not list its flows: {error}")
        return {flow.key: flow for answer in answers for flow in self._decoded(answer, decoding.flows)}

    def inject(self, dpid: int, frames: Sequence[Injection]) -> Callable[[], object]:
        try:
            session = self.session(dpid)
        except SwitchUnreachable as error:
            return _raising(error)
        session.post(b"".join(encoding.packet_out(*each) for each in frames))
        return session.pulse()

    def packet_counts(self, dpid: int, table: int) -> dict[Hashable, int]:
        session = self._in_turn(dpid)
        [flows] = session.ask([parser.OFPFlowStatsRequest(session.datapath, table_id=table, **_OURS)])()
        return dict(self._decoded(flows, decoding.packet_counts))

    def meter_use(self, dpid: int, meters: Sequence[int]) -> Callable[[], dict[int, MeterUse]]:
        try:
            session = self._in_turn(dpid)
        except SwitchUnreachable as error:
            return _raising(error)
        wait = session.ask([parser.OFPMeterStatsRequest(session.datapath, meter_id=meter) for meter in meters])
        return lambda: dict(use for answer in wait() for use in self._decoded(answer, decoding.meter_use))

    def counters(self, dpid: int) -> Counters:
        session = self._in_turn(dpid)
        requests = [parser.OFPMeterStatsRequest(session.datapath), parser.OFPPortStatsRequest(session.datapath)]
        meters, ports = session.ask(requests)()
        return Counters(
            dict(self._decoded(meters, decoding.meter_counts)), dict(self._decoded(ports, decoding.sent_bytes))
        )

    def _in_turn(self, dpid: int) -> Session:
        """The session, with the changes that came first on their way."""
        session = self.session(dpid)
        if batch := self._batches.get(dpid):
            batch.leave()
        return session


def _raising(error: Exception) -> Callable[[], NoReturn]:
    def wait() -> NoReturn:
        raise error

    return wait
