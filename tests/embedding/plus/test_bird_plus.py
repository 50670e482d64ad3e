import os
import subprocess
import sys
from dataclasses import replace
from itertools import combinations

import networkx as nx
import pytest

from ryu_vne.embedding import Options, embed
from ryu_vne.embedding.plus.search import Search
from ryu_vne.model import Ledger, Request, VirtualLink, VirtualNode
from ryu_vne.simulation import PAPER, WAXMAN, simulate
from tests.support.tiny import carried, least_carried, network, pinned, random_case


def from_graph(graph, bandwidth=100_000, cpu=100_000):
    return network({str(node): cpu for node in graph}, [(str(a), str(b), bandwidth, 1.0) for a, b in graph.edges])


def free_request(graph, bandwidth, **changes):
    nodes = tuple(VirtualNode(f"v{node}", 1000) for node in graph)
    return Request("r", nodes, tuple(VirtualLink(f"v{a}", f"v{b}", bandwidth) for a, b in graph.edges), **changes)


def hops(result):
    return [path.nodes for (path,) in result.embedding.paths]


@pytest.mark.parametrize("unit", [1, 1000])
def test_it_finds_the_optimum_of_tiny_cases_and_calls_only_the_impossible_impossible(unit):
    solvable = proven = 0
    for seed in range(600):
        ledger, request = random_case(seed, unit=unit)
        result, least = embed(ledger.substrate, request, ledger=ledger), least_carried(ledger, request)
        if least is None:
            assert result.reason.startswith(("impossible: ", "no embedding found: ")), seed
            proven += result.reason.startswith("impossible")
        else:
            assert result.accepted, (seed, result.reason)
            # A link of no bandwidth is kept short as if it had 1 kbit/s.
            slack = sum(4 for link in request.links if not link.bandwidth)
            assert least <= carried(result.embedding) <= least + slack, seed
            solvable += 1
    assert solvable > 200 and proven > 100


def test_it_accepts_whatever_bird_accepts_in_the_same_state_even_with_next_to_no_effort():
    workload, compared = replace(PAPER, nodes=16, capacity=(10, 60), gap=60, requests=150), []
    substrate = workload.substrate(1)

    def compare(result, ledger):
        if result.accepted:
            compared.append(embed(substrate, result.request, ledger=ledger, options=Options(effort=1e-6)).accepted)

    simulate(substrate, workload.arrivals(1), "bird", Options(), observer=compare)
    assert len(compared) > 40 and all(compared)


def test_bird_has_the_last_word_when_the_search_finds_nothing(monkeypatch):
    # No small case is known that defeats the search and not bird, so the search is taken away.
    monkeypatch.setattr(Search, "_anneal", lambda self, work: None)
    monkeypatch.setattr(Search, "persist", lambda self, domains, hosts: None)
    substrate, request = from_graph(nx.cycle_graph(4)), free_request(nx.cycle_graph(3), 1000)
    assert embed(substrate, request).embedding == embed(substrate, request, "bird").embedding is not None


def test_it_takes_a_path_that_is_not_in_the_routing_set():
    substrate = network(dict.fromkeys("abc", 0), [("a", "b", 1), ("a", "c", 9), ("c", "b", 9)])
    request, options = pinned(("a", "b", 5)), Options(k=1)
    assert not embed(substrate, request, "bird", options=options).accepted
    assert hops(embed(substrate, request, options=options)) == [("a", "c", "b")]


def test_a_link_gives_way_to_one_that_has_no_other_route():
    links = [("a", "b", 9, 1), ("a", "c", 9, 5), ("c", "b", 9, 5)]
    result = embed(network(dict.fromkeys("abc", 0), links), pinned(("a", "b", 9), ("a", "b", 8, 2)))
    assert hops(result) == [("a", "c", "b"), ("a", "b")]


def test_parallel_virtual_links_are_packed_into_parallel_substrate_links():
    substrate = network(dict.fromkeys("ab", 0), [("a", "b", 10), ("b", "a", 10)])
    result = embed(substrate, pinned(*[("a", "b", bandwidth) for bandwidth in (5, 4, 3, 3, 3, 2)]))
    assert dict(result.embedding.usage(result.request).bandwidth) == {"l0": 10, "l1": 10}


def test_free_nodes_settle_on_the_way_between_distant_pins():
    nodes = (VirtualNode("a", pins=("0",)), VirtualNode("b"), VirtualNode("c"), VirtualNode("d", pins=("30",)))
    request = Request("r", nodes, (VirtualLink("a", "b", 9), VirtualLink("b", "c", 1), VirtualLink("c", "d", 9)))
    result = embed(from_graph(nx.cycle_graph(200)), request)
    assert result.embedding.nodes == {"a": "0", "b": "1", "c": "29", "d": "30"}


