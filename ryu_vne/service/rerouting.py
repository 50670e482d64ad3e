"""New routes for a live network's links. Its nodes and endpoints never move."""

from collections.abc import Collection
from dataclasses import replace

from ryu_vne.embedding import find_disjoint_paths, find_path
from ryu_vne.model import Ledger, Path, Usage, VirtualLink
from ryu_vne.model.network import Cable, Hop, Network, Wire
from ryu_vne.service.allocator import Allocator, Exhausted
from ryu_vne.service.availability import close_links
from ryu_vne.service.health import Health
from ryu_vne.service.state import State


def is_drained(state: State, wire: Wire) -> bool:
    """Whether the wire crosses a drained link, or passes through a drained switch."""
    if not state.drains:
        return False
    passed = {hop.far.dpid for hop in wire.hops} - {wire.target.port.dpid}
    return not state.drains.isdisjoint([*passed, *(hop.cable for hop in wire.hops)])


def unsettled_links(state: State, health: Health, network: Network) -> list[int]:
    """The places of the links that should be somewhere else."""
    hit = health.is_hit(network)
    return [
        index
        for index, wire in enumerate(network.wires)
        if not (wire.backup if network.request.protected else wire.path)
        or (network.key, index) in health.evicted
        or (hit and _crosses(wire.hops, health.failed))
        or is_drained(state, wire)
    ]


class Rerouter:
    """Plans on `ledger` and enters its plans there, so several networks can be planned in a row."""

    def __init__(self, state: State, health: Health, ledger: Ledger) -> None:
        self._state = state
        self._health = health
        self._ledger = ledger
        self._allocator = Allocator(state)

    def mend(self, network: Network) -> Network:
        """Move links off what is failed, drained or overbooked, as far as there is room."""
        return self._replan(network, unsettled_links(self._state, self._health, network), shorter_only=False)

    def shorten(self, network: Network) -> Network:
        """Move links to routes of fewer hops."""
        return self._replan(network, range(len(network.wires)), shorter_only=True)

    def _replan(self, network: Network, places: Collection[int], *, shorter_only: bool) -> Network:
        links, wires = network.request.links, {}
        for index in sorted(places, key=lambda index: -links[index].bandwidth):
            link, wire = links[index], network.wires[index]
            self._ledger.release(self._usage(wire, link))
            if shorter_only:
                new = self._routed(link, wire, protected=network.request.protected)
                wires[index] = new if new and len(new.hops) < len(wire.hops) else wire
            else:
                wires[index] = self._mended(network, index)
            self._ledger.record(self._usage(wires[index], link))
        return network.rewired(wires)

    def _mended(self, network: Network, index: int) -> Wire:
        link, wire, wiring = network.request.links[index], network.wires[index], self._state.wiring
        if new := self._routed(link, wire, protected=network.request.protected):
            return new
        # Staying on these would take bandwidth that belongs to others.
        forbidden = self._health.evicted.get((network.key, index), set()).union(
            hop.cable for hop in wire.hops if wiring.is_replaced(hop.cable)
        )
        must_leave = bool(forbidden) or not wire.path or _crosses(wire.path, self._health.failed)
        if network.request.protected and must_leave and (new := self._routed(link, wire, protected=False)):
            return new
        # A dead route is otherwise kept: it works again the moment its link does.
        return replace(wire, path=(), backup=()) if forbidden else wire

    def _routed(self, link: VirtualLink, wire: Wire, *, protected: bool) -> Wire | None:
        state, ends = self._state, (wire.source.port.dpid, wire.target.port.dpid)
        if not state.reconciler.in_sync.issuperset(ends):
            return None
        source, target = map(state.topology.name, ends)
        troubled = state.troubled_switches().difference(ends)
        for avoid in (troubled, ()) if troubled else ((),):
            ledger = self._ledger.copy()
            close_links(state, ledger, protected=protected, avoid=avoid, ends=ends)
            while route := _find_route(ledger, source, target, link, protected):
                try:
                    return self._allocator.wire(wire.source, wire.target, *route)
                except Exhausted as error:
                    assert error.link is not None
                    ledger.close_link(error.link)
        return None

    def _usage(self, wire: Wire, link: VirtualLink) -> Usage:
        held = (self._state.topology.links[hop.cable].id for hop in wire.hops)
        return Usage(bandwidth={name: link.bandwidth for name in held if name in self._ledger.substrate.link_index})


def _find_route(
    ledger: Ledger, source: str, target: str, link: VirtualLink, protected: bool
) -> tuple[Path, Path | None] | None:
    if protected:
        return find_disjoint_paths(ledger, source, target, link.bandwidth, link.max_delay)
    path = find_path(ledger, source, target, link.bandwidth, link.max_delay)
    return (path, None) if path else None


def _crosses(hops: tuple[Hop, ...], cables: set[Cable]) -> bool:
    return any(hop.cable in cables for hop in hops)
