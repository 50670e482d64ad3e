"""A substrate as a Mininet network on a private Open vSwitch."""

import resource
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from itertools import chain
from pathlib import Path

from mininet.net import Mininet

from ryu_vne.lab.namespace import Namespace
from ryu_vne.lab.nodes import Cable, Host, Switch
from ryu_vne.lab.openvswitch import OpenVSwitch, add_port
from ryu_vne.lab.wiring import DEVICE_NAME_LENGTH, HYPERVISOR, switch_names
from ryu_vne.model import Substrate, SubstrateLink


class Fabric:
    """Switches and cables by their ids in a `wired` substrate. What it starts, `cleanup` ends.

    Every access port is patched to one more bridge, which plays the hypervisor behind each of them;
    `uplinks` gives that bridge's port for (switch id, access port).
    """

    def __init__(self, substrate: Substrate, directory: Path, cleanup: ExitStack) -> None:
        _allow_many_files()
        self.namespace = Namespace.create()
        cleanup.callback(self.namespace.close)
        self.namespace.silence()
        self.namespace.batch("ip", ["link set lo up"])
        self.ovs = OpenVSwitch(self.namespace, directory)
        cleanup.callback(self.ovs.stop)
        self.ovs.start()

        Mininet.inited = True  # or it raises the machine's sysctls, and never lowers them again
        self.net = Mininet(controller=None, switch=Switch, host=Host, link=Cable)
        cleanup.callback(self._end_shells)
        names = switch_names(substrate)
        self.switches: dict[str, Switch] = {
            node.id: self.net.addSwitch(
                names[node.id], dpid=f"{node.dpid:x}", lab_namespace=self.namespace, ovs=self.ovs
            )
            for node in substrate.nodes
        }
        self.cables = {link.id: self._add_cable(link) for link in substrate.links}
        access = [(node.id, port) for node in substrate.nodes for port in node.access_ports or ()]
        self.uplinks = {place: f"uplink-{number}" for number, place in enumerate(access, 1)}
        self._build()

    def connect(self, targets: Sequence[str], switch_ids: Iterable[str]) -> None:
        """Point switches at these controllers, or at none."""
        switches = [self.switches[switch_id] for switch_id in switch_ids]
        for switch in switches:
            switch.targets = targets
        self.ovs.transact(chain.from_iterable(switch.connection() for switch in switches))

    def _add_cable(self, link: SubstrateLink) -> Cable:
        source, target = self.switches[link.source], self.switches[link.target]
        return self.net.addLink(
            source,
            target,
            link.source_port,
            link.target_port,
            intfName1=self._device(source, link.source_port),
            intfName2=self._device(target, link.target_port),
            lab_namespace=self.namespace,
            bandwidth=link.bandwidth,
        )

    def _device(self, switch: Switch, port: int | None) -> str:
        name = f"{switch.name}-eth{port}"
        return name if len(name) <= DEVICE_NAME_LENGTH else f"{self.net.switches.index(switch) + 1}-eth{port}"

    def _build(self) -> None:
        cables = self.cables.values()
        self.namespace.batch("ip", chain.from_iterable(cable.creation() for cable in cables))
        commands = self.ovs.add_bridge(HYPERVISOR)
        for number, ((switch_id, port), uplink) in enumerate(self.uplinks.items(), 1):
            switch = self.switches[switch_id]
            near, far = switch.patches[port] = self._device(switch, port), uplink
            commands += add_port(HYPERVISOR, far, number, "type=patch", f"options:peer={near}")
        self.ovs.transact(chain(commands, *(switch.creation() for switch in self.switches.values())))
        # Only now: Open vSwitch removes the queueing discipline of a port that it is given.
        self.namespace.batch("tc", chain.from_iterable(cable.shaping() for cable in cables))

    def _end_shells(self) -> None:
        for node in self.net.hosts + self.net.switches:
            node.terminate()


def _allow_many_files() -> None:
    """Each port and each shell takes descriptors, and 1,024 is a common soft limit."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, 65_536)), hard))