def test_a_protected_link_books_a_disjoint_backup_within_its_delay():
    links = [("a", "b", 9, 1), ("a", "c", 9, 9), ("c", "b", 9, 9), ("a", "d", 9, 1), ("d", "e", 9, 1), ("e", "b", 9, 1)]
    result = embed(network(dict.fromkeys("abcde", 0), links), pinned(("a", "b", 5, 3), protected=True))
    assert hops(result) == [("a", "b")]
    assert result.embedding.backups[0].nodes == ("a", "d", "e", "b")
    assert carried(result.embedding) == 5 * 4


def test_thin_requests_leave_the_hubs_to_dense_ones():
    graph = nx.complete_graph(5)
    nx.add_path(graph, [4, 5, 6, 7])
    result = embed(from_graph(graph), free_request(nx.path_graph(2), 1000))
    assert set(result.embedding.nodes.values()) == {"6", "7"}


@pytest.mark.parametrize(("others", "host"), [(12, "c"), (0, "b")])
def test_when_cpu_is_short_on_a_dense_substrate_a_longer_path_keeps_the_last_large_piece_whole(others, host):
    mesh = ["e", *map(str, range(others))]
    links = [(a, b, 9) for a, b in [*zip("abcd", "bcde", strict=True), *combinations(mesh, 2)]]
    substrate = network(dict.fromkeys([*"abcd", *mesh], 20), links)
    request = Request("r", (VirtualNode("x", 8, pins=("a",)), VirtualNode("y", 8)), (VirtualLink("x", "y", 1),))
    assert embed(substrate, request).embedding.nodes["y"] == "b"
    ledger = Ledger(substrate)
    ledger.free_cpu[:] = [8, 15, 8, 1] + [15 if place % 4 == 1 else 1 for place in range(len(mesh))]
    assert embed(substrate, request, ledger=ledger).embedding.nodes["y"] == host


def test_more_effort_buys_cheaper_embeddings():
    workload = replace(WAXMAN, request_nodes=(10, 10), requests=8)
    substrate, requests = workload.substrate(1), [arrival.request for arrival in workload.arrivals(1)]
    low, high = (sum(embed(substrate, r, options=Options(effort=e)).cost for r in requests) for e in (0.1, 5))
    assert high < low


def test_the_time_limit_returns_the_best_so_far():
    request = free_request(nx.complete_graph(8), 1000)
    result = embed(from_graph(nx.hypercube_graph(6)), request, options=Options(effort=3000, time_limit=0.5))
    assert result.accepted


def test_with_no_time_at_all_the_rejection_says_so():
    result = embed(from_graph(nx.cycle_graph(9)), free_request(nx.cycle_graph(4), 1), options=Options(time_limit=1e-9))
    assert "time limit of 1e-09 s" in result.reason and "impossible" not in result.reason


@pytest.mark.parametrize("protected", [False, True])
def test_a_request_at_the_size_limit_is_embedded(protected):
    request = free_request(nx.gnm_random_graph(100, 1000, seed=1), 100, protected=protected)
    assert embed(from_graph(nx.random_regular_graph(4, 120, seed=1)), request, options=Options(time_limit=99)).accepted


def test_a_full_mesh_of_pinned_nodes_spreads_over_a_tight_leaf_and_spine():
    leaves, spines = [f"leaf{number}" for number in range(9)], [f"spine{number}" for number in range(4)]
    substrate = network(dict.fromkeys(leaves + spines, 0), [(leaf, spine, 30) for leaf in leaves for spine in spines])
    assert embed(substrate, pinned(*[(a, b, 10) for a, b in combinations(leaves, 2)])).accepted


def test_decisions_do_not_depend_on_the_hash_seed():
    script = """
from dataclasses import replace
from ryu_vne import Options
from ryu_vne.simulation import PAPER, simulate
workload = replace(PAPER, nodes=20, requests=40)
for name in ("bird", "bird-plus"):
    show = lambda result, ledger: print(result.embedding, result.reason)
    simulate(workload.substrate(2), workload.arrivals(2), name, Options(), observer=show)
"""
    first, second = (
        subprocess.check_output([sys.executable, "-c", script], env={**os.environ, "PYTHONHASHSEED": seed})
        for seed in "12"
    )
    assert first == second and first.count(b"Embedding(") > 10
