"""The service for one term of leadership: its parts, and the clock that drives them."""

import logging
from collections import Counter
from functools import partial

from ryu_vne.model import Substrate
from ryu_vne.model.documents import AuditDocument, EventDocument
from ryu_vne.model.network import Port
from ryu_vne.service.admission import Admission
from ryu_vne.service.disagreements import disagreements
from ryu_vne.service.journal import Journal
from ryu_vne.service.maintenance import Maintenance
from ryu_vne.service.planner import Planner, Search
from ryu_vne.service.repair import Repair
from ryu_vne.service.runtime import Runtime
from ryu_vne.service.settings import Settings
from ryu_vne.service.state import State
from ryu_vne.service.switches import Switches
from ryu_vne.service.tenants import Tenants
from ryu_vne.service.traffic import Traffic
from ryu_vne.service.upkeep import Upkeep
from ryu_vne.service.views import Views, timestamp
from ryu_vne.store import Stored

LOG = logging.getLogger("ryu_vne")
TICK_SECONDS = 0.1
# Discovery is over once every expected switch is in and nothing new has turned up for this long.
QUIET_SECONDS = 0.25
# A disagreement is logged once it has lasted through two looks.
REVIEW_SECONDS = 2.0


class Service:
    def __init__(
        self,
        stored: Stored,
        declared: Substrate,
        journal: Journal,
        switches: Switches,
        search: Search,
        runtime: Runtime,
        settings: Settings,
    ) -> None:
        self.state = state = State(stored, declared, journal, switches, runtime, settings)
        traffic = Traffic()
        self.views = Views(state, traffic)
        self.admission = Admission(state, Planner(state, search), self.views)
        self.tenants = Tenants(state)
        self.maintenance = Maintenance(state)
        self.upkeep = Upkeep(state, switches, traffic)
        self._repair = Repair(state)
        state.on_failure = self._repair.soon
        self._next_review = 0.0
        self._disagreements: Counter[str] = Counter()

    @property
    def event_counts(self) -> Counter[str]:
        return self.state.journal.counts

    def events(self, tenant: str | None, *, after: int | None = None, limit: int = 100) -> list[EventDocument]:
        return [
            {
                "id": number,
                "time": timestamp(event.time),
                "actor": event.actor,
                "kind": event.kind,
                "tenant": event.tenant,
                "network": event.network,
                "detail": event.detail,
            }
            for number, event in self.state.journal.events(tenant, after, limit)
        ]

    def audit(self) -> AuditDocument:
        return self.upkeep.audit()

    def may_probe(self, port: Port) -> bool:
        """Tenants never see a probe, so they cannot pass one on to fake a link."""
        node = self.state.declared_nodes.get(port.dpid)
        return port not in self.state.bookings.endpoints and not (node and port.number in (node.access_ports or ()))

    def declare(self, declared: Substrate) -> None:
        """Go over to a new topology file."""
        state = self.state
        state.declare(declared)
        for cable in [cable for cable in state.wiring.cables if not all(map(self.may_probe, cable))]:
            state.wiring.cable_lost(cable, "one of its ports is now an access port")
        for dpid in list(state.wiring.switches):
            self.upkeep.refresh_base_rules(dpid)

    def tick(self) -> None:
        """To be called every TICK_SECONDS. It never waits."""
        state, now = self.state, self.state.runtime.now()
        state.wiring.tick()
        if not state.discovered and self._discovery_is_over():
            state.discovered = True
            state.topology_changed()
            LOG.info("discovered %d switches and %d links", len(state.wiring.switches), len(state.live.links))
        self.upkeep.tick()
        self._repair.tick()
        for key, network in state.networks.items():
            if network.expires is not None and network.expires <= now and key not in state.turn.taken:
                state.runtime.spawn(partial(self.admission.expire, key))
        if state.discovered and state.runtime.monotonic() >= self._next_review:
            self._review()

    def _discovery_is_over(self) -> bool:
        state, wiring, now = self.state, self.state.wiring, self.state.runtime.monotonic()
        if now >= state.started + state.settings.startup_grace:
            return True
        nodes = state.topology.nodes
        return (
            bool(nodes)
            and state.reconciler.in_sync.issuperset(nodes)
            and now >= wiring.last_arrival + QUIET_SECONDS
            and all(record.state != "unknown" for record in wiring.cables.values())
            and all(nodes[port.dpid].access_ports is not None for port in wiring.waiting_ports)
        )

    def _review(self) -> None:
        self._next_review = self.state.runtime.monotonic() + REVIEW_SECONDS
        self._disagreements = Counter({text: self._disagreements[text] + 1 for text in disagreements(self.state)})
        for text, looks in self._disagreements.items():
            if looks == 2:
                LOG.warning("%s", text)
