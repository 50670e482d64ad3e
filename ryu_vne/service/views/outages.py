"""Which virtual links carry nothing, as far as the controller can tell without sending a frame."""

from collections.abc import Set

from ryu_vne.dataplane.installer import Installer
from ryu_vne.dataplane.reconciler import Reconciler
from ryu_vne.inventory.inventory import Inventory
from ryu_vne.inventory.topology import Topology
from ryu_vne.model.network import Hop, Network, NetworkKey, Wire
from ryu_vne.service.networks import Networks
from ryu_vne.service.runtime import Runtime

_NETWORKS_A_STEP = 100


class Outages:
    def __init__(
        self, networks: Networks, inventory: Inventory, installer: Installer, reconciler: Reconciler, runtime: Runtime
    ) -> None:
        self._networks, self._inventory, self._runtime = networks, inventory, runtime
        self._installer, self._reconciler = installer, reconciler
        # For each degraded network, what its links were last judged from, and the verdict.
        self._judged: dict[NetworkKey, tuple[tuple[Network, Topology, str], list[Wire]]] = {}

    def is_up(self, network: Network, wire: Wire) -> bool:
        return _carries(wire, self._inventory.topology, self._refusing(network))

    def links_up(self, network: Network) -> list[bool]:
        topology, refusing = self._inventory.topology, self._refusing(network)
        return [_carries(wire, topology, refusing) for wire in network.wires]

    def down(self) -> dict[NetworkKey, list[Wire]]:
        """Every link that carries nothing, by network. All of those networks are degraded."""
        before, judged, fresh = self._judged, {}, 0
        for key, reason in list(self._networks.degraded().items()):
            if not (network := self._networks.by_key.get(key)):
                continue
            grounds = network, self._inventory.topology, reason
            if key in before and before[key][0] == grounds:
                judged[key] = before[key]
                continue
            verdicts = zip(network.wires, self.links_up(network), strict=True)
            judged[key] = grounds, [wire for wire, is_up in verdicts if not is_up]
            if (fresh := fresh + 1) % _NETWORKS_A_STEP == 0:
                self._runtime.give_way()
        self._judged = judged
        return {key: wires for key, (_, wires) in judged.items() if wires}

    def _refusing(self, network: Network) -> Set[int]:
        """The switches that lack one of its rules."""
        if not (refused := self._reconciler.refused):
            return frozenset()
        tables = self._installer.rules(network)
        return {dpid for dpid, table in tables.items() if any(key in refused.get(dpid, ()) for key in table)}


def _carries(wire: Wire, topology: Topology, refusing: Set[int]) -> bool:
    def passes(hops: tuple[Hop, ...]) -> bool:
        # A damped link takes no new traffic, but works.
        return bool(hops) and all(
            topology.states.get(hop.cable) != "down" and hop.far.dpid not in refusing for hop in hops
        )

    for end in (wire.source, wire.target):
        dpid = end.port.dpid
        if dpid in topology.lost_switches or dpid in refusing or (end.is_endpoint and topology.port_fault(end.port)):
            return False
    return wire.is_local or passes(wire.path) or passes(wire.backup)
