"""The physical network as discovered, with its warnings."""

from ryu_vne.dataplane.reconciler import Reconciler
from ryu_vne.dataplane.rules import Rule
from ryu_vne.dataplane.switches import Switches
from ryu_vne.inventory.inventory import Inventory
from ryu_vne.inventory.topology import Topology
from ryu_vne.inventory.warnings import link_warnings, segment_warnings, switch_warnings
from ryu_vne.model import SubstrateLink, SubstrateNode
from ryu_vne.model.documents import (
    LinkEnds,
    LinkState,
    PositionDocument,
    TopologyDocument,
    TopologyLinkDocument,
    TopologyNodeDocument,
)
from ryu_vne.model.network import Cable
from ryu_vne.model.units import public
from ryu_vne.model.words import counted
from ryu_vne.planning.bookings import Bookings
from ryu_vne.service.networks import Networks


class TopologyView:
    def __init__(
        self, networks: Networks, inventory: Inventory, bookings: Bookings, reconciler: Reconciler, switches: Switches
    ) -> None:
        self._switches = switches
        self._networks, self._inventory, self._bookings, self._reconciler = networks, inventory, bookings, reconciler

    def document(self) -> TopologyDocument:
        topology = self._inventory.topology
        links: list[TopologyLinkDocument] = [
            {**link_ends(link, topology.states[cable]), "bandwidth": public(link.bandwidth), "delay": link.delay}
            for cable, link in topology.links.items()
        ]
        return {"nodes": [self._switch(dpid) for dpid in topology.nodes], "links": links, "warnings": self.warnings()}

    def lost_switches(self) -> list[str]:
        """Those that are connected, but will not be led by this controller."""
        topology = self._inventory.topology
        return sorted({topology.name(dpid) for dpid, _ in self._switches.troubles() if dpid not in topology.switches})

    def warnings(self) -> list[str]:
        topology = self._inventory.topology
        reconciler = self._reconciler
        troubles = [
            *(
                (dpid, f"refuses rules: {error}")
                for dpid, errors in reconciler.refused.items()
                for error in set(errors.values())
            ),
            *((dpid, _alteration(altered)) for dpid, altered in reconciler.altered.items()),
            *reconciler.unreadable.items(),
        ]
        troubles = [trouble for trouble in troubles if trouble[0] in topology.switches] + self._switches.troubles()
        refusing = (f"switch {topology.name(dpid)} {trouble}" for dpid, trouble in troubles)
        cabling = *link_warnings(topology), *segment_warnings(topology, self._bookings.endpoints)
        return [*switch_warnings(topology), *refusing, *cabling, *self._networks.health().warnings()]

    def _switch(self, dpid: int) -> TopologyNodeDocument:
        topology = self._inventory.topology
        node = topology.nodes[dpid]
        return {
            "id": node.id,
            "dpid": dpid,
            "cpu": public(node.cpu),
            "up": dpid in self._reconciler.in_sync,
            "drained": dpid in topology.drains,
            "meters": bool(topology.meter_ids(dpid)),
            "access_ports": [port.number for port in topology.access_ports(dpid)],
            **position(node),
        }


def position(node: SubstrateNode) -> PositionDocument:
    if node.position is None:
        return {}
    x, y = node.position.x, node.position.y
    return {"lon": x, "lat": y} if node.position.geographic else {"x": x, "y": y}


def link_state(topology: Topology, cable: Cable) -> LinkState:
    """A link that works is `drained` also when one of its switches is."""
    is_drained = not topology.drains.isdisjoint((cable, cable[0].dpid, cable[1].dpid))
    return "drained" if is_drained and topology.states[cable] == "up" else topology.states[cable]


def link_ends(link: SubstrateLink, state: str) -> LinkEnds:
    return {
        "id": link.id,
        "source": link.source,
        "target": link.target,
        "source_port": link.source_port or 0,
        "target_port": link.target_port or 0,
        "up": state == "up",
    }


def _alteration(altered: dict[Rule, Rule]) -> str:
    rule, held = next(iter(altered.items()))
    return f"changes {counted(len(altered), 'rule')} that it is given: it holds {held} for {rule}"
