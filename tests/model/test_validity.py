from dataclasses import replace

import pytest

from ryu_vne.model import (
    Embedding,
    Ledger,
    Overbooked,
    Path,
    Position,
    Request,
    Substrate,
    SubstrateLink,
    SubstrateNode,
    Usage,
    VirtualLink,
    VirtualNode,
    violation,
)

TRIANGLE = Substrate(
    [SubstrateNode("x", 10, 1, Position(0, 0)), SubstrateNode("y", 10, 2), SubstrateNode("z", 10, 3, access_ports=())],
    [SubstrateLink(a + b, a, b, 10, delay=1) for a, b in ("xy", "xz", "zy")],
)
A, B, LINK = VirtualNode("a", 5), VirtualNode("b", 5), VirtualLink("a", "b", 6)
REQUEST = Request("r", (A, B), (LINK,))
DIRECT, DETOUR = Path(("x", "y"), ("xy",), 6), Path(("x", "z", "y"), ("xz", "zy"), 6)
GOOD = Embedding({"a": "x", "b": "y"}, ((DIRECT,),))


def routed(*paths):
    return replace(GOOD, paths=(paths,))


def test_whole_split_and_protected_embeddings_pass():
    ledger = Ledger(TRIANGLE)
    assert violation(ledger, REQUEST, GOOD) is None
    assert violation(ledger, REQUEST, routed(replace(DIRECT, bandwidth=2), replace(DETOUR, bandwidth=4))) is None
    assert violation(ledger, replace(REQUEST, protected=True), replace(GOOD, backups=(DETOUR,))) is None


@pytest.mark.parametrize(
    ("changes", "embedding", "words"),
    [
        ({}, replace(GOOD, nodes={"a": "x"}), "not the request's nodes"),
        ({}, replace(GOOD, nodes={"a": "x", "b": "x"}), "share a substrate node"),
        ({}, replace(GOOD, nodes={"a": "x", "b": "w"}), "not in the substrate"),
        ({}, replace(GOOD, nodes={"a": "x", "b": "z"}), "node b is on z"),
        ({"nodes": (replace(A, pins=("y",)), B)}, GOOD, "node a is on x"),
        ({"nodes": (replace(A, position=Position(3, 4), max_distance=4.9), B)}, GOOD, "node a is on x"),
        ({"nodes": (A, replace(B, position=Position(0, 0), max_distance=99))}, GOOD, "node b is on y"),
        ({"nodes": (replace(A, cpu=11), B)}, GOOD, "node x has 0.01 CPU free"),
        ({}, replace(GOOD, paths=()), "not the request's links"),
        ({}, routed(replace(DIRECT, bandwidth=5)), "short of bandwidth"),
        ({}, routed(Path(("y", "x"), ("xy",), 6)), "misses its ends"),
        ({}, routed(Path(("x", "y"), ("xz",), 6)), "does not join x and y"),
        ({}, routed(Path(("x", "z", "x", "y"), ("xz", "xz", "xy"), 6)), "has a loop"),
        ({"links": (LINK, LINK)}, replace(GOOD, paths=((DIRECT,), (DIRECT,))), "link xy has"),
        ({"links": (replace(LINK, max_delay=1.5),)}, routed(DETOUR), "over its max_delay"),
        ({"protected": True}, GOOD, "one backup for each link"),
        ({"protected": True}, replace(GOOD, backups=(DIRECT,)), "shares a substrate link"),
    ],
)
def test_each_broken_constraint_is_named(changes, embedding, words):
    assert words in violation(Ledger(TRIANGLE), replace(REQUEST, **changes), embedding)


def test_a_refused_reservation_books_nothing_and_a_closed_link_takes_not_even_zero():
    ledger = Ledger(TRIANGLE)
    ledger.close_link("xz")
    with pytest.raises(Overbooked, match="link xz"):
        ledger.reserve(Usage({"x": 1}, {"xy": 1, "xz": 0}))
    assert (ledger.free_cpu[0], ledger.free_bandwidth[0]) == (10, 10)
