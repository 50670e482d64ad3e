import networkx as nx
import numpy as np
import pytest

from ryu_vne.formats import dump_substrate, load_request
from ryu_vne.model import InputError, Position
from tests.formats import field_samples as samples


def links_of(network):
    return [(link.source, link.target, link.bandwidth / 1000) for link in network.links]


@pytest.mark.parametrize("name", samples.FILES)
def test_the_same_line_in_each_format(load, name):
    substrate = load(name, samples.FILES[name])
    a, b, c = (node.id for node in substrate.nodes)
    assert links_of(substrate) == [(a, b, 40), (b, c, 2.5)]


@pytest.mark.parametrize("name", ["sndlib.txt", "sndlib.xml"])
def test_sndlib(load, notes, name):
    substrate = load(name, samples.FILES[name])
    assert [link.id for link in substrate.links] == ["west", "east"]
    assert substrate.node("Bern").position == Position(7.4, 46.9, geographic=True)
    assert "'160.00' Mbit/s" in notes[0] and notes[1] == "passed over 1 traffic demand"
    other = load(name, samples.FILES[name].replace("MBIT", "GBIT").replace("2.5", "0.0").replace("46.9", "146.9"))
    assert [(link.bandwidth, link.bandwidth_assumed) for link in other.links] == [(40 * 10**6, False), (10**6, True)]
    assert other.node("Bern").position == Position(7.4, 146.9)


@pytest.mark.parametrize(
    ("name", "position"),
    [
        ("line.brite", Position(10, 20)),
        ("line.graph", Position(6.1, 46.2, geographic=True)),
        ("line.dot", Position(1, 2)),
        ("line.mn", Position(10, 20)),
    ],
)
def test_delays_and_positions(load, name, position):
    substrate = load(name, samples.FILES[name])
    assert ([link.delay for link in substrate.links], substrate.nodes[0].position) == ([1.5, 0], position)


def test_brite_as_its_cpp_version_writes_it(load):
    assert len(load("topology", samples.BRITE.replace("40.0\n", "40.0\0\n")).links) == 2


def test_a_table_shorter_than_it_says(load, notes):
    assert len(load("n.brite", samples.BRITE.rpartition("1\t1\t2")[0]).links) == 1
    assert notes[0] == "it announces 2 links, but lists 1; is it cut short?"


@pytest.mark.parametrize(("text", "name"), [(samples.GT_ITM, "GT-ITM"), ("0 1 0\n1 0 1\n0 1 0", "adjacency matrix")])
def test_a_bare_shape_needs_a_default_bandwidth(load, write, text, name):
    with pytest.raises(InputError, match=f"{name}.*--default-bandwidth"):
        load("shape", text)
    with pytest.raises(InputError, match=f"{name}.*a request needs them"):
        load_request(write("shape", text))
    substrate = load("shape", text, default_bandwidth=7)
    a, b, c = (node.id for node in substrate.nodes)
    assert links_of(substrate) == [(a, b, 7), (b, c, 7)]


def test_miniedit(load, notes):
    substrate = load("n.mn", samples.MINIEDIT)
    assert {node.id: node.dpid for node in substrate.nodes} == {"s1": 1, "s2": 26, "s3": 3}
    assert substrate.node("s1").port_details[0].bandwidth == 100_000
    assert not load("n.mn", samples.MINIEDIT.replace('"dpid": "1a"', '"switchType": "legacyRouter"')).links
    assert any(note.startswith("s2 joins 2 switches") for note in notes)


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("graph { a -- b -- c [bw=1] }", ["ab1", "bc1"]),
        ("graph { edge [bw=1]; a -- { b c }; { edge [bw=2] b -- c } c -- a }", ["ab1", "ac1", "bc2", "ca1"]),
        ("strict graph { a -- b [bw=1]; b -- a [bw=2] }", ["ab2"]),
        ('DIGRAPH { a -> b [bw=3][color="#fff"]; b -> "" + "a" [bw=2] }', ["ab2"]),
    ],
)
def test_graphviz(load, text, links):
    assert [f"{a}{b}{bandwidth:g}" for a, b, bandwidth in links_of(load("drawing", text))] == links


@pytest.mark.parametrize(
    "text",
    [
        "0 1 40\n1 2 2.5",
        "0\t1\t40\n1\t2\t2,5",
        "% sym\n0  1   40 Mbps  # west\n1 2 2500k",
        "3 2\n0 1 40\n1 2 2.5",
        "0 1 40\n1 0 40\n1 2 2.5\n2 1 2.5",
        "source target cost bw_Gbps\n0 1 9 0.04\n1 2 9 0.0025",
        "# src dst delay bandwidth\n0 1 9 40\n1 2 9 2.5",
        "0, 1, 40\n1, 2, 2.5",
        "\n".join(nx.generate_edgelist(nx.Graph([(0, 1, {"bw": 40, "c": "a, b"}), (1, 2, {"capacity": 2.5})]))),
        "0 40 0\n40 0 2.5\n0 2.5 0",
        "3\n0 40 inf\n0 0 2.5\n0 0 0",
        "Capacities\n0;40;0\n40;0;2,5\n0;2,5;0",
        ",0,1,2\n0,,40,\n1,40,,2.5\n2,,2.5,",
        "node\t0\t1\t2\n0\t-\t40\t-\n1\t40\t-\t2.5\n2\t-\t2.5\t-",
        "   0  1  2\n0  0 40  0\n1 40  0 2.5\n2  0 2.5 0",
        ",2,0,1\n0,0,0,40\n1,2.5,40,0\n2,0,0,2.5",
        "0,40,\n40,0,2.5\n,2.5,",
        "0,1,2\n0,40,0\n40,0,2.5\n0,2.5,0",
        "[[0, 40, 0], [40, 0, 2.5], [0, 2.5, 0]]",
    ],
)
@pytest.mark.parametrize("name", ["n.txt", "n.csv"])
def test_rows_of_numbers_are_told_apart(load, name, text):
    name = "n.json" if text.startswith("[") else name
    assert links_of(load(name, text)) == [("0", "1", 40), ("1", "2", 2.5)]


