"""Whatever goes in, what comes out is a model that can be written and read again, or our own one-line error."""

import copy
import json
import os
import re
from random import Random

import pytest
import yaml

from ryu_vne.formats import dump_request, dump_substrate, load_request, load_substrate, load_trace, parse_request
from ryu_vne.model import InputError, Request, Substrate
from tests.formats import field_samples
from tests.support import samples

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 300))

REQUEST = dump_request(parse_request(samples.REQUEST_YAML.encode(), "sample"))
NODE_LINK = {
    "directed": True,
    "graph": {"name": "g"},
    "nodes": [{"id": 0, "pos": [5, 40], "cpu": 1}, {"id": [1, 2], "pos": [5, 50]}],
    "edges": [{"source": 0, "target": [1, 2], "dist": 1112, "bw": 4}, {"source": [1, 2], "target": 0, "bw": "1G"}],
}
ADJACENCY = {"graph": [["name", "g"]], "nodes": [{"id": 0}, {"id": 1}], "adjacency": [[{"id": 1, "speed": 4}], []]}
SUBSTRATE = yaml.safe_load(samples.SUBSTRATE_YAML.replace("NO", "N"))
SHEET = "Links\nsource;target;Bandwidth (Gbps);delay;unit\na;b;1,5;2;\nb;c;1.000;0,5;M\n"
TARGETS = [
    ("n.yaml", samples.SUBSTRATE_YAML, load_substrate),
    ("n.json", json.dumps(NODE_LINK), load_substrate),
    ("n.gml", samples.ZOO_GML, load_substrate),
    ("n.graphml", samples.ZOO_GRAPHML, load_substrate),
    ("n.csv", samples.LINKS_CSV, load_substrate),
    ("sheet", SHEET, load_substrate),
    ("p_net", samples.VIRNE_SUBSTRATE, load_substrate),
    ("sub.txt", samples.VINEYARD_SUBSTRATE, load_substrate),
    *((name, text, load_substrate) for name, text in field_samples.FILES.items()),
    ("n.alt", field_samples.GT_ITM, lambda path: load_substrate(path, default_bandwidth=1)),
    ("req0.txt", samples.vineyard_request(3), load_request),
    ("r.yaml", samples.REQUEST_YAML, lambda path: parse_request(path.read_bytes(), "body")),
    ("r.json", json.dumps(REQUEST), load_request),
    ("t.jsonl", json.dumps({"arrival": 1, "lifetime": 2, "request": REQUEST}), load_trace),
    ("v_nets/v_net-0.gml", samples.virne_request(0, 1, 2), lambda path: load_trace(path.parent)),
    ("events.yaml", samples.VIRNE_EVENTS, lambda path: load_trace(path.parent)),
]
PIECES = [
    *"[]{}<>\"',;:#&*!|-.?%\\\n\t\0\x1b\x85\u2028\ufeff٣²",
    *("", "-1", "0", "1e999", "1e-999", "nan", "9" * 5000, "1,000", "null", "[]", "{}", "[ ]", "<<", "*fast", "!!str"),
    *(
        "&#0;",
        "&#xd800;",
        '"\\ud800"',
        '"\\UFFFFFFFF"',
        "!%ff",
        "---",
        "%YAML 9.9",
        "<![CDATA[",
        "<default>1</default>",
    ),
    *("id", "label", "pos", "node", "edge", "graph", "source", "nodes", "links", "directed", "name", "key", "data"),
]
VALUES = [None, True, 0, -1, 1.5, 10**5000, float("nan"), "", "a", "\ud800", b"x", [], [[]], [None], {}, {1: 2}, set()]


def survives(read, source):
    try:
        result = read(source)
    except InputError as error:
        assert str(error).isprintable() and len(str(error)) < 1000
        return False
    if isinstance(result, Substrate):
        again = load_substrate(json.loads(json.dumps(dump_substrate(result), allow_nan=False)))
        assert (again.nodes, again.links) == (result.nodes, result.links)
    elif isinstance(result, Request):
        assert parse_request(json.dumps(dump_request(result), allow_nan=False).encode(), "again") == result
    return True


def mutated(text, random):
    tokens = re.findall(r"[\w.]+|\W", text)
    for _ in range(random.randint(1, 3)):
        at, piece = random.randrange(len(tokens) + 1), random.choice(random.choice([PIECES, tokens or PIECES]))
        tokens[at : at + random.choice([0, 1, 1, 1, 5])] = [piece]
    data = "".join(tokens).encode(random.choice(["utf-8"] * 8 + ["utf-16", "cp1252"]), errors="replace")
    return data[: random.randrange(len(data) + 1)] if random.random() < 0.05 else data


@pytest.mark.parametrize(("name", "text", "read"), TARGETS, ids=[name for name, *_ in TARGETS])
def test_damaged_files(write, name, text, read):
    for number in (0, 1):
        write(f"v_nets/v_net-{number}.gml", samples.virne_request(number, 1, 2))
    assert survives(read, write(name, text))
    random = Random(name)
    assert {survives(read, write(name, mutated(text, random))) for _ in range(ROUNDS)} == {True, False}


def places_in(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places_in(value[key])


@pytest.mark.parametrize(
    ("document", "read"),
    [
        (SUBSTRATE, load_substrate),
        (REQUEST, load_request),
        (NODE_LINK, load_substrate),
        (NODE_LINK, load_request),
        (ADJACENCY, load_request),
    ],
)
def test_any_value_in_any_place(document, read):
    assert survives(read, document)
    for place in range(len(list(places_in(document)))):
        for value in VALUES:
            damaged = copy.deepcopy(document)
            container, key = list(places_in(damaged))[place]
            container[key] = value
            survives(read, damaged)


def test_damaged_topo_strings():
    random = Random(0)
    words = ["1", "2", "3", "0", "-1", "x", "", "1.5", "nan", "bw=5", "bw=", "delay=1", "k=2", "lopts=1", "=", "\0"]
    names = ["tree", "linear", "torus", "single", "minimal", "Tree", "x.py:a"]
    strings = (",".join([random.choice(names), *random.choices(words, k=random.randrange(4))]) for _ in range(ROUNDS))
    assert {survives(load_substrate, string) for string in strings} == {True, False}
