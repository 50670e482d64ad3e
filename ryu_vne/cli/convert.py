"""`ryu-vne convert`: any readable substrate, written in our format."""

import os
from pathlib import Path
from typing import Annotated

import typer

from ryu_vne.cli.inputs import SUBSTRATE_HELP, DefaultBandwidth, DefaultCpu, read_substrate
from ryu_vne.cli.terminal import say
from ryu_vne.model import InputError
from ryu_vne.model.words import counted


def convert(
    source: Annotated[str, typer.Argument(metavar="SOURCE", help=SUBSTRATE_HELP)],
    out: Annotated[str, typer.Argument(metavar="OUT", help="A .json or .yaml file, or - for JSON on standard output.")],
    default_cpu: DefaultCpu = None,
    default_bandwidth: DefaultBandwidth = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="The source's code page, like cp1250, if it is not Unicode.")
    ] = None,
) -> None:
    """Write any readable substrate in our format, to inspect or edit.

    Examples:
      ryu-vne convert Geant2012.gml geant.yaml --default-bandwidth 1G
      ryu-vne convert topohub:sndlib/geant geant.json
      ryu-vne convert tree,2,3,bw=10 -
    """
    from ryu_vne.formats.native.writing import save_substrate, substrate_json

    if os.path.exists(source) and os.path.exists(out) and os.path.samefile(source, out):
        raise InputError(f"{out}: this is the source; name another file to write")
    substrate = read_substrate(source, default_cpu, default_bandwidth, encoding)
    if out == "-":
        typer.echo(substrate_json(substrate).encode(), nl=False)
        return
    save_substrate(substrate, Path(out))
    say(f"Wrote {counted(len(substrate.nodes), 'node')} and {counted(len(substrate.links), 'link')} to {out}")
