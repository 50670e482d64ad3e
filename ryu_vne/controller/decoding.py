"""The bodies of OpenFlow 1.3 multipart replies, read straight into rules and counters.

A restart or an audit reads every flow, and Ryu's parser is too slow for that (`benchmarks/flow_codec.py`).
Layouts are those of the specification's section 7.
"""

import struct
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import lru_cache
from operator import itemgetter
from struct import unpack_from
from typing import TypeVar

from ryu_vne.controller.encoding import ETH_VLAN
from ryu_vne.controller.framework import ofp
from ryu_vne.controller.matches import read_match
from ryu_vne.controller.session import Answer
from ryu_vne.dataplane.rules import ANY_BURST, COOKIE, RECURRING, Action, Bucket, Flow, Group, Meter, action
from ryu_vne.dataplane.switches import MeterUse, SwitchUnreachable
from ryu_vne.inventory.traffic import MeterCount

T = TypeVar("T")

_OTHER = Action("other")
_FLOW_MATCH_AT = 48
_FLOW_HEAD = struct.Struct("!HB9xHI6xQQ10xH")
_METER_INSTRUCTION = struct.pack("!HH", ofp.OFPIT_METER, 8)
# What a switch gives for a counter that it does not keep.
_NOT_COUNTED = 2**64 - 1
# The order in which a switch carries instructions out, whatever order it lists them in.
_ORDER = {"meter": -1, "write_metadata": 1, "goto": 2}


def decoded(answer: Answer, decode: Callable[[bytes], Iterable[T]], pause: Callable[[], object] = tuple) -> Iterator[T]:
    """Calls `pause` between a reply's parts."""
    for place, body in enumerate(filter(None, answer.bodies)):
        if place:
            pause()
        try:
            yield from decode(body)
        except (struct.error, ValueError, IndexError) as error:
            raise SwitchUnreachable(f"sent a malformed reply: {error}") from None


def flows(body: bytes) -> Iterator[Flow]:
    return map(itemgetter(0), _counted_flows(body))


def packet_counts(body: bytes) -> Iterator[tuple[Hashable, int]]:
    return ((flow.key, packets) for flow, packets in _counted_flows(body))


def _counted_flows(body: bytes) -> Iterator[tuple[Flow, int]]:
    """Ours only: some switches ignore the cookie that a request filters by."""
    end = 0
    while (start := end) < len(body):
        length, table, priority, time_outs, cookie, packets, match_length = _FLOW_HEAD.unpack_from(body, start)
        if length < _FLOW_MATCH_AT:
            raise ValueError("a flow is too short")
        end += length
        if cookie == COOKIE:
            at = start + _FLOW_MATCH_AT + (match_length + 7) // 8 * 8
            match = read_match(body[start + _FLOW_MATCH_AT : at], match_length)
            # Each meter is used once, but what follows it recurs.
            if body.startswith(_METER_INSTRUCTION, at, end):
                actions = _instructions(body[at : at + 8]) + _instructions(body[at + 8 : end])
            else:
                actions = _instructions(body[at:end])
            yield Flow(priority, match, (*actions, _OTHER) if time_outs else actions, table), packets


def meters(body: bytes, *, bursts: bool = True) -> Iterator[Meter]:
    """Without `bursts`, the switch takes none, and what it lists as one means nothing."""
    for start, end in records(body, 0, len(body), length_at=0):
        flags, number = unpack_from("!2xHI", body, start)
        kind, rate, burst = unpack_from("!H2xII", body, start + 8) if end - start == 24 else (0, 0, 0)
        as_written = kind == ofp.OFPMBT_DROP and not flags & ofp.OFPMF_PKTPS
        yield Meter(number, rate if as_written else 0, burst * bool(flags & ofp.OFPMF_BURST) if bursts else ANY_BURST)


