"""VLANs and meters run out, and one switch has no meters at all."""

import pytest

from tests.emulation.failures.checks import (
    assert_carries,
    assert_switches_and_ledger_match_networks,
    refusal,
    route,
)
from tests.support.labs import pair, substrate


@pytest.fixture(scope="module")
def shared(start_relayed_lab):
    """Two VLANs a port and three meters a switch. s3 has one access port, s4 no meters, and s5 one link."""
    topology = substrate("s1-s2", "s2-s3", "s3-s4", "s4-s1", "s2-s5")
    topology["nodes"][2]["access_ports"] = [1]
    arguments = ["--vlans", "100-101", "--meter-ids", "1-3"]
    return start_relayed_lab(topology, without_meters=["s4"], serve_arguments=arguments)


def test_a_link_out_of_vlans_is_gone_round_and_a_switch_out_of_meters_hosts_no_more(lab):
    for name in ("first", "second"):
        lab.client.submit(pair(name, "s1", "s2"))
    assert_carries(lab.submit(pair("third", "s1", "s2")))
    assert route(lab, "third") == "s1 s4 s3 s2"
    assert "run out of meters" in refusal(409, lab.client.submit, pair("fourth", "s1", "s3"))
    assert_carries(lab.submit(pair("passing", "s3", "s5")))

    lab.client.delete("first")
    assert_carries(lab.submit(pair("fourth", "s1", "s3")))
    assert_switches_and_ledger_match_networks(lab)


def test_a_rejection_names_the_link_that_is_out_of_vlans(lab):
    lab.client.submit(pair("first", "s1", "s5"))
    lab.client.submit(pair("second", "s3", "s5"))
    detail = refusal(409, lab.client.submit, pair("third", "s2", "s5"))
    assert "VLAN" in detail
    assert "s2-s5" in detail
    lab.client.delete("first")
    assert_carries(lab.submit(pair("third", "s2", "s5")))


def test_a_rejection_says_that_the_access_ports_are_out_of_vlans(lab):
    lab.client.submit(pair("first", "s3", "s2"))
    lab.client.submit(pair("second", "s3", "s1"))
    assert "VLAN" in refusal(409, lab.client.submit, pair("third", "s3", "s2"))
    lab.client.submit(pair("elsewhere", "s2", "s5"))


def test_a_node_takes_a_port_with_vlans_for_all_its_links(lab):
    lab.client.submit(pair("first", "s2", "s5"))
    two_links = pair("second", "s2", "s1")
    two_links["nodes"].append({"id": "c", "pin": "s3"})
    two_links["links"].append({"source": "a", "target": "c", "bandwidth": 5})
    assert_carries(lab.submit(two_links))


def test_a_switch_without_meters_is_named_and_only_passes_traffic_on(lab):
    topology = lab.client.topology()
    assert [node["id"] for node in topology["nodes"] if not node["meters"]] == ["s4"]
    assert any("s4 has no meters" in warning for warning in topology["warnings"])
    assert "no meters" in refusal(409, lab.client.submit, pair("pinned", "s4", "s1"))

    anywhere = {"name": "anywhere", "nodes": [{"id": name, "cpu": 1} for name in "abcde"], "links": []}
    refusal(409, lab.client.submit, anywhere)
    del anywhere["nodes"][-1]
    assert set(lab.client.submit(anywhere)["nodes"].values()) == {"s1", "s2", "s3", "s5"}

    lab.client.submit(pair("in-the-way", "s1", "s2", bandwidth=100))
    assert_carries(lab.submit(pair("passing", "s1", "s3")))
    assert route(lab, "passing") == "s1 s4 s3"
