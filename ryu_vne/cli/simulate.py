"""`ryu-vne simulate`: one algorithm on a trace or a generated workload."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ryu_vne.cli import experiment as shared
from ryu_vne.cli import inputs
from ryu_vne.cli.terminal import print_json, print_table
from ryu_vne.model import Arrival, InputError, Ledger, Prices, Result, Substrate
from ryu_vne.model.words import printable

if TYPE_CHECKING:
    from ryu_vne.embedding import Options
    from ryu_vne.simulation import Metrics


def simulate(
    substrate: shared.SubstrateFile = None,
    trace: Annotated[
        str | None,
        typer.Option(metavar="SOURCE", help="JSON Lines, or a Virne or ViNE-Yard folder. Otherwise one is generated."),
    ] = None,
    algorithm: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="bird, bird-plus, bird-split, greedy, rvine-sp, rvine-mcf, exact or a plug-in."
        ),
    ] = "bird-plus",
    workload: shared.WorkloadName = None,
    seed: Annotated[int, typer.Option(metavar="N", help="For the workload and for randomised algorithms.")] = 0,
    requests: shared.Requests = None,
    gap: Annotated[float | None, typer.Option(metavar="TIME", help="Mean time between generated arrivals.")] = None,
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
    log: Annotated[Path | None, typer.Option(metavar="FILE", help="Write each result, one a line.")] = None,
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the figures as CSV.")] = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Write the inputs, as substrate.json and trace.jsonl.")
    ] = None,
    as_json: shared.AsJson = False,
) -> None:
    """Run an algorithm on a trace or a generated workload.

    It needs no controller. The ledger and the algorithms are the ones that the controller uses.

    Examples:
      ryu-vne simulate --algorithm bird --gap 5 --seed 3
      ryu-vne simulate --workload waxman --nodes 1000 --request-nodes 20
      ryu-vne simulate --substrate net.json --trace t.jsonl --log out.jsonl
    """
    from ryu_vne.formats import dump_arrival, dump_substrate, load_trace
    from ryu_vne.simulation import outputs

    options = inputs.algorithm_options(k, effort, time_limit, seed, Prices(alpha, beta, alpha_prime, beta_prime))
    saved = [save / "substrate.json", save / "trace.jsonl"] if save else []
    written = [path for path in (log, csv, *saved) if path]
    outputs.require_separate(written, [substrate, trace])
    changes: dict[str, Any] = {
        "requests": requests,
        "gap": gap,
        "lifetime": lifetime,
        "request_nodes": request_nodes,
        "request_cpu": request_cpu,
        "request_bandwidth": request_bandwidth,
    }
    network = shared.given_substrate(substrate, nodes, default_cpu, default_bandwidth)
    if trace is None:
        recipe = shared.chosen_workload(workload, nodes=nodes, **changes)
        arrivals = list(recipe.arrivals(seed, on=network))
        network = network or recipe.substrate(seed)
    elif network is None:
        raise InputError("--trace needs --substrate: the network that its requests are for")
    else:
        shared.refuse_unused("with --trace", workload=workload, **changes)
        arrivals = load_trace(trace, notify=inputs.print_note)

    if save:
        outputs.make_folder(save)
    for path in written:
        outputs.require_writable(path)
    metrics, results = _run(network, arrivals, algorithm, options, keep_results=log is not None)
    if log:
        outputs.write_json_lines(log, map(Result.to_dict, results))
    if csv:
        outputs.write_csv(csv, [asdict(metrics)])
    if saved:
        outputs.write_json_lines(saved[0], [dump_substrate(network)])
        outputs.write_json_lines(saved[1], map(dump_arrival, arrivals))
    if as_json:
        print_json(asdict(metrics))
    else:
        _print_metrics(metrics)


def _run(
    substrate: Substrate, arrivals: list[Arrival], algorithm: str, options: Options, *, keep_results: bool
) -> tuple[Metrics, list[Result]]:
    from ryu_vne import simulation

    results = []
    with shared.progress_bar() as bar:
        task = bar.add_task(printable(algorithm), total=len(arrivals))

        def observe(result: Result, _: Ledger) -> None:
            if keep_results:
                results.append(result)
            bar.advance(task)

        return simulation.simulate(substrate, arrivals, algorithm, options, observe), results


def _print_metrics(metrics: Metrics) -> None:
    rows = [
        ("requests", metrics.requests, ","),
        ("accepted", metrics.accepted, ","),
        ("acceptance", metrics.acceptance, ".1%"),
        ("revenue", metrics.revenue, ",.2f"),
        ("cost", metrics.cost, ",.2f"),
        ("revenue/cost", metrics.revenue_to_cost, ".3f"),
        ("node utilisation", metrics.node_utilisation, ".1%"),
        ("link utilisation", metrics.link_utilisation, ".1%"),
        ("backtrack-free", metrics.backtrack_free, ".1%"),
        ("decision, mean ms", metrics.mean_ms, ".2f"),
        ("decision, p99 ms", metrics.p99_ms, ".2f"),
    ]
    cells = [(name, None if value is None else format(value, style)) for name, value, style in rows]
    print_table(["MEASURE", f">{printable(metrics.algorithm)}"], cells)
