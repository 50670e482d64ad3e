"""Rates worked out from switches' counters."""

from collections.abc import Iterator
from typing import NamedTuple

from ryu_vne.model.network import End, Port


class MeterCount(NamedTuple):
    offered_bytes: int
    dropped_bytes: int
    dropped_packets: int


class Counters(NamedTuple):
    meters: dict[int, MeterCount]
    sent_bytes: dict[int, int]


class MeterRates(NamedTuple):
    """Mbit/s let in and dropped between the last two polls, and packets dropped in all."""

    passed: float
    dropped: float
    dropped_packets: int


class _Span(NamedTuple):
    """A switch's last two readings, and the meters that dropped something between them."""

    seconds: float
    before: Counters
    after: Counters
    dropping: list[int]


class Rates:
    """One moment's rates, which never change. A rate is None without two readings, or after a counter was reset."""

    def __init__(self, spans: dict[int, _Span]) -> None:
        self._spans = spans

    def at_meter(self, end: End) -> MeterRates | None:
        if (span := self._spans.get(end.port.dpid)) is None:
            return None
        old, new = span.before.meters.get(end.meter), span.after.meters.get(end.meter)
        if old is None or new is None or new.offered_bytes < old.offered_bytes:
            return None
        dropped = max(0, new.dropped_bytes - old.dropped_bytes)
        passed = max(0, new.offered_bytes - old.offered_bytes - dropped)
        return MeterRates(_rate(passed, span.seconds), _rate(dropped, span.seconds), new.dropped_packets)

    def sent(self, port: Port) -> float | None:
        if (span := self._spans.get(port.dpid)) is None:
            return None
        old, new = span.before.sent_bytes.get(port.number), span.after.sent_bytes.get(port.number)
        return None if old is None or new is None or new < old else _rate(new - old, span.seconds)

    def dropping(self) -> Iterator[tuple[int, int]]:
        """The dpid and id of each meter that dropped something."""
        return ((dpid, meter) for dpid, span in self._spans.items() for meter in span.dropping)


class Traffic:
    """Keeps each switch's last two readings. `rates` is replaced with each."""

    def __init__(self) -> None:
        self._latest: dict[int, tuple[float, Counters]] = {}
        self._spans: dict[int, _Span] = {}
        self.rates = Rates({})

    def record(self, dpid: int, time: float, counters: Counters) -> None:
        then, before = self._latest.get(dpid, (time, counters))
        self._latest[dpid] = time, counters
        self._spans.pop(dpid, None)
        if time > then:
            dropping = [
                meter
                for meter, new in counters.meters.items()
                if new.dropped_bytes and new.dropped_bytes > before.meters.get(meter, new).dropped_bytes
            ]
            self._spans[dpid] = _Span(time - then, before, counters, dropping)
        self.rates = Rates(dict(self._spans))

    def forget(self, dpid: int) -> None:
        self._latest.pop(dpid, None)
        self._spans.pop(dpid, None)
        self.rates = Rates(dict(self._spans))


def _rate(byte_count: int, seconds: float) -> float:
    return round(byte_count * 8 / seconds / 1e6, 3) if byte_count else 0.0
