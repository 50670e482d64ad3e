"""Our own format to the model. Every other reader ends here too, so one set of checks holds for all."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from ryu_vne.formats.native.remarks import Remarks
from ryu_vne.formats.native.schema import (
    LinkFields,
    NodeFields,
    RequestFields,
    RequestLinkFields,
    RequestNodeFields,
    SubstrateFields,
    SubstrateLinkFields,
    SubstrateNodeFields,
    at_entry,
    check,
)
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.identifiers import read_name
from ryu_vne.formats.text.messages import Notify, shown, suggestion, within
from ryu_vne.model import (
    InputError,
    Position,
    Request,
    Substrate,
    SubstrateLink,
    SubstrateNode,
    VirtualLink,
    VirtualNode,
)
from ryu_vne.model.substrate import DEFAULT_BANDWIDTH, DEFAULT_CPU, AccessPort
from ryu_vne.model.units import capacity, demand, public
from ryu_vne.model.words import counted


def build_substrate(
    document: object, default_cpu: int | None, default_bandwidth: int | None, notify: Notify
) -> Substrate:
    fields = check(SubstrateFields, document)
    _require_size(fields.nodes, limits.SUBSTRATE_NODES, fields.links, limits.SUBSTRATE_LINKS)
    builder = _SubstrateBuilder(default_cpu, default_bandwidth)
    remarks = Remarks()
    for number, entry in enumerate(fields.nodes, 1):
        with at_entry("node", number, entry):
            node = check(SubstrateNodeFields, entry)
            builder.add_node(node)
            remarks.add_switch(node, number)
    for number, entry in enumerate(fields.links, 1):
        with at_entry("link", number, entry):
            link = check(SubstrateLinkFields, entry)
            builder.add_link(link)
            remarks.add_link(link, entry)
    remarks.tell(notify)
    if filled := list(builder.filled_in()):
        notify(f"filled in {' and '.join(filled)}")
    return builder.substrate()


def build_request(
    document: object,
    default_name: str | None,
    notify: Notify,
    max_nodes: int = limits.REQUEST_NODES,
    max_links: int = limits.REQUEST_LINKS,
) -> Request:
    fields = check(RequestFields, document)
    _require_size(fields.nodes, max_nodes, fields.links, max_links)
    if fields.name is None and default_name is None:
        raise InputError("name is missing")
    with within("name"):
        name = fields.name or read_name(default_name)
    roster, remarks = _Roster(), Remarks()
    nodes, links = [], []
    for number, entry in enumerate(fields.nodes, 1):
        with at_entry("node", number, entry):
            node = check(RequestNodeFields, entry)
            reach = fields.max_distance if node.max_distance is None else node.max_distance
            position = roster.add(node)
            if node.kind == "switch" and (keys := [key for key in ("cpu", "port", "untagged") if getattr(node, key)]):
                raise InputError(f"a node of kind switch only forwards, so it takes no {keys[0]}")
            place = position, reach, node.pin or ()
            nodes.append(VirtualNode(node.id, demand(node.cpu or 0), *place, node.untagged, node.port, node.kind))
    for number, entry in enumerate(fields.links, 1):
        with at_entry("link", number, entry):
            link = check(RequestLinkFields, entry)
            roster.require_ends(link)
            remarks.add_link(link, entry)
            links.append(VirtualLink(link.source, link.target, demand(link.bandwidth), link.max_delay))
    lan = _is_lan(fields, nodes, links)
    remarks.tell(notify)
    return Request(name, tuple(nodes), tuple(links), fields.duration, fields.protected, lan)


def _is_lan(fields: RequestFields, nodes: list[VirtualNode], links: list[VirtualLink]) -> bool:
    degrees = Counter(end for link in links for end in (link.source, link.target))
    implying = [node for node in nodes if node.kind == "switch" or (node.untagged and degrees[node.id] > 1)]
    if implying and fields.lan is False:
        what = "is a switch" if implying[0].kind == "switch" else "is untagged and has several links"
        raise InputError(f"lan is false, but node {shown(implying[0].id)} {what}, which takes a LAN")
    if not (implying or fields.lan):
        return False
    joined = set()
    for number, (entry, link) in enumerate(zip(fields.links, links, strict=True), 1):
        if (pair := frozenset((link.source, link.target))) in joined:
            with at_entry("link", number, entry):
                raise InputError("a LAN would use only one of the links between two nodes; give one link their sum")
        joined.add(pair)
    return True


def _require_size(nodes: Collection[Any], max_nodes: int, links: Collection[Any], max_links: int) -> None:
    if not nodes:
        raise InputError("nodes: there must be at least one")
    limits.require_at_most(len(nodes), max_nodes, "nodes")
    limits.require_at_most(len(links), max_links, "links")


class _Roster:
    """The nodes so far: each id once, and all positions of one kind."""

    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}
        self.first_located: tuple[str, Position] | None = None

    def add(self, node: NodeFields) -> Position | None:
        if node.id in self.numbers:
            raise InputError(f"duplicate id: node {self.numbers[node.id]} has it too")
        self.numbers[node.id] = len(self.numbers) + 1
        position = node.position()
        if position:
            other, first = self.first_located = self.first_located or (node.id, position)
            if first.geographic != position.geographic:
                raise InputError(f"grid positions (x, y) are mixed with lat and lon: see node {shown(other)}")
        return position

    def require_ends(self, link: LinkFields) -> None:
        for key, end in (("source", link.source), ("target", link.target)):
            if end not in self.numbers:
                raise InputError(f"{key}: unknown node {shown(end)}{suggestion(end, self.numbers)}")
        if link.source == link.target:
            raise InputError("a link cannot join a node to itself")


class _SubstrateBuilder:
    def __init__(self, default_cpu: int | None, default_bandwidth: int | None) -> None:
        self.cpu = DEFAULT_CPU if default_cpu is None else default_cpu
        self.bandwidth = DEFAULT_BANDWIDTH if default_bandwidth is None else default_bandwidth
        self.bandwidth_assumed = default_bandwidth is None
        self.roster = _Roster()
        self.nodes: list[SubstrateNode] = []
        self.links: list[SubstrateLink] = []
        self.link_ids: set[str] = set()
        self.dpids: dict[int, NodeFields] = {}
        self.port_uses: dict[tuple[str, int], str] = {}
        self.port_names: dict[str, str] = {}
        self.without_cpu = self.without_bandwidth = 0

    def add_node(self, node: SubstrateNodeFields) -> None:
        position = self.roster.add(node)
        dpid = node.dpid or len(self.nodes) + 1
        if other := self.dpids.get(dpid):
            implied = "dpid" not in node.model_fields_set & other.model_fields_set
            why = " (a node with no dpid takes its place in the list)" if implied else ""
            raise InputError(f"duplicate dpid {dpid}: node {shown(other.id)} has it too{why}")
        self.dpids[dpid] = node
        self.port_uses.update({(node.id, port.number): "an access port" for port in node.access_ports or ()})
        details = tuple(port for port in node.access_ports or () if port != AccessPort(port.number))
        for name in filter(None, (port.name for port in details)):
            if name in self.port_names:
                raise InputError(f"duplicate port name {shown(name)}: node {shown(self.port_names[name])} has it too")
            self.port_names[name] = node.id
        numbers = None if node.access_ports is None else tuple(port.number for port in node.access_ports)
        # Nothing can sit behind a switch with no access port, so it has no CPU to fill in.
        missing = node.cpu is None and node.access_ports != ()
        self.without_cpu += missing
        cpu = self.cpu if missing else capacity(node.cpu or 0)
        self.nodes.append(SubstrateNode(node.id, cpu, dpid, position, numbers, details))

    def add_link(self, link: SubstrateLinkFields) -> None:
        self.roster.require_ends(link)
        if link.id in self.link_ids:
            raise InputError(f"duplicate id {shown(link.id)}")
        if link.id:
            self.link_ids.add(link.id)
        for node, port, far in (
            (link.source, link.source_port, link.target),
            (link.target, link.target_port, link.source),
        ):
            if port:
                if use := self.port_uses.get((node, port)):
                    raise InputError(f"port {port} of {shown(node)} is already {use}")
                self.port_uses[node, port] = f"on a link to {shown(far)}"
        if link.bandwidth is None:
            self.without_bandwidth += 1
            bandwidth, assumed = self.bandwidth, self.bandwidth_assumed
        else:
            bandwidth, assumed = capacity(link.bandwidth), link.bandwidth_assumed
        ports = link.source_port, link.target_port
        self.links.append(
            SubstrateLink(link.id or "", link.source, link.target, bandwidth, link.delay, *ports, assumed)
        )

    def filled_in(self) -> Iterator[str]:
        if self.without_cpu:
            yield f"{public(self.cpu)} CPUs on {counted(self.without_cpu, 'node')} (--default-cpu)"
        if self.without_bandwidth:
            yield f"{public(self.bandwidth)} Mbit/s on {counted(self.without_bandwidth, 'link')} (--default-bandwidth)"

    def substrate(self) -> Substrate:
        return Substrate(self.nodes, self._named_links())

    def _named_links(self) -> Iterator[SubstrateLink]:
        # The ids of `unused_id`, but counting on from the last one: many parallel links must not take quadratic time.
        counts: Counter[str] = Counter()
        for link in self.links:
            if link.id:
                yield link
                continue
            name = wanted = f"{link.source}-{link.target}"
            while name in self.link_ids:
                counts[wanted] += 1
                name = f"{wanted}#{counts[wanted] + 1}"
            self.link_ids.add(name)
            yield replace(link, id=name)
