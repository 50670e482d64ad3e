"""Less usual ways to write a link or its unit: each is used, or named."""

import json

import networkx as nx
import numpy as np
import pytest

from ryu_vne.formats import load_request
from ryu_vne.model import InputError

NODES = "node [ id 0 ] node [ id 1 ]"


def links_of(network):
    return sorted((*sorted((link.source, link.target)), link.bandwidth / 1000) for link in network.links)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("n.txt", "a -> b 40\nb -> c 2.5"),
        ("n.txt", "a - b: 40 Mbps\nb <-> c: 2.5 Mbps"),
        ("n.txt", "a--b 40\nb--c 2.5"),
        ("n.txt", "a-b 40\nb-c 2.5"),
        ("n.txt", "a b bw=40 delay=1ms\nb c bw=2.5"),
        ("n.txt", "left right Gbps\na b 0.04\nb c 0.0025"),
        ("n.csv", "a,b,{'bw': 40}\nb,c,{'bw': 2.5}"),
        ("n.csv", "Site A,Site B,Mbps\na,b,40\nb,c,2.5"),
        ("n.csv", "FROM,TO,MBPS\na,b,40\nb,c,2.5"),
        ("n.csv", "from,to,Gb\na,b,0.04\nb,c,0.0025"),
        ("n.csv", "a,b,40,1\nb,c,2.5,1"),
        ("n.csv", ",a,b,c\na,0,40,-1\nb,40,0,2.5\nc,-1,2.5,0"),
        ("n.dot", r'graph { a -- b [label="west\n40 Mbps"]; b -- c [label=<<b>2.5 Mbps</b>>] }'),
    ],
)
def test_named_nodes(load, name, text):
    assert links_of(load(name, text)) == [("a", "b", 40), ("b", "c", 2.5)]


@pytest.mark.parametrize(
    "text",
    [
        "1-2 40\n2-3 2.5",
        "3\n1 2 40\n2 3 2.5",
        "9 2\n1 2 40\n2 3 2.5",
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 40\n3 2 2.5",
    ],
)
def test_numbered_nodes(load, notes, text):
    assert links_of(load("n.txt", text)) == [("1", "2", 40), ("2", "3", 2.5)]
    assert ("left out 6 nodes that no link names" in notes) == text.startswith("9")


def test_a_hyphen_in_a_name_parts_nothing(load):
    assert links_of(load("n.txt", "sw-a sw-b 40\nsw-1 7 5\n0-1 1-1 3")) == [
        ("0-1", "1-1", 3),
        ("7", "sw-1", 5),
        ("sw-a", "sw-b", 40),
    ]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize(("save", "bandwidth"), [(nx.write_adjlist, 5), (nx.write_multiline_adjlist, 40)])
def test_adjacency_lists(load, tmp_path, kind, save, bandwidth):
    ring = kind(nx.cycle_graph(5))  # directed, each of its lines has three words, as a link with a bandwidth has
    nx.set_edge_attributes(ring, 40, "bw")
    save(ring, tmp_path / "saved")
    found = load("n.txt", (tmp_path / "saved").read_text(), default_bandwidth=5)
    assert links_of(found) == [(*ends, bandwidth) for ends in ("01", "04", "12", "23", "34")]


def test_a_lattice_as_an_edge_list(load):
    text = "\n".join(nx.generate_edgelist(nx.grid_2d_graph(1, 2)))
    assert links_of(load("n.txt", text, default_bandwidth=5)) == [("(0,0)", "(0,1)", 5)]


def test_a_matrix_as_numpy_prints_it(load):
    assert links_of(load("n.txt", str(np.array([[0, 2.5], [2.5, 0]])))) == [("0", "1", 2.5)]


def test_cytoscape_elements_in_one_list(load):
    elements = [{"data": data} for data in ({"id": "a"}, {"source": "a", "target": "b", "bw": 5}, {"id": "b"})]
    assert links_of(load("n.json", json.dumps({"elements": elements}))) == [("a", "b", 5)]


def test_a_brite_link_with_no_bandwidth(load):
    text = "Nodes: ( 2 )\n0 1 1\n1 2 2\nEdges: ( 1 )\n0 0 1 5.0 -1.0 -1.0 0 1 E_AS U"
    assert links_of(load("n.brite", text, default_bandwidth=7)) == [("0", "1", 7)]


