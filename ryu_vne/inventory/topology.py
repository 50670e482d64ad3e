"""The topology file laid over what was discovered: names, capacities and access ports."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import networkx as nx

from ryu_vne.inventory.discovered import Discovered
from ryu_vne.model import Path, Substrate, SubstrateLink, SubstrateNode
from ryu_vne.model.network import GROUP_IDS, Cable, Drain, Hop, Port
from ryu_vne.model.substrate import DEFAULT_BANDWIDTH, DEFAULT_CPU, AccessPort, unused_id


@dataclass(frozen=True)
class Defaults:
    """For what the file does not say. None stands for the port's speed, and for the upper half of a switch's meters.

    `headroom` is the percentage of every link and access port that is never booked.
    """

    cpu: int = DEFAULT_CPU
    bandwidth: int | None = None
    meter_ids: range | None = None
    headroom: float = 0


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
        self._access_ports: dict[int, list[Port]] = {}
        self._joined = list(discovered.joined)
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
    def failed_cables(self) -> set[Cable]:
        return {cable for cable, state in self.states.items() if state in ("down", "damped")}

    @cached_property
    def bookable_links(self) -> dict[str, tuple[Cable, int]]:
        """Each link's cable, and its capacity less the headroom."""
        return {link.id: (cable, self.bookable(link.bandwidth)) for cable, link in self.links.items()}

    @cached_property
    def segments(self) -> dict[Port, tuple[Port, ...]]:
        """For each port that reaches other switch ports without making a link with one, all the ports so joined."""
        joined = (tuple(sorted(ports)) for ports in nx.connected_components(nx.Graph(self._joined)))
        return {port: ports for ports in joined for port in ports}

    @cached_property
    def ports_of_declared_links(self) -> dict[Port, str]:
        return {port: link.id for link in self.declared.links for port in self._named_ports(link)}

    @cached_property
    def port_details(self) -> dict[Port, AccessPort]:
        """The access ports of which the file gives more than the number."""
        return {Port(node.dpid, port.number): port for node in self.declared.nodes for port in node.port_details}

    @cached_property
    def port_capacities(self) -> dict[Port, int]:
        return {port: facts.bandwidth for port, facts in self.port_details.items() if facts.bandwidth is not None}

    @cached_property
    def _switches_as_substrate(self) -> Substrate:
        return Substrate(self.nodes.values(), ())

    @cached_property
    def _ports_by_own_name(self) -> dict[str, list[Port]]:
        named: dict[str, list[Port]] = defaultdict(list)
        for dpid, switch in self.switches.items():
            for number, info in switch.ports.items():
                for name in (info.name, f"{self.name(dpid)}:{info.name}"):
                    named[name].append(Port(dpid, number))
        return dict(named)

    def name(self, dpid: int) -> str:
        return self.nodes[dpid].id if dpid in self.nodes else f"s{dpid}"

    def describe(self, port: Port) -> str:
        return f"port {port.number} of switch {self.name(port.dpid)}"

    def details(self, port: Port) -> AccessPort:
        return self.port_details.get(port) or AccessPort(port.number)

    def headroom(self, capacity: int) -> int:
        return math.ceil(round(capacity * self._defaults.headroom / 100, 6))

    def bookable(self, capacity: int) -> int:
        return capacity - self.headroom(capacity)

    def port_name(self, port: Port) -> str:
        """What a request may call it: the file's name, or else the switch's if no other port has that."""
        if name := self.details(port).name:
            return name
        info = self.switches[port.dpid].ports.get(port.number) if port.dpid in self.switches else None
        is_telling = info and info.name and self.find_ports(info.name) == [port]
        return info.name if info and is_telling else f"{self.name(port.dpid)}:{port.number}"

    def find_ports(self, name: str) -> list[Port]:
        """The ports that a name may mean."""
        if name in self._ports_by_own_name and name not in self.declared.port_names:
            return self._ports_by_own_name[name]
        found = self._switches_as_substrate.find_port(name)
        return [Port(found[0].dpid, found[1])] if found else []

    def link(self, cable: Cable) -> SubstrateLink:
        """Also for a cable that has been forgotten since the caller learned of it."""
        if cable in self.links:
            return self.links[cable]
        source, target = (self.name(port.dpid) for port in cable)
        return SubstrateLink(f"{source}-{target}", source, target, 0)

    def path(self, hops: tuple[Hop, ...], bandwidth: int = 0) -> Path:
        dpids = [hop.near.dpid for hop in hops[:1]] + [hop.far.dpid for hop in hops]
        return Path(tuple(map(self.name, dpids)), tuple(self.link(hop.cable).id for hop in hops), bandwidth)

    def is_up(self, port: Port) -> bool:
        return port.dpid in self.switches and self.switches[port.dpid].is_up(port.number)

    def is_replaced(self, cable: Cable) -> bool:
        """Whether one of its ports now leads elsewhere."""
        return any(self._cable_at.get(port) != cable for port in cable)

    def meter_ids(self, dpid: int) -> range:
        """The meters that are ours on a switch. Other apps count theirs from 1."""
        most = self.switches[dpid].max_meter if dpid in self.switches else 0
        chosen = self._defaults.meter_ids or range(most // 2 + 1, most + 1)
        return range(chosen.start, min(chosen.stop, most + 1))

    def group_ids(self, dpid: int) -> range:
        return GROUP_IDS[: self.switches[dpid].max_groups if dpid in self.switches else 0]

    def access_ports(self, dpid: int) -> list[Port]:
        """The ports that can take endpoints now."""
        if dpid not in self._access_ports:
            declared, switch = self.nodes[dpid].access_ports, self.switches.get(dpid)
            numbers = sorted(switch.ports if switch else ()) if declared is None else declared
            ports = (Port(dpid, number) for number in numbers)
            self._access_ports[dpid] = [
                port
                for port in ports
                if not self.port_fault(port)
                and (declared or (port in self._quiet_ports and port not in self._cable_at))
            ]
        return self._access_ports[dpid]

    def port_fault(self, port: Port) -> str | None:
        """Why a port of a connected switch cannot carry a host's frames, as the end of a sentence."""
        if port.dpid not in self.switches:
            return None
        if not self.is_up(port):
            return "is down"
        if port in self.segments:
            return f"is cabled to {self.describe(next(other for other in self.segments[port] if other != port))}"
        if port in self.ports_of_declared_links:
            return f"belongs to link {self.ports_of_declared_links[port]} in the topology file"
        return None

    def _named_ports(self, link: SubstrateLink) -> list[Port]:
        ends = ((link.source, link.source_port), (link.target, link.target_port))
        return [Port(self.dpids[node], number) for node, number in ends if number is not None]

    def _matched_links(self) -> Iterator[tuple[Cable, SubstrateLink]]:
        unmatched: dict[frozenset[int], list[Cable]] = defaultdict(list)
        for cable in sorted(self.states, key=self._order):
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
        for cable in sorted((cable for cables in unmatched.values() for cable in cables), key=self._order):
            source, target = (self.name(port.dpid) for port in cable)
            link = SubstrateLink(unused_id(f"{source}-{target}", taken), source, target, 0, bandwidth_assumed=True)
            taken.add(link.id)
            yield cable, link

    def _order(self, cable: Cable) -> tuple[bool, Cable]:
        """A cable that was moved to another port hands its name, and its entry in the file, to the new one."""
        return self.is_replaced(cable), cable

    def _as_wired(self, cable: Cable, link: SubstrateLink) -> SubstrateLink:
        near, far = cable if cable[0].dpid == self.dpids[link.source] else cable[::-1]
        assumed = self._defaults.bandwidth
        if assumed is None:
            assumed = self._speeds[cable] or DEFAULT_BANDWIDTH
        if link.bandwidth_assumed:
            link = replace(link, bandwidth=assumed, bandwidth_assumed=self._defaults.bandwidth is None)
        return replace(link, source_port=near.number, target_port=far.number)
