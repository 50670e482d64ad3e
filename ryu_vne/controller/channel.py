"""The service's `Switches`, over OpenFlow sessions, for one term of leadership."""

import struct
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any, NoReturn, TypeVar

from ryu_vne.controller import decoding, encoding
from ryu_vne.controller.framework import eventlet, parser
from ryu_vne.controller.session import Answer, Session
from ryu_vne.dataplane.changes import Change
from ryu_vne.dataplane.rules import COOKIE, Flow, Rule, Table
from ryu_vne.dataplane.switches import MeterUse, Refused, SwitchUnreachable
from ryu_vne.inventory.switch import SwitchInfo
from ryu_vne.inventory.traffic import Counters

T = TypeVar("T")


class Channel:
    """`sessions` are the switches that have accepted this term. Once `leads` is false, nothing more is sent."""

    def __init__(self, leads: Callable[[], bool]) -> None:
        self.sessions: dict[int, Session] = {}
        self._leads = leads

    def session(self, dpid: int) -> Session:
        if not self._leads():
            raise SwitchUnreachable("is no longer ours: this controller has stopped leading")
        if dpid not in self.sessions:
            raise SwitchUnreachable("is not connected")
        return self.sessions[dpid]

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
            sent += [(change, encoding.message(session.datapath, change)) for change in stage]
        wait = session.ask([message for _, message in sent])
        return lambda: [
            (change, answer.error) for (change, _), answer in zip(sent, wait(), strict=True) if change and answer.error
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
            *_decoded(flows, decoding.flows),
            *_decoded(meters, decoding.meters),
            *_decoded(groups, decoding.groups),
        ]
        return {rule.key: rule for rule in rules}

    def packet_counts(self, dpid: int, table: int) -> dict[Hashable, int]:
        session = self.session(dpid)
        ours = {"cookie": COOKIE, "cookie_mask": encoding.ALL_BITS}
        [flows] = session.ask([parser.OFPFlowStatsRequest(session.datapath, table_id=table, **ours)])()
        return dict(_decoded(flows, decoding.packet_counts))

    def meter_use(self, dpid: int, meters: Sequence[int]) -> Callable[[], dict[int, MeterUse]]:
        try:
            session = self.session(dpid)
        except SwitchUnreachable as error:
            return _raising(error)
        wait = session.ask([parser.OFPMeterStatsRequest(session.datapath, meter_id=meter) for meter in meters])
        return lambda: dict(use for answer in wait() for use in _decoded(answer, decoding.meter_use))

    def counters(self, dpid: int) -> Counters:
        session = self.session(dpid)
        requests = [parser.OFPMeterStatsRequest(session.datapath), parser.OFPPortStatsRequest(session.datapath)]
        meters, ports = session.ask(requests)()
        return Counters(dict(_decoded(meters, decoding.meter_counts)), dict(_decoded(ports, decoding.sent_bytes)))


def describe(session: Session) -> SwitchInfo:
    datapath = session.datapath
    kinds = (
        parser.OFPMeterFeaturesStatsRequest,
        parser.OFPGroupFeaturesStatsRequest,
        parser.OFPTableFeaturesStatsRequest,
    )
    meters, groups, tables = session.ask([kind(datapath) for kind in kinds])()
    max_meter = max(_decoded(meters, lambda body: [decoding.max_meter(body)]), default=0)
    max_groups = max(_decoded(groups, lambda body: [decoding.max_groups(body)]), default=0)
    max_flows = dict(_decoded(tables, decoding.table_sizes)).get(0) or None
    return SwitchInfo(session.ports(), max_meter, max_groups, datapath.vne_tables, max_flows)


def _decoded(answer: Answer, decode: Callable[[bytes], Iterable[T]]) -> Iterator[T]:
    for body in filter(None, answer.bodies):
        try:
            yield from decode(body)
        except (struct.error, ValueError, IndexError) as error:
            raise SwitchUnreachable(f"sent a malformed reply: {error}") from None
        eventlet.sleep(0)


def _raising(error: Exception) -> Callable[[], NoReturn]:
    def wait() -> NoReturn:
        raise error

    return wait
