"""Why a request was turned away, in words for a tenant. Only what is proven starts with "impossible"."""

from collections.abc import Sequence
from heapq import heappop, heappush

from ryu_vne.embedding.alldifferent import crowded_nodes, maximum_matching
from ryu_vne.embedding.bitset import members
from ryu_vne.embedding.domains import allowed_hosts, node_domains
from ryu_vne.embedding.paths import delay_bound, distances
from ryu_vne.model import Ledger, Request, Substrate, VirtualLink, VirtualNode
from ryu_vne.model.units import public

_NAMES_SHOWN = 5
SHARING_HINT = "; nodes that name their port, or one pin, can share a switch"


def no_hosts(ledger: Ledger, request: Request, domains: list[int] | None = None) -> str | None:
    """Why the virtual nodes cannot each have a host of their own, whatever the links, or None if they can."""
    domains = node_domains(ledger, request) if domains is None else domains
    if not all(domains):
        return "impossible: " + _no_host(ledger, request.nodes[domains.index(0)])
    if len(maximum_matching(domains)) < len(domains):
        nodes, hosts = crowded_nodes(domains)
        return "impossible: " + too_few_hosts(ledger.substrate, request, nodes, hosts, "CPU, pins and max_distance")
    return None


def too_few_hosts(substrate: Substrate, request: Request, nodes: Sequence[int], hosts: int, causes: str) -> str:
    names = listed([request.nodes[node].id for node in nodes])
    if not hosts:
        return f"{causes} leave node {names} no substrate node"
    return (
        f"nodes {names} each need a substrate node of their own, "
        f"but {causes} leave these {len(nodes)} only {hosts.bit_count()}: {host_names(substrate, hosts)}{SHARING_HINT}"
    )


def no_path(ledger: Ledger, link: VirtualLink, sources: int, targets: int) -> str | None:
    """Why no path from a host in `sources` to another in `targets` can carry `link` alone, or None if one can."""
    substrate, free = ledger.substrate, ledger.free_bandwidth
    between = between_hosts(substrate, link, sources, targets)
    narrowest = _narrowest_of_widest(substrate, free, sources, targets)
    if narrowest is None:
        return f"link {link} has no path {between}: no working links join them"
    if free[narrowest] < link.bandwidth:
        return (
            f"link {link} needs {public(link.bandwidth)} Mbit/s, but the widest path {between} "
            f"has {public(free[narrowest])} Mbit/s free, on substrate link {substrate.links[narrowest].id}"
        )
    return None


def unroutable(ledger: Ledger, link: VirtualLink, sources: int, targets: int, protected: bool) -> str:
    """Given that `link` has no route between these hosts: whether bandwidth, delay or the backup is the cause."""
    if reason := no_path(ledger, link, sources, targets):
        return reason
    between, bandwidth = between_hosts(ledger.substrate, link, sources, targets), public(link.bandwidth)
    within = ""
    if link.max_delay is not None:
        least, within = _least_delay(ledger, link.bandwidth, sources, targets), f" within {link.max_delay:g} ms"
        if not protected or least > delay_bound(link.max_delay):
            return (
                f"link {link} has a max_delay of {link.max_delay:g} ms, "
                f"but the quickest path with {bandwidth} Mbit/s free {between} takes {least:g} ms"
            )
    return (
        f"protected link {link} has no disjoint pair of paths: "
        f"no two link-disjoint paths with {bandwidth} Mbit/s free lead {between}{within}"
    )


def _least_delay(ledger: Ledger, bandwidth: int, sources: int, targets: int) -> float:
    fewer, more = sorted((sources, targets), key=int.bit_count)
    return min(
        delay
        for source in members(fewer)
        for host, delay in distances(ledger.substrate, ledger.free_bandwidth, source, bandwidth, by_delay=True).items()
        if host != source and more >> host & 1
    )


def between_hosts(substrate: Substrate, link: VirtualLink, sources: int, targets: int) -> str:
    here, there = host_names(substrate, sources, "or"), host_names(substrate, targets, "or")
    return f"from {link.source} (on {here}) to {link.target} (on {there})"


def host_names(substrate: Substrate, hosts: int, conjunction: str = "and") -> str:
    return listed([substrate.nodes[host].id for host in members(hosts)], conjunction)


def out_of_time(seconds: float, doing: str) -> str:
    return f"the time limit of {seconds:g} s ran out while {doing}; an embedding may exist"


def listed(names: list[str], conjunction: str = "and") -> str:
    if len(names) > _NAMES_SHOWN:
        names = [*names[: _NAMES_SHOWN - 1], f"{len(names) - _NAMES_SHOWN + 1} more"]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} {conjunction} {names[-1]}"


def _no_host(ledger: Ledger, node: VirtualNode) -> str:
    substrate = ledger.substrate
    allowed = allowed_hosts(substrate, node)
    limited = node.position is not None and node.max_distance is not None
    where = f"among its pins ({listed(list(node.pins))})" if node.pins else ""
    where = " ".join(filter(None, ["substrate node", where, f"within {node.max_distance:g} of it" if limited else ""]))
    if not allowed:
        return f"node {node.id} has no {where}{_nearest(substrate, node)}"
    ids = [substrate.nodes[host].id for host in allowed]
    closed = listed([f"{host} ({ledger.closed[host]})" for host in ids if host in ledger.closed] or [""])
    usable = [host for host, name in zip(allowed, ids, strict=True) if name not in ledger.closed]
    if not usable:
        return f"node {node.id} has no {where} that can host it now: {closed}"
    best = max(usable, key=ledger.free_cpu.__getitem__)
    most = f"{public(max(ledger.free_cpu[best], 0))}, on {substrate.nodes[best].id}"
    reason = f"node {node.id} needs {public(node.cpu)} CPU, but the most free on a {where} is {most}"
    return f"{reason}; not hosting now: {closed}" if closed else reason


def _nearest(substrate: Substrate, node: VirtualNode) -> str:
    named = [substrate.node(pin) for pin in node.pins] or substrate.nodes
    hosts = [host for host in named if host.access_ports != () or node.kind == "switch"]
    if not hosts:
        return " with an access port"
    away = [(node.position.distance(host.position), host.id) for host in hosts if node.position and host.position]
    if not away:
        return ": none has a position"
    return f": the nearest, {min(away)[1]}, is {min(away)[0]:.4g} away"


def _narrowest_of_widest(substrate: Substrate, free: Sequence[int], sources: int, targets: int) -> int | None:
    """The bottleneck of the widest path. Each node is settled for two sources, since one of them may be itself."""
    heap: list[tuple[int, int, int, int]] = []
    for source in members(sources):
        for neighbour, link in substrate.adjacency[source]:
            heappush(heap, (-free[link], link, neighbour, source))
    settled: list[list[int]] = [[] for _ in substrate.nodes]
    while heap and heap[0][0] <= 0:
        narrowness, narrowest, node, source = heappop(heap)
        if node == source or source in settled[node] or len(settled[node]) == 2:
            continue
        if targets >> node & 1:
            return narrowest
        settled[node].append(source)
        for neighbour, link in substrate.adjacency[node]:
            heappush(heap, (*max((narrowness, narrowest), (-free[link], link)), neighbour, source))
    return None
