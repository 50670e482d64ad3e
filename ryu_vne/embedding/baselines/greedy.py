"""The paper's BASELINE, after Zhu and Ammar (INFOCOM 2006): rank nodes by free resources, then shortest paths."""

from collections import Counter

from ryu_vne.embedding.algorithm import Options, Outcome, declare
from ryu_vne.embedding.baselines.shortest_paths import hosts_taken, route_on_shortest_paths
from ryu_vne.embedding.domains import node_domain
from ryu_vne.embedding.reasons import no_hosts
from ryu_vne.model import Ledger, Request


@declare(max_delay=True, protected=True)
def greedy(ledger: Ledger, request: Request, options: Options) -> Outcome:
    """Give each virtual node, the most demanding first, the host with the most free CPU × adjacent bandwidth."""
    if reason := no_hosts(ledger, request):
        return Outcome(reason=reason)
    substrate = ledger.substrate
    around = [sum(max(0, ledger.free_bandwidth[link]) for _, link in links) for links in substrate.adjacency]
    rank = [(cpu * bandwidth, cpu, bandwidth) for cpu, bandwidth in zip(ledger.free_cpu, around, strict=True)]
    domains = {node.id: node_domain(ledger, node) for node in request.nodes}
    traffic: Counter[str] = Counter()
    for link in request.links:
        traffic.update({link.source: link.bandwidth, link.target: link.bandwidth})
    hosts: dict[str, int] = {}
    # Pinned nodes go first, or a node that could sit anywhere might take their only host.
    for node in sorted(request.nodes, key=lambda node: (len(node.pins) or len(rank), -node.cpu, -traffic[node.id])):
        vacant = [host for host in domains[node.id] if host not in hosts.values()]
        if not vacant:
            return hosts_taken(node.id)
        hosts[node.id] = max(vacant, key=rank.__getitem__)
    return route_on_shortest_paths(ledger, request, {node: substrate.nodes[host].id for node, host in hosts.items()})
