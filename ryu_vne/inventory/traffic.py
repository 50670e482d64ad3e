"""Rates worked out from switches' counters."""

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


class Traffic:
    """Keeps each switch's last two readings. A rate is None without them, or after a counter was reset."""

    def __init__(self) -> None:
        self._readings: dict[int, list[tuple[float, Counters]]] = {}

    def record(self, dpid: int, time: float, counters: Counters) -> None:
        self._readings[dpid] = [*self._readings.get(dpid, [])[-1:], (time, counters)]

    def forget(self, dpid: int) -> None:
        self._readings.pop(dpid, None)

    def at_meter(self, end: End) -> MeterRates | None:
        if (span := self._span(end.port.dpid)) is None:
            return None
        seconds, before, after = span
        old, new = before.meters.get(end.meter), after.meters.get(end.meter)
        if old is None or new is None or new.offered_bytes < old.offered_bytes:
            return None
        dropped = max(0, new.dropped_bytes - old.dropped_bytes)
        passed = max(0, new.offered_bytes - old.offered_bytes - dropped)
        return MeterRates(_rate(passed, seconds), _rate(dropped, seconds), new.dropped_packets)

    def sent(self, port: Port) -> float | None:
        if (span := self._span(port.dpid)) is None:
            return None
        seconds, before, after = span
        old, new = before.sent_bytes.get(port.number), after.sent_bytes.get(port.number)
        return None if old is None or new is None or new < old else _rate(new - old, seconds)

    def _span(self, dpid: int) -> tuple[float, Counters, Counters] | None:
        readings = self._readings.get(dpid, [])
        if len(readings) < 2 or readings[1][0] <= readings[0][0]:
            return None
        return readings[1][0] - readings[0][0], readings[0][1], readings[1][1]


def _rate(byte_count: int, seconds: float) -> float:
    return round(byte_count * 8 / seconds / 1e6, 3)
