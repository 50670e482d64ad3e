"""Place a request, keeping whatever already stands. Pure, so that it can run in another process."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

from ryu_vne.embedding import Options
from ryu_vne.embedding.decision import embed_wires, flood_note, pinned_to
from ryu_vne.model import DELAY_TOLERANCE, InputError, Ledger, Request, Result, Usage, VirtualLink, VirtualNode
from ryu_vne.model.network import Port
from ryu_vne.model.units import public
from ryu_vne.planning.tenant_reason import tenant_reason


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
    ports: dict[str, Port]


class NamedPort(NamedTuple):
    """The port that a node asks for, its switch, and why it takes no new endpoint, if it does not."""

    port: Port
    switch: str
    obstacle: str | None


@dataclass(frozen=True)
class Room:
    """What is free, counting what `standing` holds as free.

    `barred` says why a switch takes no new node. `widest_port[untagged]` has, for each switch with a port for such
    a node, the most bandwidth free on one. `port_room` has that of the ports that are named, or in use by `standing`.
    """

    ledger: Ledger
    barred: dict[str, str]
    widest_port: dict[bool, dict[str, float]]
    port_room: dict[Port, float]
    named: dict[str, NamedPort]
    standing: Standing | None = None


@dataclass(frozen=True)
class Remainder:
    """What is left to embed once everything that can stay has been kept.

    `request` has all nodes, those that stay pinned, but only the links at the places `routed`, each with all that it
    books. `sharing` are the nodes that may share their switch, and `steady` those that keep their port.
    `same_ends` maps a link's place to that of the standing link whose endpoints it keeps.
    """

    ledger: Ledger
    request: Request
    routed: list[int]
    sharing: set[str]
    steady: set[str]
    same_ends: dict[int, int]
    obstacle: str | None


class Job(NamedTuple):
    room: Room
    request: Request
    algorithm: str
    options: Options
    # A suggestion in round figures does not tell a tenant how much is free.
    round_suggestion: bool = False


def place(job: Job) -> Result:
    """The embedding of the job's remainder."""
    rest = remainder(job.room, job.request)
    if rest.obstacle:
        return Result(job.request, job.algorithm, 0.0, reason=rest.obstacle + flood_note(job.request, rest.obstacle))
    result = embed_wires(rest.ledger, rest.request, rest.sharing, job.algorithm, job.options)
    return replace(result, reason=result.reason and result.reason + flood_note(job.request, result.reason))


def reason_for_tenant(job: Job, result: Result) -> str:
    """A rejection's reason without what is free on links and switches. What `ports` shows is no secret."""
    rest = remainder(job.room, job.request)
    reason = rest.obstacle or tenant_reason(rest.ledger, rest.request, rest.sharing, result)
    return reason + flood_note(job.request, reason)


def remainder(room: Room, request: Request) -> Remainder:
    named = (pinned_to(node, room.named[node.id].switch) if node.port else node for node in request.nodes)
    request, ledger = replace(request, nodes=tuple(named)), room.ledger.copy()
    staying = _staying_nodes(room, request, ledger)
    for host, reason in room.barred.items():
        if host not in staying.values():
            ledger.close_node(host, reason)
    steady = _steady_nodes(room, request, staying)
    wires = request.as_wires()
    same_ends = _same_ends(room.standing, wires, steady)
    kept = _keep_routes(room.standing, wires, same_ends, ledger)
    routed = [index for index in range(len(request.links)) if index not in kept]
    nodes, obstacle = _narrow_pins(room, request, staying, steady, same_ends)
    narrowed = replace(wires, nodes=nodes, links=tuple(wires.links[index] for index in routed))
    sharing = {node.id for node in request.nodes if node.names_its_switch or node.id in staying}
    return Remainder(ledger, narrowed, routed, sharing, steady, same_ends, obstacle)


