"""One decision: check the input, run an algorithm, check its answer."""

import time
from collections.abc import Set
from dataclasses import replace

from ryu_vne.embedding.algorithm import Algorithm, Options, Outcome, capabilities, prepare
from ryu_vne.embedding.reasons import SHARING_HINT
from ryu_vne.embedding.registry import DEFAULT_ALGORITHM, load_algorithm
from ryu_vne.embedding.sharing import expanded, groupings, merged
from ryu_vne.model import InputError, Ledger, Request, Result, Substrate, VirtualNode, violation
from ryu_vne.model.units import public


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
    if ledger is not None and ledger.substrate is not substrate:
        raise ValueError("the ledger belongs to another substrate")
    pinned = replace(request, nodes=tuple(_pinned_to_port(substrate, node) for node in request.nodes))
    sharing = {node.id for node in request.nodes if node.names_its_switch}
    result = embed_wires(ledger or Ledger(substrate), pinned.as_wires(), sharing, algorithm, options or Options())
    return replace(result, request=request, reason=result.reason and result.reason + flood_note(request, result.reason))


def embed_wires(ledger: Ledger, request: Request, sharing: Set[str], algorithm: str, options: Options) -> Result:
    """`embed`, once ports have become pins and a LAN wires. The nodes in `sharing` may share their one pin."""
    run = load_algorithm(algorithm)
    _check_input(ledger.substrate, request)
    prepare(run)
    started = time.perf_counter()
    choices = groupings(ledger.substrate, request, sharing)
    each = replace(options, time_limit=options.time_limit / len(choices))
    results = []
    for groups in choices:
        outcome = _decide(algorithm, run, ledger, merged(request, groups), each)
        embedding = outcome.embedding and expanded(request, groups, outcome.embedding)
        results.append(Result(request, algorithm, 0, embedding, outcome.reason, outcome.details, options.prices))
    best = min(results, key=lambda result: (not result.accepted, result.cost, SHARING_HINT in (result.reason or "")))
    if len(choices) > 1 and best.reason:
        # Nothing is proven of the ways to share that were not tried.
        best = replace(best, reason=best.reason.removeprefix("impossible: "))
    if len(choices) > 1 and best.details.get("optimal"):
        best = replace(best, details={**best.details, "optimal": False})
    return replace(best, seconds=time.perf_counter() - started)


def flood_note(request: Request, reason: str) -> str:
    """Explains the amounts in the reason for rejecting a LAN."""
    if not request.flood_rate or "Mbit/s" not in reason:
        return ""
    return f"; each link of this LAN books {public(request.flood_rate)} Mbit/s more than it asks, for broadcast"


def pinned_to(node: VirtualNode, switch: str) -> VirtualNode:
    """The node, with a pin in place of its port on that switch."""
    if node.pins and switch not in node.pins:
        raise InputError(f"node {node.id} has port {node.port}, which is on {switch}, but is pinned elsewhere")
    return replace(node, pins=(switch,), port=None)


def _pinned_to_port(substrate: Substrate, node: VirtualNode) -> VirtualNode:
    if node.port is None:
        return node
    found = substrate.find_port(node.port)
    if found is None or (found[0].access_ports is not None and found[1] not in found[0].access_ports):
        raise InputError(f"node {node.id} has port {node.port}, which is not an access port of the substrate")
    return pinned_to(node, found[0].id)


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
