"""One switch is slow to confirm its rules, or never does."""

import time

import pytest

from ryu_vne.lab.processes import wait_until
from tests.emulation.failures.checks import (
    all_rules,
    assert_carries,
    assert_switches_and_ledger_match_networks,
    events,
    eventually,
    in_background,
    layout,
    names,
    no_packet_lost,
    refusal,
    reserved,
)
from tests.support.labs import pair, substrate


@pytest.fixture(scope="module")
def shared(start_relayed_lab):
    """No route avoids s2, which the tests slow down; s3 and s4 do not need it."""
    return start_relayed_lab(substrate("s1-s2", "s2-s3", "s3-s4"))


def test_the_answer_waits_for_a_slow_switch_and_nothing_else_does(lab):
    with lab.relays["s2"].stalled():
        slow = in_background(lab.client.submit, pair("slow", "s1", "s3"))
        lab.relays["s2"].wait_for_held_change()
        lab.client.submit(pair("quick", "s3", "s4"))
        lab.client.delete("quick")
        assert names(lab) == set()
        assert not slow.done()
    assert_carries(lab.hypervisor.attach(slow.result()))


def test_a_drain_accounts_for_a_network_that_is_being_installed(lab):
    with lab.relays["s2"].stalled():
        slow = in_background(lab.client.submit, pair("slow", "s1", "s3"))
        lab.relays["s2"].wait_for_held_change()
        drain = in_background(lab.client.drain, "s3")
        wait_until(lambda: events(lab, "drained"), "the drain to begin")
        time.sleep(0.2)
    stuck = [stuck["network"] for stuck in drain.result()["stuck"]]
    lab.client.undrain("s3")
    assert slow.result()["nodes"]["b"] == "s3"
    assert stuck == ["slow"]


def test_a_time_out_rolls_back_a_submit_and_a_change_even_if_the_rules_arrive_late(lab):
    hosts = lab.submit(pair("kept", "s2", "s3"))
    rules, booked, kept = all_rules(lab), reserved(lab), layout(lab.client.network("kept"))
    with no_packet_lost(hosts):
        with lab.relays["s2"].stalled():
            change = in_background(refusal, 503, lab.client.apply, pair("kept", "s2", "s3", bandwidth=50))
            submit = in_background(refusal, 503, lab.client.submit, pair("doomed", "s1", "s3"))
            for detail in (change.result(), submit.result()):
                assert "switch s2 did not answer" in detail
            assert all_rules(lab) == rules
            assert reserved(lab) == booked
            assert_carries(lab.submit(pair("elsewhere", "s3", "s4")))
            lab.delete("elsewhere")
        lab.wait_ready()
    eventually(lambda: all_rules(lab), rules)
    assert [layout(network) for network in lab.client.networks()] == [kept]
    assert_switches_and_ledger_match_networks(lab)


def test_a_silent_switch_is_given_up_and_taken_back(lab):
    hosts = lab.submit(pair("resident", "s1", "s2"))
    lab.client.submit(pair("deleted", "s1", "s2"))
    with no_packet_lost(hosts):
        with lab.relays["s1"].stalled(echoes=False):
            lab.client.delete("deleted")
            eventually(lambda: lab.client.network("resident")["state"], "degraded")
            assert "s1" in refusal(409, lab.client.submit, pair("refused", "s1", "s2"))
            lab.client.submit(pair("elsewhere", "s2", "s4"))
        eventually(lambda: lab.client.network("resident")["state"], "active")
    assert_switches_and_ledger_match_networks(lab)
