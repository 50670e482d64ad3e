"""A switch refuses flows because its table is full."""

from contextlib import ExitStack, contextmanager

import pytest

from tests.emulation.failures.checks import (
    all_rules,
    assert_carries,
    assert_switches_and_ledger_match_networks,
    eventually,
    layout,
    names,
    no_packet_lost,
    port_down,
    refusal,
    reserved,
    route,
    state,
)
from tests.support.labs import disconnect, pair, ring


@pytest.fixture(scope="module")
def shared(start_shared_lab):
    """Each test fills another switch: the controller avoids one that has failed it lately."""
    return start_shared_lab(ring(7))


@contextmanager
def room_for(lab, switch_id, more_flows):
    switch, vsctl = lab.fabric.switches[switch_id], lab.fabric.ovs.vsctl
    limit = len(switch.dpctl("dump-flows", "--no-stats").splitlines()) + more_flows
    table = ["--id=@table", "create", "Flow_Table", f"flow_limit={limit}", "overflow_policy=refuse"]
    vsctl("--", *table, "--", "set", "Bridge", switch.name, "flow_tables:0=@table")
    try:
        yield
    finally:
        vsctl("clear", "Bridge", switch.name, "flow_tables")


def test_a_refused_flow_rolls_the_network_back_and_the_next_try_goes_round(lab):
    bare = all_rules(lab)
    with room_for(lab, "s2", 1):
        detail = refusal(503, lab.client.submit, pair("blue", "s1", "s3", protected=True))
        assert "switch s2" in detail
        assert "table full" in detail
        assert (all_rules(lab), names(lab), reserved(lab)) == (bare, set(), {})

        assert_carries(lab.submit(pair("blue", "s1", "s3")))
        assert route(lab, "blue") == "s1 s7 s6 s5 s4 s3"


def test_a_refused_change_leaves_the_network_as_it_was(lab):
    hosts = lab.submit(pair("blue", "s3", "s4"))
    rules, before = all_rules(lab), layout(lab.client.network("blue"))
    larger = pair("blue", "s3", "s4", bandwidth=50)
    larger["nodes"].append({"id": "c", "pin": "s5"})
    larger["links"].append({"source": "b", "target": "c", "bandwidth": 5})
    # Room for the flow that delivers, but not for the one that admits, which is sent with the new rate.
    with room_for(lab, "s5", 1), no_packet_lost(hosts):
        assert "table full" in refusal(503, lab.client.apply, larger)
    assert (all_rules(lab), layout(lab.client.network("blue"))) == (rules, before)
    assert reserved(lab) == {"s3-s4": 20}


def test_a_reroute_through_a_full_switch_succeeds_once_it_has_room(lab):
    hosts = lab.submit(pair("blue", "s6", "s7"))
    with ExitStack() as full:
        full.enter_context(room_for(lab, "s1", 0))
        with port_down(lab, "s6-s7"):
            eventually(lambda: any("rerouting failed" in event["detail"] for event in lab.client.events()), True)
            assert state(lab, "blue") == "degraded"
            full.close()
            eventually(lambda: state(lab, "blue"), "active")
            assert_carries(hosts)
            assert_switches_and_ledger_match_networks(lab)


def test_a_switch_that_cannot_take_its_rules_back_degrades_their_network_until_it_can(lab):
    switch = lab.fabric.switches["s7"]
    with room_for(lab, "s7", 2):
        hosts = lab.submit(pair("blue", "s7", "s1"))
        switch.dpctl("del-flows", "in_port=1,vlan_tci=0x1000/0x1000")
        switch.dpctl("add-flow", "cookie=0x77,priority=5,in_port=2,actions=drop")
        disconnect(lab, "s7")
        lab.connect(["s7"])
        eventually(lambda: "table full" in lab.client.network("blue").get("reason", ""), True)
        switch.dpctl("del-flows", "cookie=0x77/-1")
        eventually(lambda: state(lab, "blue"), "active", 15)
        assert_carries(hosts)
