"""What Ryu writes for a rule, our reader must read back as that rule, and an edited one as something else."""

import struct
from types import SimpleNamespace

import pytest

from ryu_vne.controller import decoding, encoding
from ryu_vne.controller.framework import ofp, parser
from ryu_vne.controller.session import serialised
from ryu_vne.dataplane.changes import Change
from ryu_vne.dataplane.rules import Action, Flow, Match, Meter
from tests.support.world import World, pair

DATAPATH = SimpleNamespace(ofproto=ofp, ofproto_parser=parser)
FLOW = Flow(40_000, Match(1, 100), (Action("set_vlan", 200), Action("output", 2)))


def listed(message):
    """The record that a switch would list after taking `message`: the same fields behind another header."""
    data = serialised(message)
    if isinstance(message, parser.OFPFlowMod):
        head = struct.pack("!HB9xHHH30x", len(data), message.table_id, message.priority, message.idle_timeout, 0)
        return next(decoding.flows(head + data[48:]))
    decode = decoding.meters if isinstance(message, parser.OFPMeterMod) else decoding.groups
    return next(decode(struct.pack("!H", len(data) - 8) + data[10:]))


def test_every_rule_of_the_pipeline_reads_back_unchanged(tmp_path):
    world, request = World(tmp_path), pair("all", protected=True)
    request["nodes"][0]["untagged"] = True
    world.submit(request)
    world.close()
    rules = [rule for switch in world.fabric.switches.values() for rule in switch.rules.values()]
    assert len({type(rule) for rule in rules}) == 3
    assert [listed(encoding.message(DATAPATH, Change("add", rule))) for rule in rules] == rules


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
    message = encoding.message(DATAPATH, Change("add", FLOW))
    edit(message)
    assert listed(message).key == FLOW.key
    assert listed(message) != FLOW


def test_a_match_that_we_never_write_can_still_be_deleted():
    fields = {"in_port": 1, "eth_type": 0x800, "ipv4_dst": ("10.0.0.0", "255.0.0.0")}
    stray = listed(parser.OFPFlowMod(DATAPATH, table_id=3, priority=9, match=parser.OFPMatch(**fields)))
    deletion = encoding.message(DATAPATH, Change("delete", stray))
    sent = parser.OFPMatch.parser(serialised(deletion), 48)
    assert (deletion.table_id, deletion.priority, dict(sent.items())) == (3, 9, fields)


def test_a_meter_that_counts_packets_is_not_ours():
    message = encoding.message(DATAPATH, Change("add", Meter(7, 100, 150)))
    message.flags = ofp.OFPMF_PKTPS | ofp.OFPMF_BURST
    assert listed(message) == Meter(7, 0, 150)
