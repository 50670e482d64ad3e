"""More work than the switches can do within a time-out, and a controller that cannot listen."""

import time
from collections import Counter
from threading import Event

import pytest

from tests.emulation.failures.checks import (
    assert_switches_and_ledger_match_networks,
    eventually,
    in_background,
    layout,
    link,
    no_packet_lost,
    port_down,
)
from tests.support.labs import freeze, pair, substrate, thaw

TIMEOUT_SECONDS = 2
SECONDS_PER_CHANGE = 0.02
NETWORKS = 100


@pytest.fixture(scope="module")
def shared(start_relayed_lab):
    """Two spines and three leaves."""
    links = (f"spine{spine}-leaf{leaf}" for spine in (1, 2) for leaf in (1, 2, 3))
    return start_relayed_lab(
        substrate(*links, bandwidth=1000, cpu=1000), serve_arguments=["--switch-timeout", str(TIMEOUT_SECONDS)]
    )


def kinds_since(lab, event):
    return Counter(each["kind"] for each in lab.client.events(after=event["id"], limit=1000))


def test_a_cut_behind_slow_switches_takes_down_that_link_alone(lab):
    client, done = lab.client, Event()
    client.drain("spine2")
    for number in range(NETWORKS):
        client.submit(pair(f"n{number}", "leaf1", "leaf2", bandwidth=1))
    bystander = lab.submit(pair("bystander", "leaf2", "leaf3"))
    client.undrain("spine2")
    before, last_event, sent = layout(client.network("bystander")), client.events()[-1], lab.relays["spine2"].changes

    def read_as_a_dashboard():
        while not done.wait(0.1):
            client.links()

    for relay in lab.relays.values():
        relay.seconds_per_change = SECONDS_PER_CHANGE
    reader = in_background(read_as_a_dashboard)
    try:
        with no_packet_lost(bystander), port_down(lab, "spine1-leaf1"):
            eventually(lambda: link(lab, "spine1-leaf1")["reserved"], 0, 60)
            assert kinds_since(lab, last_event) == {"link-down": 1, "rerouted": NETWORKS}
    finally:
        done.set()
        for relay in lab.relays.values():
            relay.seconds_per_change = 0
    reader.result()
    # Each rule was sent once, though the switch needed more than a time-out for them.
    assert lab.relays["spine2"].changes - sent == 2 * NETWORKS > TIMEOUT_SECONDS / SECONDS_PER_CHANGE
    assert layout(client.network("bystander")) == before
    assert client.overview(limit=1)["counts"]["active"] == NETWORKS + 1
    assert_switches_and_ledger_match_networks(lab)


def test_time_in_which_the_controller_stood_still_is_no_evidence(lab):
    last_event = lab.client.events()[-1]
    with lab.relays["leaf1"].stalled():
        waiting = in_background(lab.client.submit, pair("patient", "leaf1", "leaf2"))
        lab.relays["leaf1"].wait_for_held_change()
        freeze(lab.controllers[0])
    try:
        time.sleep(1.5 * TIMEOUT_SECONDS)
    finally:
        thaw(lab.controllers[0])
    assert waiting.result()["state"] == "active"
    time.sleep(1)
    assert kinds_since(lab, last_event) == {"created": 1}
