from dataclasses import replace
from statistics import fmean

import networkx as nx
import pytest

from ryu_vne.formats import dump_arrival, dump_substrate, load_request, load_substrate
from ryu_vne.model import InputError
from ryu_vne.simulation import BACKBONE, PAPER, WAXMAN


def connected(nodes, links):
    graph = nx.Graph((link.source, link.target) for link in links)
    graph.add_nodes_from(node.id for node in nodes)
    return nx.is_connected(graph)


@pytest.mark.parametrize(
    ("workload", "links", "capacity", "sizes", "bandwidth", "gap", "lifetime"),
    [(PAPER, 612, 25, range(1, 11), 25.5, 25, 1000), (WAXMAN, 490, 75, range(2, 11), 25, 1 / 0.14, 500)],
)
def test_published_statistics(workload, links, capacity, sizes, bandwidth, gap, lifetime):
    substrates, arrivals = [workload.substrate(seed) for seed in range(8)], list(workload.arrivals(1))
    requests = [arrival.request for arrival in arrivals]
    measured = [
        fmean(len(substrate.links) for substrate in substrates),
        fmean(node.cpu for substrate in substrates for node in substrate.nodes) / 1000,
        fmean(link.bandwidth for substrate in substrates for link in substrate.links) / 1000,
        fmean(node.cpu for request in requests for node in request.nodes) / 1000,
        fmean(link.bandwidth for request in requests for link in request.links) / 1000,
        arrivals[-1].time / len(arrivals),
        fmean(arrival.lifetime for arrival in arrivals),
    ]
    assert measured == pytest.approx([links, capacity, capacity, 10, bandwidth, gap, lifetime], rel=0.08)
    assert {len(request.nodes) for request in requests} == set(sizes)
    assert all(connected(request.nodes, request.links) for request in requests) == (workload is WAXMAN)
    assert {node.max_distance for request in requests for node in request.nodes} == {workload.max_distance}


def test_a_seed_fixes_everything_and_the_load_changes_only_the_times():
    few = replace(PAPER, requests=20)
    assert list(few.arrivals(1)) == list(few.arrivals(1)) != list(few.arrivals(2))
    assert few.substrate(1).links == few.substrate(1).links != few.substrate(2).links
    for slow, fast in zip(few.arrivals(1), replace(few, gap=5).arrivals(1), strict=True):
        assert (slow.request, slow.lifetime) == (fast.request, fast.lifetime)
        assert slow.time == pytest.approx(5 * fast.time, abs=0.001)


@pytest.mark.parametrize("nodes", [1, 2, 8, 1000])
def test_substrates_of_any_size_are_connected_and_keep_their_degree(nodes):
    substrate = replace(WAXMAN, nodes=nodes).substrate(0)
    assert len(substrate.nodes) == nodes
    assert connected(substrate.nodes, substrate.links)
    assert len(substrate.links) < 6 * nodes


def test_what_is_generated_reads_back_the_same():
    substrate, arrival = PAPER.substrate(0), next(PAPER.arrivals(0))
    again = load_substrate(dump_substrate(substrate))
    assert (again.nodes, again.links) == (substrate.nodes, substrate.links)
    assert load_request(dump_arrival(arrival)["request"]) == arrival.request


def test_requests_are_located_on_the_substrate_they_are_for():
    cities = [{"id": "lisbon", "lat": 38.7, "lon": -9.1}, {"id": "helsinki", "lat": 60.2, "lon": 24.9}]

    def virtual_nodes(hosts):
        substrate = load_substrate({"nodes": hosts, "links": []})
        return [node for arrival in replace(PAPER, requests=9).arrivals(0, substrate) for node in arrival.request.nodes]

    for node in virtual_nodes(cities):
        assert node.position.geographic
        assert 38.7 <= node.position.y <= 60.2
        assert node.max_distance == pytest.approx(3360 * 15 / 35.36, rel=0.01)
    assert {node.position for node in virtual_nodes([*cities, {"id": "nowhere"}])} == {None}


@pytest.mark.parametrize(
    "change", [{"gap": 0}, {"gap": float("nan")}, {"requests": 0}, {"nodes": 10**6}, {"request_nodes": (5, 2)}]
)
def test_impossible_recipes_are_refused(change):
    with pytest.raises(InputError):
        replace(PAPER, **change)


@pytest.mark.parametrize("nodes", [1, 2, 3, 80, 300])
def test_a_backbone_and_its_requests_are_connected_and_sparse(nodes):
    workload = replace(BACKBONE, nodes=nodes, requests=50)
    substrate = workload.substrate(1)
    assert connected(substrate.nodes, substrate.links)
    assert len(substrate.links) == min(round(1.25 * nodes), nodes * (nodes - 1) // 2)
    assert all(50_000 <= node.cpu <= 100_000 for node in substrate.nodes)
    assert all(250_000 <= link.bandwidth <= 300_000 for link in substrate.links)
    for request in (arrival.request for arrival in workload.arrivals(1)):
        assert connected(request.nodes, request.links)
        assert len({frozenset((link.source, link.target)) for link in request.links}) == round(1.3 * len(request.nodes))
