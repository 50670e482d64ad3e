"""Take networks over to new routes, make before break. Many are planned together, and then go at the same moment."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import partial
from itertools import pairwise

from ryu_vne.inventory.topology import Topology
from ryu_vne.model.event import CONTROLLER
from ryu_vne.model.network import Network, NetworkKey, Wire
from ryu_vne.planning.availability import Availability
from ryu_vne.planning.health import Health
from ryu_vne.planning.rerouting import Rerouter
from ryu_vne.service.journal import Journal
from ryu_vne.service.networks import Networks

Strategy = Callable[[Rerouter, Network], Network]
# Returns whether the network moved. Raises Unavailable.
Move = Callable[[], bool]


class Moves:
    def __init__(self, networks: Networks, free: Callable[[], Availability], journal: Journal) -> None:
        self._networks, self._free, self._journal = networks, free, journal

    def plan(
        self, keys: Iterable[NetworkKey], strategy: Strategy, actor: str, pause: Callable[[], None]
    ) -> dict[NetworkKey, Move]:
        """Plan and book each network's new routes, calling `pause` between networks.

        The caller must run every move. Run side by side, they share a batch to each switch and a commit, and a
        switch that is slow or fails holds up only the networks that use it.
        """
        moves: dict[NetworkKey, Move] = {}
        health = self._networks.health()
        for key in keys:
            if moves:
                pause()
            if health.topology is not self._free().topology:
                health = self._networks.health()
            # To wait for one lock while holding others could be to wait for ever.
            if key in self._networks.lock.held:
                moves[key] = partial(self._move_alone, key, strategy, actor)
                continue
            try:
                moves[key] = self._plan(key, strategy, actor, health)
            except Exception:
                # It fails again, in a task of its own.
                moves[key] = partial(self._move_alone, key, strategy, actor)
        return moves

    def _move_alone(self, key: NetworkKey, strategy: Strategy, actor: str) -> bool:
        self._networks.settled(key)
        return self._plan(key, strategy, actor, self._networks.health())()

    def _plan(self, key: NetworkKey, strategy: Strategy, actor: str, health: Health) -> Move:
        networks = self._networks
        with ExitStack() as held:
            held.enter_context(networks.lock(key))
            free, old = self._free(), networks.by_key.get(key)
            if old is None or (new := strategy(Rerouter(free, health), old)) == old:
                return lambda: False
            held.enter_context(networks.book(key, new))
            told = _told(free.topology, old, new)
            return partial(self._carry_out, held.pop_all(), new, actor, told)

    def _carry_out(self, held: ExitStack, new: Network, actor: str, told: str) -> bool:
        networks = self._networks
        store, kind = (networks.store_later, "rerouted") if actor == CONTROLLER else (networks.store, "moved")
        with held, networks.install(new.key, new, spare_absent=True):
            store(new, self._journal.event(actor, kind, told, new.key))
        return True


def _told(topology: Topology, old: Network, new: Network) -> str:
    return "; ".join(
        f"link {link} now takes {_route(topology, after)} (was {_route(topology, before)})"
        for (link, before), after in zip(old.routed_links(), new.wires, strict=True)
        if before != after
    )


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
