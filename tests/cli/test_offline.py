"""`ryu-vne embed` and `ryu-vne convert`."""

import json
import os
import sys

import pytest

from ryu_vne.cli.main import main
from ryu_vne.formats import dump_substrate, load_substrate
from tests.support.samples import TOPOLOGIES, ZOO_GML

MESH = TOPOLOGIES / "mesh.yaml"
PINNED = TOPOLOGIES / "requests/pinned.yaml"


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["ryu-vne", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capsys.readouterr()

    return run


def test_embed_prints_hosts_and_paths(run):
    code, out, err = run("embed", MESH, TOPOLOGIES / "requests/protected.yaml")
    assert (code, err) == (0, "")
    assert "protected is accepted by bird-plus" in out
    assert ["replica", "s6", "4"] in [line.split() for line in out.splitlines()]
    assert out.count("s1 > ") == 2 and out.count("(backup)") == 1


def test_embed_takes_an_algorithm_and_prices(run):
    prices = ("--alpha", 2, "--beta", 3, "--alpha-prime", 5, "--beta-prime", 7)
    code, out, _ = run("embed", MESH, PINNED, "--json", "--algorithm", "bird", "--k", 1, *prices)
    result = json.loads(out)
    assert (code, result["algorithm"], result["backtrack_free"]) == (0, "bird", True)
    assert (result["revenue"], result["cost"]) == (2 * 10 + 3 * 20, 5 * 10 + 7 * 20 * 2)


def test_a_rejection_exits_with_1_and_notes_stay_off_the_json(run):
    code, out, err = run(
        "embed", "linear,3", TOPOLOGIES / "requests/simple.yaml", "--json", "--default-bandwidth", "5M"
    )
    result = json.loads(out)
    assert (code, result["accepted"]) == (1, False)
    assert "5 Mbit/s on 2 links" in err and f"simple is rejected: {result['reason']}" in err


def test_names_are_not_markup(run, tmp_path):
    (tmp_path / "r.yaml").write_text("nodes: [{id: '[bold]:smile:'}]")
    assert "[bold]:smile:" in run("embed", MESH, "r.yaml")[1]


def test_embed_draws(run, tmp_path):
    assert run("embed", MESH, PINNED, "--plot", "out.png")[0] == 0
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("embed", "missing.yaml", PINNED), "missing.yaml: cannot be read"),
        (("embed", PINNED, MESH), "mesh.yaml: line 8: node ('s1'): unknown key 'dpid'; it is for a substrate"),
        (("embed", TOPOLOGIES / "abilene.yaml", PINNED), "pinned to s1"),
        (("embed", MESH, PINNED, "--algorithm", "brid"), "unknown algorithm"),
        (("embed", MESH, PINNED, "--effort", 0), "effort"),
        (("embed", MESH, PINNED, "--time-limit", -1), "time_limit"),
        (("embed", MESH, PINNED, "--alpha", "nan"), "alpha"),
        (("embed", MESH, PINNED, "--plot", "out.doc"), "must end in"),
        (("convert", MESH, "out.json", "--default-bandwidth", "1MB/s"), "the default bandwidth: 'MB/s' reads as bytes"),
        (("convert", MESH, "out.json", "--encoding", "klingon"), "unknown encoding"),
        (("convert", MESH, "out.gml"), "must end in .json or .yaml"),
        (("convert", MESH, "no/folder/out.json"), "cannot be written"),
    ],
)
def test_bad_input_is_one_line_and_exit_2(run, tmp_path, arguments, cause):
    code, out, err = run(*arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["out.json", "out.yaml"])
def test_convert(run, tmp_path, name):
    (tmp_path / "zoo.gml").write_bytes(ZOO_GML.encode())
    code, out, err = run("convert", "zoo.gml", name, "--default-cpu", 8, "--default-bandwidth", "1G")
    assert (code, out) == (0, f"Wrote 4 nodes and 3 links to {name}\n")
    assert err.count("filled in") == 1
    wanted = load_substrate("zoo.gml", default_cpu=8, default_bandwidth=1000)
    assert dump_substrate(load_substrate(name, notify=pytest.fail)) == dump_substrate(wanted)


def test_convert_to_standard_output_or_a_pipe(run):
    printed = run("convert", "single,2", "-")[1]
    ports = [{"port": 1, "name": "h1"}, {"port": 2, "name": "h2"}]
    assert json.loads(printed) == {"nodes": [{"id": "s1", "dpid": 1, "cpu": 100, "access_ports": ports}], "links": []}
    reading, writing = os.pipe()
    assert run("convert", "single,2", f"/dev/fd/{writing}")[0] == 0
    os.close(writing)
    with open(reading) as pipe:
        assert pipe.read() == printed


def test_convert_loses_nothing(run, tmp_path):
    kept = tmp_path / "kept.yaml"
    kept.write_text(MESH.read_text())
    assert run("convert", "missing.gml", kept)[0] == run("convert", kept, "kept.yaml")[0] == 2
    assert kept.read_text() == MESH.read_text()
