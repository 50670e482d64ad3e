"""Links and switches fail under running traffic. Tests take turns round the ring, so damping seldom slows them."""

from contextlib import contextmanager

import pytest

from ryu_vne.lab.processes import wait_until
from tests.emulation.failures.checks import (
    assert_carries,
    assert_switches_and_ledger_match_networks,
    events,
    eventually,
    layout,
    link,
    no_packet_lost,
    places,
    port_down,
    reserved,
    route,
    state,
)
from tests.support.labs import pair, ring, silent_loss


@pytest.fixture(scope="module")
def shared(start_relayed_lab):
    return start_relayed_lab(ring(7), serve_arguments=["--switch-timeout", "3"])


@contextmanager
def powered_off(lab, switch_id):
    lab.fabric.switches[switch_id].stop()
    try:
        yield
    finally:
        lab.fabric.switches[switch_id].start()


@pytest.mark.parametrize(("failure", "link_id"), [(port_down, "s1-s2"), (silent_loss, "s2-s3")])
def test_only_the_virtual_link_on_a_failed_link_is_rerouted(lab, failure, link_id):
    request = pair("blue", "s1", "s3")
    request["nodes"].append({"id": "c", "cpu": 1, "pin": "s4"})
    request["links"].append({"source": "b", "target": "c", "bandwidth": 10})
    hosts, bystander = lab.submit(request), lab.submit(pair("bystander", "s5", "s6"))
    blue, other = lab.client.networks()

    with no_packet_lost(bystander, {"a": hosts["b"], "b": hosts["c"]}), failure(lab, link_id):
        eventually(lambda: route(lab, "blue"), "s1 s7 s6 s5 s4 s3")
        assert_carries(hosts)
        assert not link(lab, link_id)["up"]
        assert_switches_and_ledger_match_networks(lab)

    moved, unmoved = lab.client.networks()
    assert (moved["state"], places(moved)) == ("active", places(blue))
    assert moved["links"][1]["paths"] == blue["links"][1]["paths"]
    assert layout(unmoved) == layout(other)


def test_a_dead_switch_is_routed_round_and_its_own_nodes_wait_for_it(lab):
    passing = lab.submit(pair("passing", "s3", "s5"))
    free_to_move = pair("resident", "s4", "s5")
    resident = lab.submit(free_to_move)
    del free_to_move["nodes"][0]["pin"]
    before = places(lab.client.apply(free_to_move))

    with powered_off(lab, "s4"):
        eventually(lambda: route(lab, "passing"), "s3 s2 s1 s7 s6 s5")
        assert_carries(passing)
        reason = "node a is on switch s4, which is not connected"
        eventually(lambda: lab.client.network("resident").get("reason"), reason)
        assert state(lab, "resident") == "degraded"

    eventually(lambda: state(lab, "resident"), "active")
    assert places(lab.client.network("resident")) == before
    assert_carries(resident)


def test_a_switch_that_hangs_with_its_ports_up_is_routed_round(lab):
    hosts = lab.submit(pair("passing", "s1", "s3"))
    with lab.relays["s2"].stalled(echoes=False), silent_loss(lab, "s1-s2"), silent_loss(lab, "s2-s3"):
        eventually(lambda: route(lab, "passing"), "s1 s7 s6 s5 s4 s3")
        assert_carries(hosts)


def test_what_has_no_room_is_degraded_and_heals_when_room_is_made(lab):
    hosts = lab.submit(pair("large", "s5", "s6", bandwidth=60))
    lab.client.submit(pair("small", "s5", "s6", bandwidth=30))
    lab.client.submit(pair("in-the-way", "s1", "s2", bandwidth=60))

    with port_down(lab, "s5-s6"):
        eventually(lambda: route(lab, "small"), "s5 s4 s3 s2 s1 s7 s6")
        eventually(lambda: reserved(lab)["s1-s2"], 90)
        large = lab.client.network("large")
        assert large["state"] == "degraded"
        assert "s5-s6, which is down" in large["reason"]

        lab.client.delete("in-the-way")
        eventually(lambda: state(lab, "large"), "active")
        assert_carries(hosts)
        assert_switches_and_ledger_match_networks(lab)
    for kind in ("degraded", "healed"):
        wait_until(lambda kind=kind: "large" in [event["network"] for event in events(lab, kind)], f"a {kind} event")


def test_what_has_no_room_heals_when_its_link_returns(lab):
    hosts = lab.submit(pair("waiting", "s6", "s7", bandwidth=60))
    lab.client.submit(pair("in-the-way", "s1", "s2", bandwidth=60))
    with port_down(lab, "s6-s7"):
        eventually(lambda: state(lab, "waiting"), "degraded")
    eventually(lambda: state(lab, "waiting"), "active")
    assert_carries(hosts)


def test_a_flapping_link_is_left_unused_until_it_has_been_steady(lab):
    hosts = lab.submit(pair("shaken", "s7", "s1"))
    around = "s7 s6 s5 s4 s3 s2 s1"
    with port_down(lab, "s7-s1"):
        eventually(lambda: route(lab, "shaken"), around)
        assert_carries(hosts)
    lab.wait_ready()

    with no_packet_lost(hosts):
        for _ in range(2):
            with port_down(lab, "s7-s1"):
                eventually(lambda: link(lab, "s7-s1")["state"], "down")
            eventually(lambda: link(lab, "s7-s1")["state"], "damped")
        assert lab.client.rebalance()["moved"] == []
        lab.client.submit(pair("newcomer", "s7", "s1"))
        assert route(lab, "newcomer") == around

    eventually(lambda: link(lab, "s7-s1")["state"], "up")
    assert {move["network"] for move in lab.client.rebalance()["moved"]} == {"shaken", "newcomer"}
