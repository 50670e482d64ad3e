import json
import sys

import networkx as nx
import pytest

from ryu_vne.formats import load_request, load_substrate, parse_request
from ryu_vne.model import InputError, Position
from tests.support.samples import ZOO_GML, ZOO_GRAPHML


def links_of(network):
    return [(link.source, link.target, link.bandwidth // 1000) for link in network.links]


@pytest.mark.parametrize(("name", "text"), [("zoo.gml", ZOO_GML), ("zoo.graphml", ZOO_GRAPHML)])
def test_zoo(load, notes, name, text):
    substrate = load(name, text, default_bandwidth=7)
    assert {node.id: node.position for node in substrate.nodes} == {
        "Genève": Position(6.1, 46.2, geographic=True),
        "None#1": None,
        "None#2": Position(-0.1, 51.5, geographic=True),
        "A & B": Position(0, 0, geographic=True),
    }
    assert links_of(substrate) == [("Genève", "None#1", 10_000), ("Genève", "None#1", 155), ("None#1", "None#2", 7)]
    assert [note.partition(":")[0] for note in notes] == [
        "2 nodes share a label, so each is named label#id",
        "left out 1 link from a node to itself",
        "no position for 1 node",
        "filled in 100 CPUs on 4 nodes (--default-cpu) and 7 Mbit/s on 1 link (--default-bandwidth)",
    ]


def test_a_label_is_never_taken_by_another_node(load):
    text = 'graph [ node [ id 0 label "1" ] node [ id 1 Latitude 4 ] edge [ source 0 target 1 ] ]'
    substrate = load("n.gml", text)
    assert [(node.id, node.position) for node in substrate.nodes] == [("1", None), ("1#", None)]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("n.gml", ZOO_GML.replace("id 3", "id 2"), r"line 6: node \('2'\): duplicate id"),
        ("n.gml", ZOO_GML.replace("target 1 id", "target 9 id"), "line 8: link .*unknown node '9'"),
        ("n.gml", ZOO_GML.replace("1.55e8", "-5"), "line 8: link .*negative"),
        ("n.gml", ZOO_GML.replace("hyperedge 1", "cpu 1 cpu 2"), "line 4: .*cpu: expected a number, found a list"),
        ("n.gml", ZOO_GML[:-2], "line 1: .*never closed"),
        ("n.gml", ZOO_GML + '"', "line 12: a quote is never closed"),
        ("n.gml", ZOO_GML * 2, "exactly one"),
        ("n.graphml", ZOO_GRAPHML.replace('id="3"', 'id="2"'), r"line 11: node \('2'\): duplicate id"),
        ("n.graphml", ZOO_GRAPHML.replace('source="1"', 'source="9"'), "line 14: link .*unknown node '9'"),
        ("n.graphml", ZOO_GRAPHML.replace('source="1"', 'directed="true" source="1"'), "mixed"),
        ("n.graphml", ZOO_GRAPHML.replace('key="d1"', 'key="d9"'), "line 12: no <key> declares 'd9'"),
        ("n.graphml", ZOO_GRAPHML[:-12], "not valid XML"),
        ("n.graphml", "<html></html>", "not GraphML"),
        ("n.gml", ZOO_GML + "edge [ source 0 target 1 ]", "`edge` lies outside"),
    ],
)
def test_a_bad_graph_file(load, name, text, cause):
    with pytest.raises(InputError, match=cause):
        load(name, text)


def test_graphml_defaults_and_yed_labels(load):
    text = """<graphml xmlns:y="y">
      <key id="c" for="node" attr.name="cpu" attr.type="int"><default>4</default></key><key id="g" for="node"/>
      <graph><node id="n0"><data key="g"><y:ShapeNode><y:NodeLabel>Oslo</y:NodeLabel></y:ShapeNode></data></node>
      <node id="n1"><data key="c">9</data></node></graph></graphml>"""
    assert [(node.id, node.cpu) for node in load("n.graphml", text).nodes] == [("Oslo", 4_000), ("n1", 9_000)]


