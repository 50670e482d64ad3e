"""The service for one term of leadership: it hands each part what it uses, passes news on, and drives the clock."""

import logging
from collections import Counter
from collections.abc import Callable
from functools import partial

from ryu_vne.dataplane.installer import Installer
from ryu_vne.dataplane.reconciler import Reconciler
from ryu_vne.dataplane.switches import Switches
from ryu_vne.dataplane.tracer import Tracer
from ryu_vne.inventory.inventory import Inventory
from ryu_vne.inventory.switch import SwitchInfo
from ryu_vne.inventory.traffic import Counters, Traffic
from ryu_vne.model import Substrate
from ryu_vne.model.event import CONTROLLER
from ryu_vne.model.network import Port
from ryu_vne.planning.availability import Availability
from ryu_vne.service.admission import Admission
from ryu_vne.service.audit import Audit
from ryu_vne.service.checks import Checks
from ryu_vne.service.holdings import Holdings, shaped_ports
from ryu_vne.service.journal import Journal
from ryu_vne.service.learning import Learning
from ryu_vne.service.maintenance import Maintenance
from ryu_vne.service.moves import Moves
from ryu_vne.service.networks import Networks
from ryu_vne.service.repair import Repair
from ryu_vne.service.runtime import Runtime
from ryu_vne.service.searches import Search, Searches
from ryu_vne.service.settings import Settings
from ryu_vne.service.statistics import Statistics
from ryu_vne.service.tenants import Tenants
from ryu_vne.service.views.map import MapView
from ryu_vne.service.views.networks import NetworkView
from ryu_vne.service.views.outages import Outages
from ryu_vne.service.views.ports import PortView
from ryu_vne.service.views.reservations import ReservationView
from ryu_vne.service.views.search import NetworkSearch
from ryu_vne.service.views.topology import TopologyView

LOG = logging.getLogger("ryu_vne")
TICK_SECONDS = 0.1
# A warning is logged once it has lasted through two looks.
REVIEW_SECONDS = 2.0
MUTE_SECONDS = 30.0


