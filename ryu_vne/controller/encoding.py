"""Changes to rules as OpenFlow 1.3 messages.

Flows and meters are packed here, because a repair sends thousands while traffic waits (`benchmarks/flow_codec.py`).
Layouts are those of the specification's section 7. Groups are left to Ryu.
"""

from collections.abc import Callable
from functools import partial
from struct import Struct, pack
from typing import Any

from ryu_vne.controller.framework import ofp, parser
from ryu_vne.dataplane.changes import Change
from ryu_vne.dataplane.rules import COOKIE, Action, Flow, Group, Match, Meter

ETH_VLAN = 0x8100
ETH_LLDP = 0x88CC
ALL_BITS = 2**64 - 1
# Given every bit, Open vSwitch walks all flows with that cookie for each delete, instead of looking the match up.
DELETE_MASK = ALL_BITS - 1
METER_FLAGS = ofp.OFPMF_KBPS | ofp.OFPMF_BURST | ofp.OFPMF_STATS
# For each name in `Match.fields`: its header without a mask, and with one.
FIELDS = {
    "metadata": (ofp.OXM_OF_METADATA, ofp.OXM_OF_METADATA_W),
    "eth_dst": (ofp.OXM_OF_ETH_DST, ofp.OXM_OF_ETH_DST_W),
    "eth_src": (ofp.OXM_OF_ETH_SRC, ofp.OXM_OF_ETH_SRC_W),
    "vlan_vid": (ofp.OXM_OF_VLAN_VID, ofp.OXM_OF_VLAN_VID_W),
    "vlan_pcp": (ofp.OXM_OF_VLAN_PCP, ofp.OXM_OF_VLAN_PCP_W),
}
_PACKET_OUT = Struct("!BBH4xIIH6x")
_METER_COMMANDS = {"add": ofp.OFPMC_ADD, "modify": ofp.OFPMC_MODIFY, "delete": ofp.OFPMC_DELETE}


class _Message:
    """As much of a Ryu message as a session needs. Its body is packed only when its turn has come."""

    def __init__(self, kind: int, body: Callable[[], bytes]) -> None:
        self._kind, self._body, self.xid = kind, body, 0

    def set_xid(self, xid: int) -> None:
        self.xid = xid

    def serialize(self) -> None:
        body = self._body()
        self.buf = pack("!BBHI", ofp.OFP_VERSION, self._kind, 8 + len(body), self.xid) + body


def barrier() -> Any:
    return _Message(ofp.OFPT_BARRIER_REQUEST, bytes)


def packet_out(in_port: int, actions: tuple[Action, ...], frame: bytes) -> bytes:
    """The whole message, since it needs no answer. With no actions, the frame goes through the switch's rules."""
    packed = b"".join(map(_action, actions or (Action("output", ofp.OFPP_TABLE),)))
    length = _PACKET_OUT.size + len(packed) + len(frame)
    head = _PACKET_OUT.pack(ofp.OFP_VERSION, ofp.OFPT_PACKET_OUT, length, ofp.OFP_NO_BUFFER, in_port, len(packed))
    return head + packed + frame


def message(datapath: Any, change: Change, meter_flags: int = METER_FLAGS) -> Any:
    command, rule = change
    if isinstance(rule, Flow):
        return _Message(ofp.OFPT_FLOW_MOD, partial(_flow_mod, rule, command == "delete"))
    if isinstance(rule, Meter):
        return _Message(ofp.OFPT_METER_MOD, partial(_meter_mod, rule, command, meter_flags))
    return _group_mod(datapath, rule, command)


def _flow_mod(flow: Flow, delete: bool) -> bytes:
    # An add replaces a flow of the same match in one step, and resets time-outs that a modify would keep.
    command = ofp.OFPFC_DELETE_STRICT if delete else ofp.OFPFC_ADD
    head = pack("!QQBB4xH", COOKIE, DELETE_MASK if delete else 0, flow.table, command, flow.priority)
    anywhere = pack("!III4x", ofp.OFP_NO_BUFFER, ofp.OFPP_ANY, ofp.OFPG_ANY)
    return head + anywhere + _match(flow.match) + (b"" if delete else _instructions(flow.actions))