@pytest.mark.parametrize("text", ["a b\nb c", "a,b\nb,c", "# FromNodeId\tToNodeId\na\tb\nb\tc", "a b {}\nb c {}"])
def test_an_edge_list_with_no_bandwidths(load, text):
    assert links_of(load("n.txt", text, default_bandwidth=7)) == [("a", "b", 7), ("b", "c", 7)]


def test_a_matrix_with_a_gap_on_one_side(load, notes):
    assert len(load("n.csv", samples.MATRIX.replace("Bern,40", "Bern,")).links) == 2
    assert notes[0] == "the matrix has 1 link in one direction only; read as going both ways"


def test_a_square_edge_list_is_no_matrix(load):
    assert links_of(load("n.txt", "0 1 5\n1 2 6\n2 0 7")) == [("0", "1", 5), ("1", "2", 6), ("2", "0", 7)]


@pytest.mark.parametrize("seed", range(10))
def test_what_networkx_and_numpy_write(load, tmp_path, seed):
    graph = nx.connected_watts_strogatz_graph(3 + seed, 2, 0.5, seed=seed)
    nx.set_edge_attributes(graph, {edge: 2 + sum(edge) for edge in graph.edges}, "weight")
    np.savetxt(tmp_path / "matrix", nx.to_numpy_array(graph), delimiter=", \t"[seed % 3])
    nx.write_weighted_edgelist(graph, tmp_path / "edges")
    expected = sorted((sorted(map(str, ends)), weight) for *ends, weight in graph.edges(data="weight"))
    for name in ("matrix", "edges"):
        found = links_of(load(name, (tmp_path / name).read_text()))
        assert sorted((sorted(ends), bandwidth) for *ends, bandwidth in found) == expected


@pytest.mark.parametrize("name", samples.FILES)
def test_the_content_is_enough_however_it_was_saved(load, name):
    resaved = ("\n" + samples.FILES[name]).replace("\n", " \r\n").encode("utf-16")
    assert dump_substrate(load("download", resaved)) == dump_substrate(load(name, samples.FILES[name]))


@pytest.mark.parametrize(
    "text",
    [
        "hello world",
        "Notes\nThe rack has 4 switches.",
        '*Vertices 2\n1 "a"\n2 "b"\n*Edges\n1 2',
        "p edge 3 2\ne 1 2\ne 2 3",
        '<?xml version="1.0"?><gexf><graph/></gexf>',
        '{"a": {"b": 1}}',
        "[1, 2]",
        "title: ours\nrack: 4",
    ],
)
def test_an_unknown_format_is_called_that(load, text):
    with pytest.raises(InputError, match=r"unknown format: .*GraphML.*SNDlib"):
        load("file", text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (samples.SNDLIB.replace("( Bern Chur )", "( Bern )"), "line 13: expected SNDlib's"),
        (samples.SNDLIB.replace("Bern Chur", "Bern Sion"), "line 13: .*unknown node 'Sion'"),
        (samples.SNDLIB.partition("  east")[0], "'LINKS' is never closed"),
        (samples.SNDLIB.replace("type: network", "type: solution"), "SNDlib 'solution' file"),
        (samples.SNDLIB_XML.replace("40.0", "much"), "line 11: .*'much' is not a number"),
        (samples.BRITE.partition("Edges:")[0], "BRITE file has no table of links"),
        (samples.REPETITA.replace(" 2500 0", ""), "line 11: a link in a REPETITA file"),
        ("* GraphBase graph (util_types ZZZIIZIZIZZZZZ,3V,4A)", "GT-ITM.*sgb2alt"),
        ("graph {\n a -- ;\n}", "line 2: not valid Graphviz: expected a name, found ';'"),
        ("graph { a -- b", "found the end"),
        ("graph { a } graph { b }", "follows the graph"),
        (samples.MINIEDIT.replace('"dest": "s3"', '"dest": "s9"'), "link 3 .*unknown node 's9'"),
        ("0,n/a,0\n4,0,2\n0,2,0", "line 1: 'n/a' in this adjacency matrix is not a number"),
        (samples.MATRIX.replace("\nBern", "\nSion"), "adjacency matrix has a column 'Bern', but no row"),
        ("a b {'bw': open()}", "line 1: expected attributes"),
        ("from mininet.net import Mininet", "ends in .py"),
    ],
    ids=range(16),
)
def test_a_bad_file(load, text, cause):
    with pytest.raises(InputError, match=cause):
        load("file", text)
