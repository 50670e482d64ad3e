"""The topology file is reloaded, disagrees with the wiring, or lowers a capacity below what is booked."""

import json
import signal
from contextlib import contextmanager

import pytest

from ryu_vne.lab import ping
from ryu_vne.lab.processes import wait_until
from tests.emulation.failures.checks import (
    assert_carries,
    assert_switches_and_ledger_match_networks,
    eventually,
    layout,
    link,
    logged,
    no_packet_lost,
    places,
    refusal,
    reserved,
    route,
    state,
)
from tests.support.labs import pair, ring


@pytest.fixture(scope="module")
def shared(start_shared_lab):
    return start_shared_lab(ring(4))


@contextmanager
def edited_file(lab):
    """Gives the file's nodes and links by id, and a function that saves them. The file is put back afterwards."""
    original = lab.topology_file.read_text()
    nodes, links = ({part["id"]: part for part in json.loads(original)[kind]} for kind in ("nodes", "links"))

    def save():
        lab.topology_file.write_text(json.dumps({"nodes": [*nodes.values()], "links": [*links.values()]}))

    try:
        yield nodes, links, save
    finally:
        lab.topology_file.write_text(original)
        lab.client.reload_topology()


def hang_up(lab):
    lab.controllers[0].process.send_signal(signal.SIGHUP)


@pytest.mark.parametrize("reload", [hang_up, lambda lab: lab.client.reload_topology()], ids=["SIGHUP", "API"])
def test_a_reload_takes_effect_and_disturbs_nothing(lab, reload):
    hosts = lab.submit(pair("blue", "s1", "s2"))
    before, large = layout(lab.client.network("blue")), pair("large", "s1", "s2", bandwidth=150)
    refusal(409, lab.client.submit, large)
    with edited_file(lab) as (_, links, save), no_packet_lost(hosts):
        links["s1-s2"]["bandwidth"] = 200
        save()
        reload(lab)
        eventually(lambda: link(lab, "s1-s2")["capacity"], 200)
        lab.client.submit(large)
        lab.client.delete("large")
    assert layout(lab.client.network("blue")) == before


def test_a_bad_file_is_refused_and_the_old_one_stays(lab):
    before = lab.client.topology()
    with edited_file(lab) as (_, links, save):
        links["s1-s2"]["bandwidth"] = 200
        links["s2-s3"]["target"] = "nowhere"
        save()
        detail = refusal(422, lab.client.reload_topology)
        assert lab.topology_file.name in detail
        assert "nowhere" in detail
        lab.topology_file.unlink()
        hang_up(lab)
        logged(lab, "No such file")
        assert lab.client.topology() == before
        assert_carries(lab.submit(pair("blue", "s2", "s3")))


def test_where_file_and_wiring_disagree_is_reported(lab):
    assert lab.client.topology()["warnings"] == []
    with edited_file(lab) as (nodes, links, save):
        del links["s2-s3"]
        links["s1-s3"] = {"id": "s1-s3", "source": "s1", "target": "s3", "bandwidth": 100}
        nodes["s4"]["access_ports"].append(77)
        nodes["s9"] = {"id": "s9", "dpid": 9, "cpu": 1}
        save()
        warnings = lab.client.reload_topology()["warnings"]
        assert sorted(warning.partition(";")[0] for warning in warnings) == [
            "access port 77 of switch s4 does not exist",
            "link s1-s3 is in the topology file, but was not found",
            "link s2-s3 (ports 4 and 3) is not in the topology file",
            "switch s9 (dpid 9) is not connected",
            "the capacity of 1 link is assumed from port speeds, like 10000 Mbit/s on s2-s3",
        ]
        assert_carries(lab.submit(pair("blue", "s1", "s3")))
        assert route(lab, "blue") != "s1 s3"
        logged(lab, "link s1-s3 is in the topology file, but was not found")
    assert lab.client.topology()["warnings"] == []


def test_a_lowered_bandwidth_moves_or_suspends_the_newest_networks(lab):
    oldest, suspended, moved = (lab.submit(pair(name, "s1", "s2", bandwidth=30)) for name in ("1st", "2nd", "3rd"))
    lab.client.submit(pair("in-the-way", "s3", "s4", bandwidth=60))
    before = [places(network) for network in lab.client.networks()]
    with no_packet_lost(oldest, moved), edited_file(lab) as (_, links, save):
        for bandwidth, name, expected in ((60, "3rd", "s1 s4 s3 s2"), (30, "2nd", None)):
            links["s1-s2"]["bandwidth"] = bandwidth
            save()
            lab.client.reload_topology()
            eventually(lambda name=name: route(lab, name), expected)
        eventually(lambda: reserved(lab), {"s1-s2": 30, "s2-s3": 30, "s3-s4": 90, "s4-s1": 30})
        assert state(lab, "2nd") == "degraded"
        assert "suspended" in lab.client.network("2nd")["reason"]
        wait_until(lambda: ping(suspended["a"], suspended["b"]) is None, "traffic to stop", 10)

    eventually(lambda: state(lab, "2nd"), "active")
    assert_carries(suspended)
    assert [places(network) for network in lab.client.networks()] == before
    assert_switches_and_ledger_match_networks(lab)


def test_a_lowered_cpu_is_reported_and_moves_no_node(lab):
    for name in ("older", "newer"):
        lab.client.submit(pair(name, "s1", "s2"))
    with edited_file(lab) as (nodes, _, save):
        nodes["s1"]["cpu"] = 1
        save()
        assert lab.client.reload_topology()["warnings"] == ["switch s1 has 1 CPU, but 2 is booked"]
        assert (state(lab, "older"), state(lab, "newer")) == ("active", "degraded")
        assert lab.client.network("newer")["nodes"]["a"] == "s1"
        refusal(409, lab.client.submit, pair("more", "s1", "s2"))
    assert state(lab, "newer") == "active"
