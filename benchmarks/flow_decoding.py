"""Our reader of flow dumps beside Ryu's parser. python -m benchmarks.flow_decoding"""

import struct
import timeit
from types import SimpleNamespace

from benchmarks.fleet import report
from ryu_vne.controller import decoding, encoding
from ryu_vne.controller.framework import ofp, parser
from ryu_vne.controller.session import serialised
from ryu_vne.dataplane.changes import Change
from ryu_vne.dataplane.rules import Action, Flow, Match

ROUNDS = 5000

flow = Flow(40_000, Match(1, 100), (Action("meter", 7), Action("set_vlan", 200), Action("output", 2)))
mod = serialised(encoding.message(SimpleNamespace(ofproto=ofp, ofproto_parser=parser), Change("add", flow)))
# A flow mod and a flow's statistics both carry the match and instructions from byte 48.
record = struct.pack("!H10xH34x", len(mod), flow.priority) + mod[48:]
assert list(decoding.flows(record)) == [flow]
for name, read in (
    ("ours", lambda: list(decoding.flows(record))),
    ("Ryu's", lambda: parser.OFPFlowStats.parser(record, 0)),
):
    report(f"reading one flow, {name}", f"{min(timeit.repeat(read, number=ROUNDS, repeat=3)) / ROUNDS * 1e6:.0f} µs")
