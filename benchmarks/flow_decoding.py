"""Our reader of flow dumps beside Ryu's parser, on flows that all differ. python -m benchmarks.flow_decoding"""

import struct
import time
from types import SimpleNamespace

from benchmarks.fleet import report
from ryu_vne.controller import decoding, encoding
from ryu_vne.controller.framework import ofp, parser
from ryu_vne.controller.session import serialised
from ryu_vne.dataplane.changes import Change
from ryu_vne.dataplane.rules import Action, Flow, Match


def record(number):
    flow = Flow(40_000, Match(1, number), (Action("meter", number), Action("set_vlan", number), Action("output", 2)))
    mod = serialised(encoding.message(SimpleNamespace(ofproto=ofp, ofproto_parser=parser), Change("add", flow)))
    # A flow mod and a flow's statistics both carry the match and instructions from byte 48.
    return struct.pack("!H10xH34x", len(mod), flow.priority) + mod[48:]


def main():
    records = [record(number) for number in range(1, 4095)]
    readers = {
        "ours": lambda data: next(decoding.flows(data)),
        "Ryu's": lambda data: parser.OFPFlowStats.parser(data, 0),
    }
    for name, read in readers.items():
        started = time.process_time()
        for data in records:
            read(data)
        report(f"reading one flow, {name}", f"{(time.process_time() - started) / len(records) * 1e6:.0f} µs")


if __name__ == "__main__":
    main()
