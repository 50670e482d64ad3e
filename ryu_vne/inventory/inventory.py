"""The physical network: what discovery reports, what the topology file says, and what is drained."""

import logging
from collections.abc import Callable, Container, Iterable, Set

from ryu_vne.inventory.discovered import Discovered
from ryu_vne.inventory.topology import Defaults, Topology
from ryu_vne.model import Substrate, SubstrateNode
from ryu_vne.model.network import Cable, Drain, Port

LOG = logging.getLogger("ryu_vne")
# Discovery is over once every expected switch is in and nothing new has turned up for this long.
QUIET_SECONDS = 0.25
# For this long after a switch or link turned up, more may follow.
ARRIVAL_SECONDS = 3.0


class Inventory:
    """Switches have `grace` seconds to connect after a start."""

    def __init__(self, drains: Iterable[Drain], defaults: Defaults, grace: float, clock: Callable[[], float]) -> None:
        self.discovered = Discovered(clock, grace)
        self.grace_ends = clock() + grace
        self._drains = set(drains)
        self._defaults, self._grace, self._clock = defaults, grace, clock
        self._declared = self._working = Substrate((), ())
        self._declared_nodes: dict[int, SubstrateNode] = {}
        self._topology: tuple[int, Topology] | None = None
        self._working_of: tuple[Topology, Set[int]] | None = None
        dpids = {drain for drain in self._drains if isinstance(drain, int)}
        self.discovered.recall(dpids, (drain for drain in self._drains if not isinstance(drain, int)))

    @property
    def topology(self) -> Topology:
        """The same object for as long as nothing changes."""
        if self._topology is None or self._topology[0] != self.discovered.version:
            snapshot = Topology(self._declared, self.discovered, self._drains, self._defaults)
            self._topology = self.discovered.version, snapshot
        return self._topology[1]

    def working(self, in_sync: Set[int]) -> Substrate:
        """Every switch, and the links that work. The same object while they stay the same, so R stays cached."""
        topology = self.topology
        if self._working_of != (topology, in_sync):
            self._working_of = topology, frozenset(in_sync)
            nodes = tuple(topology.nodes.values())
            links = tuple(
                link
                for cable, link in topology.links.items()
                if topology.states[cable] == "up" and cable[0].dpid in in_sync and cable[1].dpid in in_sync
            )
            if (nodes, links) != (self._working.nodes, self._working.links):
                self._working = Substrate(nodes, links)
        return self._working

    def declare(self, declared: Substrate) -> None:
        self._declared, self._topology = declared, None
        self._declared_nodes = {node.dpid: node for node in declared.nodes}
        for dpid in self._declared_nodes:
            self.discovered.expect_switch(dpid, self._grace)

    def is_declared_access(self, port: Port) -> bool:
        node = self._declared_nodes.get(port.dpid)
        return node is not None and port.number in (node.access_ports or ())

    def set_drained(self, drain: Drain, drained: bool) -> None:
        (self._drains.add if drained else self._drains.discard)(drain)
        self._topology = None

    def extend_grace(self) -> None:
        """Switches that have connected are still waiting for us to read them, which is no fault of theirs."""
        if not self.discovered.is_complete:
            self.grace_ends = max(self.grace_ends, self._clock() + ARRIVAL_SECONDS)

    def is_discovering(self, in_sync: Set[int]) -> bool:
        """Whether the first discovery is still under way, and getting somewhere."""
        found, now = self.discovered, self._clock()
        moving = not in_sync >= found.switches.keys() or now < found.last_arrival + ARRIVAL_SECONDS
        return moving and not found.is_complete and now < self.grace_ends

    def is_settling(self) -> bool:
        """Whether a switch or port has only just turned up, so that more may be usable in a moment."""
        return self._clock() < self.discovered.last_arrival + 2 * QUIET_SECONDS or self._is_guessing()

    def forget(self, booked_cables: Container[Cable], booked_switches: Container[int]) -> None:
        """Drop what is gone, unless it is booked, drained or in the file."""

        def is_needed(part: Drain) -> bool:
            if isinstance(part, int):
                return part in booked_switches or part in self._drains or part in self._declared_nodes
            in_file = self._is_in_file(part) and not self.topology.is_replaced(part)
            return part in booked_cables or part in self._drains or in_file

        self.discovered.forget(is_needed)

    def tick(self, in_sync: Set[int]) -> None:
        found = self.discovered
        found.tick(in_sync, self._is_in_file)
        if not found.is_complete and (self._clock() >= self.grace_ends or self._has_found_all(in_sync)):
            found.complete()
            LOG.info("discovered %d switches and %d links", len(found.switches), len(self.working(in_sync).links))

    def _has_found_all(self, in_sync: Set[int]) -> bool:
        found, nodes = self.discovered, self.topology.nodes
        return (
            bool(nodes)
            and in_sync >= nodes.keys()
            and all(record.state != "unknown" for record in found.cables.values())
            and not self._is_guessing()
            and found.has_been_quiet(found.last_arrival, QUIET_SECONDS)
        )

    def _is_guessing(self) -> bool:
        """Whether a port may yet be taken for an access port."""
        topology = self.topology
        waiting = {port.dpid for port in self.discovered.waiting_ports} & topology.switches.keys()
        return any(topology.nodes[dpid].access_ports is None for dpid in waiting)

    def _is_in_file(self, cable: Cable) -> bool:
        return self.topology.link(cable).id in self._declared.link_index
