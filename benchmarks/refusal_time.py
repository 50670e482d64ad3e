"""How soon `ryu-vne convert` refuses one link more than the limit, in each format. python -m benchmarks.refusal_time"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.fleet import report
from ryu_vne.formats.text.limits import SUBSTRATE_LINKS

MOST_SECONDS = 5
NODES = 2_000
# The head, a node, what lies between nodes and links, a link, and the tail.
FORMS = {
    "n.csv": ("source,target,bandwidth\n", "", "", "n{a},n{b},10\n", ""),
    "n.gml": ("graph [\n", "node [ id {a} ]\n", "", "edge [\n source {a}\n target {b}\n bw 10\n]\n", "]"),
    "directed.gml": ("graph [ directed 1\n", "node [ id {a} ]\n", "", "edge [ source {a} target {b} bw 10 ]\n", "]"),
    "n.graphml": (
        "<graphml><graph>",
        '<node id="{a}"/>',
        "",
        '<edge source="{a}" target="{b}"/>\n',
        "</graph></graphml>",
    ),
    "n.json": ('{"nodes": [', '"{a}", ', '"z"], "links": [', '{{"source": {a}, "target": {b}}},\n', "[0, 1]]}"),
    "n.yaml": ("nodes:\n", "- {a}\n", "links:\n", "- {{source: {a}, target: {b}, bandwidth: 10}}\n", ""),
    "from-to.yaml": ("nodes:\n", "- {a}\n", "links:\n", "- bandwidth: 10\n  from: {a}\n  to: {b}\n", ""),
    "n.dot": ("graph {\n", "", "", "{a} -- {b} [bw=10];\n", "}"),
    "edges.txt": ("", "", "", "n{a} n{b} 10\n", ""),
    "arrows.txt": ("", "", "", "n{a} -> n{b} 10\n", ""),
    "n.adjlist": ("", "", "", "n{a} n{b}\n", ""),
    "own-headings.csv": ("Site A,Site B,Mbps\n", "", "", "n{a},n{b},10\n", ""),
    "n.brite": ("Nodes:\n", "{a} 1 1\n", "Edges:\n", "0 {a} {b} 1.0 1.0 10.0 -1 -1 E_RT U\n", ""),
    "n.graph": ("NODES\nlabel x y\n", "n{a} 0 0\n", "EDGES\n", "e {a} {b} 1 10000 1\n", ""),
    "sndlib.txt": ("NODES (\n", "{a} ( 1 1 )\n", ")\nLINKS (\n", "L{a}_{b} ( {a} {b} ) 10 0 0 0 ( )\n", ")"),
}


def text_of(head, node, between, link, tail):
    ends = ((number % NODES, (number + 1 + number // NODES) % NODES) for number in range(SUBSTRATE_LINKS + 1))
    nodes = "".join(node.format(a=a) for a in range(NODES))
    return head + nodes + between + "".join(link.format(a=a, b=b) for a, b in ends) + tail


def main():
    all_met = True
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or FORMS:
            path = Path(folder, name)
            path.write_text(text_of(*FORMS[name]))
            start = time.perf_counter()
            run = subprocess.run(
                [sys.executable, "-m", "ryu_vne", "convert", path, "-"], capture_output=True, text=True
            )
            seconds = time.perf_counter() - start
            met = f"more than {SUBSTRATE_LINKS:,} links" in run.stderr and seconds <= MOST_SECONDS
            report(name, f"{seconds:.1f} s", f"refused in {MOST_SECONDS} s", met)
            all_met &= met
    return not all_met


if __name__ == "__main__":
    sys.exit(main())
