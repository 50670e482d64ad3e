"""What every command that takes a substrate shares."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ryu_vne.model import Substrate
from ryu_vne.model.substrate import DEFAULT_BANDWIDTH, DEFAULT_CPU
from ryu_vne.model.units import public

SUBSTRATE_HELP = (
    "A JSON, YAML, GML, GraphML, CSV or ViNE-Yard file, a Virne folder, a name like topohub:sndlib/geant, "
    "or a Mininet topology like tree,2,3 or FILE.py:NAME."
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


def read_substrate(
    source: str | Path, default_cpu: str | None, default_bandwidth: str | None, encoding: str | None = None
) -> Substrate:
    """Loads it, and prints on standard error what was filled in or left out."""
    from ryu_vne.formats import load_substrate

    return load_substrate(
        source, default_cpu=default_cpu, default_bandwidth=default_bandwidth, notify=print_note, encoding=encoding
    )


def print_note(note: str) -> None:
    print(f"ryu-vne: {note}", file=sys.stderr)
