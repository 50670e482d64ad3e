"""Which networks are degraded, and which of their links carry nothing, as far as can be told without a probe."""

from collections.abc import Set
from typing import NamedTuple

from ryu_vne.dataplane.installer import Installer
from ryu_vne.dataplane.reconciler import Reconciler
from ryu_vne.inventory.topology import Topology
from ryu_vne.model.network import Hop, Network, NetworkKey, Wire
from ryu_vne.service.networks import Networks
from ryu_vne.service.runtime import Runtime
from ryu_vne.service.views.listing import in_steps


class Verdict(NamedTuple):
    """`reason` says why the network is degraded, if it is. `links_up` follows its links."""

    network: Network
    reason: str | None
    links_up: tuple[bool, ...]

    @property
    def links_down(self) -> int:
        return self.links_up.count(False)


class Outages:
    def __init__(self, networks: Networks, installer: Installer, reconciler: Reconciler, runtime: Runtime) -> None:
        self._networks, self._installer, self._reconciler, self._runtime = networks, installer, reconciler, runtime
        # One failure can degrade thousands of networks, so their verdicts are kept while the grounds stay the same.
        self._grounds: object = None
        self._verdicts: dict[NetworkKey, Verdict] = {}
        self._degraded: tuple[object, dict[NetworkKey, Verdict]] = None, {}

    def judge(self, network: Network) -> Verdict:
        health = self._networks.health()
        if self._grounds != (grounds := (health, self._reconciler.version)):
            self._grounds, self._verdicts = grounds, {}
        if (known := self._verdicts.get(network.key)) and known.network is network:
            return known
        if not (reason := self._networks.fault(network, health)):
            return Verdict(network, None, (True,) * len(network.wires))
        refusing = self._refusing(network)
        verdict = Verdict(network, reason, tuple(_carries(wire, health.topology, refusing) for wire in network.wires))
        self._verdicts[network.key] = verdict
        return verdict

    def degraded(self) -> dict[NetworkKey, Verdict]:
        """Found without looking at the networks that are well."""
        networks = self._networks
        moment = networks.health(), self._reconciler.version, networks.index.version
        if self._degraded[0] != moment:
            suspects = in_steps([networks.by_key[key] for key in networks.suspects()], self._runtime)
            found = {verdict.network.key: verdict for verdict in map(self.judge, suspects) if verdict.reason}
            self._degraded = moment, found
            self._verdicts = {key: verdict for key, verdict in self._verdicts.items() if key in found}
        return self._degraded[1]

    def _refusing(self, network: Network) -> Set[int]:
        """The switches that lack one of its rules."""
        if not self._installer.fault(network):
            return frozenset()
        refused, tables = self._reconciler.refused, self._installer.rules(network)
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
