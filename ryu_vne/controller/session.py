"""One switch's connection: messages go out in order and a few at a time, and answers find whoever is waiting."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ryu_vne.controller.encoding import METER_FLAGS, barrier
from ryu_vne.controller.framework import eventlet, ofp, parser
from ryu_vne.controller.ports import is_live, is_physical, port_info
from ryu_vne.dataplane.switches import SwitchUnreachable
from ryu_vne.inventory.switch import PortInfo

_MULTIPART_FLAGS_AT, _MULTIPART_BODY_AT = 11, 16
# Some switches answer a barrier ahead of the listings that were asked for before it.
_STRAGGLER_SECONDS = 1.0
_LEAST_WAIT_SECONDS = 0.01
# The messages in a piece: at first, at least and at most. A piece should keep the switch busy for about this long.
FIRST_WINDOW, LEAST_WINDOW, MOST_WINDOW = 32, 4, 512
PIECE_SECONDS = 0.1


@dataclass(eq=False)
class _Exchange:
    """`xids` are those of the messages sent so far, and `listings` those whose multipart replies are still to end."""

    messages: Sequence[Any]
    patience: float
    since: float
    xids: list[int] = field(default_factory=list)
    barriers: set[int] = field(default_factory=set)
    listings: set[int] = field(default_factory=set)
    errors: dict[int, str] = field(default_factory=dict)
    bodies: dict[int, list[bytes]] = field(default_factory=dict)
    done: Any = field(default_factory=eventlet.Event)

    @property
    def is_sent(self) -> bool:
        return len(self.xids) == len(self.messages)

    @property
    def is_confirmed(self) -> bool:
        return self.is_sent and not self.barriers


class _Piece(NamedTuple):
    """Messages that the switch has been sent and has not yet confirmed."""

    size: int
    sent_at: float


class Answer(NamedTuple):
    """What a switch said to one message: an error, the parts of a multipart reply, or nothing."""

    error: str | None
    bodies: Sequence[bytes]


class Session:
    """Long batches go out in pieces, each with a barrier, and a piece only when the switch has caught up.

    So an echo or a probe waits behind little, and a time-out measures the switch, not our queue. `clock` is the time
    in which we listened.
    """

    def __init__(self, datapath: Any, timeout: float, clock: Callable[[], float]) -> None:
        self.datapath = datapath
        self.dpid: int = datapath.id
        self.is_open = True
        self.meter_flags = METER_FLAGS
        self.tells_liveness = False
        # Offered each frame that the switch sends us, with its port. It returns whether the frame was its own.
        self.take_frame: Callable[[int, bytes], bool] = lambda port, frame: False
        self._timeout, self._clock = timeout, clock
        self._by_xid: dict[int, _Exchange] = {}
        # Oldest first: those that are not finished, and those of them that are not wholly sent.
        self._exchanges: dict[_Exchange, None] = {}
        self._unsent: deque[_Exchange] = deque()
        self._pieces: dict[int, _Piece] = {}
        self._window = FIRST_WINDOW
        self._round_trip = math.inf
        # When the switch last went on with the oldest exchange.
        self._progress = 0.0
        # Ryu's own queue is short and blocks when full, which would reorder callers behind a slow switch.
        self._outbox = eventlet.queue.LightQueue()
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
            self.pulse(seconds)()
        except SwitchUnreachable:
            return False
        return True

    def post(self, data: bytes) -> None:
        """Send messages that need no answer, ahead of all that is queued."""
        self._outbox.put(data)

    def pulse(self, timeout: float | None = None) -> Callable[[], object]:
        """Send a barrier ahead of all that is queued. Calling the result waits for its answer."""
        exchange = self._begin((), timeout or self._timeout)
        if self.is_open:
            self._send_piece(exchange)
        return lambda: self._wait(exchange)

    def ask(self, messages: Sequence[Any]) -> Callable[[], list[Answer]]:
        """Queue `messages` and a barrier. Calling the result waits for an answer to each message."""
        exchange = self._begin(messages, self._timeout)
        if self.is_open:
            self._unsent.append(exchange)
            self._feed()
        return lambda: self._wait(exchange)

    def on_barrier(self, xid: int) -> bool:
        """Returns whether the barrier was ours."""
        if (exchange := self._by_xid.get(xid)) is None:
            return False
        if piece := self._pieces.pop(xid, None):
            del self._by_xid[xid]
            exchange.barriers.remove(xid)
            if not (exchange.listings or exchange.bodies):
                self._adapt_window(piece)
        self._advance(exchange)
        if piece and exchange.is_confirmed and exchange.listings:
            eventlet.spawn_n(self._wait_for_stragglers, exchange)
        return True

    def on_error(self, message: Any) -> None:
        if exchange := self._by_xid.get(message.xid):
            exchange.errors.setdefault(message.xid, _error_text(message))
            exchange.listings.discard(message.xid)
            self._advance(exchange)

    def on_multipart(self, xid: int, data: bytes) -> bool:
        """Keep a reply as bytes, if it is ours."""
        if exchange := self._by_xid.get(xid):
            exchange.bodies.setdefault(xid, []).append(bytes(data[_MULTIPART_BODY_AT:]))
            if not data[_MULTIPART_FLAGS_AT] & ofp.OFPMPF_REPLY_MORE:
                exchange.listings.discard(xid)
            self._advance(exchange)
        return exchange is not None

    def abandon(self) -> None:
        """Send no more of what is queued, and fail whoever waits."""
        self._unsent.clear()
        for exchange in list(self._exchanges):
            self._finish(exchange, answered=False)

    def close(self) -> None:
        self.is_open = False
        self.abandon()
        self._outbox.put(None)

    def _begin(self, messages: Sequence[Any], patience: float) -> _Exchange:
        # Nobody may be waiting for the oldest, and then nobody else ends it.
        while self._exchanges and self._seconds_left(oldest := next(iter(self._exchanges))) < 0:
            self._finish(oldest, answered=False)
        exchange = _Exchange(messages, patience, self._clock())
        self._exchanges[exchange] = None
        if not self.is_open:
            self._finish(exchange, answered=False)
        return exchange

    def _feed(self) -> None:
        while self._unsent and sum(piece.size for piece in self._pieces.values()) < self._window:
            exchange = self._unsent[0]
            if not exchange.done.ready():
                self._send_piece(exchange)
            if exchange.is_sent or exchange.done.ready():
                self._unsent.popleft()

    def _send_piece(self, exchange: _Exchange) -> None:
        messages = exchange.messages[len(exchange.xids) : len(exchange.xids) + self._window]
        piece = [*messages, barrier()]
        *xids, last = map(self.datapath.set_xid, piece)
        exchange.xids += xids
        exchange.barriers.add(last)
        exchange.listings.update(each.xid for each in messages if isinstance(each, parser.OFPMultipartRequest))
        self._by_xid.update(dict.fromkeys((*xids, last), exchange))
        self._pieces[last] = _Piece(len(messages), self._clock())
        self.post(b"".join(map(serialised, piece)))

    def _adapt_window(self, piece: _Piece) -> None:
        """The shortest round trip is the switch's distance, and whatever is more than that is its work."""
        self._round_trip = min(self._round_trip, self._clock() - piece.sent_at)
        work = self._clock() - max(piece.sent_at + self._round_trip, self._progress)
        if piece.size >= self._window and work < PIECE_SECONDS / 2:
            self._window = min(MOST_WINDOW, 2 * self._window)
        elif 2 * piece.size >= self._window and work > 2 * PIECE_SECONDS:
            self._window = max(LEAST_WINDOW, self._window // 2)

    def _wait(self, exchange: _Exchange) -> list[Answer]:
        while not exchange.done.ready() and (left := self._seconds_left(exchange)) > 0:
            exchange.done.wait(max(left, _LEAST_WAIT_SECONDS))
        self._finish(exchange, answered=False)
        if not exchange.done.wait():
            raise SwitchUnreachable(f"did not answer within {self._timeout:g} s" if self.is_open else "disconnected")
        return [Answer(exchange.errors.get(xid), exchange.bodies.get(xid, ())) for xid in exchange.xids]

    def _seconds_left(self, exchange: _Exchange) -> float:
        """The time that the switch spends on what was queued ahead does not count."""
        return max(exchange.since, self._progress) + exchange.patience - self._clock()

    def _advance(self, exchange: _Exchange) -> None:
        exchange.since = self._clock()
        if exchange is next(iter(self._exchanges)):
            self._progress = exchange.since
        if exchange.is_confirmed and not exchange.listings:
            self._finish(exchange, answered=True)
        self._feed()

    def _wait_for_stragglers(self, exchange: _Exchange) -> None:
        patience = min(_STRAGGLER_SECONDS, exchange.patience / 2)
        while not exchange.done.ready() and (left := exchange.since + patience - self._clock()) > 0:
            exchange.done.wait(max(left, _LEAST_WAIT_SECONDS))
        for xid in exchange.listings:
            # Half a listing is worse than none.
            exchange.errors[xid], exchange.bodies[xid] = "it sent no whole reply", []
        self._finish(exchange, answered=True)

    def _finish(self, exchange: _Exchange, *, answered: bool) -> None:
        if not exchange.done.ready():
            del self._exchanges[exchange]
            for xid in (*exchange.xids, *exchange.barriers):
                del self._by_xid[xid]
            for xid in exchange.barriers:
                del self._pieces[xid]
            exchange.done.send(answered)
            if not answered:
                self._feed()

    def _send_forever(self) -> None:
        while (data := self._outbox.get()) is not None and self.is_open:
            # A software switch pays for each time that it is woken.
            self.datapath.send(b"".join([data, *(self._outbox.get() for _ in range(self._outbox.qsize()))]))


def serialised(message: Any) -> bytes:
    message.serialize()
    return bytes(message.buf)


def _error_text(message: Any) -> str:
    if message.type == ofp.OFPET_EXPERIMENTER:
        return f"vendor error {message.exp_type}"
    name = ofp.ofp_error_code_to_str(message.type, message.code)
    return f"{name.partition('(')[0].partition('_')[2].replace('_', ' ').lower() or 'error'}, {name}"
