"""The topology file laid over the wiring: names, capacities and access ports for what discovery found."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

from ryu_vne.model import Substrate, SubstrateLink, SubstrateNode
from ryu_vne.model.network import Cable, Port
from ryu_vne.model.substrate import unused_id
from ryu_vne.service.settings import Settings
from ryu_vne.service.wiring import Wiring


class Topology:
    """One moment's view. `nodes` and `links` hold everything known, whether it works or not."""

    def __init__(self, declared: Substrate, wiring: Wiring, dpids: Iterable[int], settings: Settings) -> None:
        self.declared = declared
        self.nodes = {node.dpid: node for node in declared.nodes}
        self.dpids = {node.id: node.dpid for node in declared.nodes}
        for dpid in sorted(set(dpids) - set(self.nodes)):
            node = SubstrateNode(unused_id(f"s{dpid}", self.dpids), settings.default_cpu, dpid)
            self.nodes[dpid], self.dpids[node.id] = node, dpid
        self._wiring = wiring
        self._settings = settings

    @cached_property
    def links(self) -> dict[Cable, SubstrateLink]:
        """Worked out on first use: while switches connect, most views are asked only for names."""
        return {cable: self._as_wired(cable, link) for cable, link in self._matched_links()}

    @cached_property
    def cables(self) -> dict[str, Cable]:
        return {link.id: cable for cable, link in self.links.items()}

    @cached_property
    def _trunk_ports(self) -> set[Port]:
        return {*self._wiring.cable_at, *(port for link in self.declared.links for port in self._named_ports(link))}

    def name(self, dpid: int) -> str:
        return self.nodes[dpid].id if dpid in self.nodes else f"s{dpid}"

    def access_ports(self, dpid: int) -> list[Port]:
        """The ports that can take endpoints now."""
        declared, switch = self.nodes[dpid].access_ports, self._wiring.switches.get(dpid)
        if declared is not None:
            return [port for number in declared if self._wiring.is_up(port := Port(dpid, number))]
        ports = (Port(dpid, number) for number in sorted(switch.ports if switch else ()))
        return [port for port in ports if port in self._wiring.quiet_ports and port not in self._trunk_ports]

    def _named_ports(self, link: SubstrateLink) -> list[Port]:
        ends = ((link.source, link.source_port), (link.target, link.target_port))
        return [Port(self.dpids[node], number) for node, number in ends if number is not None]

    def _matched_links(self) -> Iterator[tuple[Cable, SubstrateLink]]:
        unmatched: dict[frozenset[int], list[Cable]] = defaultdict(list)
        # A cable that was moved to another port hands its entry in the file to the new one.
        for cable in sorted(self._wiring.cables, key=lambda cable: (self._wiring.is_replaced(cable), cable)):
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
        speed = self._wiring.cables[cable].speed
        bandwidth = self._settings.bandwidth_of_port(speed) if link.bandwidth_assumed else link.bandwidth
        return replace(link, bandwidth=bandwidth, source_port=near.number, target_port=far.number)
