"""Our writer and reader of flows beside Ryu's, on flows that all differ. python -m benchmarks.flow_codec"""

import struct
import time
from types import SimpleNamespace

from benchmarks.fleet import report
from ryu_vne.controller import decoding, encoding
from ryu_vne.controller.framework import ofp, parser
from ryu_vne.controller.session import serialised
from ryu_vne.dataplane.changes import Change
from ryu_vne.dataplane.rules import COOKIE, Action, Flow, Match

DATAPATH = SimpleNamespace(ofproto=ofp, ofproto_parser=parser)
VLANS = range(1, 4095)


def ours(vlan):
    flow = Flow(40_000, Match(1, vlan), (Action("set_vlan", vlan), Action("output", 2)))
    return serialised(encoding.message(DATAPATH, Change("add", flow)))


def ryus(vlan):
    actions = [parser.OFPActionSetField(vlan_vid=ofp.OFPVID_PRESENT | vlan), parser.OFPActionOutput(2)]
    match = parser.OFPMatch(in_port=1, vlan_vid=ofp.OFPVID_PRESENT | vlan)
    instructions = [parser.OFPInstructionActions(ofp.OFPIT_APPLY_ACTIONS, actions)]
    return serialised(parser.OFPFlowMod(DATAPATH, match=match, instructions=instructions))


def measure(what, work, items):
    started = time.process_time()
    for item in items:
        work(item)
    report(what, f"{(time.process_time() - started) / len(items) * 1e6:.0f} µs")


if __name__ == "__main__":
    # A flow mod and a flow's statistics both carry the match and instructions from byte 48.
    records = [struct.pack("!H22xQ16x", len(mod), COOKIE) + mod[48:] for mod in map(ours, VLANS)]
    measure("writing one flow, ours", ours, VLANS)
    measure("writing one flow, Ryu's", ryus, VLANS)
    measure("reading one flow, ours", lambda record: next(decoding.flows(record)), records)
    measure("the same again, as on the next switch", lambda record: next(decoding.flows(record)), records)
    measure("reading one flow, Ryu's", lambda record: parser.OFPFlowStats.parser(record, 0), records)
