"""From a request to a network that fits, with its ports and ids chosen. The caller runs the searches."""

from collections.abc import Container

from ryu_vne.embedding import Options
from ryu_vne.inventory.topology import Topology
from ryu_vne.model import Request, Result, violation
from ryu_vne.model.network import Network
from ryu_vne.planning.allocator import Exhausted
from ryu_vne.planning.allowance import Allowance
from ryu_vne.planning.assembly import Assembly
from ryu_vne.planning.availability import Availability
from ryu_vne.planning.named_ports import named_ports
from ryu_vne.planning.placement import Job, Remainder, Room, Standing, StandingLink, remainder
from ryu_vne.planning.suggestion import Decision


class Rejected(Exception):
    """The request does not fit. `tenant_reason` is what its tenant may read of why."""

    def __init__(self, reason: str, tenant_reason: str | None = None) -> None:
        super().__init__(reason)
        self.tenant_reason = tenant_reason or reason


class Plan:
    """One request's attempts, and what they found out: `job` poses a search, and `finish` takes its answer.

    `avoid` holds switches that failed lately. It is only a preference, and is given up before the request is.
    `share` is the tenant's percentage of VLANs, meters, groups and flows.
    """

    def __init__(
        self, tenant: str, request: Request, old: Network | None, avoid: set[int], now: float, share: int | None = None
    ) -> None:
        self.avoid, self._share = avoid, share
        self.exhausted: str | None = None
        self._tenant, self._request, self._old = tenant, request, old
        self._created = old.created if old else now
        self._full_switches: dict[int, str] = {}
        self._full_links: set[str] = set()
        self._closed: list[str] = []
        self._past_share: list[str] = []
        self._last_room: tuple[object, Room] | None = None

    def job(self, free: Availability, algorithm: str, options: Options) -> Job:
        self._last_room = None
        return Job(self._room(free), self._request, algorithm, options)

    def finish(self, free: Availability, decision: Decision) -> Network | None:
        """The network, if the search's answer fits what is free now. None asks for another search. Raises Rejected."""
        result = decision.result
        if result.embedding is None:
            if self.avoid:
                self.avoid = set()
                return None
            # The search saw only closed links and switches, not why they were closed.
            reason = f"{result.reason}{_aside(self._past_share + self._closed)}"
            tenant_reason = f"{decision.tenant_reason}{_aside(self._past_share)}"
            raise Rejected(self.exhausted or reason, self.exhausted or tenant_reason)
        room = self._room(free, set(result.embedding.nodes.values()))
        rest = remainder(room, self._request)
        if rest.request.links != result.request.links or rest.obstacle:
            return None
        if violation(rest.ledger, rest.request, result.embedding):
            return None
        try:
            return self._build(free, room, rest, result)
        except Exhausted as error:
            if error.dpid in self._full_switches:
                raise Rejected(str(error)) from None
            self.exhausted = str(error)
            if error.link is not None:
                self._full_links.add(error.link)
            elif error.dpid is not None:
                self._full_switches[error.dpid] = str(error)
        return None

    def _room(self, free: Availability, hosts: Container[str] | None = None) -> Room:
        """With `hosts`, only those switches are offered."""
        if self._last_room and self._last_room[0] == free.version:
            return self._last_room[1]
        request, old, allowance = self._request, self._old, self._allowance(free)
        ledger = free.ledger(without=allowance.own)
        self._closed = free.close_links(ledger, protected=request.protected, avoid=self.avoid)
        spent = dict(allowance.spent_links(protected=request.protected))
        for link in spent.keys() | (self._full_links & ledger.substrate.link_index.keys()):
            ledger.close_link(link)
        self._past_share = list(dict.fromkeys(spent.values()))
        barred: dict[str, str] = {}
        widest_port: dict[bool, dict[str, float]] = {node.untagged: {} for node in request.nodes}
        for dpid, node in free.topology.nodes.items():
            if hosts is not None and node.id not in hosts:
                continue
            reason = "the switch failed lately" if dpid in self.avoid else self._full_switches.get(dpid)
            if reason := reason or allowance.cannot_host(dpid, lan=request.lan):
                barred[node.id] = reason
            if not reason or (old and dpid in old.hosts.values()):
                for untagged, widest in widest_port.items():
                    if ports := allowance.usable_ports(dpid, untagged=untagged):
                        widest[node.id] = max(map(allowance.bandwidth, ports))
        named = named_ports(allowance, request, old)
        standing = _standing(free.topology, old) if old else None
        fixed = *(standing.ports.values() if standing else ()), *(each.port for each in named.values())
        port_room = {port: allowance.bandwidth(port) for port in fixed}
        self._last_room = free.version, Room(ledger, barred, widest_port, port_room, named, standing)
        return self._last_room[1]

    def _build(self, free: Availability, room: Room, rest: Remainder, result: Result) -> Network:
        assert result.embedding is not None
        request, allowance = self._request, self._allowance(free)
        assembly = Assembly(allowance, request, self._old, rest, result.embedding)
        wires = assembly.wires(room.named)
        details = {name: value for name, value in result.details.items() if name in ("backtrack_free", "optimal")}
        found = result.algorithm, result.seconds, self._created
        network = Network(self._tenant, request, assembly.hosts, wires, *found, details=details, lan=assembly.lan())
        allowance.check_share(network)
        return network

    def _allowance(self, free: Availability) -> Allowance:
        return Allowance(free, self._tenant, self._request.name, self._share)


def _aside(notes: list[str]) -> str:
    return f" ({'; '.join(notes[:3])}{'; and more' * (len(notes) > 3)})" if notes else ""


def _standing(topology: Topology, network: Network) -> Standing:
    links = []
    for link, wire in network.booked_links():
        delay = max(sum(topology.link(hop.cable).delay for hop in hops) for hops in (wire.path, wire.backup))
        links.append(StandingLink(link, topology.path(wire.hops).links, delay))
    hosts = {node: topology.name(dpid) for node, dpid in network.hosts.items()}
    return Standing(network.request, hosts, tuple(links), {node: end.port for node, end in network.ends()})
