"""`ryu-vne embed`: one decision, offline."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from ryu_vne.cli.errors import Failure
from ryu_vne.cli.inputs import (
    SUBSTRATE_HELP,
    Alpha,
    AlphaPrime,
    Beta,
    BetaPrime,
    DefaultBandwidth,
    DefaultCpu,
    Effort,
    PathsPerPair,
    TimeLimit,
    algorithm_options,
    print_note,
    read_substrate,
)
from ryu_vne.cli.terminal import Cell, amount, print_json, print_table, say
from ryu_vne.model import Embedding, InputError, Prices, Result, Substrate
from ryu_vne.model.units import public


def embed(
    substrate: Annotated[str, typer.Argument(metavar="SUBSTRATE", help=SUBSTRATE_HELP)],
    request: Annotated[
        Path, typer.Argument(metavar="REQUEST", help="A JSON, YAML, GML, GraphML, CSV or ViNE-Yard file.")
    ],
    algorithm: Annotated[
        str | None,
        typer.Option(
            "--algorithm",
            metavar="NAME",
            help="bird-plus (the default), bird, bird-split, greedy, rvine-sp, rvine-mcf, exact, or a plug-in.",
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the result in a .png, .svg or .pdf file.")
    ] = None,
    default_cpu: DefaultCpu = None,
    default_bandwidth: DefaultBandwidth = None,
    k: PathsPerPair = None,
    effort: Effort = None,
    time_limit: TimeLimit = None,
    seed: Annotated[int, typer.Option(help="For algorithms that draw random numbers.")] = 0,
    alpha: Alpha = 1.0,
    beta: Beta = 1.0,
    alpha_prime: AlphaPrime = 1.0,
    beta_prime: BetaPrime = 1.0,
) -> None:
    """Place one request on an empty substrate, with no controller. Exits with 1 if it is rejected.

    Examples:
      ryu-vne embed mesh.yaml simple.yaml
      ryu-vne embed Geant2012.gml blue.yaml --algorithm bird --json
      ryu-vne embed abilene.yaml located.yaml --plot located.png
    """
    from ryu_vne import embedding
    from ryu_vne.formats import load_request

    options = algorithm_options(k, effort, time_limit, seed, Prices(alpha, beta, alpha_prime, beta_prime))
    save_plot = _plotter(plot) if plot else None
    wanted = load_request(request, notify=print_note)
    network = read_substrate(substrate, default_cpu, default_bandwidth)
    result = embedding.embed(network, wanted, algorithm or embedding.DEFAULT_ALGORITHM, options=options)
    if as_json:
        print_json(result.to_dict())
    elif result.embedding:
        _print_embedding(network, result, result.embedding)
    if save_plot:
        save_plot(network, result)
    if not result.accepted:
        raise Failure(f"{wanted.name} is rejected: {result.reason}")


def _plotter(path: Path) -> Callable[[Substrate, Result], None]:
    """Fails now, not after a long search, if the picture cannot be made."""
    try:
        from ryu_vne.drawing.plot import SUFFIXES, save_plot
    except ModuleNotFoundError as error:
        raise InputError(f"--plot needs {error.name}: pip install 'ryu-vne[research]'") from None
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: the name must end in one of {', '.join(SUFFIXES)}")
    return lambda substrate, result: save_plot(substrate, result, path)


def _print_embedding(substrate: Substrate, result: Result, embedding: Embedding) -> None:
    request = result.request
    say(f"{request.name} is accepted by {result.algorithm}, in {result.seconds * 1000:.1f} ms")
    details = (f"{key.replace('_', ' ')}: {str(value).lower()}" for key, value in result.details.items())
    say(", ".join([f"Cost {amount(result.cost)}", f"revenue {amount(result.revenue)}", *details]))
    say()
    print_table(
        ["NODE", "HOST", ">CPU"], ([node.id, embedding.nodes[node.id], public(node.cpu)] for node in request.nodes)
    )
    rows: list[list[Cell]] = []
    for number, link in enumerate(request.links):
        routes = [(path, "") for path in embedding.paths[number]]
        routes += [(path, " (backup)") for path in embedding.backups[number : number + 1]]
        for path, role in routes:
            delay = sum(substrate.link(hop).delay for hop in path.links)
            route = " > ".join(path.nodes) + role
            rows.append([f"{link.source} - {link.target}", public(path.bandwidth), delay or None, route])
    if rows:
        say()
        print_table(["LINK", ">MBIT/S", ">MS", "PATH"], rows)
