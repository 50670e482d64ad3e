import math
from dataclasses import replace
from time import monotonic

import pytest

from ryu_vne.embedding import Options, embed
from ryu_vne.embedding.baselines.exact import cheapest_embedding
from ryu_vne.model import Ledger, Request, VirtualNode, violation
from ryu_vne.simulation import PAPER, WAXMAN
from tests.support.tiny import carried, least_carried, network, pinned, random_case


@pytest.mark.parametrize("unit", [1, 10_000_000], ids=["small amounts", "tens of Gbit/s that differ by one kbit/s"])
def test_the_program_alone_agrees_with_brute_force(unit):
    solvable = 0
    for seed in range(100):
        ledger, request = random_case(seed, unit=unit)
        outcome, best = cheapest_embedding(ledger, request, math.inf), least_carried(ledger, request, sharing=False)
        assert outcome.details == {"optimal": True}
        if best is None:
            assert outcome.reason.startswith("impossible"), seed
        else:
            solvable += 1
            assert violation(ledger, request, outcome.embedding) is None, seed
            assert carried(outcome.embedding) == best, seed
    assert 30 < solvable < 90


def test_exact_agrees_with_brute_force():
    for seed in range(100, 170):
        ledger, request = random_case(seed)
        result = embed(ledger.substrate, request, "exact", ledger=ledger)
        assert (carried(result.embedding) if result.accepted else None) == least_carried(ledger, request), seed
        assert result.to_dict()["optimal"] is True


def test_a_poor_start_is_improved_on():
    improved = 0
    for seed in range(40):
        ledger, request = random_case(seed)
        if start := embed(ledger.substrate, request, "greedy", ledger=ledger).embedding:
            found = cheapest_embedding(ledger, request, math.inf, start).embedding
            assert carried(found) == least_carried(ledger, request)
            improved += carried(found) < carried(start)
    assert improved


def test_a_delay_over_its_bound_by_less_than_the_solver_sees_is_still_over():
    links = [("a", "b", 9, 500), ("b", "d", 9, 500.00001), ("a", "c", 9, 1), ("c", "e", 9, 1), ("e", "d", 9, 1)]
    ledger = Ledger(network(dict.fromkeys("abcde", 0), links))
    outcome = cheapest_embedding(ledger, pinned(("a", "d", 1, 1000)), math.inf)
    assert outcome.embedding.paths[0][0].nodes == ("a", "c", "e", "d")


def test_running_out_of_time_proves_nothing_and_keeps_the_start():
    ledger = Ledger(WAXMAN.substrate(0))
    request = next(replace(WAXMAN, request_nodes=(6, 6)).arrivals(0)).request
    outcome = cheapest_embedding(ledger, request, monotonic())
    assert (outcome.embedding, outcome.details) == (None, {"optimal": False})
    assert outcome.reason == "the time limit ran out; an embedding may exist"

    start = embed(ledger.substrate, request, "greedy").embedding
    outcome = cheapest_embedding(ledger, request, monotonic(), start)
    assert outcome.details == {"optimal": False}
    assert carried(outcome.embedding) <= carried(start)


def test_the_time_limit_is_an_option():
    request = next(replace(PAPER, request_nodes=(10, 10), request_cpu=(0, 1)).arrivals(0)).request
    result = embed(PAPER.substrate(0), request, "exact", options=Options(time_limit=0.05))
    assert result.details == {"optimal": False}


def test_a_program_too_large_is_not_tried():
    request = next(replace(WAXMAN, request_nodes=(80, 80)).arrivals(0)).request
    outcome = cheapest_embedding(Ledger(WAXMAN.substrate(0)), request, math.inf)
    assert outcome.reason == "the program has more than 1,000,000 variables; an embedding may exist"


@pytest.mark.parametrize("algorithm", ["exact", "greedy", "rvine-sp", "rvine-mcf"])
def test_a_substrate_with_no_links(algorithm):
    substrate = network({"a": 5, "b": 1}, [])
    alone = Request("r", (VirtualNode("v", 3),))
    assert embed(substrate, alone, algorithm).embedding.nodes == {"v": "a"}
    for bandwidth in (0, 1):
        assert "invalid" not in embed(substrate, pinned(("a", "b", bandwidth)), algorithm).reason
