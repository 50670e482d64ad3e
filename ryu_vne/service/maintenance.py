"""What operators do to make room: drain a link or a switch, and rebalance."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from ryu_vne.inventory.inventory import Inventory
from ryu_vne.model.documents import MoveDocument, MovesDocument, StuckDocument
from ryu_vne.model.network import Drain, Network, NetworkKey
from ryu_vne.planning.availability import Availability
from ryu_vne.planning.rerouting import Rerouter
from ryu_vne.service.errors import NotFound, Unavailable
from ryu_vne.service.journal import Journal
from ryu_vne.service.moves import Move, Moves, Strategy
from ryu_vne.service.networks import Networks
from ryu_vne.service.runtime import Runtime
from ryu_vne.store import Batch

MOVES_AT_ONCE = 100
# One network's move may make room for another's.
PASSES = 3

ByKey = dict[NetworkKey, Network]


class Maintenance:
    def __init__(
        self,
        networks: Networks,
        inventory: Inventory,
        free: Callable[[], Availability],
        moves: Moves,
        journal: Journal,
        runtime: Runtime,
    ) -> None:
        self._networks, self._inventory, self._free = networks, inventory, free
        self._mover, self._journal, self._runtime = moves, journal, runtime
        self._lock = runtime.semaphore()

    def drain(self, target: str, *, actor: str, dry_run: bool = False) -> MovesDocument:
        """Take a link or switch out of use. Traffic with nowhere else to go stays, and moves when it can."""
        networks, bookings = self._networks, self._free().bookings
        with self._lock:
            drain = self._find(target)
            if not dry_run:
                self._set(drain, True, actor, target)
            # A change that was booked before the drain may still be on its way there.
            keys = [key for key in bookings.touching({drain}) if networks.settled(key)]
            before = {network.key: network for network in networks.oldest_first(keys)}
            errors: dict[NetworkKey, str] = {}
            if dry_run:
                free = self._free()
                after = self._rehearse(before, Rerouter.mend, replace(free, drains=free.drains | {drain}))
            else:
                after, errors = self._carry_out(before, Rerouter.mend, actor)
            for key, network in after.items():
                if _touches(network, drain):
                    errors.setdefault(key, _why_stuck(network, drain, target))
            return self._document(before, after, errors, dry_run)

    def undrain(self, target: str, *, actor: str) -> None:
        """Put it back in use. Nothing moves back until a rebalance."""
        with self._lock:
            self._set(self._find(target), False, actor, target)

    def rebalance(self, *, actor: str, dry_run: bool = False) -> MovesDocument:
        """Move every virtual link that now has a route of fewer hops."""
        with self._lock:
            before = dict(self._networks.by_key)
            if dry_run:
                return self._document(before, self._rehearse(before, Rerouter.shorten, self._free()), {}, dry_run)
            return self._document(before, *self._carry_out(before, Rerouter.shorten, actor), dry_run)

    def _find(self, target: str) -> Drain:
        topology = self._inventory.topology
        if target in topology.dpids:
            return topology.dpids[target]
        if target in topology.cables:
            return topology.cables[target]
        for cable, link in topology.links.items():
            if link.id == f"{link.source}-{link.target}" and target == f"{link.target}-{link.source}":
                return cable
        raise NotFound(f"there is no link or switch named {target}")

    def _set(self, drain: Drain, drained: bool, actor: str, target: str) -> None:
        if (drain in self._inventory.topology.drains) != drained:
            event = self._journal.event(actor, "drained" if drained else "undrained", target)
            self._journal.write(Batch(drains={drain: drained}, events=[event]))
            self._inventory.set_drained(drain, drained)

    def _rehearse(self, networks: ByKey, strategy: Strategy, free: Availability) -> ByKey:
        """Plan without booking, and let other tasks run between networks."""
        rerouter, after = Rerouter(free, self._networks.health()), dict(networks)
        for _ in range(PASSES):
            start = dict(after)
            for key, network in start.items():
                self._runtime.give_way()
                after[key] = strategy(rerouter, network)
            if after == start:
                break
        if self._inventory.topology is not free.topology:
            raise Unavailable("the topology changed during the dry run; try again")
        return after

    def _carry_out(self, networks: ByKey, strategy: Strategy, actor: str) -> tuple[ByKey, dict[NetworkKey, str]]:
        runtime, now, keys = self._runtime, self._networks.by_key, list(networks)
        errors: dict[NetworkKey, str] = {}

        def attempt(key: NetworkKey, move: Move) -> bool:
            errors.pop(key, None)
            try:
                return move()
            except Unavailable as error:
                errors[key] = str(error)
                return False

        for _ in range(PASSES):
            moved = False
            for first in range(0, len(keys), MOVES_AT_ONCE):
                moves = self._mover.plan(keys[first : first + MOVES_AT_ONCE], strategy, actor, runtime.give_way)
                moved |= any(runtime.gather(partial(attempt, *each) for each in moves.items()))
            if not moved:
                break
        return {key: now[key] for key in networks if key in now}, errors

    def _document(self, before: ByKey, after: ByKey, errors: dict[NetworkKey, str], dry: bool) -> MovesDocument:
        moved = [one for key, network in after.items() for one in self._moves(before[key], network)]
        stuck: list[StuckDocument] = [{"tenant": t, "network": n, "reason": why} for (t, n), why in errors.items()]
        return {"dry_run": dry, "moved": moved, "stuck": stuck}

    def _moves(self, old: Network, new: Network) -> Iterator[MoveDocument]:
        if old is new or old.request != new.request:
            return
        self._runtime.give_way()
        for link, *wires in zip(old.request.links, old.wires, new.wires, strict=True):
            before, after = (list(self._inventory.topology.path(wire.hops).links) for wire in wires)
            if before != after:
                yield {
                    "tenant": old.tenant,
                    "network": old.request.name,
                    "source": link.source,
                    "target": link.target,
                    "before": before,
                    "after": after,
                }


def _touches(network: Network, drain: Drain) -> bool:
    hops = (hop for wire in network.wires for hop in wire.hops)
    return drain in network.hosts.values() or any(drain in (hop.cable, hop.near.dpid, hop.far.dpid) for hop in hops)


def _why_stuck(network: Network, drain: Drain, target: str) -> str:
    for node, dpid in network.hosts.items():
        if dpid == drain:
            return f"node {node} is on {target}, and virtual nodes never move by themselves"
    return f"no route that avoids {target} has room"
