"""The files in topologies/ are what they say they are."""

import networkx as nx
import pytest

import ryu_vne
from ryu_vne.simulation.workloads import PAPER
from tests.support.samples import TOPOLOGIES

ALL = sorted(path.stem for path in TOPOLOGIES.glob("*.yaml"))
FITS = {
    "simple": ALL,
    "lease": ALL,
    "located": ["abilene"],
    "lan": ["mesh"],
    "pinned": ["mesh"],
    "protected": ["mesh"],
    "untagged": ["mesh"],
    "shop": ["mesh"],
    "video": ["mesh"],
}


def topology(name):
    return ryu_vne.load_substrate(TOPOLOGIES / f"{name}.yaml", notify=pytest.fail)


@pytest.mark.parametrize("path", sorted((TOPOLOGIES / "requests").iterdir()), ids=lambda path: path.stem)
def test_each_request_fits_where_it_says(path):
    for name in FITS[path.stem]:
        result = ryu_vne.embed(topology(name), ryu_vne.load_request(path))
        assert result.accepted, f"{name}: {result.reason}"


@pytest.mark.parametrize(("name", "nodes", "links"), [("mesh", 6, 8), ("fat-tree", 20, 32), ("abilene", 11, 14)])
def test_no_link_is_the_only_way(name, nodes, links):
    graph = nx.Graph(topology(name).ends)
    assert (len(graph), len(graph.edges)) == (nodes, links)
    assert nx.is_k_edge_connected(graph, 2)


def test_every_switch_of_the_fat_tree_has_four_ports():
    tree = topology("fat-tree")
    for node, neighbours in zip(tree.nodes, tree.adjacency, strict=True):
        assert len(node.access_ports) + len(neighbours) == 4
        assert bool(node.access_ports) == node.id.startswith("edge")


def test_the_papers_substrate_is_the_generators():
    saved, drawn = topology("paper-50"), PAPER.substrate(seed=1)
    assert (saved.nodes, saved.links) == (drawn.nodes, drawn.links)
