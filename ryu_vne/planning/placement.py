"""Place a request, keeping whatever already stands. Pure, so that it can run in another process."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ryu_vne.embedding import Options, embed
from ryu_vne.model import DELAY_TOLERANCE, InputError, Ledger, Request, Result, Usage, VirtualLink, VirtualNode


class StandingLink(NamedTuple):
    """A live virtual link: the substrate links it holds, backup included, and its slower path's delay."""

    link: VirtualLink
    holds: tuple[str, ...]
    delay: float


@dataclass(frozen=True)
class Standing:
    """The network that a request replaces."""

    request: Request
    hosts: dict[str, str]
    links: tuple[StandingLink, ...]


@dataclass(frozen=True)
class Room:
    """What is free, counting what `standing` holds as free.

    `barred` says why a switch takes no new node; `no_port[untagged]` are those with no port for such a node.
    """

    ledger: Ledger
    barred: dict[str, str]
    no_port: dict[bool, set[str]]
    standing: Standing | None = None


@dataclass(frozen=True)
class Remainder:
    """What is left to embed once everything that can stay has been kept.

    `request` has all nodes, those that stay pinned, but only the links at the places `routed`.
    `same_ends` maps a link's place to that of the standing link whose endpoints it keeps.
    """

    ledger: Ledger
    request: Request
    routed: list[int]
    same_ends: dict[int, int] = field(default_factory=dict)
    obstacle: str | None = None


class Job(NamedTuple):
    room: Room
    request: Request
    algorithm: str
    options: Options


def place(job: Job) -> Result:
    """The embedding of the job's remainder."""
    rest = remainder(job.room, job.request)
    if rest.obstacle:
        return Result(job.request, job.algorithm, 0.0, reason=rest.obstacle)
    return embed(rest.ledger.substrate, rest.request, job.algorithm, ledger=rest.ledger, options=job.options)


def remainder(room: Room, request: Request) -> Remainder:
    ledger = room.ledger.copy()
    staying = _staying_nodes(room, request, ledger)
    for host, reason in room.barred.items():
        if host not in staying.values():
            ledger.close_node(host, reason)
    same_ends = _same_ends(room.standing, request, staying)
    kept = _keep_routes(room.standing, request, same_ends, ledger)
    routed = [index for index in range(len(request.links)) if index not in kept]
    nodes, obstacle = _narrow_pins(room, request, staying, same_ends)
    narrowed = replace(request, nodes=nodes, links=tuple(request.links[index] for index in routed))
    return Remainder(ledger, narrowed, routed, same_ends, obstacle)


def _staying_nodes(room: Room, request: Request, ledger: Ledger) -> dict[str, str]:
    """A node keeps its host unless its own pin or position now forbids it: the tenant's workload is there."""
    if room.standing is None:
        return {}
    substrate, staying = ledger.substrate, {}
    had = {node.id: node.cpu for node in room.standing.request.nodes}
    for node in request.nodes:
        host = room.standing.hosts.get(node.id)
        if host is not None and node.may_sit_on(substrate.node(host)):
            staying[node.id] = host
            # Even on a host whose capacity has shrunk, a node may keep what it has.
            index = substrate.node_index[host]
            ledger.free_cpu[index] = max(ledger.free_cpu[index], had[node.id])
    return staying


def _same_ends(standing: Standing | None, request: Request, staying: dict[str, str]) -> dict[int, int]:
    """Links are matched by the nodes they join; parallel ones in order, or by bandwidth if their number changes."""
    if standing is None:
        return {}
    was_untagged = {node.id: node.untagged for node in standing.request.nodes}
    steady = {node.id for node in request.nodes if node.id in staying and node.untagged == was_untagged[node.id]}
    unmatched: dict[frozenset[str], list[int]] = defaultdict(list)
    for index, old in enumerate(standing.links):
        unmatched[frozenset((old.link.source, old.link.target))].append(index)
    pairs = [frozenset((link.source, link.target)) for link in request.links]
    recounted = {pair for pair, count in Counter(pairs).items() if count != len(unmatched[pair])}
    matches: dict[int, int] = {}
    for equals_only in (True, False):
        for index, pair in enumerate(pairs):
            if index in matches or not pair <= steady or (equals_only and pair not in recounted):
                continue
            for place in unmatched[pair]:
                if not equals_only or standing.links[place].link.bandwidth == request.links[index].bandwidth:
                    matches[index] = place
                    unmatched[pair].remove(place)
                    break
    return matches


def _keep_routes(standing: Standing | None, request: Request, same_ends: dict[int, int], ledger: Ledger) -> set[int]:
    """Book the routes that still serve, and return their links' places. Links that grow come last."""
    if standing is None or standing.request.protected != request.protected:
        return set()
    kept = set()
    growth = {new: request.links[new].bandwidth - standing.links[old].link.bandwidth for new, old in same_ends.items()}
    for index in sorted(growth, key=growth.__getitem__):
        link, old = request.links[index], standing.links[same_ends[index]]
        if link.max_delay not in (None, old.link.max_delay) and old.delay > (link.max_delay or 0) + DELAY_TOLERANCE:
            continue
        working = [held for held in old.holds if held in ledger.substrate.link_index]
        usage = Usage(bandwidth=dict.fromkeys(working, link.bandwidth))
        if growth[index] > 0 and (not working or len(working) < len(old.holds) or ledger.shortfall(usage)):
            continue
        ledger.record(usage)
        kept.add(index)
    return kept


def _narrow_pins(
    room: Room, request: Request, staying: dict[str, str], same_ends: dict[int, int]
) -> tuple[tuple[VirtualNode, ...], str | None]:
    substrate = room.ledger.substrate
    has_port = {end for index in same_ends for end in (request.links[index].source, request.links[index].target)}
    needs_port = {end for link in request.links for end in (link.source, link.target)} - has_port
    nodes = []
    for node in request.nodes:
        if unknown := [pin for pin in node.pins if pin not in substrate.node_index]:
            raise InputError(f"node {node.id} is pinned to {unknown[0]}, and there is no such switch")
        pins = (staying[node.id],) if node.id in staying else node.pins
        if node.id in needs_port and (portless := room.no_port[node.untagged]):
            allowed = pins or [host for host in substrate.node_index if host not in room.barred]
            pins = tuple(host for host in allowed if host not in portless)
            if not pins:
                port = "an access port to itself" if node.untagged else "an access port with a VLAN free"
                return (), f"node {node.id} needs {port}, and no switch that may host it has one"
        nodes.append(replace(node, pins=pins))
    return tuple(nodes), None
