"""Stock `mn` with its ordinary hosts."""

import re
import shlex
import shutil
from itertools import permutations

from tests.emulation.failures.checks import eventually
from tests.support.frames import BROADCAST, arrivals, frame, mac_of
from tests.support.lab_commands import ROOT
from tests.support.stream import Stream


def test_ordinary_hosts_talk_through_untagged_nodes(machine):
    machine.serve()
    shutil.copy(ROOT / "mininet_scripts" / "ring.py", machine.ovs.directory)
    machine.start_mininet("ring,3", "--custom", "ring.py")
    eventually(machine.access_ports, {"s1-eth1", "s2-eth1", "s3-eth1"})
    assert list(machine.links().values()) == ["up"] * 3
    assert " 0 received" in machine.ask("h1 ping -c 1 -W 0.3 h2")
    machine.json("submit", ROOT / "topologies" / "requests" / "untagged.yaml")

    machine.ask("h1 ip neighbour flush all")
    assert " 1 received" in machine.ask("h1 ping -c 1 -W 5 -s 1472 -M do h2")
    assert " 0 received" in machine.ask("h1 ping -c 1 -W 0.3 h3")
    machine.ask("h2 socat -u TCP-LISTEN:5000 CREATE:/tmp/got &")
    machine.ask("h1 echo by tcp | socat -u - TCP:10.0.0.2:5000,retry=20,interval=0.1,connect-timeout=1")
    assert "by tcp" in machine.ask("h2 wait; cat /tmp/got")
    machine.stop_mininet()


def test_the_readmes_example_joins_three_hosts_and_nobody_else(machine):
    readme = (ROOT / "README.md").read_text()
    serve, connect = (shlex.split(re.search(rf"ryu-vne ({verb} [^#&\n]*)", readme)[1]) for verb in ("serve", "connect"))
    machine.serve(*serve[1:])
    machine.start_mininet(re.search(r"mn --topo (\S+)", readme)[1])
    done = machine.run(*connect)
    assert done.stdout.startswith("lan1 is active"), done.stderr

    # The prompt's pingall, but with a short wait for the 66 pairs that must not answer.
    rows = re.findall(r"(h\d) -> (.*)", machine.ask("py net.pingAll(timeout='0.08')"))
    assert {(source, target) for source, row in rows for target in re.findall(r"h\d", row)} <= set(
        permutations(["h1", "h4", "h8"], 2)
    )
    assert len(rows) == 9
    for source, target in permutations(["h1", "h4", "h8"], 2):
        assert " 1 received" in machine.ask(f"{source} ping -c 1 -W 5 -s 1472 -M do {target}")

    hosts = {f"h{number}": machine.host(f"h{number}") for number in range(1, 10)}
    for name in ("h1", "h4"):
        machine.ask(f"{name} ethtool -K {name}-eth0 tx off")
    with Stream(hosts["h1"], hosts["h4"], 0.01) as stream:
        assert machine.json(*connect, "h2", "--name", "lan1")["outcome"] == "changed"
    assert (stream.lost, stream.duplicated) == (0, 0)
    got = arrivals(hosts["h2"], hosts, [frame(BROADCAST, mac_of(hosts["h2"]))])
    assert {name: count for name, count in got.items() if count} == {"h1": 1, "h4": 1, "h8": 1}
    assert (
        "already a network named lan1"
        in machine.run("connect", "h5", "h6", "--bandwidth", "1", "--name", "lan1").stderr
    )
    assert machine.json("audit")["drift"] == []


def test_hosts_on_one_switch_find_each_other_by_arp_ipv6_and_dhcp(machine):
    machine.serve()
    machine.start_mininet("single,3", controller="remote,port=6633")
    assert machine.json("connect", "s1-eth1", "s1:2", "--bandwidth", "5M")["nodes"]["hub"] == "s1"
    assert " 1 received" in machine.ask("h1 ping -c 1 -W 5 h2")
    assert " 0 received" in machine.ask("h1 ping -c 1 -W 0.3 h3")
    for number in (1, 2):
        machine.ask(f"h{number} ip address add fd00::{number}/64 dev h{number}-eth0 nodad")
        machine.ask(f"h{number} ethtool -K h{number}-eth0 tx off")
    assert " 1 received" in machine.ask("h1 ping -c 1 -W 5 fd00::2")
    settings = "interface h2-eth0\nstart 10.0.0.50\nend 10.0.0.50\nmax_leases 1\nlease_file /tmp/leases\n"
    (machine.ovs.directory / "udhcpd.conf").write_text(settings)
    machine.ask("h2 busybox udhcpd -f -a 50 udhcpd.conf 2>/dev/null &")
    assert "lease of 10.0.0.50 obtained" in machine.ask("h1 busybox udhcpc -i h1-eth0 -n -q -T 1 -t 10 -s /bin/true")


def test_with_the_old_openflow_port_taken_the_log_says_where_to_point_switches(machine):
    with machine.user.namespace.socket() as squatter:
        squatter.bind(("127.0.0.1", 6633))
        squatter.listen()
        machine.serve()
        machine.wait_for_log("switches that dial it must be pointed at 127.0.0.1:6653")
