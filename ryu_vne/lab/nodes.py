"""Mininet's nodes, made to live in a lab's namespace while the Python process stays in the user's."""

import json
import os
import subprocess
from collections.abc import Sequence
from typing import Any

import mininet.link
import mininet.node

from ryu_vne.lab.namespace import Namespace
from ryu_vne.lab.openvswitch import Command, OpenVSwitch, add_port


class _LabNode(mininet.node.Node):
    """Each process is born in a session of its own. `mnexec -d` would leave a moment for Ctrl-C to reach it."""

    def __init__(self, name: str, *, lab_namespace: Namespace, ovs: OpenVSwitch, **params: Any) -> None:
        self._lab_namespace = lab_namespace
        self._ovs = ovs
        super().__init__(name, **params)

    def startShell(self, mnopts: str | None = None) -> None:
        super().startShell("-c")

    def popen(self, *args: Any, **options: Any) -> "subprocess.Popen[Any]":
        return super().popen(*args, **{"mncmd": ["mnexec", "-a", str(self.pid)], **options})

    def _popen(self, command: list[str], **options: Any) -> "subprocess.Popen[Any]":
        defaults = {"env": {**os.environ, **self._ovs.variables}, "start_new_session": True}
        return subprocess.Popen(self._lab_namespace.command(*command), **{**defaults, **options})


class Host(_LabNode, mininet.node.Host):
    """A virtual node: a shell in a namespace of its own, with one address on all its interfaces."""

    def __init__(self, name: str, *, ip: str, **params: Any) -> None:
        super().__init__(name, **params)
        self.address = ip
        self.namespace = Namespace.of_process(self.pid)
        self.namespace.silence()
        self.namespace.configure({"ipv4/ip_forward": 1, "ipv4/conf/all/rp_filter": 0, "ipv4/conf/default/rp_filter": 0})
        self.namespace.batch("ip", ["link set lo up", f"address add {ip}/32 dev lo"])

    def IP(self, intf: object = None) -> str:
        return self.address

    def unshape(self) -> None:
        """Remove its shapers, as a tenant who does not cooperate would."""
        shapers = json.loads(self.namespace.run("tc", "-json", "qdisc", "show"))
        devices = (each["dev"] for each in shapers if each.get("root") and each["kind"] != "noqueue")
        self.namespace.batch("tc", (f"qdisc delete dev {device} root" for device in devices))

    def terminate(self) -> None:
        if self.shell:
            self.namespace.close()
            super().terminate()


class Switch(_LabNode, mininet.node.OVSSwitch):
    """A bridge. `patches` maps each access port to the names of the two ends of its patch cable."""

    def __init__(self, name: str, **params: Any) -> None:
        super().__init__(name, **params)
        self.patches: dict[int, tuple[str, str]] = {}
        self.targets: Sequence[str] = ()

    @classmethod
    def setup(cls) -> None:
        """Mininet would look for the system's Open vSwitch here."""

    def creation(self) -> list[Command]:
        commands = self._ovs.add_bridge(self.name, f"other_config:datapath-id={self.dpid}")
        for number, interface in self.intfs.items():
            if interface.link:
                commands += add_port(self.name, interface.name, number)
        for number, (near, far) in self.patches.items():
            commands += add_port(self.name, near, number, "type=patch", f"options:peer={far}")
        return commands

    def wiring(self) -> dict[int, tuple[str, str]]:
        """For each port number in order, its interface and the one at the other end."""
        cabled = ((number, end) for number, end in self.intfs.items() if end.link)
        ports = {number: (end.name, *set(end.link.devices) - {end.name}) for number, end in cabled}
        return dict(sorted((ports | self.patches).items()))

    def connection(self) -> list[Command]:
        """Commands that point the switch at `targets`, retrying each second: the least Open vSwitch allows."""
        rows = {f"@{self.name}-{index}": target for index, target in enumerate(self.targets)}
        return [
            *(
                [f"--id={row}", "create", "Controller", f'target="{to}"', "max_backoff=1000"]
                for row, to in rows.items()
            ),
            ["set", "Bridge", self.name, f"controller=[{','.join(rows)}]"],
        ]

    def start(self, controllers: object = None) -> None:
        """Power on, with empty tables."""
        self._ovs.transact([["--if-exists", "del-br", self.name]])
        self._ovs.transact([*self.creation(), *self.connection()])
        self._set_ports("up")
        for interface in self.intfList():
            if interface.link:
                interface.link.shape()

    def stop(self, deleteIntfs: bool = False) -> None:
        """Power off: the rules are lost, and the neighbours' ports lose carrier."""
        self._ovs.transact([["--if-exists", "del-br", self.name]])
        self._set_ports("down")

    def dpctl(self, command: str, *arguments: str) -> str:
        return self._ovs.ofctl(command, self.name, *arguments)

    def rules(self) -> list[str]:
        """Its flows, groups and meters as ovs-ofctl prints them, without counters."""
        text = self.dpctl("dump-flows", "--no-stats") + self.dpctl("dump-groups")
        text += self.dpctl("dump-meters").replace("bands=\n", "bands=")
        return sorted(line.strip() for line in text.splitlines() if line.strip() and not line.startswith("OFPST"))

    def _set_ports(self, state: str) -> None:
        self._lab_namespace.batch("ip", (f"link set {end.name} {state}" for end in self.intfList() if end.link))


class Cable(mininet.link.Link):
    """A veth pair between two switches, held to `bandwidth` kbit/s each way."""

    # Open vSwitch's userspace datapath sends on all ports through one socket. Queued frames count against that
    # socket's buffer (208 KiB by default), so a long queue on one full link would drop frames on the others.
    QUEUE_BYTES = 45_000
    BURST_MS = 5
    MIN_BURST_BYTES = 15_000

    def __init__(self, *ends: Switch, lab_namespace: Namespace, bandwidth: int, **params: Any) -> None:
        super().__init__(*ends, up=None, **params)
        self.bandwidth = bandwidth
        self.devices = (self.intf1.name, self.intf2.name)
        self._lab_namespace = lab_namespace

    @classmethod
    def makeIntfPair(cls, *args: object, **options: object) -> None:
        """The fabric makes all pairs at once, from `creation`; Mininet would run three commands for each."""

    def creation(self) -> list[str]:
        return ["link add {} type veth peer name {}".format(*self.devices), *self._state("up")]

    def shaping(self) -> list[str]:
        burst = min(max(self.bandwidth * self.BURST_MS // 8, self.MIN_BURST_BYTES), 2**30)
        bucket = f"tbf rate {max(self.bandwidth, 8)}kbit burst {burst} limit {self.QUEUE_BYTES}"
        return [f"qdisc replace dev {device} root {bucket}" for device in self.devices]

    def shape(self) -> None:
        self._lab_namespace.batch("tc", self.shaping())

    def down(self) -> None:
        self._lab_namespace.batch("ip", self._state("down"))

    def up(self) -> None:
        self._lab_namespace.batch("ip", self._state("up"))

    def _state(self, state: str) -> list[str]:
        return [f"link set {device} {state}" for device in self.devices]
