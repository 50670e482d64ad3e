"""A network is changed, measured and deleted while it carries traffic."""

import pytest

from ryu_vne.lab import Transfer, ping, throughput
from ryu_vne.lab.processes import wait_until
from tests.emulation.failures.checks import (
    all_rules,
    assert_carries,
    assert_switches_and_ledger_match_networks,
    layout,
    link,
    no_packet_lost,
    places,
    refusal,
    route,
)
from tests.support.labs import pair, ring


@pytest.fixture(scope="module")
def shared(start_relayed_lab):
    return start_relayed_lab(ring(4))


def with_third_node(request, bandwidth):
    """The new link comes first, so the old one changes its place in the list."""
    nodes = [{"id": "c", "cpu": 2, "pin": "s3"}, *request["nodes"]]
    links = [{"source": "b", "target": "c", "bandwidth": bandwidth}, *request["links"]]
    return {**request, "nodes": nodes, "links": links}


def test_nodes_and_links_come_and_go_and_the_rest_loses_no_packet(lab):
    request = pair("blue", "s1", "s2")
    hosts = lab.submit(request)
    before, rules = lab.client.network("blue"), all_rules(lab)
    with no_packet_lost(hosts):
        grown = lab.client.apply(with_third_node(request, 10))
        assert grown["outcome"] == "changed"
        assert [grown["links"][1][key] for key in ("paths", "endpoints")] == [
            before["links"][0][key] for key in ("paths", "endpoints")
        ]
        assert_carries({"a": hosts["a"], "b": lab.hypervisor.attach(grown)["c"]})

        sent = [relay.changes for relay in lab.relays.values()]
        assert lab.client.apply(with_third_node(request, 10))["outcome"] == "unchanged"
        refusal(409, lab.client.apply, with_third_node(pair("blue", "s1", "s2", bandwidth=30), 101))
        assert [relay.changes for relay in lab.relays.values()] == sent
        assert layout(lab.client.network("blue")) == layout(grown)

        assert layout(lab.client.apply(request)) == layout(before)
    assert all_rules(lab) == rules


def test_a_link_is_resized_rerouted_and_protected_without_loss(lab):
    hosts = lab.submit(pair("blue", "s1", "s2", bandwidth=2))
    before = places(lab.client.network("blue"))
    lab.client.submit(pair("neighbour", "s1", "s2", bandwidth=60))
    with no_packet_lost(hosts):
        for changes, expected in (
            ({"bandwidth": 40}, "s1 s2"),
            ({"bandwidth": 40, "protected": True}, "s1 s2"),
            ({"bandwidth": 41}, "s1 s4 s3 s2"),
            ({"bandwidth": 10}, "s1 s4 s3 s2"),
        ):
            assert places(lab.client.apply(pair("blue", "s1", "s2", **changes))) == before
            assert route(lab, "blue") == expected
    assert_switches_and_ledger_match_networks(lab)
    hosts["a"].unshape()
    assert 5 < throughput(hosts["a"], hosts["b"], 2, udp=30) < 13


def test_links_shows_measured_traffic_and_meter_drops(lab):
    hosts = lab.submit(pair("flooding", "s1", "s2", bandwidth=5))
    lab.client.submit(pair("idle", "s1", "s2"))

    def settled():
        shown = link(lab, "s1-s2")
        flooding, idle = shown["reservations"]
        rates = shown["measured"], flooding["measured"]
        metered = all(4 < (rate or 0) < 6 for rate in rates) and 10 < flooding["dropped"] < 20
        return metered and idle["measured"] is not None and shown

    hosts["a"].unshape()
    with Transfer(hosts["a"], hosts["b"], 30, udp=20):
        shown = wait_until(settled, "5 Mbit/s to pass and 15 to be dropped", 25, pause=0.2)
    flooding, idle = shown["reservations"]
    assert (idle["measured"], idle["dropped"]) == (0, 0)
    assert shown["dropped"] == flooding["dropped"]
    assert (link(lab, "s3-s4")["measured"] or 0) < 0.1
    sender, receiver = wait_until(lambda: lab.client.network("flooding")["links"][0].get("traffic"), "both meters")
    assert sender["dropped_packets"] > 1000
    assert receiver["dropped_packets"] == 0


def test_deleting_leaves_no_flow_meter_or_group(lab):
    bare = all_rules(lab)
    request = with_third_node(pair("blue", "s1", "s2", protected=True), 10)
    request["nodes"][1]["untagged"] = True
    hosts = lab.submit(request)
    assert_carries(hosts)
    assert all(any(rule.startswith(kind) for rule in all_rules(lab)["s1"]) for kind in ("meter=", "group_id="))
    lab.client.delete("blue")
    assert all_rules(lab) == bare
    wait_until(lambda: ping(hosts["a"], hosts["b"]) is None, "traffic to stop", 10)
