"""Nodes that share a switch. The algorithms give each node a host of its own, so they get such nodes as one."""

from collections import Counter, defaultdict
from collections.abc import Set
from dataclasses import replace

from ryu_vne.model import Embedding, Path, Request, Substrate, VirtualNode

# For each node, the one that stands for all on its switch.
Groups = dict[str, str]

# How many of its neighbours a node of kind `switch` tries to sit with.
NEIGHBOURS_TRIED = 4


def groupings(substrate: Substrate, request: Request, sharing: Set[str]) -> list[Groups]:
    """The ways to share that are worth a search. Each node in `sharing` has one pin, and joins the others with it.

    In the first, each other node is alone. In the rest, nodes of kind `switch` sit with one of their neighbours.
    """
    first_on: dict[str, str] = {}
    alone = {
        node.id: first_on.setdefault(node.pins[0], node.id)
        if node.id in sharing and node.may_sit_on(substrate.node(node.pins[0]))
        else node.id
        for node in request.nodes
    }
    found = [alone]
    if loose := [node for node in request.nodes if node.kind == "switch" and node.id not in sharing]:
        for rank in range(NEIGHBOURS_TRIED):
            if (groups := _with_neighbours(substrate, request, alone, loose, rank)) not in found:
                found.append(groups)
    return found


def merged(request: Request, groups: Groups) -> Request:
    """One node for each group, and only the links between groups."""
    if len(set(groups.values())) == len(groups):
        return request
    cpu: Counter[str] = Counter()
    for node in request.nodes:
        cpu[groups[node.id]] += node.cpu
    nodes = tuple(replace(node, cpu=cpu[node.id]) for node in request.nodes if groups[node.id] == node.id)
    links = (replace(link, source=groups[link.source], target=groups[link.target]) for link in request.links)
    return replace(request, nodes=nodes, links=tuple(link for link in links if link.source != link.target))


def expanded(request: Request, groups: Groups, embedding: Embedding) -> Embedding:
    """The embedding of `request`, given that of its merged form."""
    hosts = {node: embedding.nodes[group] for node, group in groups.items()}
    between, spare = iter(embedding.paths), iter(embedding.backups)
    paths, backups = [], []
    for link in request.links:
        local = Path((hosts[link.source],), (), link.bandwidth) if groups[link.source] == groups[link.target] else None
        paths.append((local,) if local else next(between))
        if request.protected:
            backups.append(local or next(spare))
    return Embedding(hosts, tuple(paths), tuple(backups))


def _with_neighbours(
    substrate: Substrate, request: Request, alone: Groups, loose: list[VirtualNode], rank: int
) -> Groups:
    """Each loose node joins the group with which it has the most bandwidth, or the `rank`th next."""
    nodes = {node.id: node for node in request.nodes}
    neighbours: dict[str, list[tuple[str, int]]] = defaultdict(list)
    for link in request.links:
        neighbours[link.source].append((link.target, link.bandwidth))
        neighbours[link.target].append((link.source, link.bandwidth))
    groups, waiting = dict(alone), {node.id for node in loose}
    for node in loose:
        waiting.remove(node.id)
        traffic: Counter[str] = Counter()
        for other, bandwidth in neighbours[node.id]:
            if other not in waiting and _may_follow(substrate, node, nodes[groups[other]]):
                traffic[groups[other]] += bandwidth
        if traffic:
            groups[node.id] = traffic.most_common(rank + 1)[-1][0]
    return groups


def _may_follow(substrate: Substrate, node: VirtualNode, leader: VirtualNode) -> bool:
    """Whether `node` may sit wherever `leader` does."""
    if not node.pins and (node.position is None or node.max_distance is None):
        return True
    return bool(leader.pins) and all(node.may_sit_on(substrate.node(pin)) for pin in leader.pins)
