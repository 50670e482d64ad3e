"""What a newcomer types is read, and any advice is right."""

import re

import pytest

from ryu_vne.formats import load_request, parse_request, read_bandwidth
from ryu_vne.model import InputError

LINK = "links: [{source: a, target: b, bandwidth: 5}]"


def request(text):
    return parse_request(text.encode(), "body", default_name="n")


@pytest.mark.parametrize("mark", ["", "directed: false\n"])
@pytest.mark.parametrize(
    "text",
    [
        "nodes: [{id: a, cpu: 500m}, b]\n" + LINK,
        "nodes:\n  a: {cpu: 0.5}\n  b:\n" + LINK,
        "nodes:\n- a: {cpu: 0.5}\n- b\n" + LINK,
        "nodes: [{name: a, cpu: 0.5}, {name: b}]\nlinks: [{From: a, To: b, bandwidth: 5}]",
        "nodes: {a: {cpu: 0.5}, b: {}}\nlinks: [{src: a, dst: b, bandwidth: 5}]",
        "nodes:\n- a:\n  cpu: 0.5\n- b:\nlinks: [[a, b, 5]]",
    ],
)
def test_the_same_request_typed_many_ways(mark, text):
    assert request(mark + text) == request("nodes: [{id: a, cpu: 0.5}, {id: b}]\n" + LINK)


def test_a_body_gives_its_notes_to_whoever_asks(notes):
    body = "{directed: no, multigraph: no, graph: {}, nodes: [{id: a, processing: 4}]}"
    parse_request(body.encode(), "body", default_name="n", notify=notes.append)
    assert notes == ["body: passed over the nodes' 'processing'"]


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("nodes: [{id: a, cores: 1}]", "did you mean 'cpu'"),
        ("nodes: [{id: a, gpu: 1}]", "the keys here are"),
        ("nodes: [a]\nlocation: x", "the keys here are"),
        ("nodes: [a]\ndescription: x", "'description'; no such text is kept, so remove it, or make it a # comment"),
        ("nodes: [a cpu=4]", "like {id: a, cpu: 4}"),
        ("nodes: a, b", r"write it like \[a, b\]"),
        ("nodes: [a]\nlifetime: 1", "did you mean 'duration'"),
        ("nodes: [a, b]\nlinks: [{from: a, to: b, speed: 1}]", "did you mean 'bandwidth'"),
        ("nodes: [a, b]\nlinks: [{from: a, to: b, latency: 1}]", "did you mean 'max_delay'"),
    ],
)
def test_advice_on_a_key(text, advice):
    with pytest.raises(InputError, match=advice):
        request(text)


@pytest.mark.parametrize(
    ("typed", "meanings"), [("1,000", [1000, 1]), ("2,500", [2500, 2.5]), ("1,125", [1125, 1.125])]
)
def test_advice_on_a_number_can_be_followed(typed, meanings):
    with pytest.raises(InputError) as refusal:
        read_bandwidth(typed)
    advised = re.search(r"write (\S+) if it is in thousands, or (\S+) if", str(refusal.value)).groups()
    assert list(map(read_bandwidth, advised)) == meanings
    assert "," not in "".join(advised)


@pytest.mark.parametrize(
    ("names", "note"),
    [
        ("s2, s1", "s2 was given dpid 1 and s1 was given dpid 2"),
        ("s1, core, sw5", "sw5 was given dpid 3"),
        ("leaf7, leaf2", "leaf7 was given dpid 1"),
        ("s1, s2", None),
        ("0, 1, 2", None),
        ("edge1, edge2, core1", None),
        ("{id: s2, dpid: 1}", None),
    ],
)
def test_a_dpid_that_the_name_belies(load, notes, names, note):
    load("n.yaml", f"nodes: [{names}]")
    assert [text.partition(", by place")[0] for text in notes if "dpid" in text] == ([note] if note else [])


@pytest.mark.parametrize(("typed", "suspect"), [("1e8", True), (10**6, True), (400_000, False), ("2T", False)])
@pytest.mark.parametrize("mark", [{}, {"directed": True}])
def test_a_bandwidth_that_looks_like_bits(notes, typed, suspect, mark):
    links = [["a", "b", typed], ["b", "a", typed]]
    found = load_request({"nodes": ["a", "b"], "links": links, **mark}, notify=notes.append)
    assert found.links[0].bandwidth == read_bandwidth(typed) * 1000
    assert any("looks like a bandwidth in bit/s" in note for note in notes) == suspect
