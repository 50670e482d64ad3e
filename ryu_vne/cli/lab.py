"""`ryu-vne lab`."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from ryu_vne.cli.errors import Failure
from ryu_vne.cli.inputs import SUBSTRATE_HELP, DefaultBandwidth, DefaultCpu, read_substrate
from ryu_vne.cli.terminal import say
from ryu_vne.client.token_file import operator_token_path, read_operator_token
from ryu_vne.model import InputError
from ryu_vne.model.words import counted

DEFAULT_PORT = 8080


def lab(
    topology: Annotated[
        str | None, typer.Argument(metavar="[TOPOLOGY]", help=f"{SUBSTRATE_HELP} Otherwise the demo's network.")
    ] = None,
    topo: Annotated[str | None, typer.Option(metavar="NAME,ARGS", help="A topology as for mn.")] = None,
    custom: Annotated[Path | None, typer.Option(metavar="FILE.py", help="Defines --topo, as for mn.")] = None,
    default_cpu: DefaultCpu = None,
    default_bandwidth: DefaultBandwidth = None,
    encoding: Annotated[str | None, typer.Option(help="The topology file's code page, like cp1252.")] = None,
    port: Annotated[int, typer.Option(min=0, max=65_535, help="For the API; if it is busy, any.")] = DEFAULT_PORT,
    burst_ms: Annotated[int | None, typer.Option(min=1, max=10_000, help="Of every meter.")] = None,
    headroom: Annotated[float, typer.Option(metavar="PERCENT", min=0, max=99, help="As for serve.")] = 0,
    unshaped: Annotated[
        bool, typer.Option("--unshaped", help="Give hosts no shapers, as plain hosts have none.")
    ] = False,
) -> None:
    """Run an emulated network at a Mininet prompt.

    Needs root. Each virtual node of a submitted network gets a host. Leaving the prompt removes everything.

    Examples:
      sudo ryu-vne lab
      sudo ryu-vne lab Geant2012.gml --default-bandwidth 100
      sudo ryu-vne lab --custom campus.py --topo campus,3
    """
    from ryu_vne.lab import Lab
    from ryu_vne.lab.prompt import run_prompt
    from ryu_vne.lab.wiring import SMALL_MESH

    if topology and (topo or custom):
        raise InputError("give either TOPOLOGY or --topo and --custom, not both")
    source = f"{custom}:{topo or ''}" if custom else topo or topology
    substrate: Any = read_substrate(source, default_cpu, default_bandwidth, encoding) if source else SMALL_MESH
    token = os.environ.get("RYU_VNE_OPERATOR_TOKEN", "").strip() or read_operator_token()
    arguments = ["--headroom", str(headroom)]
    arguments += ["--burst-ms", str(burst_ms), "--shaped-burst-ms", str(burst_ms)] if burst_ms else []
    with (
        lab_failures(),
        Lab(substrate, serve_arguments=arguments, api_port=port, token=token, shaped=not unshaped) as running,
    ):
        token_file = running.directory / "operator-token"
        token_file.write_text(running.token)
        on_default_port = running.controllers[0].api_port == DEFAULT_PORT
        with ExitStack() as cleanup:
            if on_default_port and token is None:
                _lend_token(running.token, cleanup)
            size = running.substrate
            say(f"The lab is up: {counted(len(size.nodes), 'switch')} and {counted(len(size.links), 'link')}.")
            say(f"  Dashboard:  {running.url}/")
            say(f"  Its token:  sudo cat {token_file}")
            say(f"  Log:        {running.controllers[0].log}")
            say("Submit a network here with `sh ryu-vne submit FILE`, or from another terminal after")
            say(f"  export RYU_VNE_URL={running.url} RYU_VNE_TOKEN=$(sudo cat {token_file})")
            if on_default_port and read_operator_token() == running.token:
                say("which root can leave out.")
            say("Then try `hosts`, `pingall`, `iperf` or `help`. `exit` removes everything.")
            run_prompt(running)


@contextmanager
def lab_failures() -> Iterator[None]:
    """Ends the command with a lab's error, after any lines of a log that it quotes."""
    from ryu_vne.cli.terminal import note
    from ryu_vne.lab import LabError

    try:
        yield
    except LabError as error:
        summary, *quoted = str(error).splitlines()
        for line in quoted:
            note(f"  {line}")
        raise Failure(summary.rstrip(":")) from None


def _lend_token(token: str, cleanup: ExitStack) -> None:
    """Put the token where a plain `ryu-vne submit` looks, for as long as the lab runs."""
    path = operator_token_path()
    with suppress(OSError):  # the token can still be exported
        for folder in reversed([folder for folder in path.parents if not folder.exists()]):
            folder.mkdir(0o700)
            cleanup.callback(_remove_if_empty, folder)
        path.touch(0o600, exist_ok=False)
        cleanup.callback(path.unlink, missing_ok=True)
        path.write_text(token)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
