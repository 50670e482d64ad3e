from dataclasses import replace

import pytest

from ryu_vne.embedding import Options, embed
from ryu_vne.model import Ledger, Request, VirtualLink, VirtualNode, violation
from ryu_vne.simulation import PAPER, WAXMAN, simulate
from tests.support.tiny import least_carried, network, pinned, random_case


def test_what_it_accepts_is_valid_and_what_it_calls_impossible_is():
    accepted = impossible = missed = 0
    for seed in range(800):
        ledger, request = random_case(seed, constraints=False)
        result = embed(ledger.substrate, request, "bird", ledger=ledger, options=Options(k=2))
        if result.accepted:
            assert violation(ledger, request, result.embedding) is None
            accepted += 1
        elif result.reason.startswith("impossible"):
            assert least_carried(ledger, request) is None, seed
            impossible += 1
        else:
            assert result.reason.endswith("an embedding may exist"), (seed, result.reason)
            missed += least_carried(ledger, request) is not None
    assert accepted > 300 and impossible > 100 and missed > 5


@pytest.mark.parametrize("algorithm", ["bird", "bird-plus"])
def test_deciding_changes_nothing_and_release_undoes_reserve_in_any_order(algorithm):
    substrate = replace(PAPER, nodes=15, capacity=(30, 90)).substrate(1)
    ledger, held = Ledger(substrate), []
    for arrival in replace(PAPER, requests=40).arrivals(1):
        before = ledger.copy()
        result = embed(substrate, arrival.request, algorithm, ledger=ledger)
        assert vars(ledger) == vars(before)
        if result.accepted:
            held.append(result.embedding.usage(arrival.request))
            ledger.reserve(held[-1])
    assert len(held) > 8 and vars(ledger) != vars(Ledger(substrate))
    for usage in held[::2] + held[1::2]:
        ledger.release(usage)
    assert vars(ledger) == vars(Ledger(substrate))


@pytest.mark.parametrize("algorithm", ["bird", "bird-plus"])
@pytest.mark.parametrize("links", [(), (("a", "b"),), (("a", "b"), ("c", "d"))])
def test_lone_nodes_and_disconnected_requests_are_placed(algorithm, links):
    substrate = network({"A": 1, "B": 1, "C": 1, "D": 1, "E": 9}, [("A", "B", 5), ("C", "D", 5), ("D", "E", 5)])
    nodes = (*(VirtualNode(name, 1) for name in "abcd"), VirtualNode("e", 9))
    result = embed(substrate, Request("r", nodes, tuple(VirtualLink(*link, 5) for link in links)), algorithm)
    assert result.embedding.nodes["e"] == "E"


@pytest.mark.parametrize("algorithm", ["bird", "bird-plus"])
def test_a_single_node_fits_a_substrate_with_no_links(algorithm):
    result = embed(network({"A": 5}, []), Request("r", (VirtualNode("a", 5),)), algorithm)
    assert result.embedding.nodes == {"a": "A"}


def test_a_search_that_starts_over_is_not_backtrack_free():
    # The first path puts a and b on A and B, which leaves c nowhere to go.
    substrate = network(dict.fromkeys("ABC", 0), [("A", "B", 5), ("B", "C", 5)])
    linked, link = (VirtualNode("a"), VirtualNode("b")), (VirtualLink("a", "b", 5),)
    assert embed(substrate, Request("r", linked, link), "bird").to_dict()["backtrack_free"] is True
    result = embed(substrate, Request("r", (*linked, VirtualNode("c", pins=("A", "B"))), link), "bird")
    assert result.embedding.nodes == {"a": "B", "b": "C", "c": "A"}
    assert result.to_dict()["backtrack_free"] is False


def test_parallel_substrate_links_are_distinct_paths():
    result = embed(network(dict.fromkeys("ab", 0), [("a", "b", 5)] * 2), pinned(("a", "b", 5), ("b", "a", 5)), "bird")
    assert {path.links for (path,) in result.embedding.paths} == {("l0",), ("l1",)}


def test_its_decisions_do_not_depend_on_how_much_of_r_was_built_before():
    workload = replace(PAPER, nodes=30, max_distance=6, request_nodes=(2, 3), request_bandwidth=(1, 20), requests=30)
    warm, results = workload.substrate(1), []
    embed(warm, Request("r", (VirtualNode("a"), VirtualNode("b")), (VirtualLink("a", "b", 1),)), "bird")
    simulate(warm, workload.arrivals(1), "bird", observer=lambda result, ledger: results.append(result.embedding))
    cold = []
    simulate(workload.substrate(1), workload.arrivals(1), "bird", observer=lambda r, ledger: cold.append(r.embedding))
    assert cold == results and sum(map(bool, results)) > 10


def test_the_time_limit_holds_while_r_is_being_filled():
    workload = replace(WAXMAN, nodes=200, request_nodes=(2, 2))
    request = next(workload.arrivals(1)).request
    result = embed(workload.substrate(1), request, "bird", options=Options(time_limit=0.02))
    assert "time limit of 0.02 s" in result.reason


def test_domains_too_large_for_memory_are_refused():
    workload = replace(WAXMAN, nodes=300, request_nodes=(2, 2))
    assert "too large for bird" in embed(workload.substrate(1), next(workload.arrivals(1)).request, "bird").reason
