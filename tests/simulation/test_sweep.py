import csv
import json
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest
from matplotlib.image import imread

from ryu_vne.embedding import Options
from ryu_vne.model import InputError, Prices
from ryu_vne.simulation import PAPER
from ryu_vne.simulation.figures import FIGURES
from ryu_vne.simulation.summary import estimate
from ryu_vne.simulation.sweep import Experiment, Run, Sweep

SMALL = "--nodes 12 --requests 30"


def test_a_killed_sweep_resumes_and_gives_what_simulate_gives(run):
    line = f"sweep out --algorithms bird,greedy --gaps 25,5 --seeds 3 --first-seed 7 {SMALL}"
    command = [sys.executable, "-m", "ryu_vne", *line.split(), "--jobs", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        while len(saved := sorted(Path("out/runs").glob("*.json"))) < 2 and process.poll() is None:
            time.sleep(0.005)
        process.kill()
        process.communicate(timeout=30)  # its workers share the pipe, so this returns only once they are gone too
    kept, torn = saved[:2]
    whole = kept.read_bytes()
    torn.write_bytes(torn.read_bytes()[:100])

    status, out, err = run(f"{line} --json")
    tables = json.loads(out)
    assert (status, len(tables["runs"])) == (0, 12)
    assert "of 12 runs are already in out" in err
    assert kept.read_bytes() == whole
    assert json.loads(torn.read_text())["metrics"]["requests"] == 30

    alone = [json.loads(run(f"simulate --algorithm bird --gap 5 --seed {n} {SMALL} --json")[1]) for n in (7, 8, 9)]
    first = tables["summary"][0]
    assert (first["algorithm"], first["gap"], first["seeds"]) == ("bird", 5, 3)
    assert (first["revenue"], first["revenue_ci95"]) == estimate([metrics["revenue"] for metrics in alone])
    for name, rows in tables.items():
        written = csv.DictReader(Path(f"out/{name}.csv").read_text().splitlines())
        assert [float(row["revenue"]) for row in written] == [row["revenue"] for row in rows]
    assert all(imread(Path("out", name)).std() > 0 for name in FIGURES)

    status, out, _ = run(f"sweep out --algorithms greedy --gaps 5 --seeds 1 --first-seed 7 {SMALL}")
    assert (status, len(out.splitlines())) == (0, 2)
    assert len(list(Path("out/runs").glob("*.json"))) == 12


def test_other_settings_are_never_mixed_in(tmp_path):
    workload = replace(PAPER, nodes=8, requests=5)
    experiment, only = Experiment(workload, Options(), workload.substrate(0)), Run("greedy", 5.0, 0)
    assert list(Sweep(tmp_path, experiment).complete([only], 1)) == [only]
    assert list(Sweep(tmp_path, replace(experiment, substrate=workload.substrate(0))).finished) == [only]
    for setting, other in {
        "requests": replace(experiment, workload=replace(workload, requests=6)),
        "k": replace(experiment, options=Options(k=2)),
        "beta_prime": replace(experiment, options=Options(prices=Prices(beta_prime=2))),
        "substrate": replace(experiment, substrate=workload.substrate(1)),
    }.items():
        with pytest.raises(InputError, match=f"a sweep whose {setting} is"):
            Sweep(tmp_path, other)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--algorithms greedy,nope", "unknown algorithm 'nope'"),
        ("--gaps 5,x", "--gaps takes numbers"),
        ("--gaps 5,0", "the mean gap"),
        ("--substrate out/runs.csv", "is the input"),
    ],
)
def test_bad_input_stops_before_any_run(run, arguments, message):
    Path("out").mkdir()
    Path("out/runs.csv").write_text("source,target,bandwidth\na,b,10\n")
    status, _, err = run(f"sweep out {arguments}")
    assert status == 2
    assert message in err
    assert not Path("out/runs").exists()


def test_the_interval_is_students():
    # Standard deviation √2.5, and t = 2.776 for 4 degrees of freedom.
    assert estimate([1, 2, 3, 4, 5]) == pytest.approx((3, 2.776 * 0.5**0.5), abs=0.001)
    assert (estimate([7]), estimate([])) == ((7, None), (None, None))
