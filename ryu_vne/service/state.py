"""Everything one leader knows, shared by the parts of the service."""

from collections.abc import Callable

from ryu_vne.dataplane.pipeline import network_rules
from ryu_vne.dataplane.rules import meter_ids
from ryu_vne.model import Substrate
from ryu_vne.model.event import CONTROLLER
from ryu_vne.model.network import Cable, Network, NetworkKey
from ryu_vne.service.bookings import Bookings, Footprint
from ryu_vne.service.journal import Journal
from ryu_vne.service.reconciler import Reconciler, Tables
from ryu_vne.service.runtime import Runtime
from ryu_vne.service.settings import Settings
from ryu_vne.service.switches import Switches
from ryu_vne.service.topology import Topology
from ryu_vne.service.turns import Turns
from ryu_vne.service.wiring import Wiring
from ryu_vne.store import Stored


class State:
    """`networks` holds what has been confirmed and stored. `version` rises whenever a repair might newly succeed."""

    def __init__(
        self,
        stored: Stored,
        declared: Substrate,
        journal: Journal,
        switches: Switches,
        runtime: Runtime,
        settings: Settings,
    ) -> None:
        self.journal = journal
        self.runtime = runtime
        self.settings = settings
        self.started = runtime.monotonic()
        self.networks = {network.key: network for network in sorted(stored.networks, key=lambda n: n.created)}
        self.tenants = {tenant.name: tenant for tenant in stored.tenants}
        self.drains = stored.drains
        self.bookings = Bookings()
        self.wiring = Wiring(runtime.monotonic, self._wiring_changed, settings.startup_grace)
        self.reconciler = Reconciler(switches, self.topology_changed)
        self.turn = Turns(runtime)
        # Switches that failed a change, and until when new networks keep off them if they can.
        self.troubled: dict[int, float] = {}
        self.discovered = False
        self.version = 0
        # Networks that have changed since repair last looked.
        self.fresh: set[NetworkKey] = set()
        self.on_failure: Callable[[], None] = lambda: None
        self.dpids = {drain for drain in self.drains if isinstance(drain, int)}
        self._topology: Topology | None = None
        self._live = Substrate((), ())
        self._live_of: Topology | None = None
        self._load()
        self.declare(declared)

    @property
    def topology(self) -> Topology:
        if self._topology is None:
            self._topology = Topology(self.declared, self.wiring, self.dpids, self.settings)
        return self._topology

    @property
    def live(self) -> Substrate:
        """Every switch, and the links that work. The same object while nothing changes, so R stays cached."""
        topology = self.topology
        if self._live_of is not topology:
            nodes = tuple(topology.nodes.values())
            links = tuple(link for cable, link in topology.links.items() if self._works(cable))
            if (nodes, links) != (self._live.nodes, self._live.links):
                self._live = Substrate(nodes, links)
            self._live_of = topology
        return self._live

    def declare(self, declared: Substrate) -> None:
        self.declared = declared
        self.declared_nodes = {node.dpid: node for node in declared.nodes}
        for dpid in self.dpids | self.declared_nodes.keys():
            self.wiring.expect_switch(dpid, self.settings.startup_grace)
        self.topology_changed()

    def topology_changed(self) -> None:
        self._topology = None
        self.capacity_changed()

    def capacity_changed(self) -> None:
        self.version += 1

    def rules(self, network: Network | None, unlike: Network | None = None) -> Tables:
        return network_rules(network, self.settings.burst_ms, unlike)

    def meter_ids(self, dpid: int) -> range:
        switch = self.wiring.switches.get(dpid)
        most, chosen = switch.max_meter if switch else 0, self.settings.meter_ids
        return meter_ids(most) if chosen is None else range(chosen.start, min(chosen.stop, most + 1))

    def troubled_switches(self) -> set[int]:
        return {dpid for dpid, until in self.troubled.items() if until > self.runtime.monotonic()}

    def _works(self, cable: Cable) -> bool:
        in_sync = self.reconciler.in_sync
        return self.wiring.cables[cable].state == "up" and cable[0].dpid in in_sync and cable[1].dpid in in_sync

    def _load(self) -> None:
        for key, network in self.networks.items():
            # Switches' echoes and the leader's lease must go on during a long load.
            self.runtime.sleep(0)
            self.bookings.hold(key, Footprint.of(network))
            self.reconciler.adopt(self.rules(network))
            self.dpids.update(network.hosts.values())
        for cable in [*self.bookings.bandwidth, *(drain for drain in self.drains if not isinstance(drain, int))]:
            self.wiring.expect_cable(cable)
            self.dpids.update(port.dpid for port in cable)

    def _wiring_changed(self, cable: Cable | None, news: str) -> None:
        self.topology_changed()
        if cable and news:
            kind = f"link-{self.wiring.cables[cable].state}"
            self.journal.note(CONTROLLER, kind, f"link {self.topology.links[cable].id} {news}")
            self.on_failure()
