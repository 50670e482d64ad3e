import math
from collections import Counter
from itertools import combinations

import networkx as nx
import pytest
from scipy.optimize import linprog

from ryu_vne.embedding import Options, embed
from ryu_vne.embedding.baselines.multi_commodity import route_as_flows
from ryu_vne.embedding.baselines.rvine import relaxed_placement
from ryu_vne.model import Ledger, Request, VirtualLink, VirtualNode, violation
from tests.support.tiny import carried, least_carried, network, pinned, random_case


@pytest.mark.parametrize("algorithm", ["greedy", "rvine-sp", "rvine-mcf"])
def test_answers_are_valid_and_impossible_is_true(algorithm):
    splits, accepted, solvable = algorithm == "rvine-mcf", 0, 0
    for seed in range(100):
        ledger, request = random_case(seed, constraints=not splits)
        result, best = embed(ledger.substrate, request, algorithm, ledger=ledger), least_carried(ledger, request)
        solvable += best is not None
        if result.accepted:
            accepted += 1
            assert splits or carried(result.embedding) >= best
        else:
            assert "invalid" not in result.reason
            assert best is None or "impossible" not in result.reason
    assert accepted > solvable / 2


def test_greedy_gives_the_largest_node_the_richest_host():
    # b has the most CPU, but CPU × adjacent bandwidth ranks c (60 × 110), then a (50 × 100), then b (90 × 10).
    substrate = network({"a": 50, "b": 90, "c": 60}, [("a", "c", 100), ("b", "c", 10)])
    request = Request("r", (VirtualNode("small", 1), VirtualNode("large", 2)), (VirtualLink("small", "large", 5),))
    assert embed(substrate, request, "greedy").embedding.nodes == {"large": "c", "small": "a"}


def test_greedy_leaves_a_pinned_node_its_host():
    request = Request("r", (VirtualNode("free", 9), VirtualNode("tied", 1, pins=("a",))))
    assert embed(network({"a": 50, "b": 10}, []), request, "greedy").embedding.nodes == {"tied": "a", "free": "b"}


@pytest.mark.parametrize("algorithm", ["greedy", "rvine-sp"])
def test_the_greatest_demand_gets_the_short_path(algorithm):
    substrate = network(dict.fromkeys("abc", 0), [("a", "b", 10), ("a", "c", 5), ("c", "b", 5)])
    paths = embed(substrate, pinned(("a", "b", 4), ("b", "a", 8)), algorithm).embedding.paths
    assert [path.nodes for (path,) in paths] == [("a", "c", "b"), ("b", "a")]


def test_only_rvine_mcf_splits():
    substrate = network(dict.fromkeys("abc", 0), [("a", "b", 6), ("b", "a", 1), ("a", "c", 5), ("c", "b", 5)])
    request = pinned(("b", "a", 10))
    (paths,) = embed(substrate, request, "rvine-mcf").embedding.paths
    assert {path.links: path.bandwidth for path in paths} == {("l0",): 6, ("l1",): 1, ("l3", "l2"): 3}
    assert "link b-a found no path" in embed(substrate, request, "rvine-sp").reason
    assert embed(substrate, pinned(("b", "a", 13)), "rvine-mcf").reason.startswith("impossible")


def test_rvine_mcf_says_what_it_cannot_honour():
    substrate = network({"a": 0, "b": 0}, [("a", "b", 6), ("a", "b", 6)])
    assert "max_delay" in embed(substrate, pinned(("a", "b", 1, 5)), "rvine-mcf").reason
    assert "protected" in embed(substrate, pinned(("a", "b", 1), protected=True), "rvine-mcf").reason


def test_flows_are_whole_where_the_relaxation_is_not():
    # Across a ring's two diagonals, unit links admit only halves; a longer way round makes a whole flow possible.
    ring = [("a", "b", 1), ("b", "c", 1), ("c", "d", 1), ("d", "a", 1)]
    request, hosts = pinned(("a", "c", 1), ("b", "d", 1)), {name: name for name in "abcd"}
    cpu = dict.fromkeys("abcdef", 0)
    assert route_as_flows(Ledger(network(cpu, ring)), request, hosts, math.inf).embedding is None
    ledger = Ledger(network(cpu, [*ring, ("a", "e", 1), ("e", "f", 1), ("f", "c", 1)]))
    embedding = route_as_flows(ledger, request, hosts, math.inf).embedding
    assert violation(ledger, request, embedding) is None
    assert carried(embedding) == 5


def cheapest_split(ledger, request):
    """The same flow problem with a variable for every loop-free path, between hosts named like the nodes."""
    graph = nx.MultiGraph((*ends, link, {}) for link, ends in enumerate(ledger.substrate.ends))
    index = ledger.substrate.node_index
    graph.add_nodes_from(index.values())
    paths = [
        (link, {hop[2] for hop in path})
        for link in request.links
        for path in nx.all_simple_edge_paths(graph, index[link.source], index[link.target])
    ]
    if not paths:
        return None
    return linprog(
        [len(hops) for _, hops in paths],
        [[hop in hops for _, hops in paths] for hop in range(len(ledger.free_bandwidth))],
        [max(free, 0) for free in ledger.free_bandwidth],
        [[link is own for own, _ in paths] for link in request.links],
        [link.bandwidth for link in request.links],
        integrality=1,
    ).fun


def test_flows_cost_what_the_best_split_over_all_paths_does():
    split = 0
    for seed in range(40):
        ledger, _ = random_case(seed)
        pairs = list(combinations(["s3", "s0", "s2", "s1"], 2))[seed % 3 :: 2]
        request = pinned(*((*pair, 2 + (seed + place) % 4) for place, pair in enumerate(pairs)))
        hosts = {node.id: node.id for node in request.nodes}
        embedding = route_as_flows(ledger, request, hosts, math.inf).embedding
        assert (embedding and carried(embedding)) == pytest.approx(cheapest_split(ledger, request)), seed
        split += bool(embedding) and any(len(paths) > 1 for paths in embedding.paths)
    assert split > 3


def test_the_relaxation_prefers_near_hosts_and_rounding_follows_it():
    # The near host's link carries 3 of the 4 wanted, so x is 3/4 there, and p_z is 9 to 1.
    links = [("a", "near", 3), ("a", "mid", 9), ("mid", "far", 9), ("far", "farthest", 9)]
    substrate = network(dict.fromkeys(["a", "near", "mid", "far", "farthest"], 0), links)
    nodes = (VirtualNode("u", pins=("a",)), VirtualNode("v", pins=("near", "far", "farthest")))
    request = Request("r", nodes, (VirtualLink("u", "v", 4),))
    shares = relaxed_placement(Ledger(substrate), request, math.inf)
    assert shares == [{"a": 1}, {"near": 0.75, "far": 0.25, "farthest": 0}]

    def hosts(seeds):
        results = (embed(substrate, request, "rvine-sp", options=Options(seed=seed)) for seed in seeds)
        return [result.embedding.nodes["v"] if result.accepted else "near" for result in results]

    drawn = hosts(range(200))
    assert set(drawn) == {"near", "far"}
    assert 8 <= Counter(drawn)["far"] <= 34
    assert hosts(range(30)) == drawn[:30]