def _staying_nodes(room: Room, request: Request, ledger: Ledger) -> dict[str, str]:
    """A node keeps its host unless its own pin or position now forbids it: the tenant's workload is there."""
    if room.standing is None:
        return {}
    substrate, staying = ledger.substrate, {}
    had = {node.id: node.cpu for node in room.standing.request.nodes}
    held: Counter[int] = Counter()
    for node in request.nodes:
        host = room.standing.hosts.get(node.id)
        if host is not None and node.may_sit_on(substrate.node(host)):
            staying[node.id] = host
            held[substrate.node_index[host]] += had[node.id]
    # Even on a host whose capacity has shrunk, nodes may keep what they have.
    for index, cpu in held.items():
        ledger.free_cpu[index] = max(ledger.free_cpu[index], cpu)
    return staying


def _steady_nodes(room: Room, request: Request, staying: dict[str, str]) -> set[str]:
    """The nodes that stay, and whose endpoints can."""
    standing = room.standing
    if standing is None or standing.request.lan != request.lan:
        return set()
    was = {node.id: (node.untagged, node.kind) for node in standing.request.nodes}
    return {
        node.id
        for node in request.nodes
        if node.id in staying
        and node.id in standing.ports
        and (node.untagged, node.kind) == was[node.id]
        and (node.id not in room.named or room.named[node.id].port == standing.ports[node.id])
    }


def _same_ends(standing: Standing | None, request: Request, steady: set[str]) -> dict[int, int]:
    """Links are matched by the nodes they join; parallel ones in order, or by bandwidth if their number changes."""
    if standing is None:
        return {}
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
        is_suspended = not old.holds and standing.hosts[link.source] != standing.hosts[link.target]
        if growth[index] > 0 and (is_suspended or len(working) < len(old.holds) or ledger.shortfall(usage)):
            continue
        ledger.record(usage)
        kept.add(index)
    return kept


def _narrow_pins(
    room: Room, request: Request, staying: dict[str, str], steady: set[str], same_ends: dict[int, int]
) -> tuple[tuple[VirtualNode, ...], str | None]:
    substrate = room.ledger.substrate
    kept_ends = {end for index in same_ends for end in (request.links[index].source, request.links[index].target)}
    rates = request.endpoint_rates()
    needs_port = rates.keys() - (steady if request.lan else kept_ends)
    booked: Counter[Port] = Counter()
    nodes = []
    for node in request.nodes:
        if unknown := [pin for pin in node.pins if pin not in substrate.node_index]:
            raise InputError(f"node {node.id} is pinned to {unknown[0]}, and there is no such switch")
        pins = (staying[node.id],) if node.id in staying else node.pins
        # A barred switch stays open to the search for the sake of the nodes that are on it already.
        if node.id not in staying and len(pins) == 1 and pins[0] in room.barred and pins[0] in staying.values():
            return (), f"node {node.id} cannot join the others on {pins[0]}: {room.barred[pins[0]]}"
        named = room.named.get(node.id)
        if node.id in needs_port and named and named.obstacle:
            return (), named.obstacle
        if node.id in rates and (named or node.id not in needs_port):
            port = named.port if named else cast(Standing, room.standing).ports[node.id]
            left = room.port_room[port] - booked[port]
            if rates[node.id] > left:
                need = f"{public(rates[node.id])} Mbit/s on its access port"
                return (), f"node {node.id} needs {need}, which has {public(int(left))} Mbit/s free"
            booked[port] += rates[node.id]
        elif node.id in rates:
            widest = room.widest_port[node.untagged]
            allowed = pins or [host for host in substrate.node_index if host not in room.barred]
            # The search itself explains a barred switch.
            fitting = tuple(
                host
                for host in allowed
                if widest.get(host, -1) >= rates[node.id] or (host in room.barred and host not in staying.values())
            )
            if allowed and not fitting:
                kind = "to itself" if node.untagged else "with a VLAN free"
                need = f"with {public(rates[node.id])} Mbit/s free" if widest.keys() & set(allowed) else kind
                return (), f"node {node.id} needs an access port {need}, and no switch that may host it has one"
            pins = fitting if len(fitting) < len(allowed) else pins
        nodes.append(replace(node, pins=pins))
    return tuple(nodes), None
