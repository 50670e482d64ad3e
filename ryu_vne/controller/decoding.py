"""The bodies of OpenFlow 1.3 multipart replies, read straight into rules and counters.

A restart or an audit reads every flow, and Ryu's parser is too slow for that (`benchmarks/flow_codec.py`).
Layouts are those of the specification's section 7.
"""

from collections.abc import Hashable, Iterator
from functools import lru_cache
from struct import unpack_from
from typing import Any

from ryu_vne.controller.encoding import ETH_LLDP, ETH_VLAN, FIELDS, METER_FLAGS
from ryu_vne.controller.framework import ofp
from ryu_vne.dataplane.rules import Action, Bucket, Field, Flow, Group, Match, Meter
from ryu_vne.dataplane.switches import MeterUse
from ryu_vne.inventory.traffic import MeterCount

_OTHER = Action("other")
_FLOW_MATCH_AT = 48
_FIELD_NAMES: dict[int, Any] = {header: name for name, headers in FIELDS.items() for header in headers}
_HAS_MASK = 1 << 8
# The order in which a switch carries instructions out, whatever order it lists them in.
_ORDER = {"meter": -1, "write_metadata": 1, "goto": 2}


def flows(body: bytes) -> Iterator[Flow]:
    for start, end in _records(body, 0, len(body), length_at=0):
        table, priority, idle, hard, match_length = unpack_from("!2xB9xHHH32xH", body, start)
        instructions = start + _FLOW_MATCH_AT + (match_length + 7) // 8 * 8
        actions = _instructions(body[instructions:end]) + ((_OTHER,) if idle or hard else ())
        yield Flow(priority, _match(body[start + _FLOW_MATCH_AT : instructions], match_length), actions, table)


def packet_counts(body: bytes) -> Iterator[tuple[Hashable, int]]:
    for flow, (start, _) in zip(flows(body), _records(body, 0, len(body), length_at=0), strict=True):
        yield flow.key, unpack_from("!Q", body, start + 32)[0]


def meters(body: bytes) -> Iterator[Meter]:
    for start, end in _records(body, 0, len(body), length_at=0):
        flags, number = unpack_from("!2xHI", body, start)
        kind, rate, burst = unpack_from("!H2xII", body, start + 8) if end - start == 24 else (0, 0, 0)
        # A switch may keep counters, or not, whatever it was asked.
        as_written = kind == ofp.OFPMBT_DROP and flags | ofp.OFPMF_STATS == METER_FLAGS
        yield Meter(number, rate if as_written else 0, burst)


def groups(body: bytes) -> Iterator[Group]:
    for start, end in _records(body, 0, len(body), length_at=0):
        kind, number = unpack_from("!2xBxI", body, start)
        buckets = tuple(
            Bucket(unpack_from("!I", body, first + 4)[0], tuple(_actions(body, first + 16, last)))
            for first, last in _records(body, start + 8, end, length_at=0)
        )
        yield Group(number, buckets if kind == ofp.OFPGT_FF else ())


def meter_counts(body: bytes) -> Iterator[tuple[int, MeterCount]]:
    for start, end in _records(body, 0, len(body), length_at=4):
        number, offered = unpack_from("!I20xQ", body, start)
        packets, dropped = unpack_from("!QQ", body, start + 40) if end - start >= 56 else (0, 0)
        yield number, MeterCount(offered, dropped, packets)


def meter_use(body: bytes) -> Iterator[tuple[int, MeterUse]]:
    for (number, count), (start, _) in zip(meter_counts(body), _records(body, 0, len(body), length_at=4), strict=True):
        seconds, nanoseconds = unpack_from("!II", body, start + 32)
        yield number, MeterUse(seconds + nanoseconds / 1e9, (count.offered_bytes - count.dropped_bytes) / 125)


def sent_bytes(body: bytes) -> Iterator[tuple[int, int]]:
    for start in range(0, len(body), ofp.OFP_PORT_STATS_SIZE):
        port, sent = unpack_from("!I28xQ", body, start)
        yield port, sent


def max_meter(body: bytes) -> int:
    """How many meters of the kind we need a switch has."""
    most, band_types, capabilities = unpack_from("!III", body)
    needed = ofp.OFPMF_KBPS | ofp.OFPMF_BURST
    return min(most, ofp.OFPM_MAX) if band_types >> ofp.OFPMBT_DROP & 1 and capabilities & needed == needed else 0


