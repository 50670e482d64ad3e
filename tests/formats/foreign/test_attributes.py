"""Whatever in a graph looks like a link, a demand or a capacity is used or named."""

import json

import networkx as nx
import pytest

from ryu_vne.formats import load_request, load_substrate, parse_request
from ryu_vne.model import InputError


def pair(link="", node="cpu 1", top=""):
    return f"graph [ {top} node [ id 0 {node} ] node [ id 1 cpu 1 ] edge [ source 0 target 1 {link} ] ]"


@pytest.mark.parametrize(
    ("attributes", "megabits"),
    [
        ("speed 40", 40),
        ('Link_Speed "1 Gb/s"', 1000),
        ("bandwidth_Gbps 2.5", 2500),
        ("capacity_bps 10000000000", 10_000),
        ("Mbps 7", 7),
        ('LinkSpeed "10" LinkSpeedUnits "G"', 10_000),
        ('LinkLabel "34 Mbit/s leased" LinkType "E3"', 34),
        ('LinkLabel "OC-48c"', 2488.32),
        ('LinkLabel "2 x STM-1"', 311.04),
        ('LinkLabel "Fibre" LinkType "T1"', 1.544),
        ('LinkLabel "3x10GE"', 30_000),
        ('label "100Mbps"', 100),
    ],
)
def test_a_speed_is_used(load, notes, attributes, megabits):
    assert load("n.gml", pair(attributes)).links[0].bandwidth == round(megabits * 1000)
    assert len(notes) == 1 and notes[0].endswith("as bandwidth")


@pytest.mark.parametrize(
    "attribute",
    [
        *(f'LinkLabel "{text}"' for text in ("< 10 Gbps", "34-155 Mbps", "1G and 10G", "STM-16x2", "Ethernet")),
        'speed "fast"',
        "bw_MBps 5",
        "weight 3",
        'label "E1"',
    ],
)
def test_what_may_be_a_speed_is_named(load, notes, attribute):
    assert load("n.gml", pair(attribute)).links[0].bandwidth_assumed
    assert notes[0] == f"passed over the links' '{attribute.split()[0]}'"


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (pair("bw 5 capacity 9 speed 9"), "the links' 'capacity' and 'speed'"),
        (pair("bw 5", 'cpu 1 slots 2 mem "plenty" limits [ a 1 ]'), "the nodes' 'slots', 'mem' and 'limits'"),
        (pair("bw 5", top="link [ source 1 target 0 ] bandwidth 4"), "the graph's 'link' and 'bandwidth'"),
        (
            pair(
                'bw 5 max_bw 5 capacity 5 LinkLabel "Red"',
                'cpu 1 Internal 1 Country "Peru"',
                'DateYear 2010 output "x"',
            ),
            None,
        ),
    ],
)
@pytest.mark.parametrize("read", [load_substrate, load_request])
def test_amounts_that_are_not_used_are_named(write, notes, read, text, note):
    assert read(write("n.gml", text), notify=notes.append).links[0].bandwidth == 5000
    assert [each.partition("passed over ")[2] for each in notes] == ([note] if note else [])


@pytest.mark.parametrize("name", ["cores", "vCPUs", "cpus", "cpu_demand", "num_cores"])
def test_cpu_under_another_name(write, notes, name):
    assert load_request(write("r.gml", pair("bw 1", f"{name} 8")), notify=notes.append).cpu == 9000
    assert notes[0].endswith(f"read '{name}' as cpu")


def test_graphml_with_data_out_of_place(load, notes):
    text = """<graphml><graph><node id="a"><cpu>2</cpu></node><node id="b" cpu="3"/>
      <edge source="a" target="b" bandwidth="7"/><link source="b" target="a"/></graph></graphml>"""
    substrate = load("n.graphml", text)
    assert ([node.cpu for node in substrate.nodes], substrate.links[0].bandwidth) == ([2000, 3000], 7000)
    assert notes == ["passed over the graph's 'link'"]


def test_one_mark_does_not_turn_the_check_off(notes):
    def typed(**keys):
        return {"name": "n", "directed": False, "nodes": [{"id": "a", **keys}]}

    with pytest.raises(InputError, match="unknown key 'gpu'"):
        load_request(typed(gpu=1))
    load_request(typed(flavour="big"), notify=notes.append)
    assert notes == ["request: passed over the nodes' 'flavour'"]
    with pytest.raises(InputError, match="unknown key 'flavour'"):
        parse_request(json.dumps(typed(flavour="big")).encode(), "body")


def test_a_body_gets_no_notes_so_an_unknown_demand_is_refused():
    graph = nx.Graph(name="n")
    graph.add_node("a", group=1, memory="4Gi")
    with pytest.raises(InputError, match="unknown key 'memory'"):
        parse_request(json.dumps(nx.node_link_data(graph, edges="links")).encode(), "body")


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("form", [nx.adjacency_data, nx.cytoscape_data])
def test_networkx_other_json_forms(load, write, notes, kind, form):
    graph = kind(name="blue")
    graph.add_nodes_from("abcd", cpu=2)
    graph.add_edges_from([("a", "b", {"bw": 1}), ("a", "b", {"bw": 2}), ("c", "b", {"bw": 4})])
    expected = sorted((sorted(ends), bw * 1000) for *ends, bw in graph.edges(data="bw"))
    text = json.dumps(form(graph))
    request = load_request(write("r.json", text))
    for network in (load("n.json", text), request):
        assert sorted((sorted((link.source, link.target)), link.bandwidth) for link in network.links) == expected
    assert (request.name, request.cpu, notes) == ("blue", 8000, [])


@pytest.mark.parametrize(("adjacency", "cause"), [([[]], "each of the 2 nodes"), ([["b"], []], "a mapping with an id")])
def test_a_bad_adjacency_list(adjacency, cause):
    with pytest.raises(InputError, match=f"adjacency: .*{cause}"):
        load_substrate({"nodes": ["a", "b"], "adjacency": adjacency})
