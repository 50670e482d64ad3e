"""Stock `mn` with its ordinary hosts, and a controller that has no topology file."""

import json
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from ryu_vne.lab.openvswitch import OpenVSwitch
from ryu_vne.lab.processes import wait_until
from tests.support.lab_commands import PROMPT, ROOT, RYU_VNE, ask, exit_status

# mn raises the machine's sysctls, and after an error it kills processes and removes files by name. So it gets its
# own processes, /tmp and /run, where it finds our Open vSwitch in the usual place.
CONFINED = """
mount -t tmpfs none /run && mkdir /run/openvswitch && mount --bind "$0" /run/openvswitch && cd /run/openvswitch &&
mount -t tmpfs none /tmp && mount --bind -o ro /proc/sys /proc/sys &&
HOME=/tmp PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin mn "$@"
"""


@pytest.fixture
def ovs(user):
    with TemporaryDirectory(dir="/tmp") as directory:
        ovs = OpenVSwitch(user.namespace, Path(directory))
        try:
            ovs.start()
            yield ovs
        finally:
            ovs.stop()


def test_ordinary_hosts_talk_through_untagged_nodes(user, ovs):
    controller = user.terminal(*RYU_VNE, "serve")
    controller.expect("running on")
    shutil.copy(ROOT / "mininet_scripts" / "ring.py", ovs.directory)
    switch = "ovs,protocols=OpenFlow13" + (",datapath=user" if ovs.datapath_type == "netdev" else "")
    mininet = user.terminal(
        *("unshare", "--pid", "--kill-child", "--mount-proc", "sh", "-c", CONFINED, ovs.directory),
        *("--custom", "ring.py", "--topo", "ring,3", "--controller", "remote", "--switch", switch),
    )
    mininet.expect_exact(PROMPT)

    def discovered():
        topology = json.loads(user.run(*RYU_VNE, "topology", "--json").stdout)
        ports = [node["access_ports"] for node in topology["nodes"] if node["up"]]
        return ports == [[1]] * 3 and [link["up"] for link in topology["links"]] == [True] * 3

    wait_until(discovered, "three switches, each with its host's port")
    assert " 0 received" in ask(mininet, "h1 ping -c 1 -W 0.3 h2")
    submitted = user.run(*RYU_VNE, "submit", ROOT / "topologies" / "requests" / "untagged.yaml")
    assert submitted.returncode == 0, submitted.stderr

    ask(mininet, "h1 ip neighbour flush all")
    assert " 1 received" in ask(mininet, "h1 ping -c 1 -W 5 -s 1472 -M do h2")
    assert " 0 received" in ask(mininet, "h1 ping -c 1 -W 0.3 h3")
    ask(mininet, "h2 socat -u TCP-LISTEN:5000 CREATE:/tmp/got &")
    ask(mininet, "h1 echo by tcp | socat -u - TCP:10.0.0.2:5000,retry=20,interval=0.1,connect-timeout=1")
    assert "by tcp" in ask(mininet, "h2 wait; cat /tmp/got")
    mininet.sendline("exit")
    assert exit_status(mininet) == 0
