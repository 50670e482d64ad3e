"""Hosts follow their networks, on a backbone read from a Topology Zoo file."""

from itertools import permutations

import pytest

from ryu_vne.lab import Lab, ping, throughput
from tests.support.labs import pair, ring
from tests.support.stream import Stream

# Like the published files: a repeated label, a node with no place, parallel links, and a link with no speed.
ZOO_FILE = """graph [
  Network "Coast"
  node [ id 0 label "New York" Longitude -74.0 Latitude 40.7 ]
  node [ id 1 label "Washington DC" Longitude -77.0 Latitude 38.9 ]
  node [ id 2 label "None" ]
  node [ id 3 label "None" ]
  node [ id 4 label "St. John's" Longitude -52.7 Latitude 47.6 ]
  edge [ source 0 target 1 LinkSpeedRaw 10000000000.0 ]
  edge [ source 0 target 1 LinkSpeedRaw 155000000.0 ]
  edge [ source 1 target 2 ]
  edge [ source 2 target 3 LinkSpeedRaw 45000000.0 ]
  edge [ source 3 target 4 LinkSpeedRaw 2500000000.0 ]
]
"""


@pytest.fixture(scope="module")
def backbone(start_shared_lab, tmp_path_factory):
    path = tmp_path_factory.mktemp("zoo") / "Coast.gml"
    path.write_text(ZOO_FILE)
    return start_shared_lab(path)


@pytest.fixture
def lab(backbone):
    yield backbone
    for network in backbone.client.networks():
        backbone.delete(network["name"], tenant=network["tenant"])


def request(nodes, *links):
    ends = [link.split("-") for link in links]
    return {
        "name": "blue",
        "nodes": [{"id": node, "cpu": 1} for node in nodes],
        "links": [{"source": source, "target": target, "bandwidth": 5} for source, target in ends],
    }


def test_traffic_crosses_a_zoo_backbone(lab):
    assert len(lab.client.topology()["links"]) == 5
    hosts = lab.submit(pair("blue", "New York", "St. John's"))
    assert len(lab.client.network("blue")["links"][0]["paths"][0]["links"]) == 4
    assert throughput(hosts["a"], hosts["b"], 1, udp=10) == pytest.approx(10, rel=0.15)


def test_connected_nodes_reach_each_other_through_others(lab):
    hosts = lab.submit(request("abcde", "a-b", "b-c", "c-d", "d-a"))
    for source, target in permutations("abcd", 2):
        assert ping(hosts[source], hosts[target]) is not None
    assert ping(hosts["a"], hosts["e"]) is None


def test_hosts_follow_a_change_and_what_stays_loses_no_packet(lab):
    before = lab.submit(request("abc", "a-b", "b-c"))
    with Stream(before["a"], before["b"], interval=0.01) as stream:
        lab.client.apply(request("abde", "a-b", "a-d", "d-e"))
        lab.sync()
    after = lab.hypervisor.networks["operator", "blue"].hosts
    assert stream.lost == 0
    assert (after["a"], after["b"]) == (before["a"], before["b"])
    assert sorted(host.name for host in lab.fabric.net.hosts) == ["blue.a", "blue.b", "blue.d", "blue.e"]
    for source, target in permutations(after.values(), 2):
        assert ping(source, target) is not None


def test_an_untagged_node_reaches_a_tagged_one(lab):
    mixed = request("ab", "a-b")
    mixed["nodes"][0]["untagged"] = True
    hosts = lab.submit(mixed)
    assert [end["vlan"] is None for end in lab.client.network("blue")["links"][0]["endpoints"]] == [True, False]
    assert ping(hosts["a"], hosts["b"], size=1472) is not None


def test_a_deleted_network_takes_its_hosts_and_their_programs_with_it(lab):
    devices = lab.fabric.namespace.run("ip", "-brief", "link")
    hosts = lab.submit(request("abc", "a-b", "b-c"))
    hosts["c"].namespace.run("ip", "link", "delete", "eth0")
    with hosts["a"].popen(["sleep", "60"]) as program:
        lab.client.delete("blue")
        lab.sync()
        assert program.wait(5) != 0
    assert lab.fabric.net.hosts == []
    assert lab.fabric.namespace.run("ip", "-brief", "link") == devices


def test_a_second_lab_and_its_end_do_not_disturb_the_first(lab):
    hosts = lab.submit(request("ab", "a-b"))
    with Stream(hosts["a"], hosts["b"], interval=0.01) as stream, Lab(ring(3)) as other:
        theirs = other.submit(request("ab", "a-b"))
        assert ping(theirs["a"], theirs["b"]) is not None
    assert stream.lost == 0
