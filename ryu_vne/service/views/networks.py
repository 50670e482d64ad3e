"""Networks, with their paths, endpoints and traffic."""

from ryu_vne.dataplane.installer import Installer
from ryu_vne.inventory.inventory import Inventory
from ryu_vne.inventory.traffic import Traffic
from ryu_vne.model import Path, Prices, VirtualLink
from ryu_vne.model.documents import EndpointDocument, NetworkDocument, PathDocument, VirtualLinkDocument, timestamp
from ryu_vne.model.lan import mac_text
from ryu_vne.model.network import End, Hop, Network, Wire
from ryu_vne.model.result import path_document
from ryu_vne.model.units import public
from ryu_vne.planning.health import Health
from ryu_vne.service.networks import Networks
from ryu_vne.service.runtime import Runtime

_NETWORKS_BETWEEN_PAUSES = 25


class NetworkView:
    def __init__(
        self,
        networks: Networks,
        inventory: Inventory,
        installer: Installer,
        traffic: Traffic,
        prices: Prices,
        runtime: Runtime,
    ) -> None:
        self._networks, self._inventory, self._installer = networks, inventory, installer
        self._traffic, self._prices, self._runtime = traffic, prices, runtime

    def all(self, tenant: str | None) -> list[NetworkDocument]:
        """One tenant's networks, or everyone's."""
        chosen = [network for key, network in sorted(self._networks.by_key.items()) if tenant in (None, key[0])]
        documents = []
        for start in range(0, len(chosen), _NETWORKS_BETWEEN_PAUSES):
            # A long list must not hold up the switches.
            self._runtime.sleep(0)
            health = self._networks.health()
            documents += [self._describe(network, health) for network in chosen[start:][:_NETWORKS_BETWEEN_PAUSES]]
        return documents

    def describe(self, network: Network, *, dry_run: bool = False, rules: bool = False) -> NetworkDocument:
        document = self._describe(network, self._networks.health())
        if dry_run and self._networks.by_key.get(network.key) is not network:
            document["state"] = "planned"
        if rules:
            document["rules"] = [
                {"switch": self._inventory.topology.name(dpid), "rule": str(rule)}
                for dpid, table in sorted(self._installer.rules(network).items())
                for rule in table.values()
            ]
        return document

    def _describe(self, network: Network, health: Health) -> NetworkDocument:
        topology, request, prices = self._inventory.topology, network.request, self._prices
        booked, flood_rate = network.booked_links(), request.flood_rate
        reason = self._networks.fault(network, health)
        document: NetworkDocument = {
            "name": request.name,
            "tenant": network.tenant,
            "accepted": True,
            "algorithm": network.algorithm,
            "state": "degraded" if reason else "active",
            "cost": prices.cost(request, (topology.path(wire.hops, link.bandwidth) for link, wire in booked)),
            "revenue": prices.revenue(request),
            "seconds": round(network.seconds, 6),
            "protected": request.protected,
            "created": timestamp(network.created),
            "expires": None if network.expires is None else timestamp(network.expires),
            "nodes": {node: topology.name(dpid) for node, dpid in network.hosts.items()},
            "cpu": {node.id: public(node.cpu) for node in request.nodes},
            "links": [self._virtual_link(link, wire, flood_rate) for link, wire in network.routed_links()],
            "lan": request.lan,
        }
        if network.lan:
            names = {node.number: name for name, node in network.lan.nodes.items()}
            document["broadcast"] = public(flood_rate)
            document["addresses"] = {mac_text(mac): names[at] for mac, at in sorted(network.lan.addresses.items())}
        if reason:
            document["reason"] = reason
        for name in ("backtrack_free", "optimal"):
            if name in network.details:
                document[name] = network.details[name]
        return document

    def _virtual_link(self, link: VirtualLink, wire: Wire, flood_rate: int) -> VirtualLinkDocument:
        booked = link.bandwidth + flood_rate
        ends = ((link.source, wire.source), (link.target, wire.target))
        document: VirtualLinkDocument = {
            "source": link.source,
            "target": link.target,
            "bandwidth": public(link.bandwidth),
            "paths": [] if wire.is_suspended else [self._path(wire, wire.path, booked)],
            "endpoints": [self._endpoint(node, end) for node, end in ends if end.is_endpoint],
        }
        if wire.backup:
            document["backup"] = self._path(wire, wire.backup, booked)
        rates = [(node, rate) for node, end in ends if (rate := self._traffic.at_meter(end))]
        if len(rates) == len(ends):
            document["traffic"] = [
                {
                    "node": node,
                    "measured": rate.passed,
                    "dropped": rate.dropped,
                    "dropped_packets": rate.dropped_packets,
                }
                for node, rate in rates
            ]
        return document

    def _path(self, wire: Wire, hops: tuple[Hop, ...], bandwidth: int) -> PathDocument:
        topology = self._inventory.topology
        path = topology.path(hops, bandwidth) if hops else Path((topology.name(wire.source.port.dpid),), (), bandwidth)
        return {**path_document(path), "vlans": [hop.vlan for hop in hops]}

    def _endpoint(self, node: str, end: End) -> EndpointDocument:
        switch = self._inventory.topology.name(end.port.dpid)
        return {"node": node, "switch": switch, "port": end.port.number, "vlan": end.vlan}
