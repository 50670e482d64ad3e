"""What `simulate` and `sweep` share: the options of a workload, and the progress bar."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ryu_vne.cli.inputs import SUBSTRATE_HELP, read_substrate
from ryu_vne.model import InputError, Substrate

if TYPE_CHECKING:
    from rich.progress import Progress

    from ryu_vne.simulation import Workload

SubstrateFile = Annotated[
    str | None, typer.Option("--substrate", metavar="SOURCE", help=f"{SUBSTRATE_HELP} Otherwise one is generated.")
]
WorkloadName = Annotated[
    str | None,
    typer.Option("--workload", metavar="NAME", help="What to generate: paper (the default), waxman or backbone."),
]
Requests = Annotated[int | None, typer.Option(metavar="N", help="How many requests to generate. Otherwise 1000.")]
Lifetime = Annotated[float | None, typer.Option(metavar="TIME", help="Mean lifetime of a generated request.")]
Nodes = Annotated[int | None, typer.Option(metavar="N", help="Nodes in the generated substrate.")]
RequestNodes = Annotated[str | None, typer.Option(metavar="LOW-HIGH", help="Nodes in a generated request.")]
RequestCpu = Annotated[str | None, typer.Option(metavar="LOW-HIGH", help="CPUs of a generated virtual node.")]
RequestBandwidth = Annotated[str | None, typer.Option(metavar="LOW-HIGH", help="Mbit/s of a generated virtual link.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]

_RANGE = re.compile(r"(\d+(?:\.\d+)?)(?:\s*-\s*(\d+(?:\.\d+)?))?")


def chosen_workload(name: str | None, **changes: Any) -> Workload:
    """The named workload, with those of `changes` that were given. Ranges come as text."""
    from ryu_vne.simulation import WORKLOADS

    workload = WORKLOADS.get("paper" if name is None else name.lower())
    if workload is None:
        raise InputError(f"unknown workload {name!r}; choose one of {', '.join(WORKLOADS)}")
    given = {field: value for field, value in changes.items() if value is not None}
    ranges: dict[str, Any] = {field: _range(field, text) for field, text in given.items() if isinstance(text, str)}
    return replace(workload, **given | ranges)


def given_substrate(
    source: str | None, nodes: int | None, default_cpu: str | None, default_bandwidth: str | None
) -> Substrate | None:
    if source is None:
        refuse_unused("without --substrate", default_cpu=default_cpu, default_bandwidth=default_bandwidth)
        return None
    refuse_unused("with --substrate", nodes=nodes)
    return read_substrate(source, default_cpu, default_bandwidth)


def refuse_unused(when: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"{_flag(name)} has no effect {when}")


def progress_bar() -> Progress:
    """On standard error, and only if that is a terminal."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    console = Console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    return Progress(*columns, console=console, transient=True, redirect_stdout=False, disable=not console.is_terminal)


def _range(field: str, text: str) -> tuple[float, float]:
    whole = field == "request_nodes"
    match = _RANGE.fullmatch(text.strip()) if len(text) < 64 else None
    if not match or (whole and "." in text):
        raise InputError(f"{_flag(field)} takes a {'whole ' * whole}number or a range like 2-10, not {text!r}")
    number = int if whole else float
    return number(match[1]), number(match[2] or match[1])


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
