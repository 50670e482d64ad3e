"""How well and how fast bird and bird-plus decide. docs/algorithms.md quotes what this prints.

python benchmarks/embedding_quality.py workload waxman    # or backbone, paper
python benchmarks/embedding_quality.py paper [--algorithm bird-split --against rvine-mcf]
python benchmarks/embedding_quality.py optimum
"""

from dataclasses import replace
from itertools import count
from random import Random
from statistics import fmean

import typer

from ryu_vne.cli.terminal import print_table
from ryu_vne.embedding import Options, embed
from ryu_vne.model import Request, VirtualLink, VirtualNode
from ryu_vne.simulation import PAPER, WORKLOADS, simulate

# The weights of bird-plus were tuned on lower seeds.
FIRST_SEED = 10
LINK_COST_ONLY = replace(Options().prices, alpha_prime=0)

app = typer.Typer(add_completion=False)


@app.command()
def workload(name: str, first_seed: int = FIRST_SEED, seeds: int = 8, effort: float = 1.0) -> None:
    """bird-plus on a generated workload as it is, seed by seed."""
    rows = []
    for seed in range(first_seed, first_seed + seeds):
        substrate = WORKLOADS[name].substrate(seed)
        run = simulate(substrate, WORKLOADS[name].arrivals(seed), "bird-plus", Options(effort=effort))
        figures = [f"{run.acceptance:.1%}", f"{run.revenue_to_cost:.3f}", f"{run.mean_ms:.1f}", f"{run.p99_ms:.1f}"]
        rows.append([seed, len(substrate.links), *figures])
    print_table([">SEED", ">LINKS", ">ACCEPTED", ">R/C", ">MEAN MS", ">P99 MS"], rows)


@app.command()
def paper(first_seed: int = FIRST_SEED, seeds: int = 4, algorithm: str = "bird-plus", against: str = "bird") -> None:
    """One algorithm beside another on the paper's workload at a mean gap of 25, once R is built."""
    anywhere = Request("fills-r", (VirtualNode("a"), VirtualNode("b")), (VirtualLink("a", "b", 0),))
    rows = []
    for seed in range(first_seed, first_seed + seeds):
        substrate = PAPER.substrate(seed)
        embed(substrate, anywhere, "bird")
        runs = [simulate(substrate, PAPER.arrivals(seed), name) for name in (against, algorithm)]
        for run in runs:
            revenue = [f"{run.revenue:,.0f}", f"{run.revenue / runs[0].revenue:.2f}"]
            rows.append([seed, run.algorithm, f"{run.acceptance:.1%}", *revenue, f"{run.mean_ms:.1f}"])
    print_table([">SEED", "ALGORITHM", ">ACCEPTED", ">REVENUE", ">RATIO", ">MEAN MS"], rows)


@app.command()
def optimum(first_seed: int = 1000, cases: int = 200, time_limit: float = 5.0) -> None:
    """Link cost over the optimum, on solvable cases of 3 to 6 virtual nodes on 7 to 16 substrate nodes."""
    ratios: dict[str, list[float]] = {"bird": [], "bird-plus": []}
    options, solvable, unproven = Options(prices=LINK_COST_ONLY), 0, 0
    seeds = count(first_seed)
    while solvable < cases:
        seed = next(seeds)
        random = Random(seed)
        workload = replace(
            PAPER,
            nodes=random.randint(7, 16),
            capacity=random.choice([(0, 50), (10, 60), (20, 100)]),
            request_nodes=(3, 6),
            max_distance=random.choice([15, None]),
        )
        substrate, request = workload.substrate(seed), next(workload.arrivals(seed)).request
        best = embed(substrate, request, "exact", options=replace(options, time_limit=time_limit))
        unproven += not best.details["optimal"]
        if best.cost and best.details["optimal"]:
            solvable += 1
            for name, found in ratios.items():
                if (result := embed(substrate, request, name, options=options)).accepted:
                    found.append(result.cost / best.cost)
    print(f"{solvable} solvable cases; {unproven} more left out because exact proved nothing in {time_limit:g} s")
    rows = [[name, cases - len(found), f"{fmean(found):.4f}", f"{max(found):.4f}"] for name, found in ratios.items()]
    print_table(["ALGORITHM", ">MISSED", ">MEAN", ">WORST"], rows)


if __name__ == "__main__":
    app()
