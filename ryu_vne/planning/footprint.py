"""What one network holds: CPU, bandwidth, VLANs, meters, groups and flows, by physical name."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

from ryu_vne.model.lan import ADDRESSES_PER_ENDPOINT
from ryu_vne.model.network import Cable, Network, Port
from ryu_vne.model.tenant import quota_demand

# VLANs are counted per port, so they stay apart even if a cable is moved.
Pool = tuple[Literal["vlan"], Port] | tuple[Literal["meter", "group", "flow"], int] | tuple[Literal["lan"]]
# In a VLAN pool, this id is an untagged endpoint holding the whole port.
WHOLE_PORT = 0


@dataclass(frozen=True)
class Footprint:
    """What one network holds. `demand` is what counts against its tenant's quota.

    `access` is the bandwidth on access ports, and `flows` the most flows that it can come to have on each switch.
    """

    cpu: Counter[int] = field(default_factory=Counter)
    bandwidth: Counter[Cable] = field(default_factory=Counter)
    endpoints: Counter[Port] = field(default_factory=Counter)
    demand: Counter[str] = field(default_factory=Counter)
    ids: frozenset[tuple[Pool, int]] = frozenset()
    guests: Counter[int] = field(default_factory=Counter)
    access: Counter[Port] = field(default_factory=Counter)
    flows: Counter[int] = field(default_factory=Counter)

    @classmethod
    def of(cls, network: Network | None) -> "Footprint":
        if network is None:
            return cls()
        request = network.request
        bandwidth: Counter[Cable] = Counter()
        ids: set[tuple[Pool, int]] = set()
        for link, wire in network.booked_links():
            for end in (wire.source, wire.target):
                ids |= {(("vlan", end.port), end.vlan or WHOLE_PORT), (("meter", end.port.dpid), end.meter)}
            for end, groups in zip((wire.source, wire.target), wire.hairpins, strict=False):
                ids |= {(("group", end.port.dpid), group) for group in groups}
            for hop in wire.hops:
                bandwidth[hop.cable] += link.bandwidth
                ids |= {(("vlan", port), vlan) for port in hop.cable for vlan in (hop.vlan, hop.return_vlan) if vlan}
                if hop.groups:
                    ids |= {(("group", hop.near.dpid), hop.groups[0]), (("group", hop.far.dpid), hop.groups[1])}
        if network.lan:
            ids.add((("lan",), network.lan.id))
            for name, part in network.lan.nodes.items():
                meters = filter(None, (part.flood_meter, part.source_meter, part.learning_meter))
                ids |= {(("meter", network.hosts[name]), meter) for meter in meters}
        cpu: Counter[int] = Counter()
        for node in request.nodes:
            cpu[network.hosts[node.id]] += node.cpu
        ports = {node: end.port for node, end in network.ends()}
        access: Counter[Port] = Counter()
        for name, rate in request.endpoint_rates().items():
            access[ports[name]] += rate
        return cls(
            cpu,
            bandwidth,
            Counter(end.port for _, end in network.ends()),
            quota_demand(request),
            frozenset(ids),
            Counter(network.hosts.values()),
            access,
            _most_flows(network),
        )

    def counts(self) -> Counter[Pool]:
        """How much it holds of each pool that tenants share."""
        counts = Counter(pool for pool, number in self.ids if number != WHOLE_PORT)
        counts.update({("flow", dpid): count for dpid, count in self.flows.items()})
        return counts

    def __or__(self, other: "Footprint") -> "Footprint":
        """What a network holds while it changes: traffic takes the old way or the new, never both."""
        return Footprint(
            self.cpu | other.cpu,
            self.bandwidth | other.bandwidth,
            self.endpoints | other.endpoints,
            self.demand | other.demand,
            self.ids | other.ids,
            self.guests | other.guests,
            self.access | other.access,
            self.flows | other.flows,
        )


def _most_flows(network: Network) -> Counter[int]:
    """A flow for each way into a switch. In a LAN, each way into a node has one for each destination, in each table."""
    lan, flows = network.lan, Counter[int]()
    for wire in network.wires:
        flows.update((wire.source.port.dpid, wire.target.port.dpid))
        for hop in wire.hops:
            flows.update((hop.near.dpid, hop.far.dpid) * (2 if hop.return_vlan else 1))
    if lan:
        members = [network.hosts[name] for name, node in lan.nodes.items() if node.learning_meter]
        last_hops = (hops for wire in network.wires for hops in (wire.path, wire.backup) if hops)
        entrances = Counter(members + [dpid for hops in last_hops for dpid in (hops[0].near.dpid, hops[-1].far.dpid)])
        for dpid in {network.hosts[name] for name in lan.nodes}:
            decisions = entrances[dpid] * (len(members) * (lan.tables - 3) + 5)
            flows[dpid] += lan.tables + decisions + ADDRESSES_PER_ENDPOINT * (len(members) + members.count(dpid))
    return flows