class Service:
    def __init__(
        self,
        holdings: Holdings,
        journal: Journal,
        switches: Switches,
        read_counters: Callable[[int], Counters],
        search: Search,
        runtime: Runtime,
        settings: Settings,
    ) -> None:
        stored = holdings.stored
        self.journal, self.runtime, self._vlans = journal, runtime, settings.vlans
        self.inventory = inventory = Inventory(
            stored.drains, settings.defaults, settings.startup_grace, runtime.listened
        )
        self.bookings = bookings = holdings.bookings
        self.reconciler = reconciler = Reconciler(switches, holdings.rules)
        self._installer = installer = Installer(reconciler, switches, holdings.bursts, runtime)
        self._traffic = traffic = Traffic()
        self.networks = networks = Networks(holdings, inventory, installer, journal, runtime)
        self.tenants = Tenants(stored.tenants, networks, bookings, journal, runtime)
        searches = Searches(self._free, inventory, search, settings.options, runtime)
        self.admission = Admission(networks, self.tenants, searches, journal, runtime, settings.algorithm)
        moves = Moves(networks, self._free, journal)
        self._repair = Repair(networks, self._free, moves, journal, runtime)
        self.maintenance = Maintenance(networks, inventory, self._free, moves, journal, runtime)
        self.audit = Audit(inventory, bookings, reconciler, installer, journal, runtime, settings.audit_interval)
        self.tracer = Tracer(reconciler, switches, runtime)
        self.checks = Checks(networks, inventory, installer, reconciler, self.tracer, runtime)
        self.learning = Learning(networks, switches.packet_counts, runtime)
        self._statistics = Statistics(traffic, read_counters, runtime, settings.stats_interval)
        outages, prices = Outages(networks, installer, reconciler, runtime), settings.options.prices
        self.network_search = NetworkSearch(networks, inventory, bookings, outages)
        self.network_view = NetworkView(networks, inventory, installer, traffic, outages, prices, runtime)
        self.reservation_view = ReservationView(networks, inventory, bookings, reconciler, traffic, outages, runtime)
        self.topology_view = TopologyView(networks, inventory, bookings, reconciler, switches)
        self.port_view = PortView(networks, inventory, bookings, runtime)
        self.map_view = MapView(networks, inventory, bookings, reconciler, self.port_view, outages, runtime)
        self._muted_until: dict[Port, float] = {}
        self._next_review = 0.0
        self._warnings: Counter[str] = Counter()
        inventory.discovered.recall(bookings.guests, bookings.bandwidth)
        inventory.declare(holdings.declared)

    def switch_connected(self, dpid: int, info: SwitchInfo) -> None:
        """Returns when the switch is in sync, or has failed to answer."""
        self.reconciler.doubt(dpid)
        self.inventory.discovered.switch_connected(dpid, info)
        self.handle_link_events()
        self.journal.note(CONTROLLER, "switch-up", f"switch {self.inventory.topology.name(dpid)} connected")
        self._set_base_rules(dpid)
        self.audit.mend(dpid)

    def switch_disconnected(self, dpid: int) -> None:
        self.reconciler.doubt(dpid)
        self.inventory.discovered.switch_disconnected(dpid)
        self._traffic.forget(dpid)
        self.journal.note(CONTROLLER, "switch-down", f"switch {self.inventory.topology.name(dpid)} disconnected")

    def handle_link_events(self) -> None:
        """Log the links that went down or came back, and start repairs. Discovery calls this after it reports."""
        for cable, state, text in self.inventory.discovered.take_events():
            self.journal.note(CONTROLLER, f"link-{state}", f"link {self.inventory.topology.link(cable).id} {text}")
            self._repair.soon()

    def may_link(self, port: Port) -> bool:
        """An access port makes no link, so tenants cannot fake one by passing probes on."""
        return port not in self.bookings.endpoints and not self.inventory.is_declared_access(port)

    def mute(self, port: Port) -> None:
        """Have the switch drop the probes that come in by a port, for a while: somebody floods us with them."""
        if port not in self._muted_until:
            self._muted_until[port] = self.runtime.monotonic() + MUTE_SECONDS
            LOG.warning("%s floods the controller with LLDP, and is muted", self.inventory.topology.describe(port))
            self.runtime.spawn(partial(self._set_base_rules, port.dpid))

    def declare(self, declared: Substrate) -> None:
        """Go over to a new topology file."""
        discovered = self.inventory.discovered
        self.inventory.declare(declared)
        for cable in [cable for cable in discovered.cables if not all(map(self.may_link, cable))]:
            discovered.cable_lost(cable, "one of its ports is now an access port")
        self.handle_link_events()
        for dpid in list(discovered.switches):
            self._set_base_rules(dpid)
        self.networks.set_shaped(shaped_ports(declared))

    def tick(self) -> None:
        """To be called every TICK_SECONDS. It never waits."""
        self.inventory.tick(self.reconciler.in_sync)
        self.handle_link_events()
        self.inventory.forget(self.bookings.bandwidth, self.bookings.guests)
        for port in [port for port, until in self._muted_until.items() if until <= self.runtime.monotonic()]:
            del self._muted_until[port]
            self.runtime.spawn(partial(self._set_base_rules, port.dpid))
        self.learning.tick()
        # Reading switches can wait until traffic flows again.
        self.audit.tick(postpone=self._repair.is_busy)
        self._repair.tick()
        self.admission.tick()
        if self.inventory.discovered.is_complete:
            self._log_warnings()
            if not self._repair.is_busy:
                self._statistics.tick(self.reconciler.in_sync, self.bookings.meter_count)

    def _free(self) -> Availability:
        topology, in_sync = self.inventory.topology, self.reconciler.in_sync
        version = (topology, self.reconciler.version), self.bookings.version
        working, failed = self.inventory.working(in_sync), self._installer.failed_lately()
        return Availability(topology, working, self.bookings, in_sync, failed, topology.drains, self._vlans, version)

    def _set_base_rules(self, dpid: int) -> None:
        if node := self.inventory.topology.nodes.get(dpid):
            muted = [port.number for port in self._muted_until if port.dpid == dpid]
            self._installer.set_base_rules(dpid, node.access_ports or (), muted)

    def _log_warnings(self) -> None:
        if self.runtime.monotonic() >= self._next_review:
            self._next_review = self.runtime.monotonic() + REVIEW_SECONDS
            self._warnings = Counter({text: self._warnings[text] + 1 for text in self.topology_view.warnings()})
            for text, looks in self._warnings.items():
                if looks == 2:
                    LOG.warning("%s", text)
