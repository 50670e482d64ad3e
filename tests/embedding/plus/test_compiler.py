import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from ryu_vne.embedding import Options, embed
from ryu_vne.embedding.deadline import Deadline, OutOfTime
from ryu_vne.embedding.plus import compiler
from ryu_vne.simulation import BACKBONE
from tests.support.tiny import random_case

DECIDE = """
from ryu_vne import embed
from ryu_vne.embedding.plus import compiler, search
from ryu_vne.simulation import BACKBONE
from dataclasses import replace
workload = replace(BACKBONE, nodes=8, request_nodes=(2, 2))
search.load_kernels(wait={wait})
print(embed(workload.substrate(1), next(workload.arrivals(1)).request).accepted, bool(compiler._compiled), flush=True)
import os; os._exit(0)
"""
# It is kept as the search's kernels are, and compiles in a moment.
ONE_KERNEL = """
from ryu_vne.embedding.plus import compiler
@compiler.kernel
def twice(number):
    return 2 * number
compiler.load(lambda: {twice: (1,)})
print(compiler._compiled[twice](21) == 42, compiler._compiled[twice] is not twice)
"""


def run(script, *prefix, **environment):
    inherited = {name: value for name, value in os.environ.items() if "CACHE" not in name}
    command = [*prefix, sys.executable, "-c", script]
    return subprocess.run(command, env={**inherited, **environment}, capture_output=True, text=True, check=True)


@pytest.fixture
def still_loading(monkeypatch):
    """Call it to take the machine code away, as if a thread were still compiling. It returns that code."""

    def begin():
        machine_code = compiler._compiled
        monkeypatch.setattr(compiler, "_compiled", {})
        compiler._loading.acquire()
        return machine_code

    yield begin
    compiler._loading.release()


def test_answers_are_the_same_with_and_without_machine_code(still_loading):
    cases = [random_case(seed, unit=1000) for seed in range(40)]

    def answers():
        results = [embed(ledger.substrate, request, ledger=ledger) for ledger, request in cases]
        results.append(embed(BACKBONE.substrate(1), next(BACKBONE.arrivals(1)).request, options=Options(time_limit=99)))
        return [(result.embedding, result.reason) for result in results]

    compiled = answers()
    assert still_loading()
    assert answers() == compiled and sum(embedding is not None for embedding, _ in compiled) > 10


def test_a_kernel_that_runs_as_python_stops_at_the_deadline(still_loading):
    still_loading()

    def endless():
        while True:
            (lambda: None)()

    with pytest.raises(OutOfTime):
        compiler.run(endless, Deadline(0.01))


def test_a_search_starts_again_as_soon_as_machine_code_is_there(still_loading, monkeypatch):
    substrate, request = BACKBONE.substrate(1), next(BACKBONE.arrivals(1)).request
    expected, machine_code, checks = embed(substrate, request).embedding, still_loading(), []

    def check(self):
        checks.append(self)
        if len(checks) == 500:
            compiler._compiled.update(machine_code)

    monkeypatch.setattr(Deadline, "check", check)
    assert embed(substrate, request).embedding == expected
    assert 500 < len(checks) < 520


def test_with_an_empty_cache_a_search_need_not_wait(tmp_path):
    assert run(DECIDE.format(wait=False), NUMBA_CACHE_DIR=str(tmp_path)).stdout == "True False\n"


def test_a_read_only_install_says_that_it_compiles_and_does_so_once(tmp_path):
    install = tmp_path / "install"
    shutil.copytree(
        Path(compiler.__file__).parents[2], install / "ryu_vne", ignore=shutil.ignore_patterns("__pycache__")
    )
    # Root can write anywhere, but not into a file.
    (install / "ryu_vne/embedding/plus/__pycache__").touch()
    (install / "one_kernel.py").write_text(ONE_KERNEL)
    script = f"import sys; sys.path.insert(0, {str(install)!r}); import one_kernel"
    first = run(script, XDG_CACHE_HOME=str(tmp_path / "home"))
    assert first.stdout == "True True\n" and first.stderr.count("compiling bird-plus") == 1
    as_a_service = run(script, HOME="/proc", CACHE_DIRECTORY=str(tmp_path / "home/ryu-vne"))
    assert (as_a_service.stdout, as_a_service.stderr) == ("True True\n", "")


def test_importing_the_product_and_naming_an_algorithm_load_no_compiler():
    script = """
import sys, ryu_vne, ryu_vne.cli.main, ryu_vne.client
print("numpy" in sys.modules)
from ryu_vne.embedding import splits_paths
splits_paths("bird-plus")
print("numba" in sys.modules)
"""
    assert run(script).stdout == "False\nFalse\n"
