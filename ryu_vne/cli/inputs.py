"""The options shared by commands that take a substrate or run an algorithm."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ryu_vne.cli import terminal
from ryu_vne.model import Prices, Substrate
from ryu_vne.model.substrate import DEFAULT_BANDWIDTH, DEFAULT_CPU
from ryu_vne.model.units import public

if TYPE_CHECKING:
    from ryu_vne.embedding import Options

SUBSTRATE_HELP = (
    "A file (YAML, JSON, GML, GraphML, CSV, SNDlib, BRITE and more), a Virne folder, "
    "a name like topohub:sndlib/geant, or a Mininet topology like tree,2,3 or FILE.py:NAME."
)

DefaultCpu = Annotated[
    str | None,
    typer.Option(
        "--default-cpu", metavar="CPUS", help=f"For nodes that state no CPU. Otherwise {public(DEFAULT_CPU)}."
    ),
]
DefaultBandwidth = Annotated[
    str | None,
    typer.Option(
        "--default-bandwidth",
        metavar="RATE",
        help=f"For links that state no bandwidth: Mbit/s, or like 10G. Otherwise {public(DEFAULT_BANDWIDTH)}.",
    ),
]
PathsPerPair = Annotated[
    int | None, typer.Option("--k", "-k", help="Paths kept for each pair of nodes in the routing set.")
]
Effort = Annotated[float | None, typer.Option("--effort", help="Multiplies the work that bird-plus may do.")]
TimeLimit = Annotated[float | None, typer.Option("--time-limit", metavar="SECONDS", help="A cap on each decision.")]
Alpha = Annotated[float, typer.Option("--alpha", help="Revenue from one CPU.")]
Beta = Annotated[float, typer.Option("--beta", help="Revenue from one Mbit/s.")]
AlphaPrime = Annotated[float, typer.Option("--alpha-prime", help="Cost of one CPU.")]
BetaPrime = Annotated[float, typer.Option("--beta-prime", help="Cost of one Mbit/s over one hop.")]


def algorithm_options(
    k: int | None, effort: float | None, time_limit: float | None, seed: int, prices: Prices
) -> "Options":
    """What was not given keeps the default that `Options` has."""
    from ryu_vne.embedding import Options

    given: dict[str, Any] = {"k": k, "effort": effort, "time_limit": time_limit}
    return Options(seed=seed, prices=prices, **{name: value for name, value in given.items() if value is not None})


def read_substrate(
    source: str | Path, default_cpu: str | None, default_bandwidth: str | None, encoding: str | None = None
) -> Substrate:
    """Loads it, and prints on standard error what was filled in or left out."""
    from ryu_vne.formats import load_substrate

    return load_substrate(
        source, default_cpu=default_cpu, default_bandwidth=default_bandwidth, notify=print_note, encoding=encoding
    )


def print_note(note: str) -> None:
    terminal.note(f"ryu-vne: {note}")
