"""A ring of switches with one host on each, for plain Mininet. Start `ryu-vne serve`, then:

    sudo mn --custom mininet_scripts/ring.py --topo ring,4 --controller remote --switch ovs,protocols=OpenFlow13
    ryu-vne submit topologies/requests/untagged.yaml

Now h1 reaches h2. Without Open vSwitch's kernel module, add `,datapath=user` to --switch.
`ryu-vne lab --custom mininet_scripts/ring.py` reads this file too.
"""

from typing import Any

from mininet.node import Host
from mininet.topo import Topo


class ChecksummingHost(Host):
    """Computes its own checksums. The userspace datapath does not, so ping would work and TCP would not."""

    def config(self, **params: Any) -> Any:
        result = super().config(**params)
        self.cmd("ethtool", "-K", self.defaultIntf(), "tx", "off")
        return result


class Ring(Topo):
    def build(self, size: int = 4) -> None:
        switches = [self.addSwitch(f"s{number}") for number in range(1, size + 1)]
        for number, switch in enumerate(switches, 1):
            self.addLink(self.addHost(f"h{number}", cls=ChecksummingHost), switch)
        for switch, following in zip(switches, switches[1:] + switches[:1], strict=True):
            self.addLink(switch, following)


topos = {"ring": Ring}
