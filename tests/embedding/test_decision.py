import json
import os
import pickle
import subprocess
import sys

import pytest

from ryu_vne.embedding import Options, embed
from ryu_vne.model import InputError, Position, Prices, Request, Substrate, SubstrateNode, VirtualNode
from tests.support.tiny import network, pinned

PLUG_IN = """
from ryu_vne.embedding import Outcome, declare, find_path
from ryu_vne.model import Embedding

@declare(max_delay=True)
def at_pins(ledger, request, options):
    hosts = {node.id: node.pins[0] for node in request.nodes}
    paths = [find_path(ledger, hosts[e.source], hosts[e.target], e.bandwidth, e.max_delay) for e in request.links]
    return Outcome(Embedding(hosts, tuple((path,) for path in paths)), details={"seed": options.seed})

def cheat(ledger, request, options):
    ledger.free_bandwidth[0] = 99_000
    return at_pins(ledger, request, options)
"""
ENTRY_POINTS = """
[ryu_vne.algorithms]
at-pins = my_research:at_pins
cheat = my_research:cheat
bird = my_research:cheat
broken = my_research:missing
"""
USER = """
import json, ryu_vne
from ryu_vne.embedding import algorithm_names
substrate = ryu_vne.load_substrate(
    {"nodes": [{"id": "a", "cpu": 1}, {"id": "b", "cpu": 1}], "links": [{"source": "a", "target": "b", "bandwidth": 5}]}
)
def ask(algorithm, **link):
    nodes = [{"id": "x", "pin": "a"}, {"id": "y", "pin": "b"}]
    request = ryu_vne.load_request({"name": "r", "nodes": nodes, "links": [{"source": "x", "target": "y", **link}]})
    try:
        return ryu_vne.embed(substrate, request, algorithm, options=ryu_vne.Options(seed=7)).to_dict()
    except ryu_vne.InputError as error:
        return str(error)
answers = [ask("at-pins", bandwidth=5, max_delay=1), ask("cheat", bandwidth=1, max_delay=1), ask("cheat", bandwidth=9)]
print(json.dumps([algorithm_names(), *answers, ask("bird", bandwidth=5), ask("broken", bandwidth=5)]))
"""


def test_plug_ins_are_found_by_entry_point_and_held_to_the_rules(tmp_path):
    (tmp_path / "my_research.py").write_text(PLUG_IN)
    (info := tmp_path / "my_research-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: my-research\nVersion: 1\n")
    (info / "entry_points.txt").write_text(ENTRY_POINTS)
    output = subprocess.check_output([sys.executable, "-c", USER], env={**os.environ, "PYTHONPATH": str(tmp_path)})
    names, honest, undeclared, cheating, bird, broken = json.loads(output)
    assert names == [
        "bird",
        "bird-plus",
        "greedy",
        "rvine-sp",
        "rvine-mcf",
        "exact",
        "bird-split",
        "at-pins",
        "broken",
        "cheat",
    ]
    assert (honest["accepted"], honest["algorithm"], honest["seed"]) == (True, "at-pins", 7)
    assert "cannot honour max_delay" in undeclared["reason"]
    assert cheating["reason"] == "algorithm cheat made an invalid embedding: link a-b has 5 Mbit/s free, not 9"
    assert bird["backtrack_free"] is True
    assert broken.startswith("algorithm broken cannot be loaded from my_research:missing")


def test_a_missing_extra_is_named():
    script = "import sys; sys.modules['highspy'] = None; from ryu_vne.embedding import splits_paths as s; s('exact')"
    failed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "InputError: algorithm exact needs highspy: pip install 'ryu-vne[research]'" in failed.stderr


@pytest.mark.parametrize(
    ("request_", "algorithm", "message"),
    [
        (Request("r", (VirtualNode("x"),)), "brid", "unknown algorithm 'brid'; choose one of bird, bird-plus"),
        (Request("r", (VirtualNode("x", pins=("s9",)),)), "bird", "node x is pinned to s9, which is not in"),
        (Request("r", (VirtualNode("x", position=Position(1, 2, True)),)), "bird", "node x has lat and lon, but"),
        (Request("r", ()), "bird-plus", "request r has no nodes"),
        (pinned(("s1", "s1", 1)), "bird-plus", "link s1-s1 joins a node to itself"),
    ],
)
def test_bad_input_is_an_error_and_not_a_rejection(request_, algorithm, message):
    with pytest.raises(InputError, match=message):
        embed(Substrate([SubstrateNode("s1", 1, 1, Position(0, 0))], []), request_, algorithm)


@pytest.mark.parametrize("bad", [{"k": 0}, {"k": 1.5}, {"effort": 0}, {"effort": float("inf")}, {"time_limit": -1}])
def test_bad_settings_are_named(bad):
    with pytest.raises(InputError, match=f"^{next(iter(bad))} must be"):
        Options(**bad)


def test_prices_reach_the_result_also_from_another_process():
    substrate = network(dict.fromkeys("abc", 9000), [("a", "b", 9000), ("b", "c", 9000)])
    nodes = (VirtualNode("a", 1000, pins=("a",)), VirtualNode("c", 2000, pins=("c",)))
    options = pickle.loads(pickle.dumps(Options(prices=Prices(alpha=2, beta=3, alpha_prime=5, beta_prime=7))))
    result = embed(substrate, Request("r", nodes, pinned(("a", "c", 4000)).links), options=options)
    assert (result.revenue, result.cost) == (2 * 3 + 3 * 4, 5 * 3 + 7 * 4 * 2)
