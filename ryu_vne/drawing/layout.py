"""Where to draw each substrate node."""

import math
from statistics import fmean

import networkx as nx

from ryu_vne.model import Position, Substrate

Point = tuple[float, float]

_LARGEST_FOR_STRESS_LAYOUT = 200
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def layout(substrate: Substrate) -> dict[str, Point]:
    """By position where there are any; in tiers where some switches only carry transit; else spread out by hops."""
    graph = nx.Graph()
    graph.add_nodes_from(substrate.node_index)
    graph.add_edges_from((link.source, link.target) for link in substrate.links)
    if positions := {node.id: node.position for node in substrate.nodes if node.position}:
        return _with_strays(graph, _projected(positions))
    edge_switches = [node.id for node in substrate.nodes if node.access_ports != ()]
    if 0 < len(edge_switches) < len(graph):
        return _with_strays(graph, _tiers(graph, edge_switches))
    if len(graph) <= _LARGEST_FOR_STRESS_LAYOUT and nx.is_connected(graph):
        places = nx.kamada_kawai_layout(graph)
    else:
        places = nx.spring_layout(graph, seed=0)
    return {node: (float(x), float(y)) for node, (x, y) in places.items()}


def _projected(positions: dict[str, Position]) -> dict[str, Point]:
    if not any(position.geographic for position in positions.values()):
        return {node: (position.x, position.y) for node, position in positions.items()}
    # The map is cut at the widest stretch of longitude with no node, so that a Pacific network stays in one piece.
    longitudes = sorted(position.x for position in positions.values())
    _, west = max(((east - longitudes[at - 1]) % 360, east) for at, east in enumerate(longitudes))
    narrowing = max(0.2, math.cos(math.radians(fmean(position.y for position in positions.values()))))
    return {node: ((position.x - west) % 360 * narrowing, position.y) for node, position in positions.items()}


def _tiers(graph: nx.Graph, bottom: list[str]) -> dict[str, Point]:
    order = {node: place for place, node in enumerate(graph)}
    places: dict[str, Point] = {}
    tiers = list(nx.bfs_layers(graph, bottom))
    for height, tier in enumerate(tiers):
        above = {node: fmean([places[other][0] for other in graph[node] if other in places] or [0]) for node in tier}
        for place, node in enumerate(sorted(tier, key=lambda node: (above[node], order[node]))):
            places[node] = ((place + 0.5) / len(tier), 0.7 * height / len(tiers))
    return places


def _with_strays(graph: nx.Graph, places: dict[str, Point]) -> dict[str, Point]:
    """Puts each node that has no place beside its neighbours, or else in a row below all the others."""
    xs, ys = zip(*places.values(), strict=True)
    step = max(max(xs) - min(xs), max(ys) - min(ys)) / 25 or 1
    for tier in list(nx.bfs_layers(graph, list(places)))[1:]:
        for node in tier:
            x, y = map(fmean, zip(*(places[other] for other in graph[node] if other in places), strict=True))
            angle = len(places) * _GOLDEN_ANGLE
            places[node] = (x + step * math.cos(angle), y + step * math.sin(angle))
    for count, node in enumerate([node for node in graph if node not in places]):
        row, column = divmod(count, 25)
        places[node] = (min(xs) + column * step, min(ys) - (row + 2) * step)
    return places
