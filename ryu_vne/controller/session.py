"""One switch's connection: messages go out in order, and answers find whoever is waiting."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ryu_vne.controller.encoding import METER_FLAGS
from ryu_vne.controller.framework import eventlet, ofp, parser
from ryu_vne.controller.ports import is_live, is_physical, port_info
from ryu_vne.dataplane.switches import SwitchUnreachable
from ryu_vne.inventory.switch import PortInfo

_MULTIPART_FLAGS_AT, _MULTIPART_BODY_AT = 11, 16
# A long batch gets this much more time for each message.
_SECONDS_A_MESSAGE = 0.002
# Some switches answer a barrier ahead of the listings that were asked for before it.
_STRAGGLER_SECONDS = 1.0


@dataclass
class _Exchange:
    """Messages and the barrier behind them, by transaction id. `listings` are the multipart replies still to end."""

    xids: list[int]
    listings: set[int]
    patience: float
    since: float
    is_confirmed: bool = False
    errors: dict[int, str] = field(default_factory=dict)
    bodies: dict[int, list[bytes]] = field(default_factory=dict)
    done: Any = field(default_factory=eventlet.Event)


@dataclass
class Answer:
    """What a switch said to one message: an error, the parts of a multipart reply, or nothing."""

    error: str | None
    bodies: list[bytes]


class Session:
    def __init__(self, datapath: Any, timeout: float) -> None:
        self.datapath = datapath
        self.dpid: int = datapath.id
        self.is_open = True
        self.meter_flags = METER_FLAGS
        self.tells_liveness = False
        self._timeout = timeout
        self._exchanges: dict[int, _Exchange] = {}
        # When the switch last went on with an exchange, and when that one was queued.
        self._progress = 0.0, 0.0
        # Ryu's own queue is short and blocks when full, which would reorder callers behind a slow switch.
        self._outbox = eventlet.Queue()
        eventlet.spawn_n(self._send_forever)
        datapath.vne_session = self

    @property
    def address(self) -> str:
        host, port = self.datapath.address[:2]
        return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"

    @property
    def identity(self) -> tuple[str, frozenset[str]]:
        """What stays the same when a switch connects again: its IP address, and its ports' MAC addresses."""
        return self.datapath.address[0], frozenset(port.hw_addr for port in self.datapath.ports.values())

    def ports(self) -> dict[int, PortInfo]:
        ports = self.datapath.ports.values()
        self.tells_liveness |= any(map(is_live, ports))
        return {port.port_no: port_info(port, self.tells_liveness) for port in ports if is_physical(port)}

    def answers_within(self, seconds: float) -> bool:
        try:
            self.ask([], seconds)()
        except SwitchUnreachable:
            return False
        return True

    def post(self, data: bytes) -> None:
        """Send messages that need no answer."""
        self._outbox.put(data)

    def ask(self, messages: Sequence[Any], timeout: float | None = None) -> Callable[[], list[Answer]]:
        """Queue `messages` and a barrier. Calling the result waits for an answer to each message."""
        batch = [*messages, parser.OFPBarrierRequest(self.datapath)]
        xids = [self.datapath.set_xid(message) for message in batch]
        listings = {
            xid for xid, message in zip(xids, batch, strict=True) if isinstance(message, parser.OFPMultipartRequest)
        }
        exchange = _Exchange(
            xids, listings, (timeout or self._timeout) + _SECONDS_A_MESSAGE * len(batch), time.monotonic()
        )
        if self.is_open:
            self._forget_abandoned()
            self._exchanges.update(dict.fromkeys(exchange.xids, exchange))
            self.post(b"".join(map(serialised, batch)))
        else:
            exchange.done.send(False)
        return lambda: self._wait(exchange)

    def on_barrier(self, xid: int) -> None:
        if exchange := self._exchanges.get(xid):
            self._progress = time.monotonic(), exchange.since
        if exchange and xid == exchange.xids[-1]:
            exchange.is_confirmed = True
            self._advance(exchange)
            if exchange.listings:
                eventlet.spawn_n(self._wait_for_stragglers, exchange)

    def on_error(self, message: Any) -> None:
        if exchange := self._exchanges.get(message.xid):
            exchange.errors.setdefault(message.xid, _error_text(message))
            exchange.listings.discard(message.xid)
            self._advance(exchange)

    def on_multipart(self, xid: int, data: bytes) -> bool:
        """Keep a reply as bytes, if it is ours."""
        if exchange := self._exchanges.get(xid):
            self._progress = time.monotonic(), exchange.since
            exchange.bodies.setdefault(xid, []).append(bytes(data[_MULTIPART_BODY_AT:]))
            if not data[_MULTIPART_FLAGS_AT] & ofp.OFPMPF_REPLY_MORE:
                exchange.listings.discard(xid)
                self._advance(exchange)
        return exchange is not None

    def close(self) -> None:
        self.is_open = False
        for exchange in list(self._exchanges.values()):
            self._finish(exchange, answered=False)
        self._outbox.put(None)

    def _wait(self, exchange: _Exchange) -> list[Answer]:
        while not exchange.done.ready() and (left := self._deadline(exchange) - time.monotonic()) > 0:
            exchange.done.wait(left)
        self._finish(exchange, answered=False)
        if not exchange.done.wait():
            raise SwitchUnreachable(f"did not answer within {self._timeout:g} s" if self.is_open else "disconnected")
        return [Answer(exchange.errors.get(xid), exchange.bodies.get(xid, [])) for xid in exchange.xids[:-1]]

    def _deadline(self, exchange: _Exchange) -> float:
        """The time that the switch spends on what was queued ahead does not count."""
        progress, queued = self._progress
        return max(exchange.since, progress if queued <= exchange.since else 0) + exchange.patience

    def _advance(self, exchange: _Exchange) -> None:
        if exchange.is_confirmed and not exchange.listings:
            self._finish(exchange, answered=True)

    def _wait_for_stragglers(self, exchange: _Exchange) -> None:
        parts = -1
        while parts < (parts := sum(map(len, exchange.bodies.values()))):
            exchange.done.wait(min(_STRAGGLER_SECONDS, exchange.patience / 2))
        for xid in exchange.listings:
            # Half a listing is worse than none.
            exchange.errors[xid], exchange.bodies[xid] = "it sent no whole reply", []
        self._finish(exchange, answered=True)

    def _finish(self, exchange: _Exchange, *, answered: bool) -> None:
        if not exchange.done.ready():
            for xid in exchange.xids:
                self._exchanges.pop(xid, None)
            exchange.done.send(answered)

    def _forget_abandoned(self) -> None:
        while self._exchanges and self._deadline(oldest := next(iter(self._exchanges.values()))) < time.monotonic():
            self._finish(oldest, answered=False)

    def _send_forever(self) -> None:
        while (data := self._outbox.get()) is not None and self.is_open:
            self.datapath.send(data)


def serialised(message: Any) -> bytes:
    message.serialize()
    return bytes(message.buf)


def _error_text(message: Any) -> str:
    if message.type == ofp.OFPET_EXPERIMENTER:
        return f"vendor error {message.exp_type}"
    name = ofp.ofp_error_code_to_str(message.type, message.code)
    return f"{name.partition('(')[0].partition('_')[2].replace('_', ' ').lower() or 'error'}, {name}"


def _keep_our_replies_raw() -> None:
    """Hand replies to our own multipart requests over unparsed. Other apps' replies are parsed as ever."""
    parse = parser._MSG_PARSERS[ofp.OFPT_MULTIPART_REPLY]

    def divert(datapath: Any, version: int, kind: int, length: int, xid: int, data: bytes) -> Any:
        session = getattr(datapath, "vne_session", None)
        return (
            None if session and session.on_multipart(xid, data) else parse(datapath, version, kind, length, xid, data)
        )

    parser._MSG_PARSERS[ofp.OFPT_MULTIPART_REPLY] = divert


_keep_our_replies_raw()
