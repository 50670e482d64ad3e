"""The check that an embedding is feasible (the paper's Definition 2.1), whichever algorithm made it."""

from collections import Counter
from collections.abc import Iterator

from ryu_vne.model.embedding import DELAY_TOLERANCE, Embedding, Path
from ryu_vne.model.ledger import Ledger
from ryu_vne.model.request import Request, VirtualLink
from ryu_vne.model.substrate import Substrate


def violation(ledger: Ledger, request: Request, embedding: Embedding) -> str | None:
    """The first constraint that `embedding` breaks, in words, or None if it can be reserved as it is."""
    substrate, request = ledger.substrate, request.as_wires()
    return (
        next(_node_faults(substrate, request, embedding), None)
        or next(_link_faults(substrate, request, embedding), None)
        or ledger.shortfall(embedding.usage(request))
    )


def _node_faults(substrate: Substrate, request: Request, embedding: Embedding) -> Iterator[str]:
    if set(embedding.nodes) != {node.id for node in request.nodes}:
        yield "the placed nodes are not the request's nodes"
    guests = Counter(embedding.nodes[node.id] for node in request.nodes if node.kind == "host")
    for node in request.nodes:
        host = embedding.nodes[node.id]
        if guests[host] > 1 and node.kind == "host" and not node.names_its_switch:
            yield "two virtual nodes share a substrate node, and do not both name it"
        if host not in substrate.node_index:
            yield f"node {node.id} is on {host}, which is not in the substrate"
        if not node.may_sit_on(substrate.node(host)):
            yield f"node {node.id} is on {host}, outside its pin or max_distance"
        if node.port and (port := substrate.find_port(node.port)) and port[0].id != host:
            yield f"node {node.id} is on {host}, away from its port"


def _link_faults(substrate: Substrate, request: Request, embedding: Embedding) -> Iterator[str]:
    if len(embedding.paths) != len(request.links):
        yield "the routed links are not the request's links"
    if len(embedding.backups) != (len(request.links) if request.protected else 0):
        yield "a protected request needs one backup for each link, and any other none"
    for link, paths in zip(request.links, embedding.paths, strict=True):
        if not paths or sum(path.bandwidth for path in paths) < link.bandwidth:
            yield f"link {link} is short of bandwidth"
        for path in paths:
            yield from _path_faults(substrate, embedding, link, path)
    for link, paths, backup in zip(request.links, embedding.paths, embedding.backups, strict=False):
        yield from _path_faults(substrate, embedding, link, backup)
        if backup.bandwidth < link.bandwidth:
            yield f"the backup of link {link} is short of bandwidth"
        if any(set(path.links) & set(backup.links) for path in paths):
            yield f"the backup of link {link} shares a substrate link with its path"


def _path_faults(substrate: Substrate, embedding: Embedding, link: VirtualLink, path: Path) -> Iterator[str]:
    if len(path.nodes) != len(path.links) + 1 or path.bandwidth < 0:
        yield f"a path of link {link} is malformed"
    if (path.nodes[0], path.nodes[-1]) != (embedding.nodes[link.source], embedding.nodes[link.target]):
        yield f"a path of link {link} misses its ends"
    if len(set(path.nodes)) < len(path.nodes):
        yield f"a path of link {link} has a loop"
    delay = 0.0
    for here, there, link_id in zip(path.nodes, path.nodes[1:], path.links, strict=False):
        hop = substrate.link(link_id) if link_id in substrate.link_index else None
        if hop is None or {hop.source, hop.target} != {here, there}:
            yield f"a path of link {link} uses {link_id}, which does not join {here} and {there}"
        else:
            delay += hop.delay
    if link.max_delay is not None and delay > link.max_delay + DELAY_TOLERANCE:
        yield f"a path of link {link} takes {delay:g} ms, over its max_delay of {link.max_delay:g}"
