"""The main job, on each framework: discover, embed with BIRD-VNE, carry metered traffic, delete."""

from itertools import permutations

import pytest

from ryu_vne.client import ApiError
from ryu_vne.lab import ping, throughput
from tests.support.frames import Flood, frame, mac_of
from tests.support.labs import pair, rules, substrate
from tests.support.serving import COMPILED

RESERVED = 20
LOOPS = substrate("s1-s2", "s2-s3", "s3-s4", "s4-s1", "s2-s4", "s1-s2", bandwidth=50)
BLUE = {
    "name": "blue",
    "nodes": [{"id": "web", "cpu": 4, "pin": "s1"}, {"id": "db", "cpu": 8, "pin": "s3"}, {"id": "log", "cpu": 1}],
    "links": [
        {"source": "web", "target": "db", "bandwidth": RESERVED},
        {"source": "db", "target": "log", "bandwidth": 5},
    ],
}


@pytest.mark.parametrize(("framework", "logged"), [("ryu", "Ryu 4.34"), ("os-ken", "os-ken")])
def test_a_network_is_embedded_carries_what_it_reserved_and_goes_without_trace(start_lab, framework, logged):
    lab = start_lab(LOOPS, environment={"RYU_VNE_FRAMEWORK": framework, **COMPILED})
    assert f"running on {logged}" in lab.controllers[0].log.read_text()
    topology = lab.client.topology()
    assert topology["warnings"] == []
    assert {(link["id"], link["source_port"], link["target_port"]) for link in topology["links"]} == {
        (link.id, link.source_port, link.target_port) for link in lab.substrate.links
    }
    idle = {switch: rules(lab, switch) for switch in lab.fabric.switches}

    network = lab.client.submit(BLUE, algorithm="bird")
    assert (network["algorithm"], network["state"]) == ("bird", "active")
    hosts = lab.hypervisor.attach(network)
    for source, target in permutations(hosts.values(), 2):
        assert ping(source, target, size=1472) is not None
    web, db = hosts["web"], hosts["db"]
    assert throughput(web, db) >= 0.85 * RESERVED
    assert throughput(db, web) >= 0.85 * RESERVED
    for host in (web, db):
        host.unshape()
    large = frame(mac_of(db), mac_of(web), 1500)
    with Flood(web, db, large, 5 * RESERVED, 4) as there, Flood(db, web, large, 5 * RESERVED, 4) as back:
        assert 0.85 * RESERVED <= there.result() <= 1.10 * RESERVED
        assert 0.85 * RESERVED <= back.result() <= 1.10 * RESERVED

    holding = {
        link["id"] for link in lab.client.links() for held in link["reservations"] if held["bandwidth"] == RESERVED
    }
    assert holding == set(network["links"][0]["paths"][0]["links"])
    with pytest.raises(ApiError, match="51 Mbit/s") as refusal:
        lab.client.submit(pair("red", "s1", "s3", 51), algorithm="bird")
    assert refusal.value.status == 409

    lab.client.delete("blue")
    assert {switch: rules(lab, switch) for switch in lab.fabric.switches} == idle
    assert not any(link["reserved"] for link in lab.client.links())
    assert ping(web, db) is None
