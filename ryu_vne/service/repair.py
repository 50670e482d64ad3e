"""Keep networks on working links, without being asked."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

from ryu_vne.inventory.topology import Topology
from ryu_vne.model.event import CONTROLLER
from ryu_vne.model.network import Network, NetworkKey, Wire
from ryu_vne.planning.availability import Availability
from ryu_vne.planning.health import Health
from ryu_vne.planning.rerouting import Rerouter, unsettled_links
from ryu_vne.service.errors import Unavailable
from ryu_vne.service.journal import Journal
from ryu_vne.service.networks import Networks
from ryu_vne.service.runtime import Runtime

RETRY_SECONDS = 0.25
LONGEST_RETRY_SECONDS = 4.0

Strategy = Callable[[Rerouter, Network], Network]


class Repair:
    """Each network is mended by a task of its own, so a slow switch delays only those that use it."""

    def __init__(
        self, networks: Networks, free: Callable[[], Availability], journal: Journal, runtime: Runtime
    ) -> None:
        self._networks, self._free, self._journal, self._runtime = networks, free, journal, runtime
        self._degraded: dict[NetworkKey, str] = {}
        self._mending: set[NetworkKey] = set()
        self._postponed: set[NetworkKey] = set()
        self._not_before: dict[NetworkKey, float] = {}
        self._failures: dict[NetworkKey, tuple[str, float]] = {}
        # The versions of the physical network and of the bookings at the last look.
        self._seen: tuple[object, int | None] = None, None
        self._scheduled = False

    def move(self, key: NetworkKey, strategy: Strategy, actor: str, kind: str) -> bool:
        """Plan one network's new routes and go over to them, make before break. Raises Unavailable."""
        networks = self._networks
        with networks.lock(key):
            free, old = self._free(), networks.by_key.get(key)
            if old is None or (new := strategy(Rerouter(free, networks.health()), old)) == old:
                return False
            moves = "; ".join(
                f"link {link} now takes {_route(free.topology, after)} (was {_route(free.topology, before)})"
                for (link, before), after in zip(old.routed_links(), new.wires, strict=True)
                if before != after
            )
            with networks.book(key, new), networks.install(key, new, spare_absent=True):
                store = networks.store_later if actor == CONTROLLER else networks.store
                store(new, self._journal.event(actor, kind, moves, key))
            return True

    def soon(self) -> None:
        """Something failed: look at once, but only once for a burst of changes."""
        if not self._scheduled:
            self._scheduled = True
            self._runtime.spawn(self._look)

    def tick(self) -> None:
        now = self._runtime.monotonic()
        if self._seen != self._free().version or any(time <= now for time in self._not_before.values()):
            self.soon()

    def _look(self) -> None:
        networks, free, now = self._networks.by_key, self._free(), self._runtime.monotonic()
        same_topology = self._seen[0] == free.version[0]
        self._scheduled, self._seen = False, free.version
        self._not_before = {key: time for key, time in self._not_before.items() if time > now}
        self._degraded = {key: reason for key, reason in self._degraded.items() if key in networks}
        self._failures = {key: failure for key, failure in self._failures.items() if key in networks}
        health = self._networks.health()
        if not self._journal.leads or not (free.topology.is_complete or health.failed or free.topology.lost_switches):
            return
        # On the same topology, only a network that has changed, or was not well before, can need anything.
        suspects = {*self._networks.take_changed(), *self._postponed, *self._degraded}
        keys = networks.keys() & suspects if same_topology and not health.evicted else networks.keys()
        self._postponed = set()
        for key in sorted(keys, key=lambda key: networks[key].created):
            if key in self._mending or key in self._not_before:
                self._postponed.add(key)
            elif unsettled_links(networks[key], health, free.drains):
                self._mending.add(key)
                self._postponed.add(key)
                self._runtime.spawn(partial(self._mend, key))
            else:
                self._report(networks[key], health)

    def _mend(self, key: NetworkKey) -> None:
        version = self._free().version
        try:
            self.move(key, Rerouter.mend, CONTROLLER, "rerouted")
        except Unavailable as error:
            said, pause = self._failures.get(key, ("", RETRY_SECONDS / 2))
            if said != str(error):
                self._journal.note(CONTROLLER, "failed", f"rerouting failed: {error}", key)
            self._failures[key] = str(error), min(2 * pause, LONGEST_RETRY_SECONDS)
            self._not_before[key] = self._runtime.monotonic() + self._failures[key][1]
        else:
            self._failures.pop(key, None)
        finally:
            self._mending.remove(key)
        if network := self._networks.by_key.get(key):
            self._report(network, self._networks.health())
        # Passes made meanwhile left this network out.
        if self._free().version != version:
            self._seen = self._seen[0], None

    def _report(self, network: Network, health: Health) -> None:
        reason, key = self._networks.fault(network, health), network.key
        if reason == self._degraded.get(key):
            return
        if reason:
            self._degraded[key] = reason
            self._journal.note(CONTROLLER, "degraded", reason, key)
        else:
            del self._degraded[key]
            self._journal.note(CONTROLLER, "healed", "every link has its bandwidth again", key)


def _route(topology: Topology, wire: Wire) -> str:
    """Switches in order, with a link's id where it is not simply named after them."""
    routes = []
    for path in (topology.path(hops) for hops in (wire.path, wire.backup) if hops):
        steps = [
            far if link in (f"{near}-{far}", f"{far}-{near}") else f"[{link}] {far}"
            for (near, far), link in zip(pairwise(path.nodes), path.links, strict=True)
        ]
        routes.append(" > ".join([path.nodes[0], *steps]))
    return ", backup ".join(routes) or "no path"
