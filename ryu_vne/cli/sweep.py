"""`ryu-vne sweep`: algorithms × loads × seeds, and the paper's figures."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import asdict, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any

import typer

from ryu_vne.cli import experiment as shared
from ryu_vne.cli import inputs
from ryu_vne.cli.errors import Failure
from ryu_vne.cli.terminal import note, print_json, print_table
from ryu_vne.model import InputError, Prices

MAX_SEEDS = 10_000
_COLUMNS = {
    "acceptance": ("ACCEPTED %", 100, ".1f"),
    "revenue": ("REVENUE", 1, ",.0f"),
    "revenue_to_cost": ("R/C", 1, ".2f"),
    "mean_ms": ("MEAN MS", 1, ".1f"),
}


def sweep(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where the runs, tables and figures go.")],
    algorithms: Annotated[
        str, typer.Option(metavar="NAMES", help="Separated by commas.")
    ] = "bird-plus,bird,greedy,rvine-sp,rvine-mcf,bird-split",
    gaps: Annotated[
        str, typer.Option(metavar="TIMES", help="The loads: mean times between arrivals, separated by commas.")
    ] = "5,10,15,20,25",
    seeds: Annotated[int, typer.Option(metavar="N", min=1, max=MAX_SEEDS, help="How many seeds to run.")] = 5,
    first_seed: Annotated[int, typer.Option(metavar="N", help="Where the seeds start.")] = 0,
    jobs: Annotated[int | None, typer.Option(metavar="N", min=1, help="Runs at a time. Otherwise one a core.")] = None,
    substrate: shared.SubstrateFile = None,
    workload: shared.WorkloadName = None,
    requests: shared.Requests = None,
    lifetime: shared.Lifetime = None,
    nodes: shared.Nodes = None,
    request_nodes: shared.RequestNodes = None,
    request_cpu: shared.RequestCpu = None,
    request_bandwidth: shared.RequestBandwidth = None,
    default_cpu: inputs.DefaultCpu = None,
    default_bandwidth: inputs.DefaultBandwidth = None,
    k: inputs.PathsPerPair = None,
    effort: inputs.Effort = None,
    time_limit: inputs.TimeLimit = None,
    alpha: inputs.Alpha = 1.0,
    beta: inputs.Beta = 1.0,
    alpha_prime: inputs.AlphaPrime = 1.0,
    beta_prime: inputs.BetaPrime = 1.0,
    as_json: shared.AsJson = False,
) -> None:
    """Compare algorithms over loads and seeds, with plots.

    It writes runs.csv, summary.csv and the paper's Figures 3 to 6 to FOLDER. Run it again to resume, or to add
    algorithms, gaps or seeds: finished runs are kept.

    Examples:
      ryu-vne sweep results
      ryu-vne sweep quick --algorithms bird,greedy --gaps 5,25 --seeds 3
    """
    for package in ("matplotlib", "numpy", "scipy"):
        if not find_spec(package):
            raise InputError(f"sweep needs {package}: pip install 'ryu-vne[research]'")
    from concurrent.futures import BrokenExecutor

    from ryu_vne.simulation.figures import FIGURES, draw_figures
    from ryu_vne.simulation.outputs import require_separate, write_csv
    from ryu_vne.simulation.summary import summarise
    from ryu_vne.simulation.sweep import Experiment, Run, Sweep, usable_cores

    options = inputs.algorithm_options(k, effort, time_limit, first_seed, Prices(alpha, beta, alpha_prime, beta_prime))
    ranges = {"request_nodes": request_nodes, "request_cpu": request_cpu, "request_bandwidth": request_bandwidth}
    recipe = shared.chosen_workload(workload, requests=requests, lifetime=lifetime, nodes=nodes, **ranges)
    names, loads = _algorithms(algorithms), [replace(recipe, gap=gap).gap for gap in _gaps(gaps)]
    require_separate([folder / name for name in ("runs.csv", "summary.csv", *FIGURES)], [substrate])
    network = shared.given_substrate(substrate, nodes, default_cpu, default_bandwidth)
    runs = [Run(name, gap, first_seed + seed) for name in names for gap in loads for seed in range(seeds)]

    stored = Sweep(folder, Experiment(recipe, options, network))
    if done := sum(run in stored.finished for run in runs):
        note(f"ryu-vne: {done} of {len(runs)} runs are already in {folder}")
    try:
        with shared.progress_bar() as bar, closing(stored.complete(runs, jobs or usable_cores())) as finishing:
            task = bar.add_task("runs", total=len(runs), completed=done)
            for _ in finishing:
                bar.advance(task)
    except BrokenExecutor:
        raise Failure("a worker process died, perhaps for lack of memory; run the command again to resume") from None

    results = {run: stored.finished[run] for run in runs}
    tables = {
        "runs": [asdict(run) | asdict(metrics) for run, metrics in results.items()],
        "summary": summarise(results),
    }
    for name, rows in tables.items():
        write_csv(folder / f"{name}.csv", rows)
    draw_figures(tables["summary"], folder)
    if as_json:
        print_json(tables)
    else:
        _print_summary(tables["summary"])
        note(f"ryu-vne: tables and figures are in {folder}")


def _algorithms(text: str) -> list[str]:
    from ryu_vne.embedding.registry import load_algorithm

    names = list(dict.fromkeys(name.strip() for name in text.split(",")))
    for name in names:
        load_algorithm(name)
    return names


def _gaps(text: str) -> list[float]:
    try:
        return sorted({float(gap) for gap in text.split(",")})
    except ValueError:
        raise InputError(f"--gaps takes numbers separated by commas, like 5,10,25, not {text!r}") from None


def _print_summary(rows: Sequence[Mapping[str, Any]]) -> None:
    def cell(row: Mapping[str, Any], measure: str) -> str | None:
        _, scale, style = _COLUMNS[measure]
        values = (row[measure], row[f"{measure}_ci95"])
        return " ± ".join(format(scale * value, style) for value in values if value is not None) or None

    headings = ["ALGORITHM", ">GAP", *(f">{heading}" for heading, _, _ in _COLUMNS.values())]
    print_table(headings, [[row["algorithm"], row["gap"], *(cell(row, name) for name in _COLUMNS)] for row in rows])
