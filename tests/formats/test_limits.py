import json
import tracemalloc

import pytest

from ryu_vne.formats import load_request, load_substrate, load_trace, parse_request
from ryu_vne.formats.text import limits
from ryu_vne.model import InputError, InputTooLarge

LAUGHS = "a0: &a0 [x, x, x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 30))
MERGES = "a0: &a0 {x: 1}\n" + "".join(f"a{n}: &a{n} {{<<: [{f'*a{n - 1}, ' * 9}]}}\n" for n in range(1, 30))
ENTITIES = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 9}">' for n in range(1, 30))


@pytest.fixture
def little_memory():
    tracemalloc.start()
    yield
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 20 * limits.MIB


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("n.yaml", LAUGHS, "aliases expand"),
        ("n.yaml", MERGES, "aliases expand"),
        ("n.yaml", "- " * 100_000, "nested"),
        ("n.yaml", "%TAG !a! b\n" * 1000 + "--- a", "directives"),
        ("n.json", "[" * 100_000, "nested"),
        ("n.json", "[" * 33 + "]" * 33, "nested"),
        ("n.gml", "graph [ " * 100_000, "nested"),
        ("n.graphml", "<graphml>" * 100_000, "nested"),
        ("n.edges", "a b " + "1" * 10_000, "characters on a line"),
        ("n.dot", "graph " + "{" * 100_000, "nested"),
        ("n.csv", "source,target\n" + "," * limits.SUBSTRATE_VALUES, "cells"),
        ("n.csv", "source,target\n" + "a,b\n" * limits.SUBSTRATE_ARCS, "rows"),
        ("n.gml", "graph [ " + "node [ id 1 ] " * (limits.SUBSTRATE_NODES + 1), "nodes"),
        ("n.graphml", "<graphml>" + '<node id="1"/>' * (limits.SUBSTRATE_NODES + 1), "nodes"),
    ],
    ids=range(14),
)
def test_expansion_is_refused(load, little_memory, name, text, cause):
    with pytest.raises(InputTooLarge, match=cause):
        load(name, text)


@pytest.mark.parametrize("subset", [f'<!ENTITY e0 "x">{ENTITIES}', '<!ENTITY e29 SYSTEM "other.xml">'], ids=range(2))
def test_xml_entities_are_never_expanded(load, little_memory, subset):
    with pytest.raises(InputError, match="never expanded"):
        load("n.graphml", f'<!DOCTYPE graphml [{subset}]><graphml><graph><node id="&e29;"/></graph></graphml>')


LINKS_OF_A_RING = {
    "n.csv": ("source,target\n", "{a},{b}\n", ""),
    "n.edges": ("", "{a} {b} 5\n", ""),
    "n.adjlist": ("", "{a} {b}\n", ""),
    "n.brite": ("Nodes:\nEdges:\n", "0 {a} {b} 1 1 5 -1 -1 E_RT D\n", ""),
    "n.graph": ("NODES\nlabel x y\nEDGES\nlabel src dest weight bw delay\n", "e {a} {b} 1 5 1\n", ""),
    "n.gml": ("graph [ directed 1 ", "edge [ source {a} target {b} ]\n", "]"),
    "n.graphml": ('<graphml><graph edgedefault="directed">', '<edge source="{a}" target="{b}"/>', "</graph></graphml>"),
    "n.dot": ("digraph {", "{a} -> {b};", "}"),
    "n.yaml": ("directed: true\nnodes: [0]\nlinks:\n", "- {{source: {a}, target: {b}}}\n", ""),
}


@pytest.mark.parametrize("name", LINKS_OF_A_RING)
def test_links_are_counted_before_they_are_read(load, monkeypatch, name):
    """Most of these lack their nodes, which a reader would say first."""
    head, row, tail = LINKS_OF_A_RING[name]
    arcs = [(a, (a + 1) % 6) for a in range(6)]

    def read(arcs):
        try:
            load(name, head + "".join(row.format(a=a, b=b) for a, b in arcs) + tail)
        except InputError as error:
            return "more than" in str(error) and "links, which is the limit" in str(error)
        return False

    monkeypatch.setattr(limits, "SUBSTRATE_LINKS", 5)
    assert read(arcs)
    assert not read([*arcs[:5], *((b, a) for a, b in arcs[:5])])


def test_graphviz_groups_are_not_multiplied_out(load, little_memory):
    group = "{" + " ".join(map(str, range(2000))) + "}"
    with pytest.raises(InputTooLarge, match="edges"):
        load("n.dot", f"graph {{ {group} -- {group} }}")


def test_a_count_in_a_header_reserves_nothing(load, little_memory):
    with pytest.raises(InputError, match="from 1 to 50,000"):
        load("sub.txt", "999999999999 1\n")


@pytest.mark.parametrize(
    ("loader", "most"),
    [(load_substrate, limits.SUBSTRATE_BYTES), (load_request, limits.REQUEST_BYTES), (load_trace, limits.TRACE_BYTES)],
)
def test_a_large_file_is_refused_unread(tmp_path, little_memory, loader, most):
    with (tmp_path / "big").open("wb") as file:
        file.truncate(most + 1)
    with pytest.raises(InputTooLarge, match="MiB"):
        loader(tmp_path / "big")


def test_a_file_with_no_end(little_memory):
    with pytest.raises(InputTooLarge):
        load_request("/dev/zero")


def body(nodes, links, **more):
    link = {"source": 0, "target": 1, "bandwidth": "1G", "max_delay": 1}
    node = {"cpu": 1, "x": 0, "y": 0, "max_distance": 1, "pin": list(range(20))}
    document = {"name": "n", "nodes": [{"id": id, **node} for id in range(nodes)], "links": [link] * links}
    return json.dumps(document | more).encode()


def test_a_request_at_the_limits_is_read():
    request = parse_request(body(limits.REQUEST_NODES, limits.REQUEST_LINKS), "body")
    assert (len(request.nodes), len(request.links)) == (limits.REQUEST_NODES, limits.REQUEST_LINKS)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (body(4, 5), "more than 3 nodes"),
        (body(3, 6), "more than 5 links"),
        (body(4, 5, directed=False), "more than 3 nodes"),
        (body(3, 5, graph=dict.fromkeys(range(1001), 0)), "attribute names"),
        (b"a: [" + b"a," * 100_000 + b"]", "keys and values"),
        (b"---\n" * 100_000, "keys and values"),
        (b"[" + b"{}," * 100_000 + b"{}]", "keys and values"),
        (b" " * (limits.REQUEST_BYTES + 1), "1 MiB"),
    ],
    ids=range(8),
)
def test_a_body_past_the_limits(data, cause):
    with pytest.raises(InputTooLarge, match=cause):
        parse_request(data, "body", max_nodes=3, max_links=5)
