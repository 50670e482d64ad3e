from dataclasses import replace
from random import Random

import pytest

from ryu_vne.embedding import Options
from ryu_vne.model import Arrival, InputError, Prices, Request, Result, VirtualNode
from ryu_vne.simulation import PAPER, simulate
from ryu_vne.simulation.metrics import Tally
from tests.support.tiny import network, pinned

HOST = network({"a": 4000}, [])
WHOLE_HOST = Request("r", (VirtualNode("v", 4000),))


def decisions(arrivals):
    accepted = []
    simulate(HOST, arrivals, "greedy", observer=lambda result, _: accepted.append(result.accepted))
    return accepted


def test_departures_at_or_before_an_arrival_come_first():
    times = [(0, 10), (9.999, 1), (10, 0), (10, 5), (10, 5), (15, 1)]
    assert decisions(Arrival(*pair, WHOLE_HOST) for pair in times) == [True, False, True, True, False, True]


def test_no_rounding_error_reorders_a_tie():
    random, arrivals, now = Random(0), [], 0.1
    for _ in range(200):
        lifetime = random.uniform(0, 3) * now
        arrivals += [Arrival(now, lifetime, WHOLE_HOST), Arrival(now + lifetime / 7, 1, WHOLE_HOST)]
        now += lifetime
    assert decisions(arrivals) == [True, False] * 200


def test_metrics_of_a_run_worked_by_hand():
    substrate = network({"a": 4000, "b": 0, "c": 8000}, [("a", "b", 10_000), ("b", "c", 20_000)])
    nodes = (VirtualNode("a", 2000, pins=("a",)), VirtualNode("c", 2000, pins=("c",)))
    request = replace(pinned(("a", "c", 10_000)), nodes=nodes)
    arrivals = [Arrival(100, 5, request), Arrival(101, 5, request), Arrival(120, 5, request)]
    metrics = simulate(substrate, arrivals, "greedy", Options(prices=Prices(2, 3, 5, 7)))
    assert (metrics.requests, metrics.accepted, metrics.acceptance) == (3, 2, 0.666667)
    assert (metrics.revenue, metrics.cost, metrics.revenue_to_cost) == (2 * (8 + 30), 2 * (20 + 140), 0.2375)
    # Held for 5 of the 20 time units; b has no CPU to use.
    assert metrics.node_utilisation == (1 / 2 + 1 / 4) / 2 * 5 / 20
    assert metrics.link_utilisation == (1 + 1 / 2) / 2 * 5 / 20
    assert metrics.backtrack_free is None


def test_the_backtrack_free_ratio_is_of_accepted_requests():
    results = []
    workload = replace(PAPER, requests=40, nodes=20)
    metrics = simulate(workload.substrate(0), workload.arrivals(0), "bird", None, lambda r, _: results.append(r))
    flags = [result.details["backtrack_free"] for result in results if result.accepted]
    assert len(flags) < len(results)
    assert metrics.backtrack_free == pytest.approx(sum(flags) / len(flags))


def test_decision_times_and_a_run_that_accepts_nothing():
    tally = Tally()
    for milliseconds in range(200, 0, -1):
        tally.add(Result(WHOLE_HOST, "greedy", milliseconds / 1000))
    metrics = tally.metrics("greedy", 0, 0)
    assert (metrics.mean_ms, metrics.p99_ms, metrics.acceptance, metrics.revenue_to_cost) == (100.5, 198, 0, None)


@pytest.mark.parametrize(
    ("arrivals", "message"),
    [
        ([], "no requests"),
        ([Arrival(2, 1, WHOLE_HOST), Arrival(1, 1, WHOLE_HOST)], "before the one ahead"),
        ([Arrival(1, 1, pinned(("a", "z", 1)))], "request r: node z is pinned to z"),
    ],
)
def test_bad_traces(arrivals, message):
    with pytest.raises(InputError, match=message):
        simulate(HOST, arrivals, "greedy")
