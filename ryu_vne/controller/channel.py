"""The service's `Switches`, over OpenFlow sessions, for one term of leadership."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from itertools import groupby
from typing import Any, NoReturn

from ryu_vne.controller import decoding, encoding
from ryu_vne.controller.decoding import decoded
from ryu_vne.controller.framework import ofp, parser
from ryu_vne.controller.session import Session
from ryu_vne.dataplane.changes import Change
from ryu_vne.dataplane.rules import COOKIE, Flow, Rule, Table
from ryu_vne.dataplane.switches import MeterUse, Refused, SwitchUnreachable
from ryu_vne.inventory.traffic import Counters


class Channel:
    """`sessions` are the switches that have accepted this term. Once `leads` is false, nothing more is sent."""

    def __init__(self, leads: Callable[[], bool], troubles: Callable[[], Iterable[tuple[int, str]]]) -> None:
        self._troubles = troubles
        self.sessions: dict[int, Session] = {}
        self._leads = leads

    def session(self, dpid: int) -> Session:
        if not self._leads():
            raise SwitchUnreachable("is no longer ours: this controller has stopped leading")
        if dpid not in self.sessions:
            raise SwitchUnreachable("is not connected")
        return self.sessions[dpid]

    def troubles(self) -> list[tuple[int, str]]:
        return list(self._troubles())

    def send(self, dpid: int, changes: Sequence[Change]) -> Callable[[], Refused]:
        try:
            session = self.session(dpid)
        except SwitchUnreachable as error:
            return _raising(error)
        sent: list[tuple[Change | None, Any]] = []
        for _, stage in groupby(
            changes, key=lambda change: (change.command == "delete", isinstance(change.rule, Flow))
        ):
            # A switch may reorder messages that no barrier separates, and flows depend on meters and groups.
            if sent:
                sent.append((None, parser.OFPBarrierRequest(session.datapath)))
            sent += [(change, encoding.message(session.datapath, change, session.meter_flags)) for change in stage]
        wait = session.ask([message for _, message in sent])
        return lambda: [
            (change, answer.error)
            for (change, _), answer in zip(sent, wait(), strict=True)
            if change and answer.error and not _is_gone_already(change, answer.error)
        ]

    def read(self, dpid: int) -> Table:
        session = self.session(dpid)
        datapath = session.datapath
        flows, meters, groups = session.ask(
            [
                parser.OFPFlowStatsRequest(datapath, cookie=COOKIE, cookie_mask=encoding.ALL_BITS),
                parser.OFPMeterConfigStatsRequest(datapath),
                parser.OFPGroupDescStatsRequest(datapath),
            ]
        )()
        # A switch without meters or groups refuses to list them, but every switch has flows.
        if flows.error:
            raise SwitchUnreachable(f"would not list its flows: {flows.error}")
        rules: list[Rule] = [
            *decoded(flows, decoding.flows),
            *decoded(meters, partial(decoding.meters, bursts=bool(session.meter_flags & ofp.OFPMF_BURST))),
            *decoded(groups, decoding.groups),
        ]
        return {rule.key: rule for rule in rules}

    def packet_counts(self, dpid: int, table: int) -> dict[Hashable, int]:
        session = self.session(dpid)
        ours = {"cookie": COOKIE, "cookie_mask": encoding.ALL_BITS}
        [flows] = session.ask([parser.OFPFlowStatsRequest(session.datapath, table_id=table, **ours)])()
        return dict(decoded(flows, decoding.packet_counts))

    def meter_use(self, dpid: int, meters: Sequence[int]) -> Callable[[], dict[int, MeterUse]]:
        try:
            session = self.session(dpid)
        except SwitchUnreachable as error:
            return _raising(error)
        wait = session.ask([parser.OFPMeterStatsRequest(session.datapath, meter_id=meter) for meter in meters])
        return lambda: dict(use for answer in wait() for use in decoded(answer, decoding.meter_use))

    def counters(self, dpid: int) -> Counters:
        session = self.session(dpid)
        requests = [parser.OFPMeterStatsRequest(session.datapath), parser.OFPPortStatsRequest(session.datapath)]
        meters, ports = session.ask(requests)()
        return Counters(dict(decoded(meters, decoding.meter_counts)), dict(decoded(ports, decoding.sent_bytes)))


def _is_gone_already(change: Change, error: str) -> bool:
    """The specification has no error for deleting what is not there, but some switches send one."""
    return change.command == "delete" and ("UNKNOWN_METER" in error or "UNKNOWN_GROUP" in error)


def _raising(error: Exception) -> Callable[[], NoReturn]:
    def wait() -> NoReturn:
        raise error

    return wait