def max_groups(body: bytes) -> int:
    """How many fast-failover groups a switch has. One that has the type but gives no number is taken at its word."""
    types, most = unpack_from("!I16xI", body)
    return (most or ofp.OFPG_MAX) if types >> ofp.OFPGT_FF & 1 else 0


def table_sizes(body: bytes) -> Iterator[tuple[int, int]]:
    for start, _ in _records(body, 0, len(body), length_at=0):
        table, entries = unpack_from("!2xB57xI", body, start)
        yield table, entries


def _records(body: bytes, start: int, end: int, *, length_at: int) -> Iterator[tuple[int, int]]:
    while start < end:
        length = body[start + length_at] << 8 | body[start + length_at + 1]
        if length < 4:
            raise ValueError("a record has no length")
        yield start, start + length
        start += length


# The same matches and actions recur from switch to switch.
@lru_cache(maxsize=8192)
def _match(raw: bytes, length: int) -> Match:
    fields, offset = {}, 4
    while offset < length:
        header = int.from_bytes(raw[offset : offset + 4], "big")
        start, offset = offset + 4, offset + 4 + (header & 0xFF)
        fields[header] = int.from_bytes(raw[start:offset], "big")
    port, vid = fields.pop(ofp.OXM_OF_IN_PORT, None), fields.pop(ofp.OXM_OF_VLAN_VID, None)
    lldp = vid == ofp.OFPVID_NONE and fields.get(ofp.OXM_OF_ETH_TYPE) == ETH_LLDP
    if lldp:
        del fields[ofp.OXM_OF_ETH_TYPE]
        vid = None
    if not fields.keys() <= _FIELD_NAMES.keys() or (vid is not None and not vid & ofp.OFPVID_PRESENT):
        return Match(foreign=raw)
    rarer = sorted((_field(header, value) for header, value in fields.items()), key=lambda field: field.name)
    return Match(port, None if vid is None else vid & 0xFFF, lldp, fields=tuple(rarer))


def _field(header: int, value: int) -> Field:
    if not header & _HAS_MASK:
        return Field(_FIELD_NAMES[header], value)
    return Field(_FIELD_NAMES[header], *divmod(value, 1 << (header & 0xFF) * 4))


@lru_cache(maxsize=8192)
def _instructions(raw: bytes) -> tuple[Action, ...]:
    actions: list[Action] = []
    for first, last in _records(raw, 0, len(raw), length_at=2):
        kind, value = unpack_from("!H2xI", raw, first)
        if kind == ofp.OFPIT_METER:
            actions.append(Action("meter", value))
        elif kind == ofp.OFPIT_WRITE_METADATA:
            actions.append(Action("write_metadata", *unpack_from("!QQ", raw, first + 8)))
        elif kind == ofp.OFPIT_GOTO_TABLE:
            actions.append(Action("goto", value >> 24))
        else:
            actions += _actions(raw, first + 8, last) if kind == ofp.OFPIT_APPLY_ACTIONS else [_OTHER]
    return tuple(sorted(actions, key=lambda action: _ORDER.get(action.kind, 0)))


def _actions(body: bytes, start: int, end: int) -> Iterator[Action]:
    for first, _ in _records(body, start, end, length_at=2):
        kind, value = unpack_from("!H2xI", body, first)
        if kind == ofp.OFPAT_OUTPUT:
            yield Action("output", value)
        elif kind == ofp.OFPAT_SET_FIELD and value == ofp.OXM_OF_VLAN_VID:
            yield Action("set_vlan", unpack_from("!H", body, first + 8)[0] & 0xFFF)
        elif kind == ofp.OFPAT_SET_FIELD and value == ofp.OXM_OF_VLAN_PCP:
            yield Action("set_pcp", body[first + 8])
        elif kind == ofp.OFPAT_GROUP:
            yield Action("group", value)
        elif kind == ofp.OFPAT_PUSH_VLAN and value >> 16 == ETH_VLAN:
            yield Action("push_vlan")
        else:
            yield Action("pop_vlan") if kind == ofp.OFPAT_POP_VLAN else _OTHER
