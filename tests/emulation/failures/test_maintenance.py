"""Drain, undrain and rebalance under running traffic."""

import json

import pytest

from tests.emulation.failures.checks import (
    all_rules,
    assert_switches_and_ledger_match_networks,
    command,
    eventually,
    link,
    no_packet_lost,
    places,
    port_down,
    refusal,
    reserved,
    route,
)
from tests.support.labs import pair, substrate


@pytest.fixture(scope="module")
def shared(start_shared_lab):
    """Three disjoint routes from s1 to s3, of one, two and three hops."""
    return start_shared_lab(substrate("s1-s3", "s1-s2", "s2-s3", "s1-s4", "s4-s5", "s5-s3"))


def rehearsed(lab, *words):
    """Run a command, after checking that its dry run changes nothing and foretells it."""
    before = all_rules(lab), reserved(lab), [found["state"] for found in lab.client.links()]
    plan = json.loads(command(lab, *words, "--dry-run", "--json").stdout)
    assert (all_rules(lab), reserved(lab), [found["state"] for found in lab.client.links()]) == before
    done = json.loads(command(lab, *words, "--json").stdout)
    assert plan == {**done, "dry_run": True}
    return [(move["network"], move["before"], move["after"]) for move in done["moved"]]


def test_a_link_is_drained_and_a_rebalance_brings_traffic_back(lab):
    hosts = lab.submit(pair("blue", "s1", "s3"))
    before = places(lab.client.network("blue"))
    with no_packet_lost(hosts):
        assert rehearsed(lab, "drain", "s1-s3") == [("blue", ["s1-s3"], ["s1-s2", "s2-s3"])]
        assert link(lab, "s1-s3")["state"] == "drained"
        assert "s1-s3" not in lab.client.submit(pair("new", "s1", "s3"), dry_run=True)["links"][0]["paths"][0]["links"]
        assert lab.client.rebalance()["moved"] == []
        with port_down(lab, "s1-s3"):
            eventually(lambda: link(lab, "s1-s3")["state"], "down")

        lab.client.undrain("s1-s3")
        lab.wait_ready()
        assert route(lab, "blue") == "s1 s2 s3"
        assert rehearsed(lab, "rebalance") == [("blue", ["s1-s2", "s2-s3"], ["s1-s3"])]
    assert places(lab.client.network("blue")) == before
    assert_switches_and_ledger_match_networks(lab)


def test_a_drained_switch_loses_passing_traffic_and_keeps_its_nodes(lab):
    request = pair("protected", "s1", "s3", protected=True)
    request["nodes"][0]["untagged"] = True
    protected, resident = lab.submit(request), lab.submit(pair("resident", "s2", "s3"))
    with no_packet_lost(protected, resident):
        moves = lab.client.drain("s2")
        [move], [stuck] = moves["moved"], moves["stuck"]
        assert (move["network"], move["after"]) == ("protected", ["s1-s3", "s1-s4", "s4-s5", "s5-s3"])
        assert stuck["network"] == "resident"
        assert "node a is on s2" in stuck["reason"]
        assert "drained" in refusal(409, lab.client.submit, pair("new", "s2", "s1"))

        lab.client.undrain("s2")
        assert [move["after"] for move in lab.client.rebalance()["moved"]] == [["s1-s3", "s1-s2", "s2-s3"]]


def test_traffic_with_nowhere_to_go_stays_until_there_is_room(lab):
    hosts = lab.submit(pair("large", "s4", "s5", bandwidth=60))
    lab.client.submit(pair("in-the-way", "s1", "s4", bandwidth=60))
    with no_packet_lost(hosts):
        assert [stuck["network"] for stuck in lab.client.drain("s4-s5")["stuck"]] == ["large"]
        assert route(lab, "large") == "s4 s5"
        lab.client.delete("in-the-way")
        eventually(lambda: route(lab, "large"), "s4 s1 s3 s5")
    lab.client.undrain("s4-s5")
