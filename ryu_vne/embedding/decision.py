"""One decision: check the input, run an algorithm, check its answer."""

import time

from ryu_vne.embedding.algorithm import Algorithm, Options, Outcome, capabilities
from ryu_vne.embedding.registry import DEFAULT_ALGORITHM, load_algorithm
from ryu_vne.model import InputError, Ledger, Request, Result, Substrate, violation


def embed(
    substrate: Substrate,
    request: Request,
    algorithm: str = DEFAULT_ALGORITHM,
    *,
    ledger: Ledger | None = None,
    options: Options | None = None,
) -> Result:
    """Decide where `request` goes, given what `ledger` has free (by default, everything). Reserves nothing.

    No room is a result with a `reason`. An unknown algorithm or pin, or mixed kinds of position, is an InputError.
    """
    run = load_algorithm(algorithm)
    if ledger is not None and ledger.substrate is not substrate:
        raise ValueError("the ledger belongs to another substrate")
    ledger, options = ledger or Ledger(substrate), options or Options()
    started = time.perf_counter()
    _check_input(substrate, request)
    outcome = _decide(algorithm, run, ledger, request, options)
    seconds = time.perf_counter() - started
    return Result(request, algorithm, seconds, outcome.embedding, outcome.reason, outcome.details, options.prices)


def _check_input(substrate: Substrate, request: Request) -> None:
    if not request.nodes:
        raise InputError(f"request {request.name} has no nodes")
    kinds = {host.position.geographic for host in substrate.nodes if host.position}
    for node in request.nodes:
        for pin in node.pins:
            if pin not in substrate.node_index:
                raise InputError(f"node {node.id} is pinned to {pin}, which is not in the substrate")
        if node.position and kinds - {node.position.geographic}:
            ours, theirs = ("lat and lon", "x and y") if node.position.geographic else ("x and y", "lat and lon")
            raise InputError(f"node {node.id} has {ours}, but the substrate's positions are {theirs}")
    for link in request.links:
        if link.source == link.target:
            raise InputError(f"link {link} joins a node to itself")


def _decide(name: str, run: Algorithm, ledger: Ledger, request: Request, options: Options) -> Outcome:
    declared = capabilities(run)
    if constraint := declared.unmet(request):
        return Outcome(reason=f"algorithm {name} cannot honour {constraint}; {DEFAULT_ALGORITHM} can")
    # On a copy, so that not even a faulty plug-in can change what is booked.
    outcome = run(ledger.copy(), request, options)
    if outcome.embedding is None:
        return Outcome(reason=outcome.reason or f"algorithm {name} found no embedding", details=outcome.details)
    fault = violation(ledger, request, outcome.embedding)
    if not fault and not declared.splits and any(len(paths) > 1 for paths in outcome.embedding.paths):
        fault = "it splits a link, which the algorithm does not declare"
    return Outcome(reason=f"algorithm {name} made an invalid embedding: {fault}") if fault else outcome
