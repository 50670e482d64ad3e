"""Our writer and reader of rules, checked against Ryu's."""

import struct
from types import SimpleNamespace

import pytest

from ryu_vne.controller import decoding, encoding
from ryu_vne.controller.framework import ofp, parser
from ryu_vne.controller.session import serialised
from ryu_vne.dataplane.changes import Change
from ryu_vne.dataplane.rules import COOKIE, Action, Flow, Match, Meter
from tests.support.lans import introduce, lan
from tests.support.world import World, pair

DATAPATH = SimpleNamespace(ofproto=ofp, ofproto_parser=parser)
FLOW = Flow(40_000, Match(1, 100), (Action("set_vlan", 200), Action("output", 2)))


def written(command, rule):
    """Our message, with a flow's taken apart by Ryu, so that it can be edited and Ryu writes it afresh."""
    message = encoding.message(DATAPATH, Change(command, rule))
    if not isinstance(rule, Flow):
        return message
    data = serialised(message)
    return parser.OFPFlowMod.parser(DATAPATH, ofp.OFP_VERSION, ofp.OFPT_FLOW_MOD, len(data), 0, data)


def listed(message):
    """The record that a switch would list after taking `message`: the same fields behind another header."""
    if isinstance(message, parser.OFPFlowMod):
        place = {"table_id": message.table_id, "priority": message.priority}
        match = parser.OFPMatch(**dict(message.match.items()))
        data = serialised(parser.OFPFlowMod(DATAPATH, **place, match=match, instructions=message.instructions))
        head = struct.pack("!HB9xHHH6xQ16x", len(data), *place.values(), message.idle_timeout, 0, COOKIE)
        return next(decoding.flows(head + data[48:]))
    data = serialised(message)
    decode = decoding.meters if data[1] == ofp.OFPT_METER_MOD else decoding.groups
    return next(decode(struct.pack("!H", len(data) - 8) + data[10:]))


def test_every_rule_of_the_pipeline_reads_back_unchanged(tmp_path):
    world, request = World(tmp_path), pair("all", protected=True)
    request["nodes"][0]["untagged"] = True
    world.submit(request)
    nodes = {"a": {"pin": "s2"}, "b": {"pin": "s2", "untagged": True}, "c": {"pin": "s4"}}
    introduce(world, world.submit(lan("lan", nodes, "a-b b-c", protected=True)))
    world.close()
    rules = [rule for switch in world.fabric.switches.values() for rule in switch.rules.values()]
    assert len({type(rule) for rule in rules}) == 3
    assert [listed(written("add", rule)) for rule in rules] == rules


@pytest.mark.parametrize(
    "edit",
    [
        lambda mod: setattr(mod, "idle_timeout", 5),
        lambda mod: mod.instructions.append(parser.OFPInstructionGotoTable(1)),
        lambda mod: mod.instructions[0].actions.insert(0, parser.OFPActionSetQueue(1)),
        lambda mod: mod.instructions[0].actions.insert(0, parser.OFPActionSetField(eth_src="02:00:00:00:00:01")),
    ],
)
def test_an_edited_flow_is_the_same_flow_changed(edit):
    message = written("add", FLOW)
    edit(message)
    assert listed(message).key == FLOW.key
    assert listed(message) != FLOW


def test_a_match_that_we_never_write_can_still_be_deleted():
    fields = {"in_port": 1, "eth_type": 0x800, "ipv4_dst": ("10.0.0.0", "255.0.0.0")}
    stray = listed(parser.OFPFlowMod(DATAPATH, table_id=3, priority=9, match=parser.OFPMatch(**fields)))
    deletion = written("delete", stray)
    assert (deletion.table_id, deletion.priority, dict(deletion.match.items())) == (3, 9, fields)
    assert (deletion.command, deletion.cookie, deletion.cookie_mask) == (ofp.OFPFC_DELETE_STRICT, COOKIE, 2**64 - 1)


def ryus_meter(command, flags):
    bands = [] if command == ofp.OFPMC_DELETE else [parser.OFPMeterBandDrop(100, 150)]
    return parser.OFPMeterMod(DATAPATH, command, flags, 7, bands)


@pytest.mark.parametrize("command", ["add", "modify", "delete"])
def test_a_meter_is_written_as_ryu_writes_it(command):
    expected = ryus_meter(getattr(ofp, f"OFPMC_{command.upper()}"), encoding.METER_FLAGS)
    assert serialised(written(command, Meter(7, 100, 150))) == serialised(expected)


def test_a_meter_that_counts_packets_is_not_ours():
    assert listed(ryus_meter(ofp.OFPMC_ADD, ofp.OFPMF_PKTPS | ofp.OFPMF_BURST)) == Meter(7, 0, 150)
