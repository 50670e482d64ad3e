from dataclasses import replace

import pytest

from ryu_vne.embedding import embed
from ryu_vne.model import Ledger, Position, Request, Substrate, SubstrateNode, VirtualNode
from tests.support.tiny import network, pinned

LINE = network({"a": 4000, "b": 6000, "c": 2000}, [("a", "b", 20_000, 2), ("b", "c", 5_000, 3)])
both = pytest.mark.parametrize("algorithm", ["bird", "bird-plus"])


def reason(request, algorithm="bird-plus", substrate=LINE, ledger=None):
    if isinstance(request, list):
        request = Request("r", tuple(request))
    return embed(substrate, request, algorithm, ledger=ledger).reason


@both
def test_too_much_cpu(algorithm):
    assert reason([VirtualNode("db", 8000)], algorithm) == (
        "impossible: node db needs 8 CPU, but the most free on a substrate node is 6, on b"
    )


@both
def test_a_pin_on_a_closed_node_says_why_it_is_closed(algorithm):
    ledger = Ledger(LINE)
    ledger.close_node("b", "it has no meters")
    assert reason([VirtualNode("db", pins=("b",))], algorithm, ledger=ledger) == (
        "impossible: node db has no substrate node among its pins (b) that can host it now: b (it has no meters)"
    )
    assert reason([VirtualNode("db", 5000)], algorithm, ledger=ledger).endswith(
        "is 4, on a; not hosting now: b (it has no meters)"
    )


@both
def test_a_transit_switch_hosts_nothing(algorithm):
    substrate = Substrate([SubstrateNode("core", 9, 1, access_ports=())], [])
    assert reason([VirtualNode("db")], algorithm, substrate).endswith("has no substrate node with an access port")


def test_nothing_near_enough():
    substrate = Substrate([SubstrateNode("s1", 9, 1, Position(3, 4)), SubstrateNode("s2", 9, 2)], [])
    assert reason([VirtualNode("db", 0, Position(0, 0), 2)], substrate=substrate) == (
        "impossible: node db has no substrate node within 2 of it: the nearest, s1, is 5 away"
    )


@both
def test_more_nodes_than_hosts(algorithm):
    assert reason([VirtualNode("w"), *(VirtualNode(name, 3000) for name in "xyz")], algorithm).startswith(
        "impossible: nodes x, y and z each need a substrate node of their own"
    )
    assert reason([VirtualNode(name, 5000) for name in "xy"], algorithm).endswith(
        "leave these 2 only 1: b; nodes that name their port, or one pin, can share a switch"
    )


@both
def test_the_narrowest_link_is_named(algorithm):
    assert reason(pinned(("a", "c", 10_000)), algorithm) == (
        "impossible: link a-c needs 10 Mbit/s, but the widest path from a (on a) to c (on c) has 5 Mbit/s free, "
        "on substrate link l1"
    )


@both
def test_a_cut(algorithm):
    ledger = Ledger(LINE)
    ledger.close_link("l1")
    assert reason(pinned(("a", "c", 0)), algorithm, ledger=ledger).endswith("no working links join them")


def test_too_slow():
    assert reason(pinned(("a", "c", 1000, 4.5))) == (
        "impossible: link a-c has a max_delay of 4.5 ms, but the quickest path with 1 Mbit/s free "
        "from a (on a) to c (on c) takes 5 ms"
    )


def test_no_disjoint_pair():
    assert reason(pinned(("a", "b", 1000), protected=True)).startswith(
        "impossible: protected link a-b has no disjoint pair of paths"
    )


def test_no_disjoint_pair_within_the_delay():
    ring = network(dict.fromkeys("abc", 0), [("a", "b", 9, 1), ("b", "c", 9, 1), ("c", "a", 9, 1)])
    said = reason(pinned(("a", "b", 1, 1.5), protected=True), substrate=ring)
    assert "protected link a-b has no disjoint pair of paths" in said and said.endswith("within 1.5 ms")


def test_more_than_leaves_a_host():
    assert reason(pinned(("a", "b", 18_000), ("a", "c", 4_000))) == (
        "impossible: the links of node a need 22 Mbit/s in all, but the links of a, "
        "the best substrate node it can have, have 20 Mbit/s free"
    )


def test_links_that_compete_name_the_contested_link_without_claiming_a_proof():
    wide = [(end, hub, 99_000) for end, hub in ("ax", "bx", "cy", "dy")]
    substrate = network(dict.fromkeys("abcdxy", 0), [("x", "y", 10_000), *wide])
    request = pinned(("a", "c", 7_000), ("b", "d", 6_000))
    assert reason(request, substrate=substrate) == (
        "no embedding found: with the request's other links routed, link b-d needs 6 Mbit/s, "
        "but the widest path from b (on b) to d (on d) has 3 Mbit/s free, on substrate link l0"
    )
    assert reason(request, "bird", substrate).startswith(
        "link b-d lost its last path when the 10 Mbit/s free on substrate link l0"
    )


def test_bird_says_what_it_cannot_honour():
    assert reason(pinned(("a", "b", 1, 9)), "bird") == (
        "algorithm bird cannot honour max_delay (on link a-b); bird-plus can"
    )
    assert "cannot honour protected" in reason(replace(pinned(("a", "b", 1)), protected=True), "bird")