def groups(body: bytes) -> Iterator[Group]:
    for start, end in records(body, 0, len(body), length_at=0):
        kind, number = unpack_from("!2xBxI", body, start)
        buckets = tuple(
            Bucket(unpack_from("!I", body, first + 4)[0], tuple(_actions(body, first + 16, last)))
            for first, last in records(body, start + 8, end, length_at=0)
        )
        yield Group(number, buckets if kind == ofp.OFPGT_FF else ())


def meter_counts(body: bytes) -> Iterator[tuple[int, MeterCount]]:
    return ((number, count) for number, count, _ in _timed_counts(body))


def meter_use(body: bytes) -> Iterator[tuple[int, MeterUse]]:
    for number, count, seconds in _timed_counts(body):
        yield number, MeterUse(seconds, (count.offered_bytes - count.dropped_bytes) / 125)


def _timed_counts(body: bytes) -> Iterator[tuple[int, MeterCount, float]]:
    for start, end in records(body, 0, len(body), length_at=4):
        number, offered, seconds, nanoseconds = unpack_from("!I20xQII", body, start)
        packets, dropped = unpack_from("!QQ", body, start + 40) if end - start >= 56 else (0, 0)
        if _NOT_COUNTED not in (offered, dropped):
            count = MeterCount(offered, dropped, 0 if packets == _NOT_COUNTED else packets)
            yield number, count, seconds + (nanoseconds / 1e9 if nanoseconds < 10**9 else 0)


def sent_bytes(body: bytes) -> Iterator[tuple[int, int]]:
    for start in range(0, len(body), ofp.OFP_PORT_STATS_SIZE):
        port, sent = unpack_from("!I28xQ", body, start)
        if sent != _NOT_COUNTED:
            yield port, sent


def records(body: bytes, start: int, end: int, *, length_at: int) -> Iterator[tuple[int, int]]:
    while start < end:
        length = body[start + length_at] << 8 | body[start + length_at + 1]
        if length < 4:
            raise ValueError("a record has no length")
        yield start, start + length
        start += length


# The same actions recur from switch to switch.
@lru_cache(maxsize=RECURRING)
def _instructions(raw: bytes) -> tuple[Action, ...]:
    actions: list[Action] = []
    for first, last in records(raw, 0, len(raw), length_at=2):
        kind, value = unpack_from("!H2xI", raw, first)
        if kind == ofp.OFPIT_METER:
            actions.append(action("meter", value))
        elif kind == ofp.OFPIT_WRITE_METADATA:
            actions.append(Action("write_metadata", *unpack_from("!QQ", raw, first + 8)))
        elif kind == ofp.OFPIT_GOTO_TABLE:
            actions.append(action("goto", value >> 24))
        # Some switches list a drop so. We put nothing in the action set, so clearing it changes nothing.
        elif kind != ofp.OFPIT_CLEAR_ACTIONS:
            actions += _actions(raw, first + 8, last) if kind == ofp.OFPIT_APPLY_ACTIONS else [_OTHER]
    return tuple(sorted(actions, key=lambda each: _ORDER.get(each.kind, 0)))


def _actions(body: bytes, start: int, end: int) -> Iterator[Action]:
    for first, _ in records(body, start, end, length_at=2):
        kind, value = unpack_from("!H2xI", body, first)
        if kind == ofp.OFPAT_OUTPUT:
            yield action("output", value)
        elif kind == ofp.OFPAT_SET_FIELD and value == ofp.OXM_OF_VLAN_VID:
            yield action("set_vlan", unpack_from("!H", body, first + 8)[0] & 0xFFF)
        elif kind == ofp.OFPAT_SET_FIELD and value == ofp.OXM_OF_VLAN_PCP:
            yield action("set_pcp", body[first + 8])
        elif kind == ofp.OFPAT_GROUP:
            yield Action("group", value)
        elif kind == ofp.OFPAT_PUSH_VLAN and value >> 16 == ETH_VLAN:
            yield action("push_vlan")
        else:
            yield action("pop_vlan") if kind == ofp.OFPAT_POP_VLAN else _OTHER
