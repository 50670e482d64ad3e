"""A switch reconnects, restarts, or is away for a while."""

import re

import pytest

from ryu_vne.lab import ping
from ryu_vne.lab.traffic import frames_received
from tests.emulation.failures.checks import (
    all_rules,
    assert_carries,
    command,
    eventually,
    no_packet_lost,
    places,
    refusal,
)
from tests.support.labs import disconnect, pair, ring


@pytest.fixture(scope="module")
def shared(start_shared_lab):
    """Few VLANs, so that they are soon reused, and no periodic audit to mend things first."""
    arguments = ["--vlans", "100-105", "--meter-ids", "1000-1099", "--audit-interval", "3600"]
    return start_shared_lab(ring(3), serve_arguments=arguments)


def test_audit_lists_drift_and_a_reconnect_mends_only_that(lab):
    hosts = lab.submit(pair("edited", "s1", "s2", protected=True))
    bystander = lab.submit(pair("bystander", "s3", "s1"))
    switch = lab.fabric.switches["s2"]
    switch.dpctl("add-meter", "meter=1,kbps,band=type=drop,rate=5")
    switch.dpctl("add-group", "group_id=1,type=all,bucket=output:3")
    switch.dpctl("add-flow", "cookie=0x77,priority=50000,in_port=2,tcp,actions=meter:1,group:1")
    switch.dpctl("add-flow", "table=1,priority=0,actions=controller")
    wanted = all_rules(lab)
    assert command(lab, "audit").returncode == 0

    switch.dpctl("del-flows", "in_port=1,vlan_tci=0x1000/0x1000")
    our_meter = re.search(r"meter=10\d\d", switch.dpctl("dump-meters"))[0]
    switch.dpctl("mod-meter", f"{our_meter},kbps,band=type=drop,rate=999000")
    switch.dpctl("add-meter", "meter=1099,kbps,band=type=drop,rate=5")
    edited = switch.rules()
    listed = command(lab, "audit")
    assert listed.returncode == 1
    found = re.findall(r"(s\d)\W+(missing|changed|stray)\W+(\w+)", listed.stdout)
    assert sorted(found) == [("s2", "changed", "meter"), ("s2", "missing", "flow"), ("s2", "stray", "meter")]
    assert switch.rules() == edited

    with no_packet_lost(bystander):
        disconnect(lab, "s2")
        lab.connect(["s2"])
        eventually(lambda: all_rules(lab), wanted)
    assert_carries(hosts)
    switch.dpctl("del-meter", "meter=1")
    switch.dpctl("del-groups", "group_id=1")
    switch.dpctl("del-flows", "table=1")


def test_a_restarted_switch_gets_its_flows_meters_and_groups_back(lab):
    hosts = lab.submit(pair("blue", "s1", "s2", protected=True))
    before, switch = lab.client.network("blue"), lab.fabric.switches["s1"]
    wanted = switch.rules()
    switch.stop()
    switch.start()
    eventually(switch.rules, wanted)
    assert_carries(hosts)
    eventually(lambda: lab.client.network("blue")["state"], "active")
    assert places(lab.client.network("blue")) == places(before)


def test_a_network_deleted_while_its_switch_is_away_reaches_nobody_and_is_cleaned_off(lab):
    bare = lab.fabric.switches["s3"].rules()
    old = lab.submit(pair("old", "s3", "s2"))
    end = lab.client.network("old")["links"][0]["endpoints"][1]
    disconnect(lab, "s3")
    lab.client.delete("old")
    assert lab.client.audit()["unreachable"] == ["s3"]
    assert "not connected" in refusal(409, lab.client.submit, pair("early", "s3", "s2"))

    # These take every VLAN of the port where the old network ended, while s3 still sends its frames to s2.
    heirs = [lab.client.submit(pair(f"heir{number}", "s1", "s2", bandwidth=1)) for number in range(6)]
    assert end in [heir["links"][0]["endpoints"][1] for heir in heirs]
    assert lab.fabric.switches["s3"].rules() != bare
    received = frames_received(old["b"])
    assert ping(old["a"], old["b"]) is None
    assert frames_received(old["b"]) == received

    lab.connect(["s3"])
    lab.wait_ready()
    assert lab.fabric.switches["s3"].rules() == bare
    assert_carries(lab.submit(pair("new", "s3", "s2")))
