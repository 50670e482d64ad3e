"""LANs on real Open vSwitch, in the lab."""

import re
import time
from itertools import permutations

import pytest

from ryu_vne.lab import ping, throughput
from ryu_vne.model.lan import ADDRESSES_PER_ENDPOINT
from tests.emulation.failures.checks import all_rules, eventually, no_packet_lost, port_down, restart, route, state
from tests.support.frames import BROADCAST, Flood, arrivals, frame, mac_of
from tests.support.labs import pair, ring
from tests.support.lans import lan

# A loop, two nodes behind one trunk, and an untagged one on their switch.
NODES = {
    "a": {"pin": "s1"},
    "b": {"pin": "s3"},
    "c": {"pin": "s1"},
    "d": {"pin": "s1", "untagged": True},
    "hub": {"kind": "switch", "pin": "s2"},
}
LINKS = "a-hub:20 b-hub:10 c-hub:20 c-d:20 d-b:5"
STRANGER = "02:00:00:00:00:99"


@pytest.fixture(scope="module")
def shared(start_shared_lab):
    return start_shared_lab(ring(5))


@pytest.fixture
def lab(shared):
    shared.wait_ready()
    bare = all_rules(shared)
    yield shared
    assert shared.client.audit()["drift"] == []
    for network in shared.client.networks():
        shared.delete(network["name"])
    eventually(lambda: all_rules(shared), bare)
    assert "Traceback" not in shared.controllers[0].log.read_text()


def joined(lab, name="blue", nodes=NODES, links=LINKS, **more):
    """The hosts of a new LAN, once all have been learned."""
    hosts = lab.submit(lan(name, nodes, links, **more))
    assert all(ping(*both, size=1472) is not None for both in permutations(hosts.values(), 2))
    eventually(lambda: lab.client.network(name)["addresses"], {mac_of(host): node for node, host in hosts.items()})
    return hosts


def test_floods_reach_each_member_once_and_no_other_tenant(lab):
    hosts = joined(lab)
    others = joined(lab, "red", {"a": {"pin": "s1"}, "b": {"pin": "s3"}}, "a-b")
    assert hosts.keys() == set("abcd")
    assert mac_of(others["a"]) == mac_of(hosts["a"])
    everyone = hosts | {f"red {node}": host for node, host in others.items()}
    for node, host in hosts.items():
        floods = [frame(to, mac_of(host)) for to in (BROADCAST, "01:00:5e:00:00:01", STRANGER)]
        assert arrivals(host, everyone, floods) == {name: 3 * (name in hosts and name != node) for name in everyone}
    known = [frame(mac_of(hosts["b"]), mac_of(hosts["a"]))]
    assert arrivals(hosts["a"], everyone, known) == {name: name == "b" for name in everyone}


def test_a_frame_gets_the_smallest_rate_on_its_way_and_tcp_what_it_gets_on_a_wire(lab):
    hosts = joined(lab)
    for congestion in ("cubic", "bbr"):
        assert throughput(hosts["a"], hosts["b"], 2, congestion=congestion) >= 0.9 * 10
    for host in hosts.values():
        host.unshape()
    for source, target, rate in (("a", "b", 10), ("d", "b", 5), ("c", "d", 20), ("a", "c", 20)):
        ends = hosts[source], hosts[target]
        with Flood(*ends, frame(*map(mac_of, ends[::-1]), 1500), 40, 1.5) as flood:
            assert rate * 0.95 < flood.result() < rate * 1.25


def test_a_broadcast_flood_from_random_addresses_costs_nobody_else(lab):
    hosts, neighbours = joined(lab), lab.submit(pair("wire", "s1", "s3", 20))
    flood = frame(BROADCAST, STRANGER, 1000)
    hosts["c"].unshape()
    rules = [rule["rule"] for rule in lab.client.network("blue", rules=True)["rules"]]
    # Nodes are numbered in the request's order, and the copy rule has the number in bits 24 and up.
    [learning_meter] = re.findall(r"003000000/\S+ -> meter:(\d+),output:controller", "\n".join(rules))
    with no_packet_lost(neighbours, hosts), Flood(hosts["c"], hosts["b"], flood, 20, 3, random_sources=True) as noise:
        assert 0.2 < noise.result() < 0.35
    network = lab.client.network("blue")
    assert network["broadcast"] == 0.25
    assert list(network["addresses"].values()).count("c") <= ADDRESSES_PER_ENDPOINT
    meters = lab.fabric.switches["s1"].dpctl("meter-stats")
    [counts] = re.findall(rf"meter:{learning_meter} .*packet_in_count:(\d+).*\n0: packet_count:(\d+)", meters)
    assert 0 < int(counts[0]) - int(counts[1]) < 20


def test_an_address_moves_within_its_network(lab):
    hosts = joined(lab)
    for node in ("b", "d"):
        arrivals(hosts[node], {}, [frame(BROADCAST, STRANGER)], 0)
        eventually(lambda: lab.client.network("blue")["addresses"].get(STRANGER), node)
        assert arrivals(hosts["a"], hosts, [frame(STRANGER, mac_of(hosts["a"]))]) == {
            name: name == node for name in hosts
        }
        time.sleep(0.3)


def test_with_the_controller_down_all_goes_on_and_a_restart_loses_no_packet(lab):
    hosts = joined(lab)
    rules = all_rules(lab)
    with no_packet_lost(hosts):
        lab.controllers[0].kill()
        hosts["c"].namespace.run("ip", "neighbour", "flush", "all")
        assert ping(hosts["c"], hosts["b"]) is not None
        restart(lab)
        time.sleep(0.5)
    assert all_rules(lab) == rules


def test_a_lan_is_drained_without_loss_and_repaired(lab):
    hosts = joined(lab)
    with no_packet_lost(hosts):
        assert lab.client.drain("s1-s2")["stuck"] == []
        lab.client.undrain("s1-s2")
        assert lab.client.rebalance()["moved"]
    with port_down(lab, "s1-s2"):
        eventually(lambda: (route(lab, "blue"), state(lab, "blue")), ("s1 s5 s4 s3 s2", "active"))
        assert all(ping(*both) is not None for both in permutations(hosts.values(), 2))


def test_a_protected_lan_fails_over_without_the_controller(lab):
    hosts = joined(lab, protected=True)
    lab.controllers[0].kill()
    for cable in ("s1-s2", "s2-s3"):
        with port_down(lab, cable):
            assert all(ping(*both) is not None for both in permutations(hosts.values(), 2))
            got = arrivals(hosts["a"], hosts, [frame(BROADCAST, mac_of(hosts["a"]))])
            assert got == {name: name != "a" for name in hosts}
    restart(lab)
