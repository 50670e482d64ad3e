"""From a request to a network that fits at this moment, with its ports and ids chosen."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, field

from ryu_vne.model import InputError, Request, Result, violation
from ryu_vne.model.network import Network, Port, Wire
from ryu_vne.model.tenant import OPERATOR
from ryu_vne.service.allocator import Allocator, Exhausted
from ryu_vne.service.availability import booked_ledger, cannot_host, choose_port, close_links, named_path
from ryu_vne.service.bookings import Footprint
from ryu_vne.service.errors import NoRoom, TooBusy, Unavailable
from ryu_vne.service.placement import Job, Remainder, Room, Standing, StandingLink, remainder
from ryu_vne.service.state import State

# `suggestion.decide`, run wherever it cannot hold up the event loop.
Search = Callable[[Job, bool], tuple[Result, Request | None]]

SEARCHES_PER_TENANT = 2
WAITING_PER_TENANT = 200
MAX_ATTEMPTS = 20
QUICK_SECONDS = 0.05
DISCOVERY_WAIT_SECONDS = 3.0


@dataclass
class Detours:
    """What earlier attempts at one request found out. `avoid` is only a preference."""

    avoid: set[int]
    switches: dict[int, str] = field(default_factory=dict)
    links: set[str] = field(default_factory=set)
    exhausted: str | None = None
    closed: list[str] = field(default_factory=list)

    def explain(self, reason: str | None) -> str:
        """The search saw only closed links and switches, not why they were closed."""
        aside = f" ({'; '.join(self.closed[:3])}{'; and more' * (len(self.closed) > 3)})" if self.closed else ""
        return self.exhausted or f"{reason}{aside}"


class Planner:
    """Searches run side by side on snapshots; an answer counts only if it still fits when it comes back."""

    def __init__(self, state: State, search: Search) -> None:
        self._state = state
        self._search = search
        self._slots: dict[str, AbstractContextManager[object]] = {}
        self._waiting: Counter[str] = Counter()
        self._contended = state.runtime.semaphore()

    def plan(self, tenant: str, request: Request, algorithm: str, old: Network | None) -> Network:
        """The caller must book the answer before it next waits."""
        state = self._state
        while not state.discovered and self._discovery_is_moving():
            state.runtime.sleep(0.02)
        try:
            with self._slot(tenant):
                return self._attempts(tenant, request, algorithm, old)
        except (NoRoom, InputError) as error:
            if state.discovered:
                raise
            raise Unavailable(f"the network is still being discovered; try again shortly (so far: {error})") from None

    def _discovery_is_moving(self) -> bool:
        """Whether a switch is still being read, or something has turned up lately. If so, waiting beats a 503."""
        state, now = self._state, self._state.runtime.monotonic()
        reading = not state.reconciler.in_sync.issuperset(state.wiring.switches)
        lately = now < state.wiring.last_arrival + DISCOVERY_WAIT_SECONDS
        return (reading or lately) and now < state.started + state.settings.startup_grace

    @contextmanager
    def _slot(self, tenant: str) -> Iterator[None]:
        if self._waiting[tenant] >= WAITING_PER_TENANT:
            raise TooBusy(f"{WAITING_PER_TENANT} of your requests are already waiting to be placed")
        if tenant not in self._slots:
            self._slots[tenant] = self._state.runtime.semaphore(SEARCHES_PER_TENANT * (2 if tenant == OPERATOR else 1))
        self._waiting[tenant] += 1
        try:
            with self._slots[tenant]:
                yield
        finally:
            self._waiting[tenant] -= 1

    def _attempts(self, tenant: str, request: Request, algorithm: str, old: Network | None) -> Network:
        state = self._state
        detours = Detours(state.troubled_switches())
        took = 0.0
        for attempt in range(MAX_ATTEMPTS):
            with ExitStack() as turn:
                # Requests that keep choosing the same room take turns, unless theirs would be a long one.
                if attempt > 1 and took < QUICK_SECONDS:
                    turn.enter_context(self._contended)
                job = Job(self._room(request, old, detours), request, algorithm, state.settings.options)
                versions = state.version, state.bookings.version
                result, suggestion = self._search(job, not detours.avoid)
            took = result.seconds
            if result.embedding is None:
                if not detours.avoid:
                    raise NoRoom(detours.explain(result.reason), suggestion)
                detours.avoid.clear()
                continue
            untouched = versions == (state.version, state.bookings.version)
            rest = remainder(job.room if untouched else self._room(request, old, detours), request)
            if rest.request.links != result.request.links or rest.obstacle:
                continue
            if violation(rest.ledger, rest.request, result.embedding):
                continue
            try:
                return self._build(tenant, request, old, rest, result)
            except Exhausted as error:
                if error.dpid in detours.switches:
                    raise NoRoom(str(error)) from None
                detours.exhausted = str(error)
                if error.link is not None:
                    detours.links.add(error.link)
                elif error.dpid is not None:
                    detours.switches[error.dpid] = str(error)
        if detours.exhausted:
            raise NoRoom(detours.exhausted)
        raise Unavailable("other requests kept taking the room that was found; try again")

    def _room(self, request: Request, old: Network | None, detours: Detours) -> Room:
        state, topology = self._state, self._state.topology
        own = state.bookings.held(old.key) if old else Footprint()
        ledger = booked_ledger(state, without=own)
        detours.closed = close_links(state, ledger, protected=request.protected, avoid=detours.avoid)
        for link in detours.links & ledger.substrate.link_index.keys():
            ledger.close_link(link)
        barred: dict[str, str] = {}
        no_port: dict[bool, set[str]] = {False: set(), True: set()}
        kinds = {node.untagged for node in request.nodes}
        for dpid, node in topology.nodes.items():
            reason = "the switch failed lately" if dpid in detours.avoid else detours.switches.get(dpid)
            if reason := reason or cannot_host(state, dpid):
                barred[node.id] = reason
            if not reason or (old and dpid in old.hosts.values()):
                for untagged in kinds:
                    if not choose_port(state, dpid, own, untagged=untagged):
                        no_port[untagged].add(node.id)
        return Room(ledger, barred, no_port, self._standing(old) if old else None)

    def _standing(self, network: Network) -> Standing:
        state, links = self._state, []
        for link, wire in zip(network.request.links, network.wires, strict=True):
            delay = max(sum(state.topology.links[hop.cable].delay for hop in hops) for hops in (wire.path, wire.backup))
            links.append(StandingLink(link, named_path(state, wire.hops, 0).links, delay))
        hosts = {node: state.topology.name(dpid) for node, dpid in network.hosts.items()}
        return Standing(network.request, hosts, tuple(links))

    def _build(self, tenant: str, request: Request, old: Network | None, rest: Remainder, result: Result) -> Network:
        state, embedding = self._state, result.embedding
        assert embedding is not None
        hosts = {node.id: state.topology.dpids[embedding.nodes[node.id]] for node in request.nodes}
        own = state.bookings.held(old.key) if old else Footprint()
        untagged = {node.id: node.untagged for node in request.nodes}
        wires = _kept_wires(old, request, rest.same_ends) if old else {}
        ports: dict[str, Port | None] = {}
        for index, wire in wires.items():
            ports[request.links[index].source], ports[request.links[index].target] = wire.source.port, wire.target.port
        allocator = Allocator(state)
        degree = Counter(end for link in request.links for end in (link.source, link.target))
        for place, index in enumerate(rest.routed):
            link, ends = request.links[index], []
            for node in () if index in wires else (link.source, link.target):
                if node not in ports:
                    ports[node] = choose_port(state, hosts[node], own, untagged=untagged[node], links=degree[node])
                port = ports[node]
                assert port is not None
                ends.append(allocator.end(port, untagged=untagged[node]))
            source, target = ends or (wires[index].source, wires[index].target)
            backup = embedding.backups[place] if embedding.backups else None
            wires[index] = allocator.wire(source, target, embedding.paths[place][0], backup)
        details = {name: value for name, value in result.details.items() if name in ("backtrack_free", "optimal")}
        in_order = tuple(wires[index] for index in range(len(request.links)))
        created = old.created if old else state.runtime.now()
        return Network(tenant, request, hosts, in_order, result.algorithm, result.seconds, created, details=details)


def _kept_wires(old: Network, request: Request, same_ends: dict[int, int]) -> dict[int, Wire]:
    """The standing wires, turned round where the request now lists a link's ends the other way."""
    return {
        new: old.wires[was] if old.request.links[was].source == request.links[new].source else old.wires[was].reversed()
        for new, was in same_ends.items()
    }
