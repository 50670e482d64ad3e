"""How decision time grows with the substrate and the request. docs/algorithms.md quotes what this prints.

python benchmarks/embedding_scale.py large [--dense]
python benchmarks/embedding_scale.py growth docs/images/embedding-time.png
"""

import resource
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import typer

from ryu_vne.cli.terminal import print_table
from ryu_vne.embedding import embed
from ryu_vne.simulation import WAXMAN, simulate

SUBSTRATE_SIZES = (50, 100, 250, 500, 1000, 2000)
REQUEST_SIZES = (2, 4, 6, 10, 15, 20, 30, 45)

app = typer.Typer(add_completion=False)


@app.command()
def large(seed: int = 10, requests: int = 100, dense: bool = False) -> None:
    """20-node requests on 1,000 nodes: of mean degree 10, or with --dense of 100."""
    workload = replace(WAXMAN, nodes=1000, request_nodes=(20, 20), requests=requests, constant_degree=not dense)
    substrate, seconds = workload.substrate(seed), []
    run = simulate(substrate, workload.arrivals(seed), observer=lambda result, _: seconds.append(result.seconds))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    figures = [f"{run.acceptance:.0%}", f"{run.mean_ms:.0f}", f"{1000 * seconds[0]:.0f}", megabytes]
    print_table([">LINKS", ">ACCEPTED", ">MEAN MS", ">FIRST MS", ">PEAK MB"], [[len(substrate.links), *figures]])


@app.command()
def growth(plot: Path, seed: int = 10, requests: int = 40) -> None:
    """Mean time of bird-plus on empty substrates of mean degree up to 10, with links thin enough for any size."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import NullLocator

    def milliseconds(nodes: int, size: int) -> float:
        workload = replace(WAXMAN, nodes=nodes, request_nodes=(size, size), request_bandwidth=(1, 5), requests=requests)
        substrate = workload.substrate(seed)
        results = [embed(substrate, arrival.request) for arrival in workload.arrivals(seed)]
        if not all(result.accepted for result in results):
            raise SystemExit(f"a request of {size} nodes was rejected on {nodes} nodes: that is not what is timed here")
        return 1000 * fmean(result.seconds for result in results)

    by_substrate = {f"{size}-node requests": [milliseconds(n, size) for n in SUBSTRATE_SIZES] for size in (5, 10, 20)}
    by_request = {f"on {n:,} nodes": [milliseconds(n, size) for size in REQUEST_SIZES] for n in (100, 1000)}
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    panels = [("Substrate nodes", SUBSTRATE_SIZES, by_substrate), ("Request nodes", REQUEST_SIZES, by_request)]
    for axes, (label, sizes, lines) in zip(figure.subplots(1, 2, sharey=True), panels, strict=True):
        rows = [[name, *(f"{time:.1f}" for time in times)] for name, times in lines.items()]
        print_table([f"MS BY {label.upper()}", *(f">{size}" for size in sizes)], rows)
        for (name, times), marker in zip(lines.items(), "os^", strict=False):
            axes.loglog(sizes, times, marker=marker, label=name)
        axes.set_xticks(sizes, [f"{size:,}" for size in sizes])
        axes.xaxis.set_minor_locator(NullLocator())
        axes.yaxis.set_major_formatter("{x:g}")
        axes.set_xlabel(label)
        axes.grid(alpha=0.3)
        axes.legend()
    figure.axes[0].set_ylabel("Mean decision time of bird-plus (ms)")
    figure.savefig(plot, dpi=110)


if __name__ == "__main__":
    app()
