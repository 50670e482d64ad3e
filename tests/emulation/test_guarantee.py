"""The guarantee beside neighbours that do their worst. benchmarks/guarantee.py has the figures."""

from functools import partial

import pytest

from ryu_vne.lab import Transfer, throughput
from tests.support.guarantee import flood, pings, pulses, repeating
from tests.support.labs import pair, substrate
from tests.support.lans import lan


@pytest.fixture(scope="module")
def shared(start_shared_lab):
    topology = substrate("s1-s2", bandwidth=40)
    topology["nodes"] += [{"id": "s3", "cpu": 9}]
    topology["links"] += [{"source": "s2", "target": "s3", "bandwidth": 42.106}]
    return start_shared_lab(topology, serve_arguments=["--headroom", "5"])


@pytest.fixture
def lab(shared):
    yield shared
    for network in shared.client.networks():
        shared.delete(network["name"])


@pytest.mark.parametrize("congestion", ["bbr", "cubic"])
def test_any_tcp_gets_its_reservation_on_a_full_link(lab, congestion):
    ours, theirs = (lab.submit(pair(name, "s2", "s3", rate)) for name, rate in (("ours", 10), ("theirs", 30)))
    with Transfer(theirs["a"], theirs["b"], 4, congestion=congestion):
        assert throughput(ours["a"], ours["b"], 3, congestion=congestion) >= 9.2


@pytest.mark.parametrize("through_a_hub", [False, True])
def test_a_neighbour_that_removes_its_shaper_and_pulses_costs_us_no_packet(lab, through_a_hub):
    nodes = {"a": {"pin": "s1"}, "hub": {"kind": "switch", "pin": "s1"}, "b": {"pin": "s2"}}
    request = lan("theirs", nodes, "a-hub:1000 hub-b:27") if through_a_hub else pair("theirs", "s1", "s2", 28)
    ours, theirs = lab.submit(pair("ours", "s1", "s2", 10)), lab.submit(request)
    pings(theirs, 3, 0.1)
    with pulses(theirs, 3) as pulsing:
        assert pings(ours, 500, 0.005)[0] == 0
        assert pulsing.result() > 0.5


def test_with_headroom_a_link_in_full_use_does_not_queue(lab):
    probe, busy = lab.submit(pair("probe", "s1", "s2", 1)), lab.submit(pair("busy", "s1", "s2", 37))
    assert lab.client.links()[0]["free"] == 0
    busy["a"].unshape()
    with flood(busy, 60, 2.5) as sent:
        assert pings(probe, 150, 0.0125)[1] < 5
        assert sent.result() > 30


# A deleted network carries nothing until it is booked again, and how long that takes depends on the machine.
@pytest.mark.parametrize(("calls", "least"), [("resize", 1.2), ("delete and book", 0.1)])
def test_calls_without_pause_gain_a_flood_nothing(lab, calls, least):
    requests = [pair("ours", "s1", "s2", rate) for rate in (1.999, 2)]
    for node in (node for request in requests for node in request["nodes"]):
        node["untagged"] = True
    hosts, (smaller, larger) = lab.submit(requests[1]), (partial(lab.client.apply, request) for request in requests)
    hosts["a"].unshape()
    first = smaller if calls == "resize" else partial(lab.client.delete, "ours")
    with flood(hosts, 30, 3) as sent, repeating(first, larger) as answers:
        assert least < sent.result() <= 2.4
    assert len(answers) > 5
