"""New routes for a live network's links. Its nodes and endpoints never move."""

from collections.abc import Collection, Set

from ryu_vne.embedding import find_disjoint_paths, find_path
from ryu_vne.model import Ledger, Path, Usage, VirtualLink
from ryu_vne.model.network import Cable, Drain, Hop, Network, Wire
from ryu_vne.planning.allocator import Allocator, Exhausted
from ryu_vne.planning.availability import Availability
from ryu_vne.planning.health import Health


def unsettled_links(network: Network, health: Health, drains: Set[Drain]) -> list[int]:
    """The places of the links that should be somewhere else."""
    hit = health.is_hit(network)
    return [
        index
        for index, wire in enumerate(network.wires)
        if network.lacks_route(wire)
        or (network.key, index) in health.evicted
        or (hit and _crosses(wire.hops, health.failed))
        or (drains and _is_drained(wire, drains))
    ]


class Rerouter:
    """Enters its plans in a ledger of its own, so several networks can be planned in a row."""

    def __init__(self, free: Availability, health: Health) -> None:
        self._free, self._health = free, health
        self._ledger = free.ledger()
        self._allocator = Allocator(free.topology, free.bookings, free.vlans)

    def mend(self, network: Network) -> Network:
        """Move links off what is failed, drained or overbooked, as far as there is room."""
        return self._replan(network, unsettled_links(network, self._health, self._free.drains), shorter_only=False)

    def shorten(self, network: Network) -> Network:
        """Move links to routes of fewer hops."""
        return self._replan(network, [at for at, wire in enumerate(network.wires) if wire.path], shorter_only=True)

    def _replan(self, network: Network, places: Collection[int], *, shorter_only: bool) -> Network:
        links, wires = network.request.as_wires().links, {}
        for index in sorted(places, key=lambda index: -links[index].bandwidth):
            link, wire = links[index], network.wires[index]
            self._ledger.release(self._usage(wire, link))
            if shorter_only:
                new = self._routed(network, link, wire, protected=network.request.protected)
                wires[index] = new if new and len(new.hops) < len(wire.hops) else wire
            else:
                wires[index] = self._mended(network, index, link)
            self._ledger.record(self._usage(wires[index], link))
        return network.rewired(wires)

    def _mended(self, network: Network, index: int, link: VirtualLink) -> Wire:
        wire = network.wires[index]
        if new := self._routed(network, link, wire, protected=network.request.protected):
            return new
        # Staying on these would take bandwidth that belongs to others.
        forbidden = self._health.evicted.get((network.key, index), set()).union(
            hop.cable for hop in wire.hops if self._free.topology.is_replaced(hop.cable)
        )
        must_leave = bool(forbidden) or not wire.path or _crosses(wire.path, self._health.failed)
        if network.request.protected and must_leave and (new := self._routed(network, link, wire, protected=False)):
            return new
        # A dead route is otherwise kept: it works again the moment its link does.
        return Wire(wire.source, wire.target) if forbidden else wire

    def _routed(self, network: Network, link: VirtualLink, wire: Wire, *, protected: bool) -> Wire | None:
        free, ends = self._free, (wire.source.port.dpid, wire.target.port.dpid)
        if not free.in_sync >= set(ends):
            return None
        source, target = map(free.topology.name, ends)
        failed = free.failed_lately - set(ends)
        for avoid in (failed, ()) if failed else ((),):
            ledger = self._ledger.copy()
            free.close_links(ledger, protected=protected, avoid=avoid, ends=ends)
            while route := _find_route(ledger, source, target, link, protected):
                try:
                    return self._allocator.wire(wire.source, wire.target, *route, lan=network.request.lan)
                except Exhausted as error:
                    assert error.link is not None
                    ledger.close_link(error.link)
        return None

    def _usage(self, wire: Wire, link: VirtualLink) -> Usage:
        held = (self._free.topology.links[hop.cable].id for hop in wire.hops)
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


def _is_drained(wire: Wire, drains: Set[Drain]) -> bool:
    """Whether the wire crosses a drained link, or passes through a drained switch."""
    passed = {hop.far.dpid for hop in wire.hops} - {wire.target.port.dpid}
    return not drains.isdisjoint([*passed, *(hop.cable for hop in wire.hops)])
