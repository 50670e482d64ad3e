"""The compute behind the access ports: a host for each virtual node, plugged in where the controller says."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, count
from threading import RLock

from ryu_vne.lab.errors import LabError
from ryu_vne.lab.fabric import Fabric
from ryu_vne.lab.guests import ADDRESSES, Guests, Nic, NicKey, host_nodes, link_ends, mac_address
from ryu_vne.lab.nodes import Host
from ryu_vne.lab.openvswitch import add_port
from ryu_vne.lab.wiring import HYPERVISOR, plain_word, unused_name
from ryu_vne.model.documents import EndpointDocument, NetworkDocument
from ryu_vne.model.tenant import OPERATOR

VLAN_PRESENT = 0x1000


class Hypervisor:
    """`networks` holds the guests by (tenant, network name). Hold `lock` to keep them as they are."""

    def __init__(self, fabric: Fabric) -> None:
        self.networks: dict[tuple[str, str], Guests] = {}
        self.lock = RLock()
        self._fabric = fabric

    def attach(self, network: NetworkDocument) -> dict[str, Host]:
        """The network's hosts by node id, made or changed to match it. What stays the same is not touched."""
        ends, nodes = link_ends(network), host_nodes(network)
        with self.lock:
            guests = self.networks.setdefault((network["tenant"], network["name"]), Guests())
            plugged = {key: nic.endpoint for key, nic in guests.nics.items()}
            if plugged != ends or guests.hosts.keys() != set(nodes):
                self._remove(guests, guests.hosts.keys() - set(nodes), guests.nics.keys() - ends.keys())
                for node in nodes:
                    if node not in guests.hosts:
                        guests.hosts[node] = self._add_host(network, node, guests.free_address())
                self._plug(guests, ends)
                self._write_flows()
                guests.route()
            return dict(guests.hosts)

    def detach(self, tenant: str, name: str) -> None:
        with self.lock:
            if guests := self.networks.pop((tenant, name), None):
                self._remove(guests, set(guests.hosts), set(guests.nics))
                self._write_flows()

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

    def _plug(self, guests: Guests, ends: dict[NicKey, EndpointDocument]) -> None:
        used = {nic.port for nic in self._nics()}
        ports = (port for port in count(len(self._fabric.uplinks) + 1) if port not in used)
        commands = []
        for key, endpoint in ends.items():
            if key in guests.nics:
                guests.nics[key].endpoint = endpoint
            else:
                nic = guests.nics[key] = Nic(guests.free_device(key[0]), next(ports), endpoint)
                self._add_nic(nic, guests.hosts[key[0]], guests.hosts.get(key[1]))
                commands += add_port(HYPERVISOR, nic.tap, nic.port)
        self._fabric.ovs.transact(commands)

    def _add_nic(self, nic: Nic, host: Host, peer: Host | None) -> None:
        """With no `peer` it is on a LAN, where it finds its neighbours as any host does."""
        pair = f"{nic.tap} up type veth peer name {nic.device} address {mac_address(host)} netns {host.pid}"
        self._fabric.namespace.batch("ip", [f"link add {pair}"])
        commands = [
            f"address add {host.address}/{32 if peer else ADDRESSES.prefixlen} dev {nic.device}",
            f"link set {nic.device} up",
        ]
        if peer:
            # A host that floods its link would lose its own ARP requests to the meter.
            commands.append(f"neighbour add {peer.address} lladdr {mac_address(peer)} dev {nic.device} nud permanent")
        host.namespace.batch("ip", commands)
        # The userspace datapath does not finish checksums that the sender left to the device.
        host.namespace.run("ethtool", "-K", nic.device, "tx", "off")

    def _remove(self, guests: Guests, nodes: set[str], keys: set[NicKey]) -> None:
        fabric = self._fabric
        taps = [guests.nics.pop(key).tap for key in keys]
        fabric.ovs.transact(["--if-exists", "del-port", HYPERVISOR, tap] for tap in taps)
        for tap in taps:
            with suppress(LabError):  # the user may have deleted it from inside the host
                fabric.namespace.run("ip", "link", "delete", tap)
        for node in nodes:
            fabric.net.delHost(guests.hosts.pop(node))

    def _nics(self) -> Iterator[Nic]:
        return chain.from_iterable(guests.nics.values() for guests in self.networks.values())

    def _write_flows(self) -> None:
        flows = "".join(f"{flow}\n" for nic in self._nics() for flow in self._flows(nic))
        self._fabric.ovs.ofctl("replace-flows", HYPERVISOR, "-", stdin=flows)

    def _flows(self, nic: Nic) -> list[str]:
        uplink, vlan = self._fabric.uplinks[nic.endpoint["switch"], nic.endpoint["port"]], nic.endpoint["vlan"]
        if vlan is None:
            return [f"in_port={nic.port},actions=output:{uplink}", f"in_port={uplink},actions=output:{nic.port}"]
        return [
            f"in_port={nic.port},actions=push_vlan:0x8100,set_field:{VLAN_PRESENT | vlan}->vlan_vid,output:{uplink}",
            f"in_port={uplink},dl_vlan={vlan},actions=pop_vlan,output:{nic.port}",
        ]