def _meter_mod(meter: Meter, command: str, flags: int) -> bytes:
    rate, burst = min(meter.rate, 2**32 - 1), min(meter.burst, 2**32 - 1) if flags & ofp.OFPMF_BURST else 0
    band = b"" if command == "delete" else pack("!HHII4x", ofp.OFPMBT_DROP, 16, rate, burst)
    return pack("!HHI", _METER_COMMANDS[command], flags, meter.id) + band


def _group_mod(datapath: Any, group: Group, command: str) -> Any:
    buckets = [
        parser.OFPBucket(
            watch_port=bucket.watch_port,
            watch_group=ofp.OFPG_ANY,
            actions=[parser.OFPAction.parser(_action(action), 0) for action in bucket.actions],
        )
        for bucket in (() if command == "delete" else group.buckets)
    ]
    return parser.OFPGroupMod(datapath, getattr(ofp, f"OFPGC_{command.upper()}"), ofp.OFPGT_FF, group.id, buckets)


def _match(match: Match) -> bytes:
    if match.foreign:
        return match.foreign
    fields = b""
    if match.in_port is not None:
        fields += pack("!II", ofp.OXM_OF_IN_PORT, match.in_port)
    if match.vlan is not None:
        fields += pack("!IH", ofp.OXM_OF_VLAN_VID, ofp.OFPVID_PRESENT | match.vlan)
    if match.untagged_lldp:
        fields += pack("!IHIH", ofp.OXM_OF_ETH_TYPE, ETH_LLDP, ofp.OXM_OF_VLAN_VID, ofp.OFPVID_NONE)
    for name, value, mask in match.fields:
        plain, masked = FIELDS[name]
        fields += pack("!I", plain if mask is None else masked)
        fields += b"".join(part.to_bytes(plain & 0xFF, "big") for part in (value, mask) if part is not None)
    length = 4 + len(fields)
    return pack("!HH", ofp.OFPMT_OXM, length) + fields + bytes(-length % 8)


def _instructions(actions: tuple[Action, ...]) -> bytes:
    before = applied = after = b""
    for action in actions:
        if action.kind == "meter":
            before += pack("!HHI", ofp.OFPIT_METER, 8, action.value)
        elif action.kind == "write_metadata":
            after += pack("!HH4xQQ", ofp.OFPIT_WRITE_METADATA, 24, action.value, action.mask)
        elif action.kind == "goto":
            after += pack("!HHB3x", ofp.OFPIT_GOTO_TABLE, 8, action.value)
        else:
            applied += _action(action)
    return before + (applied and pack("!HH4x", ofp.OFPIT_APPLY_ACTIONS, 8 + len(applied)) + applied) + after


def _action(action: Action) -> bytes:
    kind, value, _ = action
    if kind == "output":
        return pack("!HHIH6x", ofp.OFPAT_OUTPUT, 16, value, ofp.OFPCML_NO_BUFFER)
    if kind == "set_vlan":
        return pack("!HHIH6x", ofp.OFPAT_SET_FIELD, 16, ofp.OXM_OF_VLAN_VID, ofp.OFPVID_PRESENT | value)
    if kind == "set_pcp":
        return pack("!HHIB7x", ofp.OFPAT_SET_FIELD, 16, ofp.OXM_OF_VLAN_PCP, value)
    if kind == "group":
        return pack("!HHI", ofp.OFPAT_GROUP, 8, value)
    if kind == "push_vlan":
        return pack("!HHH2x", ofp.OFPAT_PUSH_VLAN, 8, ETH_VLAN)
    if kind == "pop_vlan":
        return pack("!HH4x", ofp.OFPAT_POP_VLAN, 8)
    raise ValueError(f"{action} is not an action that we write")
