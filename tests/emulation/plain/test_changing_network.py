"""Switches, cables and hosts come, go and move under a running controller."""

import json
import re
import time

import pytest

from ryu_vne.inventory.discovered import SETTLE_SECONDS
from tests.emulation.failures.checks import eventually
from tests.support.frames import Flood

TREE_LINKS = dict.fromkeys(("s1-s2", "s1-s3", "s1-s4"), "up")
TREE_HOSTS = {f"s{switch}-eth{port}" for switch in (2, 3, 4) for port in (1, 2, 3)}


def plug(machine, *switches, into):
    """A further port, number 9, on each switch, cabled `into` a Linux bridge with these settings."""
    ends = [f"{switch}-eth9" for switch in switches]
    commands = [f"link add middle up type bridge {into}"]
    for end in ends:
        commands += [f"link add {end} type veth peer name to-{end}", f"link set to-{end} up master middle"]
    machine.user.namespace.batch("ip", [*commands, *(f"link set {end} up" for end in ends)])
    for switch, end in zip(switches, ends, strict=True):
        machine.ovs.vsctl("add-port", switch, end, "--", "set", "Interface", end, "ofport_request=9")


def frames_trapped(machine):
    flows = "".join(machine.ovs.ofctl("dump-flows", switch) for switch in machine.ovs.vsctl("list-br").split())
    return sum(map(int, re.findall(r"n_packets=(\d+).*CONTROLLER", flows)))


def test_another_mininet_takes_the_place_of_the_first_and_restarts_are_no_flaps(machine):
    machine.serve()
    machine.start_mininet("linear,4")
    eventually(machine.access_ports, {f"s{switch}-eth1" for switch in range(1, 5)})
    for _ in range(3):
        machine.stop_mininet()
        machine.start_mininet("tree,2,3")
        eventually(machine.access_ports, TREE_HOSTS)
        eventually(machine.links, TREE_LINKS)
    assert "damped" not in machine.log.read_text()
    machine.json("connect", *TREE_HOSTS, "--bandwidth", "1")
    assert "(72/72 received)" in machine.ask("pingall")


def test_a_network_on_ports_that_turn_out_to_be_cabled_is_degraded(machine):
    machine.serve()
    machine.start_mininet("linear,2")
    machine.json("connect", "s1-eth1", "s2-eth1", "--bandwidth", "1", "--name", "old")
    machine.stop_mininet()
    machine.start_mininet("tree,2,3")
    machine.warning("port 1 of switch s1", "port 4 of switch s2")
    network = machine.json("show", "old")
    assert (network["state"], "port 1 of switch s1" in network["reason"]) == ("degraded", True)
    assert machine.run("delete", "old").returncode == 0
    eventually(machine.links, TREE_LINKS)
    eventually(machine.access_ports, TREE_HOSTS)


def test_an_assumed_capacity_is_warned_of_until_it_is_stated(machine):
    machine.serve()
    machine.start_mininet("linear,2", "--link", "tc,bw=10")
    machine.wait_for_log(machine.warning("assumed", "--topology", "--default-bandwidth"))
    machine.controller.terminate()
    machine.controller.wait()
    machine.serve("--default-bandwidth", "10")
    eventually(machine.links, {"s1-s2": "up"})
    assert machine.json("topology")["warnings"] == []


@pytest.mark.parametrize("far_end", [[1], [1, 2]], ids=["one end", "both ends"])
def test_a_cabled_port_that_the_file_calls_an_access_port_gets_no_endpoint(machine, far_end):
    file = machine.user.home / "site.json"
    file.write_text(
        json.dumps({"nodes": [{"id": "s1", "access_ports": [1, 2]}, {"id": "s2", "access_ports": far_end}]})
    )
    machine.serve("--topology", file)
    machine.start_mininet("linear,2")
    machine.warning("port 2 of switch s1 and port 2 of switch s2", "topology file")
    assert (
        "port s1:2 is cabled to port 2 of switch s2"
        in machine.run("connect", "s1:1", "s1:2", "--bandwidth", "1").stderr
    )
    assert (machine.access_ports(), machine.links()) == ({"s1-eth1", "s2-eth1"}, {})


@pytest.mark.parametrize("bridge", ["group_fwd_mask 0x4000 ageing_time 0", ""], ids=["hub", "Linux bridge"])
def test_a_shared_segment_is_named_and_left_unused_with_no_storm(machine, bridge):
    machine.serve()
    machine.start_mininet("linear,3")
    plug(machine, "s1", "s2", "s3", into=bridge)
    machine.warning("port 9 of switch s1, port 9 of switch s2 and port 9 of switch s3", "shared segment")
    before, started = frames_trapped(machine), time.monotonic()
    time.sleep(2 * SETTLE_SECONDS)
    assert (frames_trapped(machine) - before) / (time.monotonic() - started) < 40
    assert machine.access_ports() == {"s1-eth1", "s2-eth1", "s3-eth1"}
    assert [link for link, state in machine.links().items() if state == "up"] == ["s1-s2", "s2-s3"]


def test_a_learning_bridge_is_explained_and_is_a_link_once_it_passes_lldp(machine):
    machine.serve("--default-bandwidth", "100")
    machine.start_mininet("linear,3")
    plug(machine, "s1", "s3", into="")
    machine.warning("port 9 of switch s1 and port 9 of switch s3", "LLDP", "learning bridge")
    time.sleep(2 * SETTLE_SECONDS)
    assert machine.access_ports() == {"s1-eth1", "s2-eth1", "s3-eth1"}
    machine.user.namespace.run("ip", "link", "set", "middle", "type", "bridge", "group_fwd_mask", "0x4000")
    eventually(lambda: machine.links().get("s1-s3"), "up")
    assert machine.json("topology")["warnings"] == []


def test_a_host_that_floods_the_controller_with_lldp_is_muted(machine):
    machine.serve()
    machine.start_mininet("linear,2")
    machine.json("connect", "s1-eth1", "s2-eth1", "--bandwidth", "1")
    host, lookalike = machine.host("h1"), bytes.fromhex("03564e450000 020000000001 88cc").ljust(60, b"\0")
    with Flood(host, host, lookalike, 1, 3) as flood:
        machine.wait_for_log("port 1 of switch s1 floods the controller")
        flood.result()
    assert frames_trapped(machine) < 2000
    assert " 1 received" in machine.ask("h1 ping -c 1 -W 5 h2")
