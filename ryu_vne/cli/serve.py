"""`ryu-vne serve`."""

import logging
import math
import re
from functools import partial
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
    read_substrate,
)
from ryu_vne.client.address import parse_address
from ryu_vne.model import InputError, Prices
from ryu_vne.model.burst import BURST_MS, SHAPED_BURST_MS
from ryu_vne.model.substrate import DEFAULT_CPU

SEARCH_SECONDS = 2.0


def serve(
    topology: Annotated[
        str | None, typer.Option(metavar="SOURCE", envvar="RYU_VNE_TOPOLOGY", help=SUBSTRATE_HELP)
    ] = None,
    state: Annotated[
        str, typer.Option(metavar="FILE_OR_URL", envvar="RYU_VNE_STATE", help="An SQLite file, or postgresql://…")
    ] = "ryu-vne.db",
    listen: Annotated[
        str,
        typer.Option(metavar="HOST:PORT", envvar="RYU_VNE_LISTEN", help="For the API; fd:N takes an inherited socket."),
    ] = "127.0.0.1:8080",
    openflow: Annotated[
        str | None,
        typer.Option(metavar="HOST:PORT", help="For switches; or fd:N. Otherwise 6653 and 6633 on loopback."),
    ] = None,
    advertise: Annotated[
        str | None, typer.Option(metavar="URL", help="The address that standbys give clients.")
    ] = None,
    tls_cert: Annotated[Path | None, typer.Option(metavar="PEM", help="Serve the API over TLS.")] = None,
    tls_key: Annotated[Path | None, typer.Option(metavar="PEM", help="The key of --tls-cert.")] = None,
    openflow_cert: Annotated[Path | None, typer.Option(metavar="PEM", help="Speak OpenFlow over TLS.")] = None,
    openflow_key: Annotated[Path | None, typer.Option(metavar="PEM", help="The key of --openflow-cert.")] = None,
    openflow_ca: Annotated[Path | None, typer.Option(metavar="PEM", help="Signs the switches' certificates.")] = None,
    default_cpu: DefaultCpu = None,
    default_bandwidth: DefaultBandwidth = None,
    encoding: Annotated[str | None, typer.Option(help="The topology file's code page, like cp1252.")] = None,
    burst_ms: Annotated[int, typer.Option(min=1, max=10_000, help="A meter's burst, as time at its rate.")] = BURST_MS,
    shaped_burst_ms: Annotated[
        int, typer.Option(min=1, max=10_000, help="The same on access ports that are marked shaped.")
    ] = SHAPED_BURST_MS,
    headroom: Annotated[
        float, typer.Option(metavar="PERCENT", help="The share of every link that is never booked.")
    ] = 0,
    vlans: Annotated[str, typer.Option(metavar="FIRST-LAST", help="The VLAN ids to use.")] = "100-4094",
    meter_ids: Annotated[
        str | None, typer.Option(metavar="FIRST-LAST", help="Otherwise the upper half of each switch's.")
    ] = None,
    switch_timeout: Annotated[float, typer.Option(metavar="SECONDS", help="How long a switch may take.")] = 5,
    audit_interval: Annotated[float, typer.Option(metavar="SECONDS", help="Between audits of each switch.")] = 30,
    algorithm: Annotated[str, typer.Option(help="For requests that name none.")] = "bird-plus",
    k: PathsPerPair = None,
    effort: Effort = None,
    time_limit: TimeLimit = SEARCH_SECONDS,
    alpha: Alpha = 1,
    beta: Beta = 1,
    alpha_prime: AlphaPrime = 1,
    beta_prime: BetaPrime = 1,
) -> None:
    """Run the controller, its API and its dashboard.

    SIGHUP reloads the topology file. When the controller stops, switches keep their rules.

    Examples:
      ryu-vne serve --topology mesh.yaml
      ryu-vne serve --state postgresql://vne@db/vne --listen 0.0.0.0:8443 \\
          --tls-cert api.pem --tls-key api.key
    """
    from ryu_vne.controller import standalone
    from ryu_vne.controller.config import Config
    from ryu_vne.controller.listeners import Tls
    from ryu_vne.formats.sources import read_defaults
    from ryu_vne.inventory.topology import Defaults
    from ryu_vne.service.admission import checked_algorithm
    from ryu_vne.service.settings import Settings
    from ryu_vne.store import StoreError, StoreUnusable

    _log_for_people()
    if advertise:
        parse_address(advertise)
    if tls_key and not tls_cert:
        raise InputError("--tls-key needs --tls-cert")
    if (openflow_key or openflow_ca or openflow_cert) and not (openflow_cert and openflow_ca):
        raise InputError("OpenFlow over TLS needs both --openflow-cert and --openflow-ca, so that switches are checked")
    if not 0 <= headroom < 100:
        raise InputError(f"--headroom must be a percentage from 0 to under 100, not {headroom:g}")
    cpu, bandwidth = read_defaults(default_cpu, default_bandwidth)
    meters = _ids("--meter-ids", meter_ids, 0xFFFF0000) if meter_ids else None
    settings = Settings(
        algorithm=checked_algorithm(algorithm),
        options=algorithm_options(k, effort, time_limit, 0, Prices(alpha, beta, alpha_prime, beta_prime)),
        defaults=Defaults(DEFAULT_CPU if cpu is None else cpu, bandwidth, meters, headroom),
        burst_ms=burst_ms,
        shaped_burst_ms=shaped_burst_ms,
        vlans=_ids("--vlans", vlans, 4094),
        switch_timeout=_seconds("--switch-timeout", switch_timeout),
        audit_interval=_seconds("--audit-interval", audit_interval),
    )
    _seconds("--time-limit", settings.options.time_limit)
    read_topology = partial(read_substrate, topology, default_cpu, default_bandwidth, encoding) if topology else None
    config = Config(state, listen, read_topology, advertise, Tls(tls_cert, tls_key) if tls_cert else None, settings)
    try:
        standalone.run(config, openflow, Tls(openflow_cert, openflow_key, openflow_ca) if openflow_cert else None)
    except StoreError as error:
        raise (InputError if isinstance(error, StoreUnusable) else Failure)(str(error)) from None


def _ids(flag: str, text: str, highest: int) -> range:
    found = re.fullmatch(r"([0-9]{1,10})-([0-9]{1,10})", text.strip())
    if not found or not 1 <= int(found[1]) <= int(found[2]) <= highest:
        raise InputError(f"{flag} must be FIRST-LAST, within 1-{highest}, not {text}")
    return range(int(found[1]), int(found[2]) + 1)


def _seconds(flag: str, value: float) -> float:
    if not (math.isfinite(value) and value > 0):
        raise InputError(f"{flag} must be a number of seconds above 0, not {value}")
    return value


def _log_for_people() -> None:
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)-7s %(message)s", datefmt="%F %T")
    logging.getLogger("ryu_vne").setLevel(logging.INFO)
