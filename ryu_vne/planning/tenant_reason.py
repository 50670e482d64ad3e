"""Why a request was rejected, in terms of the request alone.

It is worked out afresh, not cut from the algorithm's reason, so not even a plug-in can give away what is free.
"""

from collections.abc import Set
from dataclasses import replace

from ryu_vne.embedding.algorithm import capabilities
from ryu_vne.embedding.alldifferent import crowded_nodes, maximum_matching
from ryu_vne.embedding.domains import node_domains
from ryu_vne.embedding.reasons import SHARING_HINT, listed, no_hosts, no_path
from ryu_vne.embedding.registry import load_algorithm
from ryu_vne.embedding.sharing import groupings, merged
from ryu_vne.model import Ledger, Request, Result
from ryu_vne.model.units import public

_LINKS_TRIED = 20


def tenant_reason(ledger: Ledger, request: Request, sharing: Set[str], result: Result) -> str:
    if constraint := capabilities(load_algorithm(result.algorithm)).unmet(request):
        return f"algorithm {result.algorithm} cannot honour {constraint}"
    ways = groupings(ledger.substrate, request, sharing)
    faults = [_host_fault(ledger, merged(request, groups)) for groups in ways]
    if all(faults):
        return faults[-1] or ""
    if fault := _link_fault(ledger, request, ways[0]):
        return fault
    if "time limit" in (result.reason or ""):
        return "the search ran out of time, and an embedding may exist; try fewer nodes, or pins"
    easier = ["less bandwidth", "fewer pins or distances"]
    easier += ["a longer max_delay"] * any(link.max_delay is not None for link in request.links)
    easier += ["no protection"] * request.protected
    return f"no placement was found in which all its links fit; try {listed(easier, 'or')}"


def _host_fault(ledger: Ledger, request: Request) -> str | None:
    domains = node_domains(ledger, request)
    if not all(domains):
        node = request.nodes[domains.index(0)]
        # With no CPU asked, what is left to say is of pins, distances and switches that are out of use.
        needs_nothing = replace(request, nodes=(replace(node, cpu=0),), links=())
        short = f"node {node.id} needs {public(node.cpu)} CPU, and no switch that may host it has that much free"
        return no_hosts(ledger, needs_nothing) or short
    if len(maximum_matching(domains)) < len(domains):
        names = listed([request.nodes[node].id for node in crowded_nodes(domains)[0]])
        too_few = "CPU, pins and max_distance leave too few"
        return f"nodes {names} each need a substrate node of their own, but {too_few}{SHARING_HINT}"
    return None


def _link_fault(ledger: Ledger, request: Request, groups: dict[str, str]) -> str | None:
    domains = dict(zip(groups, node_domains(ledger, request), strict=True))
    hubs = {node.id for node in request.nodes if node.kind == "switch"}
    for link in sorted(request.links, key=lambda link: -link.bandwidth)[:_LINKS_TRIED]:
        may_be_local = groups[link.source] == groups[link.target] or hubs & {link.source, link.target}
        if not may_be_local and no_path(ledger, link, domains[link.source], domains[link.target]):
            return (
                f"link {link} needs {public(link.bandwidth)} Mbit/s, and no path between its nodes has that much free"
            )
    return None
