"""The compute behind the access ports: a host for each virtual node, plugged in where the controller says."""

from collections.abc import Sequence
from threading import RLock

from ryu_vne.attachment.bridge import Bridge, Plug
from ryu_vne.attachment.endpoints import Endpoint, Guest, endpoints_of
from ryu_vne.lab.fabric import Fabric
from ryu_vne.lab.guests import ADDRESSES, Guests, host_nodes, mac_address
from ryu_vne.lab.nodes import Host
from ryu_vne.lab.wiring import HYPERVISOR, plain_word, unused_name
from ryu_vne.model.documents import NetworkDocument
from ryu_vne.model.tenant import OPERATOR


class Hypervisor:
    """`networks` holds the guests by (tenant, network name). Hold `lock` to keep them as they are."""

    def __init__(self, fabric: Fabric, *, shaped: bool = True) -> None:
        self.networks: dict[tuple[str, str], Guests] = {}
        self.lock = RLock()
        self._fabric, self._shaped = fabric, shaped

    def attach(self, network: NetworkDocument) -> dict[str, Host]:
        """The network's hosts by node id, made or changed to match it. What stays the same is not touched."""
        key, nodes = (network["tenant"], network["name"]), host_nodes(network)
        with self.lock:
            guests = self.networks.setdefault(key, Guests())
            were = set(guests.hosts)
            for node in nodes:
                if node not in guests.hosts:
                    guests.hosts[node] = self._add_host(network, node, guests.free_address())
            endpoints = endpoints_of(network, {mac_address(guests.hosts[node]): node for node in nodes})
            if guests.endpoints != endpoints or were != set(nodes):
                self._plug(key, guests, endpoints)
                for node in were - set(nodes):
                    self._fabric.net.delHost(guests.hosts.pop(node))
                guests.route()
            return dict(guests.hosts)

    def detach(self, tenant: str, name: str) -> None:
        with self.lock:
            if guests := self.networks.pop((tenant, name), None):
                self._plug((tenant, name), guests, [])
                for host in guests.hosts.values():
                    self._fabric.net.delHost(host)

    def mirror(self, networks: Sequence[NetworkDocument]) -> None:
        """Have hosts for exactly these networks."""
        with self.lock:
            for key in self.networks.keys() - {(network["tenant"], network["name"]) for network in networks}:
                self.detach(*key)
            for network in networks:
                self.attach(network)

    def _add_host(self, network: NetworkDocument, node: str, address: str) -> Host:
        fabric = self._fabric
        owner = [] if network["tenant"] == OPERATOR else [network["tenant"]]
        name = ".".join(plain_word(part) or "_" for part in [*owner, network["name"], node])
        return fabric.net.addHost(
            unused_name(name, fabric.net), ip=address, lab_namespace=fabric.namespace, ovs=fabric.ovs
        )

    def _plug(self, key: tuple[str, str], guests: Guests, endpoints: list[Endpoint]) -> None:
        """What `ryu-vne attach` does, and then what a guest would do for itself."""
        fabric, hosts = self._fabric, [guests.hosts[endpoint.guest.node] for endpoint in endpoints]
        plugs = [
            Plug(end, fabric.uplinks[end.switch, end.port], f"/proc/{host.pid}/ns/net", mac=mac_address(host))
            for end, host in zip(endpoints, hosts, strict=True)
        ]
        script = Bridge(HYPERVISOR, fabric.ovs.run).script([Guest(*key, node) for node in guests.hosts], plugs, "eth")
        for command in script.commands():
            fabric.ovs.run(command)
        guests.endpoints, guests.devices = endpoints, {}
        for plug, end, host in zip(plugs, endpoints, hosts, strict=True):
            device = guests.devices[end.guest.node, end.peer, end.index] = script.devices[plug.name]
            _configure(host, device, guests.hosts.get(end.peer))
            if not self._shaped:
                host.unshape()


def _configure(host: Host, device: str, peer: Host | None) -> None:
    """With no `peer` it is on a LAN, where it finds its neighbours as any host does."""
    commands = [f"address replace {host.address}/{32 if peer else ADDRESSES.prefixlen} dev {device}"]
    if peer:
        # A host that floods its link would lose its own ARP requests to the meter.
        commands.append(f"neighbour replace {peer.address} lladdr {mac_address(peer)} dev {device} nud permanent")
    host.namespace.batch("ip", commands)
