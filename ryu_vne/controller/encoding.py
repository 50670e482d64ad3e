"""Changes to rules as OpenFlow 1.3 messages."""

from typing import Any

from ryu_vne.controller.framework import ofp, parser
from ryu_vne.dataplane.changes import Change
from ryu_vne.dataplane.rules import COOKIE, Action, Flow, Group, Match, Meter

ETH_VLAN = 0x8100
ETH_LLDP = 0x88CC
ALL_BITS = 2**64 - 1
METER_FLAGS = ofp.OFPMF_KBPS | ofp.OFPMF_BURST | ofp.OFPMF_STATS


class _MatchAsRead(parser.OFPMatch):
    """Ryu reorders and renames vendors' fields, and a strict delete needs them exactly as the switch gave them."""

    def __init__(self, raw: bytes) -> None:
        super().__init__()
        self._raw = raw

    def serialize(self, buffer: bytearray, offset: int) -> int:
        buffer[offset:] = self._raw
        return len(self._raw)


def message(datapath: Any, change: Change) -> Any:
    command, rule = change
    if isinstance(rule, Flow):
        return _flow_mod(datapath, rule, delete=command == "delete")
    if isinstance(rule, Meter):
        bands = [] if command == "delete" else [parser.OFPMeterBandDrop(rule.rate, rule.burst)]
        return parser.OFPMeterMod(datapath, getattr(ofp, f"OFPMC_{command.upper()}"), METER_FLAGS, rule.id, bands)
    return _group_mod(datapath, rule, command)


def _flow_mod(datapath: Any, flow: Flow, *, delete: bool) -> Any:
    place = {"cookie": COOKIE, "table_id": flow.table, "priority": int(flow.priority), "match": _match(flow.match)}
    if delete:
        anywhere = {"out_port": ofp.OFPP_ANY, "out_group": ofp.OFPG_ANY}
        return parser.OFPFlowMod(datapath, command=ofp.OFPFC_DELETE_STRICT, cookie_mask=ALL_BITS, **place, **anywhere)
    instructions = [parser.OFPInstructionMeter(action.value) for action in flow.actions if action.kind == "meter"]
    if actions := _actions(flow.actions):
        instructions.append(parser.OFPInstructionActions(ofp.OFPIT_APPLY_ACTIONS, actions))
    # An add replaces a flow of the same match in one step, and resets time-outs that a modify would keep.
    return parser.OFPFlowMod(datapath, command=ofp.OFPFC_ADD, instructions=instructions, **place)


def _group_mod(datapath: Any, group: Group, command: str) -> Any:
    buckets = [
        parser.OFPBucket(watch_port=bucket.watch_port, watch_group=ofp.OFPG_ANY, actions=_actions(bucket.actions))
        for bucket in (() if command == "delete" else group.buckets)
    ]
    return parser.OFPGroupMod(datapath, getattr(ofp, f"OFPGC_{command.upper()}"), ofp.OFPGT_FF, group.id, buckets)


def _match(match: Match) -> Any:
    if match.foreign:
        return _MatchAsRead(match.foreign)
    fields = {}
    if match.in_port is not None:
        fields["in_port"] = match.in_port
    if match.vlan is not None:
        fields["vlan_vid"] = ofp.OFPVID_PRESENT | match.vlan
    if match.untagged_lldp:
        fields.update(vlan_vid=ofp.OFPVID_NONE, eth_type=ETH_LLDP)
    return parser.OFPMatch(**fields)


def _actions(actions: tuple[Action, ...]) -> list[Any]:
    return [_ACTIONS[action.kind](action.value) for action in actions if action.kind != "meter"]


_ACTIONS = {
    "push_vlan": lambda _: parser.OFPActionPushVlan(ETH_VLAN),
    "pop_vlan": lambda _: parser.OFPActionPopVlan(),
    "set_vlan": lambda vlan: parser.OFPActionSetField(vlan_vid=ofp.OFPVID_PRESENT | vlan),
    "output": lambda port: parser.OFPActionOutput(port, ofp.OFPCML_NO_BUFFER),
    "group": lambda group: parser.OFPActionGroup(group),
}
