"""One switch's connection: messages go out in order, and answers find whoever is waiting."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ryu_vne.controller.framework import eventlet, ofp, parser
from ryu_vne.dataplane.switches import SwitchUnreachable
from ryu_vne.inventory.switch import PortInfo
from ryu_vne.model.words import printable

_MULTIPART_BODY_AT = 16
# A long batch gets this much more time for each message.
_SECONDS_A_MESSAGE = 0.002


@dataclass
class _Exchange:
    """Messages and the barrier behind them, by transaction id."""

    xids: list[int]
    deadline: float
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
        self._timeout = timeout
        self._exchanges: dict[int, _Exchange] = {}
        # Ryu's own queue is short and blocks when full, which would reorder callers behind a slow switch.
        self._outbox = eventlet.Queue()
        eventlet.spawn_n(self._send_forever)
        datapath.vne_session = self

    def ports(self) -> dict[int, PortInfo]:
        return {number: port_info(port) for number, port in self.datapath.ports.items() if number <= ofp.OFPP_MAX}

    def post(self, data: bytes) -> None:
        """Send messages that need no answer."""
        self._outbox.put(data)

    def ask(self, messages: Sequence[Any], timeout: float | None = None) -> Callable[[], list[Answer]]:
        """Queue `messages` and a barrier. Calling the result waits for an answer to each message."""
        batch = [*messages, parser.OFPBarrierRequest(self.datapath)]
        deadline = time.monotonic() + (timeout or self._timeout) + _SECONDS_A_MESSAGE * len(batch)
        exchange = _Exchange([self.datapath.set_xid(message) for message in batch], deadline)
        if self.is_open:
            self._forget_abandoned()
            self._exchanges.update(dict.fromkeys(exchange.xids, exchange))
            self.post(b"".join(map(serialised, batch)))
        else:
            exchange.done.send(False)
        return lambda: self._wait(exchange)

    def on_barrier(self, xid: int) -> None:
        if (exchange := self._exchanges.get(xid)) and xid == exchange.xids[-1]:
            self._finish(exchange, answered=True)

    def on_error(self, message: Any) -> None:
        if exchange := self._exchanges.get(message.xid):
            exchange.errors.setdefault(message.xid, _error_text(message))

    def on_multipart(self, xid: int, data: bytes) -> bool:
        """Keep a reply as bytes, if it is ours."""
        if exchange := self._exchanges.get(xid):
            exchange.bodies.setdefault(xid, []).append(bytes(data[_MULTIPART_BODY_AT:]))
            exchange.deadline = max(exchange.deadline, time.monotonic() + self._timeout)
        return exchange is not None

    def close(self) -> None:
        self.is_open = False
        for exchange in list(self._exchanges.values()):
            self._finish(exchange, answered=False)
        self._outbox.put(None)

    def _wait(self, exchange: _Exchange) -> list[Answer]:
        while not exchange.done.ready() and (left := exchange.deadline - time.monotonic()) > 0:
            exchange.done.wait(left)
        self._finish(exchange, answered=False)
        if not exchange.done.wait():
            raise SwitchUnreachable(f"did not answer within {self._timeout:g} s" if self.is_open else "disconnected")
        return [Answer(exchange.errors.get(xid), exchange.bodies.get(xid, [])) for xid in exchange.xids[:-1]]

    def _finish(self, exchange: _Exchange, *, answered: bool) -> None:
        if not exchange.done.ready():
            for xid in exchange.xids:
                self._exchanges.pop(xid, None)
            exchange.done.send(answered)

    def _forget_abandoned(self) -> None:
        while self._exchanges and (oldest := next(iter(self._exchanges.values()))).deadline < time.monotonic():
            self._finish(oldest, answered=False)

    def _send_forever(self) -> None:
        while (data := self._outbox.get()) is not None and self.is_open:
            self.datapath.send(data)


def port_info(port: Any) -> PortInfo:
    up = not (port.state & ofp.OFPPS_LINK_DOWN or port.config & ofp.OFPPC_PORT_DOWN)
    return PortInfo(up, port.curr_speed, printable(port.name.decode(errors="replace")), port.hw_addr)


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
