"""The state as the documents that the API answers with."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timezone

from ryu_vne.model import VirtualLink
from ryu_vne.model.documents import (
    EndpointDocument,
    GuestDocument,
    LinkDocument,
    NetworkDocument,
    NodeDocument,
    PathDocument,
    ReservationDocument,
    TopologyDocument,
    TopologyLinkDocument,
    TopologyNodeDocument,
    VirtualLinkDocument,
)
from ryu_vne.model.network import Cable, End, Hop, Network, NetworkKey, Wire
from ryu_vne.model.result import path_document
from ryu_vne.model.units import public
from ryu_vne.service.availability import named_path
from ryu_vne.service.disagreements import disagreements
from ryu_vne.service.errors import NotFound
from ryu_vne.service.health import Health
from ryu_vne.service.state import State
from ryu_vne.service.traffic import Traffic

_NETWORKS_BETWEEN_PAUSES = 25


def timestamp(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, timezone.utc).isoformat(timespec="milliseconds").replace("+00:00", "Z")


class Views:
    def __init__(self, state: State, traffic: Traffic) -> None:
        self._state = state
        self._traffic = traffic

    def find(self, key: NetworkKey) -> Network:
        if key not in self._state.networks:
            raise NotFound(f"there is no network named {key[1]}")
        return self._state.networks[key]

    def networks(self, tenant: str | None) -> list[NetworkDocument]:
        """One tenant's networks, or everyone's."""
        state, documents = self._state, []
        chosen = [network for key, network in sorted(state.networks.items()) if tenant in (None, key[0])]
        for start in range(0, len(chosen), _NETWORKS_BETWEEN_PAUSES):
            # A long list must not hold up the switches.
            state.runtime.sleep(0)
            health = Health(state)
            documents += [self._describe(network, health) for network in chosen[start:][:_NETWORKS_BETWEEN_PAUSES]]
        return documents

    def network(self, tenant: str, name: str, *, rules: bool = False) -> NetworkDocument:
        state, network = self._state, self.find((tenant, name))
        document = self.describe(network)
        if rules:
            document["rules"] = [
                {"switch": state.topology.name(dpid), "rule": str(rule)}
                for dpid, table in sorted(state.rules(network).items())
                for rule in table.values()
            ]
        return document

    def describe(self, network: Network, *, planned: bool = False) -> NetworkDocument:
        document = self._describe(network, Health(self._state))
        if planned:
            document["state"] = "planned"
        return document

    def links(self) -> list[LinkDocument]:
        state = self._state
        holders: dict[Cable, list[ReservationDocument]] = defaultdict(list)
        for network in state.networks.values():
            for cable, reservation in self._reservations(network):
                holders[cable].append(reservation)
        documents: list[LinkDocument] = []
        for cable, link in state.topology.links.items():
            seen, reserved = state.wiring.cables[cable].state, state.bookings.bandwidth[cable]
            drained = not state.drains.isdisjoint((cable, cable[0].dpid, cable[1].dpid))
            sent = [rate for port in cable if (rate := self._traffic.sent(port)) is not None]
            dropped = [holder["dropped"] for holder in holders[cable] if holder["dropped"] is not None]
            documents.append(
                {
                    "id": link.id,
                    "source": link.source,
                    "target": link.target,
                    "source_port": link.source_port or 0,
                    "target_port": link.target_port or 0,
                    "up": seen == "up",
                    "state": "drained" if seen == "up" and drained else seen,
                    "capacity": public(link.bandwidth),
                    "reserved": public(reserved),
                    "free": public(link.bandwidth - reserved),
                    "measured": max(sent, default=None),
                    "dropped": round(sum(dropped), 3) if sent else None,
                    "reservations": holders[cable],
                }
            )
        return documents

    def nodes(self) -> list[NodeDocument]:
        state = self._state
        guests: dict[int, list[GuestDocument]] = defaultdict(list)
        for (tenant, name), network in state.networks.items():
            for node in network.request.nodes:
                guest: GuestDocument = {"tenant": tenant, "network": name, "node": node.id, "cpu": public(node.cpu)}
                guests[network.hosts[node.id]].append(guest)
        return [
            {
                "id": host.id,
                "up": dpid in state.reconciler.in_sync,
                "capacity": public(host.cpu),
                "reserved": public(state.bookings.cpu[dpid]),
                "free": public(host.cpu - state.bookings.cpu[dpid]),
                "reservations": guests[dpid],
            }
            for dpid, host in state.topology.nodes.items()
        ]

    def topology(self) -> TopologyDocument:
        state = self._state
        links: list[TopologyLinkDocument] = [
            {
                "id": link.id,
                "source": link.source,
                "target": link.target,
                "source_port": link.source_port or 0,
                "target_port": link.target_port or 0,
                "bandwidth": public(link.bandwidth),
                "delay": link.delay,
                "up": state.wiring.cables[cable].state == "up",
            }
            for cable, link in state.topology.links.items()
        ]
        nodes = [self._switch(dpid) for dpid in state.topology.nodes]
        return {"nodes": nodes, "links": links, "warnings": disagreements(state)}

    def _switch(self, dpid: int) -> TopologyNodeDocument:
        state, node = self._state, self._state.topology.nodes[dpid]
        document: TopologyNodeDocument = {
            "id": node.id,
            "dpid": dpid,
            "cpu": public(node.cpu),
            "up": dpid in state.reconciler.in_sync,
            "drained": dpid in state.drains,
            "meters": bool(state.meter_ids(dpid)),
            "access_ports": [port.number for port in state.topology.access_ports(dpid)],
        }
        if node.position and node.position.geographic:
            document["lon"], document["lat"] = node.position.x, node.position.y
        elif node.position:
            document["x"], document["y"] = node.position.x, node.position.y
        return document

    def _describe(self, network: Network, health: Health) -> NetworkDocument:
        state, request, prices = self._state, network.request, self._state.settings.options.prices
        routed = list(zip(request.links, network.wires, strict=True))
        reason = health.reason(network)
        document: NetworkDocument = {
            "name": request.name,
            "tenant": network.tenant,
            "accepted": True,
            "algorithm": network.algorithm,
            "state": "degraded" if reason else "active",
            "cost": prices.cost(request, (named_path(state, wire.hops, link.bandwidth) for link, wire in routed)),
            "revenue": prices.revenue(request),
            "seconds": round(network.seconds, 6),
            "protected": request.protected,
            "created": timestamp(network.created),
            "expires": None if network.expires is None else timestamp(network.expires),
            "nodes": {node: state.topology.name(dpid) for node, dpid in network.hosts.items()},
            "cpu": {node.id: public(node.cpu) for node in request.nodes},
            "links": [self._virtual_link(link, wire) for link, wire in routed],
        }
        if reason:
            document["reason"] = reason
        for name in ("backtrack_free", "optimal"):
            if name in network.details:
                document[name] = network.details[name]
        return document

    def _virtual_link(self, link: VirtualLink, wire: Wire) -> VirtualLinkDocument:
        ends = ((link.source, wire.source), (link.target, wire.target))
        document: VirtualLinkDocument = {
            "source": link.source,
            "target": link.target,
            "bandwidth": public(link.bandwidth),
            "paths": [self._path(wire.path, link)] if wire.path else [],
            "endpoints": [self._endpoint(node, end) for node, end in ends],
        }
        if wire.backup:
            document["backup"] = self._path(wire.backup, link)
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

    def _path(self, hops: tuple[Hop, ...], link: VirtualLink) -> PathDocument:
        return {**path_document(named_path(self._state, hops, link.bandwidth)), "vlans": [hop.vlan for hop in hops]}

    def _endpoint(self, node: str, end: End) -> EndpointDocument:
        switch = self._state.topology.name(end.port.dpid)
        return {"node": node, "switch": switch, "port": end.port.number, "vlan": end.vlan}

    def _reservations(self, network: Network) -> Iterator[tuple[Cable, ReservationDocument]]:
        for link, wire in zip(network.request.links, network.wires, strict=True):
            rates = [rate for end in (wire.source, wire.target) if (rate := self._traffic.at_meter(end))]
            working: ReservationDocument = {
                "tenant": network.tenant,
                "network": network.request.name,
                "source": link.source,
                "target": link.target,
                "bandwidth": public(link.bandwidth),
                "backup": False,
                "measured": max((rate.passed for rate in rates), default=None),
                "dropped": max((rate.dropped for rate in rates), default=None),
            }
            yield from ((hop.cable, working) for hop in wire.path)
            for hop in wire.backup:
                yield hop.cable, {**working, "backup": True, "measured": None, "dropped": None}
