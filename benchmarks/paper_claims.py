"""The BIRD-VNE paper's claims, measured. docs/simulation.md quotes what this prints.

python benchmarks/paper_claims.py compare results    # after `ryu-vne sweep results`
python benchmarks/paper_claims.py optimum
"""

import csv
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from operator import sub, truediv
from pathlib import Path
from statistics import fmean

import typer

from ryu_vne.cli.terminal import print_table
from ryu_vne.embedding import Options, embed
from ryu_vne.model import Ledger, Result
from ryu_vne.simulation import PAPER, simulate
from ryu_vne.simulation.summary import estimate

BASELINES = ("greedy", "rvine-sp", "rvine-mcf")

app = typer.Typer(add_completion=False)


@app.command()
def compare(folder: Path) -> None:
    """Set algorithms against each other seed by seed, which takes the luck of each substrate out of the intervals."""
    runs = defaultdict(list)
    for row in csv.DictReader((folder / "runs.csv").read_text().splitlines()):
        runs[row["algorithm"], float(row["gap"])].append(row)
    gaps = sorted({gap for _, gap in runs})

    def values(algorithm: str, gap: float, measure: str) -> list[float]:
        return [float(row[measure]) for row in runs[algorithm, gap]]

    def shown(samples: list[float], scale: int) -> str:
        decimals = 1 if scale == 100 else 2
        return " ± ".join(f"{scale * value:.{decimals}f}" for value in estimate(samples) if value is not None)

    def paired(measure: str, ours: str, theirs: str, how: Callable[[float, float], float]) -> list[str]:
        label, scale = (f"{ours} − {theirs}, points", 100) if how is sub else (f"{ours} / {theirs}", 1)
        pairs = (list(map(how, values(ours, gap, measure), values(theirs, gap, measure))) for gap in gaps)
        return [f"{measure}: {label}", *(shown(samples, scale) for samples in pairs)]

    rows = [
        *(paired("acceptance", "bird", other, sub) for other in BASELINES),
        ["backtrack_free: bird, %", *(shown(values("bird", gap, "backtrack_free"), 100) for gap in gaps)],
        paired("revenue_to_cost", "bird", "rvine-mcf", truediv),
        *(paired("acceptance", "bird-plus", other, sub) for other in ("bird", *BASELINES)),
        *(paired("revenue", "bird-plus", other, truediv) for other in ("bird", *BASELINES)),
        paired("revenue", "bird-split", "rvine-mcf", truediv),
    ]
    print_table(["MEASURE", *(f">GAP {gap:g}" for gap in gaps)], rows)


@app.command()
def optimum(seeds: int = 2, requests: int = 150, time_limit: float = 1.0) -> None:
    """The cost of each embedding that bird makes, over the optimum in the same state.

    Where exact proves nothing in time, the optimum lies between its best and one hop for each link.
    """
    at_least: list[float] = []
    at_most: list[float] = []

    def observe(result: Result, ledger: Ledger) -> None:
        if result.accepted and result.cost:
            best = embed(
                ledger.substrate, result.request, "exact", ledger=ledger, options=Options(time_limit=time_limit)
            )
            one_hop_each = result.revenue  # all prices are 1
            at_least.append(result.cost / min(best.cost or result.cost, result.cost))
            at_most.append(result.cost / (best.cost if best.details["optimal"] else one_hop_each))

    workload = replace(PAPER, requests=requests)
    for seed in range(seeds):
        simulate(workload.substrate(seed), workload.arrivals(seed), "bird", observer=observe)
    settled = sum(low == high for low, high in zip(at_least, at_most, strict=True))
    print(f"{len(at_least)} embeddings; the optimum is proven for {settled}")
    summaries = {"mean": fmean, "worst": max, "number over 2": lambda ratios: sum(ratio > 2 for ratio in ratios)}
    rows = [[name, summary(at_least), summary(at_most)] for name, summary in summaries.items()]
    print_table(["COST / OPTIMUM", ">AT LEAST", ">AT MOST"], rows)


if __name__ == "__main__":
    app()