@pytest.fixture
def arcs():
    graph = nx.MultiDiGraph(name="arcs")
    graph.add_nodes_from("abc", cpu=2, colour="red")
    graph.add_edges_from([("a", "b", {"bw": 10}), ("a", "b", {"bw": 5}), ("b", "a", {"bw": 8}), ("c", "b", {"bw": 1})])
    return graph


@pytest.mark.parametrize("form", ["object", "dict", "json", "gml", "graphml"])
def test_two_arcs_are_one_link(arcs, write, notes, form):
    node_link = nx.node_link_data(arcs, edges="edges")
    source = {
        "object": arcs,
        "dict": node_link,
        "json": write("g.json", json.dumps(node_link)),
        "gml": write("g.gml", "\n".join(nx.generate_gml(arcs))),
        "graphml": write("g.graphml", "\n".join(nx.generate_graphml(arcs))),
    }[form]
    assert links_of(load_substrate(source, notify=notes.append)) == [("a", "b", 8), ("a", "b", 5), ("c", "b", 1)]
    assert notes[0].endswith("the two directions differ in bandwidth on 1 link; took the smaller")
    request = load_request(source)
    assert (request.name, request.cpu) == ("arcs", 6_000)
    assert links_of(request) == [("a", "b", 10), ("a", "b", 5), ("c", "b", 1)]


def test_a_body_in_node_link_form(arcs):
    body = {**nx.node_link_data(arcs, edges="links"), "name": "blue", "protected": True}
    request = parse_request(json.dumps(body).encode(), "body")
    assert (request.name, request.protected, len(request.links)) == ("blue", True, 3)


def test_a_graphs_nodes_keep_their_ids():
    graph = nx.grid_2d_graph(1, 2)
    graph.nodes[0, 0].update(label="corner", pos=(0.5, 2))
    assert [(node.id, node.position) for node in load_substrate(graph).nodes] == [
        ("0,0", Position(0.5, 2)),
        ("0,1", None),
    ]


def test_our_key_misspelt_in_a_foreign_graph():
    with pytest.raises(InputError, match="did you mean 'bandwidth'"):
        load_substrate(nx.Graph([("a", "b", {"bandwith": 5})]))
    with pytest.raises(InputError, match="did you mean 'links'"):
        load_substrate({"directed": False, "nodes": [{"id": "a"}], "link": []})


def test_topohub_real_networks_are_on_the_globe():
    geant = load_substrate("topohub:sndlib/geant")
    assert (len(geant.nodes), len(geant.links)) == (22, 36)
    assert geant.node("at1.at").position == Position(16.37, 48.21, geographic=True)
    assert all(link.bandwidth_assumed for link in geant.links)


@pytest.mark.parametrize("name", ["gabriel/5/0", "sndlib/atlanta"])
def test_topohub_drawings_are_on_a_grid(name):
    assert not load_substrate(f"topohub:{name}").nodes[0].position.geographic


@pytest.mark.parametrize(("length", "geographic"), [(1112, True), (10, False)])
def test_link_lengths_tell_what_pos_holds(length, geographic):
    graph = nx.Graph([("a", "b", {"dist": length})])
    nx.set_node_attributes(graph, {"a": [5, 40], "b": [5, 50]}, "pos")
    assert load_substrate(graph).node("a").position == Position(5, 40, geographic)


def test_topohub_names(monkeypatch):
    with pytest.raises(InputError, match="did you mean 'sndlib/geant'"):
        load_substrate("topohub:sndlib/Geant")
    with pytest.raises(InputError, match="no such topology"):
        load_substrate("topohub:../data/sndlib/geant")
    monkeypatch.setitem(sys.modules, "topohub", None)
    with pytest.raises(InputError, match=r"ryu-vne\[topohub\]"):
        load_substrate("topohub:sndlib/geant")
