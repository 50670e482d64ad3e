"""The topology file laid over what was discovered: names, capacities and access ports."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from ryu_vne.inventory.discovered import Discovered
from ryu_vne.model import Path, Substrate, SubstrateLink, SubstrateNode
from ryu_vne.model.network import Cable, Drain, Hop, Port
from ryu_vne.model.substrate import DEFAULT_BANDWIDTH, DEFAULT_CPU, unused_id


@dataclass(frozen=True)
class Defaults:
    """For what the file does not say. None stands for the port's speed, and for the upper half of a switch's meters."""

    cpu: int = DEFAULT_CPU
    bandwidth: int | None = None
    meter_ids: range | None = None


class Topology:
    """A snapshot, which never changes. `nodes` and `links` hold everything known, whether it works or not."""

    def __init__(
        self, declared: Substrate, discovered: Discovered, drains: Iterable[Drain], defaults: Defaults
    ) -> None:
        self.declared, self.drains, self._defaults = declared, frozenset(drains), defaults
        self.is_complete = discovered.is_complete
        self.switches = dict(discovered.switches)
        self.lost_switches = frozenset(discovered.lost_switches)
        self.states = {cable: record.state for cable, record in discovered.cables.items()}
        self._speeds = {cable: record.speed for cable, record in discovered.cables.items()}
        self._cable_at = dict(discovered.cable_at)
        self._quiet_ports = frozenset(discovered.quiet_ports)
        self.nodes = {node.dpid: node for node in declared.nodes}
        self.dpids = {node.id: node.dpid for node in declared.nodes}
        for dpid in sorted(discovered.dpids - self.nodes.keys()):
            node = SubstrateNode(unused_id(f"s{dpid}", self.dpids), defaults.cpu, dpid)
            self.nodes[dpid], self.dpids[node.id] = node, dpid

    @cached_property
    def links(self) -> dict[Cable, SubstrateLink]:
        """Worked out on first use: while switches connect, most views are asked only for names."""
        return {cable: self._as_wired(cable, link) for cable, link in self._matched_links()}

    @cached_property
    def cables(self) -> dict[str, Cable]:
        return {link.id: cable for cable, link in self.links.items()}

    @cached_property
    def _trunk_ports(self) -> set[Port]:
        return {*self._cable_at, *(port for link in self.declared.links for port in self._named_ports(link))}

    def name(self, dpid: int) -> str:
        return self.nodes[dpid].id if dpid in self.nodes else f"s{dpid}"

    def path(self, hops: tuple[Hop, ...], bandwidth: int = 0) -> Path:
        dpids = [hop.near.dpid for hop in hops[:1]] + [hop.far.dpid for hop in hops]
        return Path(tuple(map(self.name, dpids)), tuple(self.links[hop.cable].id for hop in hops), bandwidth)

    def is_up(self, port: Port) -> bool:
        return port.dpid in self.switches and self.switches[port.dpid].is_up(port.number)

    def is_replaced(self, cable: Cable) -> bool:
        """Whether one of its ports now belongs to another cable."""
        return any(self._cable_at.get(port) != cable for port in cable)

    def meter_ids(self, dpid: int) -> range:
        """The meters that are ours on a switch. Other apps count theirs from 1."""
        most = self.switches[dpid].max_meter if dpid in self.switches else 0
        chosen = self._defaults.meter_ids or range(most // 2 + 1, most + 1)
        return range(chosen.start, min(chosen.stop, most + 1))

    def access_ports(self, dpid: int) -> list[Port]:
        """The ports that can take endpoints now."""
        declared, switch = self.nodes[dpid].access_ports, self.switches.get(dpid)
        if declared is not None:
            return [port for number in declared if self.is_up(port := Port(dpid, number))]
        ports = (Port(dpid, number) for number in sorted(switch.ports if switch else ()))
        return [port for port in ports if port in self._quiet_ports and port not in self._trunk_ports]

    def _named_ports(self, link: SubstrateLink) -> list[Port]:
        ends = ((link.source, link.source_port), (link.target, link.target_port))
        return [Port(self.dpids[node], number) for node, number in ends if number is not None]

    def _matched_links(self) -> Iterator[tuple[Cable, SubstrateLink]]:
        unmatched: dict[frozenset[int], list[Cable]] = defaultdict(list)
        # A cable that was moved to another port hands its entry in the file to the new one.
        for cable in sorted(self.states, key=lambda cable: (self.is_replaced(cable), cable)):
            unmatched[frozenset(port.dpid for port in cable)].append(cable)
        # Entries that name ports choose first; parallel ones that don't are taken in port order.
        for link in sorted(self.declared.links, key=lambda link: -len(self._named_ports(link))):
            candidates = unmatched[frozenset((self.dpids[link.source], self.dpids[link.target]))]
            for cable in candidates:
                if all(port in cable for port in self._named_ports(link)):
                    candidates.remove(cable)
                    yield cable, link
                    break
        taken = set(self.declared.link_index)
        for cable in sorted(cable for cables in unmatched.values() for cable in cables):
            source, target = (self.name(port.dpid) for port in cable)
            link = SubstrateLink(unused_id(f"{source}-{target}", taken), source, target, 0, bandwidth_assumed=True)
            taken.add(link.id)
            yield cable, link

    def _as_wired(self, cable: Cable, link: SubstrateLink) -> SubstrateLink:
        near, far = cable if cable[0].dpid == self.dpids[link.source] else cable[::-1]
        assumed = self._defaults.bandwidth
        if assumed is None:
            assumed = self._speeds[cable] or DEFAULT_BANDWIDTH
        bandwidth = assumed if link.bandwidth_assumed else link.bandwidth
        return replace(link, bandwidth=bandwidth, source_port=near.number, target_port=far.number)
