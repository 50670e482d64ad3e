import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from ryu_vne.model import InputError
from ryu_vne.simulation.outputs import require_separate, write_csv

SMALL = "simulate --algorithm greedy --nodes 12 --requests 30"
REPLAY = "simulate --algorithm greedy --substrate in/substrate.json --trace in/trace.jsonl"


def lines(path):
    return [json.loads(line) for line in Path(path).read_text().splitlines()]


def untimed(document):
    return {key: value for key, value in document.items() if key not in ("mean_ms", "p99_ms")}


def test_table_json_csv_and_log_agree_and_a_saved_workload_replays(run):
    status, out, _ = run(f"{SMALL} --seed 4 --alpha 2 --json --csv out.csv --log out.jsonl --save in")
    metrics, log = json.loads(out), lines("out.jsonl")
    assert status == 0
    assert [result["name"] for result in log] == [arrival["request"]["name"] for arrival in lines("in/trace.jsonl")]
    assert 0 < metrics["accepted"] == sum(result["accepted"] for result in log) < 30
    assert metrics["revenue"] == pytest.approx(sum(result.get("revenue", 0) for result in log))
    (row,) = csv.DictReader(Path("out.csv").read_text().splitlines())
    assert row == {key: "" if value is None else str(value) for key, value in metrics.items()}
    assert untimed(json.loads(run(f"{REPLAY} --alpha 2 --json")[1])) == untimed(metrics)
    table = run(REPLAY)[1]
    assert f"{metrics['acceptance']:.1%}" in table
    assert f"{metrics['revenue']:,.2f}" not in table  # without --alpha


def test_requests_are_generated_for_a_substrate_file(run):
    Path("net.yaml").write_text("nodes: [{id: a}, {id: b}]\nlinks: [{source: a, target: b}]")
    line = "simulate --substrate net.yaml --workload waxman --requests 5 --lifetime 1e9 --json"
    line += " --request-nodes 2 --request-cpu 1 --request-bandwidth 10"
    assert json.loads(run(f"{line} --default-cpu 3 --default-bandwidth 1G")[1])["accepted"] == 3
    assert json.loads(run(f"{line} --default-cpu 9 --default-bandwidth 20")[1])["accepted"] == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--algorithm nope", "ryu-vne: unknown algorithm 'nope'"),
        ("--workload nope", "choose one of paper, waxman"),
        ("--trace t.jsonl", "--trace needs --substrate"),
        ("--substrate net.json --trace t.jsonl --gap 5", "--gap has no effect with --trace"),
        ("--substrate net.json --nodes 5", "--nodes has no effect"),
        ("--default-cpu 5", "--default-cpu has no effect"),
        ("--request-nodes 2.5", "--request-nodes takes a whole number"),
        ("--request-cpu many", "--request-cpu takes a number"),
        ("--gap nan", "the mean gap"),
        ("--beta -1", "beta must be"),
        ("--log missing/out.jsonl", "cannot be written"),
        ("--log .", "it is a folder"),
        ("--save net.json", "the folder cannot be made"),
        ("--log out --csv ./out", "two outputs"),
    ],
)
def test_bad_input_is_one_line(run, arguments, message):
    Path("net.json").write_text('{"nodes": [{"id": "a", "cpu": 1}], "links": []}')
    status, out, err = run(f"simulate {arguments}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


@pytest.mark.parametrize("output", ["--log in/trace.jsonl", "--csv soft", "--log hard", "--save in/../in"])
def test_an_input_is_never_overwritten(run, output):
    run(f"{SMALL} --save in")
    os.symlink("in/substrate.json", "soft")
    os.link("in/trace.jsonl", "hard")
    before = {path: path.read_bytes() for path in Path("in").iterdir()}
    status, _, err = run(f"{REPLAY} {output}")
    assert status == 2
    assert "is the input" in err
    assert before == {path: path.read_bytes() for path in Path("in").iterdir()}


def test_the_files_of_a_data_set_and_a_topology_script_are_inputs_too(tmp_path):
    (tmp_path / "topo.py").touch()
    require_separate([tmp_path / "log.jsonl"], [tmp_path])
    for output, source in [("v_nets/v_net-00000.gml", tmp_path), ("topo.py", f"{tmp_path}/topo.py:ring,4")]:
        with pytest.raises(InputError, match="the input"):
            require_separate([tmp_path / output], [source])


@pytest.mark.parametrize(
    "last", ["{", '{"arrival": 1e9, "lifetime": 1, "request": {"nodes": [{"id": 1, "pin": "z"}]}}']
)
def test_bad_input_found_late_leaves_earlier_outputs(run, last):
    run(f"{SMALL} --save in --log out.jsonl --csv out.csv")
    before = {path: path.read_bytes() for path in Path().glob("*.*")}
    with open("in/trace.jsonl", "a") as trace:
        trace.write(last)
    assert run(f"{REPLAY} --log out.jsonl --csv out.csv")[0] == 2
    assert before == {path: path.read_bytes() for path in Path().glob("*.*")}


def test_text_in_a_csv_is_not_a_formula(tmp_path):
    write_csv(tmp_path / "out.csv", [{"algorithm": "=cmd()", "seed": -1}])
    assert (tmp_path / "out.csv").read_text().splitlines()[1] == "'=cmd(),-1"


@pytest.mark.parametrize(
    ("missing", "arguments"), [("highspy", "simulate --requests 1 --algorithm exact"), ("matplotlib", "sweep out")]
)
def test_a_missing_extra_is_named(tmp_path, missing, arguments):
    program = f"import sys; sys.modules[{missing!r}] = None; from ryu_vne.cli.main import main; main()"
    done = subprocess.run([sys.executable, "-c", program, *arguments.split()], cwd=tmp_path, capture_output=True)
    assert done.returncode == 2
    assert done.stderr.decode().endswith(f"needs {missing}: pip install 'ryu-vne[research]'\n")
    assert done.stderr.count(b"\n") == 1