@pytest.mark.parametrize(
    ("attributes", "bandwidth"),
    [
        ('bandwidth 2 unit "Gbps"', 2000),
        ('speed 2 units "G"', 2000),
        ('bandwidth "2 Mbps" unit "Gbps"', 2),
        ('bandwidth 2 unit "km"', 2),
        ('bandwidth 2 LinkSpeed 10 LinkSpeedUnits "G"', 2),
    ],
)
def test_a_unit_in_an_attribute_of_its_own(load, attributes, bandwidth):
    found = load("n.gml", f"graph [ {NODES} edge [ source 0 target 1 {attributes} ] ]")
    assert links_of(found) == [("0", "1", bandwidth)]


@pytest.mark.parametrize(
    ("name", "text", "note"),
    [
        ("n.gml", f'graph [ units "Gbps" {NODES} edge [ source 0 target 1 bw 5 ] ]', "the graph's 'units'"),
        ("n.csv", "Capacities in Gbit/s\nfrom,to,capacity\na,b,5", "line 1 mentions Gbit/s"),
        ("n.csv", "Gbps,a,b\na,0,5\nb,5,0", "line 1 mentions Gbps"),
        ("n.csv", "from,to,MB/s\na,b,5", "passed over 1 column: 'MB/s'"),
        ("n.csv", "from,to,Link speed\na,b,fast", "passed over 1 column: 'Link speed'"),
        ("n.edgelist", "# ours\n# in kbps\na b 5", "line 2 mentions kbps"),
        ("n.dot", 'graph { a [label="4 cores"]; a -- b [bw=5] }', "the nodes' 'label'"),
        ("n.dot", 'graph { a -- b [label="bw=5"] }', "the links' 'label'"),
    ],
)
def test_what_is_not_used_is_named(load, notes, name, text, note):
    load(name, text)
    assert any(note in told for told in notes)


@pytest.mark.parametrize(
    "text", ["from,to,Gbit/s\na,b,5", "from,to,bw\na,b,5\nb,c,1 Gbps", "in Mbit/s\nfrom,to,bw\na,b,5"]
)
def test_a_unit_that_was_used_is_not_named(load, notes, text):
    load("n.csv", text)
    assert [note for note in notes if not note.startswith("filled in")] == []


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("n.csv", "from,to,bw,delay\na,b,1,000", "line 2: '1,000' is two cells; if it is one number, write 1000"),
        ("n.tgf", "1 a\n2 b\n#\n1 2", "unknown format"),
        ("n.toml", "[nodes]\na = 1", "unknown format"),
        ("n.ned", "network Net { submodules: a: Node; }", "unknown format"),
    ],
)
def test_what_would_be_misread_is_refused(load, name, text, cause):
    with pytest.raises(InputError, match=cause):
        load(name, text)


def test_a_request_with_its_bandwidth_under_another_name():
    with pytest.raises(InputError, match="bandwidth is missing; the links have 'weight'"):
        load_request(nx.Graph([("a", "b", {"weight": 5})]))


@pytest.mark.parametrize(
    ("link_class", "start", "bandwidth"),
    [
        ("Slow = custom(TCLink, bw=7)", "", 7),
        ("class Slow(TCLink):\n    def __init__(self, *a, **k): super().__init__(*a, bw=7, **k)", "", 7),
        ("Slow = custom(TCLink, bw=7)", "sys.argv[1]; ", 5),
    ],
)
def test_a_link_class_given_to_mininet(load, notes, link_class, start, bandwidth):
    script = f"""
import sys
from mininet.link import TCLink
from mininet.net import Mininet
from mininet.topo import Topo
from mininet.util import custom
{link_class}
class Pair(Topo):
    def build(self):
        self.addLink(self.addSwitch("s1"), self.addSwitch("s2"))
if __name__ == "__main__":
    {start}Mininet(topo=Pair(), link=Slow).start()
"""
    assert links_of(load("n.py", script, default_bandwidth=5)) == [("s1", "s2", bandwidth)]
    assert any("may add a link or a bw" in note for note in notes) == bool(start)
