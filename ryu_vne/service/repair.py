"""Keep networks on working links, without being asked."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

from ryu_vne.model.event import CONTROLLER
from ryu_vne.model.network import Network, NetworkKey, Wire
from ryu_vne.service.availability import booked_ledger, named_path
from ryu_vne.service.errors import Unavailable
from ryu_vne.service.health import Health
from ryu_vne.service.rerouting import Rerouter, unsettled_links
from ryu_vne.service.state import State
from ryu_vne.service.topology import Topology
from ryu_vne.service.transition import transition

RETRY_SECONDS = 0.25
LONGEST_RETRY_SECONDS = 4.0

Strategy = Callable[[Rerouter, Network], Network]


def move(state: State, key: NetworkKey, strategy: Strategy, actor: str, kind: str) -> bool:
    """Plan one network's new routes and go over to them, make before break. Raises Unavailable."""
    with state.turn(key):
        if (old := state.networks.get(key)) is None:
            return False
        new = strategy(Rerouter(state, Health(state), booked_ledger(state)), old)
        if new == old:
            return False
        moves = [
            f"link {link} now takes {_route(state, after)} (was {_route(state, before)})"
            for link, before, after in zip(old.request.links, old.wires, new.wires, strict=True)
            if before != after
        ]
        transition(state, key, new, state.journal.event(actor, kind, "; ".join(moves), key), urgent=actor == CONTROLLER)
        return True


class Repair:
    """Each network is mended by a task of its own, so a slow switch delays only those that use it."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._degraded: dict[NetworkKey, str] = {}
        self._mending: set[NetworkKey] = set()
        self._not_before: dict[NetworkKey, float] = {}
        self._failures: dict[NetworkKey, tuple[str, float]] = {}
        self._seen_version = -1
        self._seen_topology: Topology | None = None
        self._scheduled = False

    def soon(self) -> None:
        """Something failed: look at once, but only once for a burst of changes."""
        if not self._scheduled:
            self._scheduled = True
            self._state.runtime.spawn(self._look)

    def tick(self) -> None:
        now = self._state.runtime.monotonic()
        if self._seen_version != self._state.version or any(time <= now for time in self._not_before.values()):
            self.soon()

    def _look(self) -> None:
        state, now = self._state, self._state.runtime.monotonic()
        self._scheduled, self._seen_version = False, state.version
        self._not_before = {key: time for key, time in self._not_before.items() if time > now}
        self._degraded = {key: reason for key, reason in self._degraded.items() if key in state.networks}
        self._failures = {key: failure for key, failure in self._failures.items() if key in state.networks}
        if not state.journal.leads:
            return
        health = Health(state)
        if not (state.discovered or health.failed or state.wiring.lost_switches):
            return
        # On the same topology, only a network that has changed, or was not well before, can need anything.
        everything = state.topology is not self._seen_topology or health.evicted
        keys = state.networks if everything else state.networks.keys() & {*state.fresh, *self._degraded}
        networks = sorted((state.networks[key] for key in keys), key=lambda network: network.created)
        self._seen_topology, state.fresh = state.topology, set()
        for network in networks:
            key = network.key
            if key in self._mending or key in self._not_before:
                state.fresh.add(key)
                continue
            if unsettled_links(state, health, network):
                self._mending.add(key)
                state.fresh.add(key)
                state.runtime.spawn(partial(self._mend, key))
            else:
                self._report(network, health)

    def _mend(self, key: NetworkKey) -> None:
        state, version = self._state, self._state.version
        try:
            move(state, key, Rerouter.mend, CONTROLLER, "rerouted")
        except Unavailable as error:
            said, pause = self._failures.get(key, ("", RETRY_SECONDS / 2))
            if said != str(error):
                state.journal.note(CONTROLLER, "failed", f"rerouting failed: {error}", key)
            self._failures[key] = str(error), min(2 * pause, LONGEST_RETRY_SECONDS)
            self._not_before[key] = state.runtime.monotonic() + self._failures[key][1]
        else:
            self._failures.pop(key, None)
        finally:
            self._mending.remove(key)
        if key in state.networks:
            self._report(state.networks[key], Health(state))
        # Passes made meanwhile left this network out.
        if state.version != version:
            self._seen_version = -1

    def _report(self, network: Network, health: Health) -> None:
        reason, key = health.reason(network), network.key
        if reason == self._degraded.get(key):
            return
        if reason:
            self._degraded[key] = reason
            self._state.journal.note(CONTROLLER, "degraded", reason, key)
        else:
            del self._degraded[key]
            self._state.journal.note(CONTROLLER, "healed", "every link has its bandwidth again", key)


def _route(state: State, wire: Wire) -> str:
    """Switches in order, with a link's id where it is not simply named after them."""
    routes = []
    for path in (named_path(state, hops, 0) for hops in (wire.path, wire.backup) if hops):
        steps = [
            far if link in (f"{near}-{far}", f"{far}-{near}") else f"[{link}] {far}"
            for (near, far), link in zip(pairwise(path.nodes), path.links, strict=True)
        ]
        routes.append(" > ".join([path.nodes[0], *steps]))
    return ", backup ".join(routes) or "no path"
