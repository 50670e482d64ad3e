"""Networks, with their paths, endpoints and traffic."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate

from ryu_vne.dataplane.installer import Installer
from ryu_vne.formats import dump_request
from ryu_vne.inventory.inventory import Inventory
from ryu_vne.inventory.traffic import Traffic
from ryu_vne.model import Path, Prices, VirtualLink
from ryu_vne.model.documents import (
    EndpointDocument,
    NetworkDocument,
    PathDocument,
    SummaryDocument,
    VirtualLinkDocument,
    timestamp,
)
from ryu_vne.model.lan import mac_text
from ryu_vne.model.network import End, Hop, Network, NetworkKey, Wire
from ryu_vne.model.result import path_document
from ryu_vne.model.units import public
from ryu_vne.service.networks import Networks
from ryu_vne.service.runtime import Runtime
from ryu_vne.service.views.listing import HEAVY_ROWS, Listing
from ryu_vne.service.views.outages import Outages
from ryu_vne.service.views.versions import etag

# The work of describing a virtual link, and of summing up a network, in a listing's rows.
_ROWS_A_LINK = 4
_ROWS_A_SUMMARY = 2


class NetworkView:
    def __init__(
        self,
        networks: Networks,
        inventory: Inventory,
        installer: Installer,
        traffic: Traffic,
        outages: Outages,
        prices: Prices,
        runtime: Runtime,
    ) -> None:
        self._networks, self._inventory, self._installer = networks, inventory, installer
        self._traffic, self._outages, self._prices, self._runtime = traffic, outages, prices, runtime

    def all(self, tenant: str | None) -> list[NetworkDocument]:
        """One tenant's networks, or everyone's."""
        return list(self.listing(self._networks.index.keys_of(tenant)))

    def listing(self, keys: Sequence[NetworkKey]) -> Listing[NetworkDocument]:
        rows = accumulate(_ROWS_A_LINK * (1 + len(network.wires)) for network in self._present(keys))
        return Listing(map(self.describe, self._present(keys)), any(total > HEAVY_ROWS for total in rows))

    def summaries(self, keys: Sequence[NetworkKey]) -> Listing[SummaryDocument]:
        return Listing(map(self._summary, self._present(keys)), _ROWS_A_SUMMARY * len(keys) > HEAVY_ROWS)

    def describe(self, network: Network, *, dry_run: bool = False, rules: bool = False) -> NetworkDocument:
        document = self._describe(network)
        if dry_run and self._networks.by_key.get(network.key) is not network:
            document["state"] = "planned"
            del document["etag"]
        if rules:
            document["rules"] = []
            for dpid, table in sorted(self._installer.rules(network).items()):
                switch = self._inventory.topology.name(dpid)
                document["rules"] += [{"switch": switch, "rule": str(rule)} for rule in table.values()]
                self._runtime.give_way()
        return document

    def _present(self, keys: Iterable[NetworkKey]) -> Iterator[Network]:
        """Each as it stands when its turn comes; one that has been deleted by then is left out."""
        return filter(None, map(self._networks.by_key.get, keys))

    def _summary(self, network: Network) -> SummaryDocument:
        request, (_, reason, links_up) = network.request, self._outages.judge(network)
        document: SummaryDocument = {
            "name": request.name,
            "tenant": network.tenant,
            "state": "degraded" if reason else "active",
            "up": all(links_up),
            "nodes": len(request.nodes),
            "links": len(links_up),
            "links_down": links_up.count(False),
            "cpu": public(request.cpu),
            "bandwidth": public(request.bandwidth),
            "expires": None if network.expires is None else timestamp(network.expires),
        }
        if reason:
            document["reason"] = reason
        return document

    def _describe(self, network: Network) -> NetworkDocument:
        topology, request, prices = self._inventory.topology, network.request, self._prices
        flood_rate, asked = request.flood_rate, dump_request(request)
        _, reason, links_up = self._outages.judge(network)
        links = [
            self._virtual_link(link, wire, flood_rate, is_up)
            for link, wire, is_up in zip(request.links, network.wires, links_up, strict=True)
        ]
        document: NetworkDocument = {
            "name": request.name,
            "tenant": network.tenant,
            "accepted": True,
            "algorithm": network.algorithm,
            "state": "degraded" if reason else "active",
            "up": all(links_up),
            "cost": prices.cost(
                request, (topology.path(wire.hops, link.bandwidth) for link, wire in network.booked_links())
            ),
            "revenue": prices.revenue(request),
            "seconds": round(network.seconds, 6),
            "protected": request.protected,
            "created": timestamp(network.created),
            "expires": None if network.expires is None else timestamp(network.expires),
            "nodes": {node: topology.name(dpid) for node, dpid in network.hosts.items()},
            "cpu": {node.id: public(node.cpu) for node in request.nodes},
            "links": links,
            "lan": request.lan,
            "request": asked,
            "etag": etag(network, asked),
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

    def _virtual_link(self, link: VirtualLink, wire: Wire, flood_rate: int, is_up: bool) -> VirtualLinkDocument:
        booked = link.bandwidth + flood_rate
        ends = ((link.source, wire.source), (link.target, wire.target))
        document: VirtualLinkDocument = {
            "source": link.source,
            "target": link.target,
            "bandwidth": public(link.bandwidth),
            "up": is_up,
            "paths": [] if wire.is_suspended else [self._path(wire, wire.path, booked)],
            "endpoints": [self._endpoint(node, end) for node, end in ends if end.is_endpoint],
        }
        if wire.backup:
            document["backup"] = self._path(wire, wire.backup, booked)
        rates = [(node, rate) for node, end in ends if (rate := self._traffic.rates.at_meter(end))]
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
