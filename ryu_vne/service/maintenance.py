"""What operators do to make room: drain a link or a switch, and rebalance."""

from collections.abc import Iterator
from functools import partial

from ryu_vne.model.documents import MoveDocument, MovesDocument, StuckDocument
from ryu_vne.model.network import Network, NetworkKey
from ryu_vne.service.availability import booked_ledger, named_path
from ryu_vne.service.bookings import Footprint
from ryu_vne.service.errors import NotFound, Unavailable
from ryu_vne.service.health import Health
from ryu_vne.service.repair import Strategy, move
from ryu_vne.service.rerouting import Rerouter
from ryu_vne.service.state import State
from ryu_vne.store import Batch, Drain

MOVES_AT_ONCE = 16
# One network's move may make room for another's.
PASSES = 3

Networks = dict[NetworkKey, Network]


class Maintenance:
    def __init__(self, state: State) -> None:
        self._state = state
        self._turn = state.runtime.semaphore()

    def drain(self, target: str, *, actor: str, dry_run: bool = False) -> MovesDocument:
        """Take a link or switch out of use. Traffic with nowhere else to go stays, and moves when it can."""
        state = self._state
        with self._turn:
            drain = self._find(target)
            if not dry_run:
                self._set(drain, True, actor, target)
            before = {key: old for key, old in state.networks.items() if _touches(state.bookings.held(key), drain)}
            # A change that was booked before the drain may still be on its way there.
            for key in [key for key in state.turn.taken if key not in before]:
                if _touches(state.bookings.held(key), drain):
                    with state.turn(key):
                        before.update({key: state.networks[key]} if key in state.networks else {})
            errors: dict[NetworkKey, str] = {}
            if dry_run:
                drains, state.drains = state.drains, state.drains | {drain}
                try:
                    after = self._rehearse(before, Rerouter.mend, pause=False)
                finally:
                    state.drains = drains
            else:
                after, errors = self._carry_out(before, Rerouter.mend, actor)
            for key, network in after.items():
                if _touches(Footprint.of(network), drain):
                    errors.setdefault(key, _why_stuck(network, drain, target))
            return self._document(before, after, errors, dry_run)

    def undrain(self, target: str, *, actor: str) -> None:
        """Put it back in use. Nothing moves back until a rebalance."""
        with self._turn:
            self._set(self._find(target), False, actor, target)

    def rebalance(self, *, actor: str, dry_run: bool = False) -> MovesDocument:
        """Move every virtual link that now has a route of fewer hops."""
        with self._turn:
            before = dict(self._state.networks)
            if dry_run:
                return self._document(before, self._rehearse(before, Rerouter.shorten, pause=True), {}, dry_run)
            return self._document(before, *self._carry_out(before, Rerouter.shorten, actor), dry_run)

    def _find(self, target: str) -> Drain:
        topology = self._state.topology
        if target in topology.dpids:
            return topology.dpids[target]
        if target in topology.cables:
            return topology.cables[target]
        for cable, link in topology.links.items():
            if link.id == f"{link.source}-{link.target}" and target == f"{link.target}-{link.source}":
                return cable
        raise NotFound(f"there is no link or switch named {target}")

    def _set(self, drain: Drain, drained: bool, actor: str, target: str) -> None:
        state = self._state
        if (drain in state.drains) != drained:
            event = state.journal.event(actor, "drained" if drained else "undrained", target)
            state.journal.write(Batch(drains={drain: drained}, events=[event]))
            state.drains ^= {drain}
            state.topology_changed()

    def _rehearse(self, networks: Networks, strategy: Strategy, *, pause: bool) -> Networks:
        """Plan on a ledger of our own. `pause` lets other tasks run between networks."""
        state, after = self._state, dict(networks)
        topology = state.topology
        rerouter = Rerouter(state, Health(state), booked_ledger(state))
        for _ in range(PASSES):
            start = dict(after)
            for key, network in start.items():
                if pause:
                    state.runtime.sleep(0)
                if state.topology is not topology:
                    raise Unavailable("the topology changed during the dry run; try again")
                after[key] = strategy(rerouter, network)
            if after == start:
                break
        return after

    def _carry_out(self, networks: Networks, strategy: Strategy, actor: str) -> tuple[Networks, dict[NetworkKey, str]]:
        state, slots = self._state, self._state.runtime.semaphore(MOVES_AT_ONCE)
        errors: dict[NetworkKey, str] = {}

        def attempt(key: NetworkKey) -> bool:
            with slots:
                state.runtime.sleep(0)
                errors.pop(key, None)
                try:
                    return move(state, key, strategy, actor, "moved")
                except Unavailable as error:
                    errors[key] = str(error)
                    return False

        for _ in range(PASSES):
            if not any(state.runtime.gather(partial(attempt, key) for key in networks)):
                break
        return {key: state.networks[key] for key in networks if key in state.networks}, errors

    def _document(self, before: Networks, after: Networks, errors: dict[NetworkKey, str], dry: bool) -> MovesDocument:
        moved = [one for key, network in after.items() for one in self._moves(before[key], network)]
        stuck: list[StuckDocument] = [{"tenant": t, "network": n, "reason": why} for (t, n), why in errors.items()]
        return {"dry_run": dry, "moved": moved, "stuck": stuck}

    def _moves(self, old: Network, new: Network) -> Iterator[MoveDocument]:
        if old.request != new.request:
            return
        for link, *wires in zip(old.request.links, old.wires, new.wires, strict=True):
            before, after = (list(named_path(self._state, wire.hops, 0).links) for wire in wires)
            if before != after:
                yield {
                    "tenant": old.tenant,
                    "network": old.request.name,
                    "source": link.source,
                    "target": link.target,
                    "before": before,
                    "after": after,
                }


def _touches(footprint: Footprint, drain: Drain) -> bool:
    return drain in footprint.cpu or any(
        drain in (cable, cable[0].dpid, cable[1].dpid) for cable in footprint.bandwidth
    )


def _why_stuck(network: Network, drain: Drain, target: str) -> str:
    for node, dpid in network.hosts.items():
        if dpid == drain:
            return f"node {node} is on {target}, and virtual nodes never move by themselves"
    return f"no route that avoids {target} has room"
