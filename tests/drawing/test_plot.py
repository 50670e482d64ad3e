import math
from itertools import combinations

import networkx as nx
import pytest

import ryu_vne
from ryu_vne.drawing.layout import layout
from ryu_vne.drawing.plot import draw, save_plot
from tests.support.samples import TOPOLOGIES, ZOO_GML


def test_each_hop_and_host_is_drawn():
    mesh = ryu_vne.load_substrate(TOPOLOGIES / "mesh.yaml")
    result = ryu_vne.embed(mesh, ryu_vne.load_request(TOPOLOGIES / "requests/protected.yaml"))
    (axes,) = draw(mesh, result).axes
    styles = [arc.get_linestyle() for arc in axes.patches]
    assert styles.count("solid") == len(result.embedding.paths[0][0].links)
    assert styles.count("dashed") == len(result.embedding.backups[0].links)
    assert {"primary on s1", "replica on s6", "s2"} <= {text.get_text() for text in axes.texts}


@pytest.mark.parametrize("cpu", [1, 1000], ids=["accepted", "rejected"])
def test_names_stay_text(tmp_path, cpu):
    substrate = ryu_vne.load_substrate(nx.path_graph([r"$\nosuch$", "北京"]))
    request = ryu_vne.load_request({"name": "<b>$^$", "nodes": [{"id": "_$x_$", "cpu": cpu}]})
    save_plot(substrate, ryu_vne.embed(substrate, request), tmp_path / "out.svg")
    picture = (tmp_path / "out.svg").read_text()
    assert "&lt;b&gt;$^$" in picture and "<b>" not in picture


def test_a_fat_tree_stands_in_tiers():
    places = layout(ryu_vne.load_substrate(TOPOLOGIES / "fat-tree.yaml"))
    tiers = [{y for node, (_, y) in places.items() if node.startswith(tier)} for tier in ("edge", "agg", "core")]
    (edge,), (aggregation,), (core,) = tiers
    assert edge < aggregation < core


def test_a_map_is_not_cut_at_the_date_line():
    nodes = [{"id": "fiji", "lat": -18, "lon": 178}, {"id": "samoa", "lat": -14, "lon": -172}]
    places = layout(ryu_vne.load_substrate({"nodes": nodes}))
    assert 0 < places["samoa"][0] - places["fiji"][0] <= 10


def test_every_node_gets_a_place_of_its_own(tmp_path):
    (tmp_path / "zoo.gml").write_text(ZOO_GML.replace("Longitude 0 Latitude 0", ""), encoding="utf-8")
    zoo = ryu_vne.load_substrate(tmp_path / "zoo.gml")
    for substrate in (zoo, ryu_vne.load_substrate(nx.empty_graph(3)), ryu_vne.load_substrate("torus,3,3")):
        places = layout(substrate)
        assert places.keys() == substrate.node_index.keys()
        assert all(math.dist(a, b) > 0.01 for a, b in combinations(places.values(), 2))
