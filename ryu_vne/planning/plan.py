"""From a request to a network that fits, with its ports and ids chosen. The caller runs the searches."""

from ryu_vne.embedding import Options
from ryu_vne.inventory.topology import Topology
from ryu_vne.model import Request, Result, violation
from ryu_vne.model.network import Network
from ryu_vne.planning.allocator import Exhausted
from ryu_vne.planning.assembly import Assembly
from ryu_vne.planning.availability import Availability
from ryu_vne.planning.named_ports import named_ports
from ryu_vne.planning.placement import Job, Remainder, Room, Standing, StandingLink, remainder


class Rejected(Exception):
    """The request does not fit."""


class Plan:
    """One request's attempts, and what they found out: `job` poses a search, and `finish` takes its answer.

    `avoid` holds switches that failed lately. It is only a preference, and is given up before the request is.
    """

    def __init__(self, tenant: str, request: Request, old: Network | None, avoid: set[int], now: float) -> None:
        self.avoid = avoid
        self.exhausted: str | None = None
        self._tenant, self._request, self._old = tenant, request, old
        self._created = old.created if old else now
        self._full_switches: dict[int, str] = {}
        self._full_links: set[str] = set()
        self._closed: list[str] = []
        self._last_room: tuple[object, Room] | None = None

    def job(self, free: Availability, algorithm: str, options: Options) -> Job:
        self._last_room = None
        return Job(self._room(free), self._request, algorithm, options)

    def finish(self, free: Availability, result: Result) -> Network | None:
        """The network, if the search's answer fits what is free now. None asks for another search. Raises Rejected."""
        if result.embedding is None:
            if self.avoid:
                self.avoid = set()
                return None
            # The search saw only closed links and switches, not why they were closed.
            aside = f" ({'; '.join(self._closed[:3])}{'; and more' * (len(self._closed) > 3)})" if self._closed else ""
            raise Rejected(self.exhausted or f"{result.reason}{aside}")
        rest = remainder(self._room(free), self._request)
        if rest.request.links != result.request.links or rest.obstacle:
            return None
        if violation(rest.ledger, rest.request, result.embedding):
            return None
        try:
            return self._build(free, rest, result)
        except Exhausted as error:
            if error.dpid in self._full_switches:
                raise Rejected(str(error)) from None
            self.exhausted = str(error)
            if error.link is not None:
                self._full_links.add(error.link)
            elif error.dpid is not None:
                self._full_switches[error.dpid] = str(error)
        return None

    def _room(self, free: Availability) -> Room:
        if self._last_room and self._last_room[0] == free.version:
            return self._last_room[1]
        request, old, own = self._request, self._old, free.bookings.held((self._tenant, self._request.name))
        ledger = free.ledger(without=own)
        self._closed = free.close_links(ledger, protected=request.protected, avoid=self.avoid)
        for link in self._full_links & ledger.substrate.link_index.keys():
            ledger.close_link(link)
        barred: dict[str, str] = {}
        no_port: dict[bool, set[str]] = {False: set(), True: set()}
        kinds = {node.untagged for node in request.nodes}
        for dpid, node in free.topology.nodes.items():
            reason = "the switch failed lately" if dpid in self.avoid else self._full_switches.get(dpid)
            if reason := reason or free.cannot_host(dpid, lan=request.lan):
                barred[node.id] = reason
            if not reason or (old and dpid in old.hosts.values()):
                for untagged in kinds:
                    if not free.usable_ports(dpid, own, untagged=untagged):
                        no_port[untagged].add(node.id)
        standing = _standing(free.topology, old) if old else None
        self._last_room = free.version, Room(ledger, barred, no_port, named_ports(free, request, old, own), standing)
        return self._last_room[1]

    def _build(self, free: Availability, rest: Remainder, result: Result) -> Network:
        assert result.embedding is not None
        request, assembly = self._request, Assembly(free, self._request, self._old, rest, result.embedding)
        wires = assembly.wires(self._room(free).named, free.bookings.held((self._tenant, request.name)))
        details = {name: value for name, value in result.details.items() if name in ("backtrack_free", "optimal")}
        found = result.algorithm, result.seconds, self._created
        return Network(self._tenant, request, assembly.hosts, wires, *found, details=details, lan=assembly.lan())


def _standing(topology: Topology, network: Network) -> Standing:
    links = []
    for link, wire in network.booked_links():
        delay = max(sum(topology.link(hop.cable).delay for hop in hops) for hops in (wire.path, wire.backup))
        links.append(StandingLink(link, topology.path(wire.hops).links, delay))
    hosts = {node: topology.name(dpid) for node, dpid in network.hosts.items()}
    return Standing(network.request, hosts, tuple(links), {node: end.port for node, end in network.ends()})
