"""`protected: true`, on a ring of six with a spur."""

from contextlib import ExitStack

import pytest

from tests.emulation.failures.checks import (
    all_rules,
    assert_carries,
    eventually,
    link,
    no_packet_lost,
    places,
    port_down,
    refusal,
    reserved,
    restart,
    state,
    streams,
)
from tests.support.labs import pair, silent_loss, substrate

RING = ["s1-s2", "s2-s3", "s3-s4", "s4-s5", "s5-s6", "s6-s1"]


@pytest.fixture(scope="module")
def shared(start_shared_lab):
    return start_shared_lab(substrate(*RING, "s1-s7"))


def test_traffic_survives_a_failure_at_any_hop_with_the_controller_down(lab):
    untagged = pair("untagged", "s1", "s4", protected=True)
    for node in untagged["nodes"]:
        node["untagged"] = True
    requests = [untagged, pair("tagged", "s1", "s4", protected=True), pair("one-hop", "s2", "s3", protected=True)]
    networks = [lab.submit(request) for request in requests]
    rules = all_rules(lab)
    lab.controllers[0].kill()
    try:
        with streams(*networks) as flowing:
            for link_id in RING:
                with port_down(lab, link_id):
                    for stream in flowing:
                        stream.wait_flowing()
                    for hosts in networks:
                        assert_carries(hosts)
    finally:
        restart(lab)
    assert not any(stream.duplicated for stream in flowing)
    assert all_rules(lab) == rules


def test_the_backup_is_disjoint_and_booked(lab):
    [virtual] = lab.client.submit(pair("blue", "s1", "s3", bandwidth=60, protected=True))["links"]
    assert virtual["paths"][0]["links"] == ["s1-s2", "s2-s3"]
    assert virtual["backup"]["links"] == ["s6-s1", "s5-s6", "s4-s5", "s3-s4"]
    assert reserved(lab) == dict.fromkeys(RING, 60)
    assert [(held["network"], held["backup"]) for held in link(lab, "s5-s6")["reservations"]] == [("blue", True)]
    refusal(409, lab.client.submit, pair("wants-the-backup", "s5", "s6", bandwidth=60))


def test_a_request_with_no_disjoint_pair_is_rejected_for_that(lab):
    assert "disjoint" in refusal(409, lab.client.submit, pair("spur", "s7", "s3", protected=True))
    lab.client.submit(pair("spur", "s7", "s3"))


@pytest.mark.parametrize(("failure", "link_id"), [(port_down, "s2-s3"), (silent_loss, "s1-s2")])
def test_a_network_on_its_backup_says_so_and_is_protected_again_without_loss(lab, failure, link_id):
    hosts = lab.submit(pair("blue", "s1", "s3", protected=True))
    before = places(lab.client.network("blue"))
    with ExitStack() as failing:
        failing.enter_context(failure(lab, link_id))
        eventually(lambda: "unprotected" in lab.client.network("blue").get("reason", ""), True)
        assert_carries(hosts)
        with no_packet_lost(hosts):
            failing.close()
            eventually(lambda: state(lab, "blue"), "active")
            eventually(lambda: reserved(lab), dict.fromkeys(RING, 20))
    assert places(lab.client.network("blue")) == before


def test_losing_the_backup_costs_no_packet(lab):
    hosts = lab.submit(pair("blue", "s1", "s3", protected=True))
    with no_packet_lost(hosts):
        with port_down(lab, "s5-s6"):
            eventually(lambda: state(lab, "blue"), "degraded")
        eventually(lambda: state(lab, "blue"), "active")
