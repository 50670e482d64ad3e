"""Changing a live network."""

from copy import deepcopy

import pytest

from ryu_vne.formats import dump_request
from ryu_vne.service.errors import NoRoom, Unavailable
from tests.support.world import pair

CHAIN = {
    "name": "blue",
    "nodes": [{"id": "a", "cpu": 1, "pin": "s1"}, {"id": "b", "cpu": 1, "pin": "s3"}, {"id": "c", "cpu": 1}],
    "links": [{"source": "a", "target": "b", "bandwidth": 10}, {"source": "b", "target": "c", "bandwidth": 10}],
}


def never_interrupt(world, link):
    """Fail at the first message to a switch after which the link is not whole."""

    def still_flows():
        assert all(world.deliveries(link))

    world.fabric.after_write = still_flows


def test_applying_the_same_request_again_changes_nothing(world):
    first, outcome = world.apply(CHAIN)
    writes = len(world.fabric.writes)
    assert (outcome, world.apply(CHAIN)) == ("created", (first, "unchanged"))
    assert len(world.fabric.writes) == writes


def test_a_resize_touches_only_the_two_meters(world):
    before = world.submit(pair("blue"))["links"][0]
    world.fabric.writes.clear()
    after, outcome = world.apply(pair("blue", bandwidth=100))
    assert outcome == "changed"
    assert [(change.command, change.rule.rate) for _, change in world.fabric.writes] == [("modify", 100_000)] * 2
    assert after["links"][0]["endpoints"] == before["endpoints"]
    world.check()


@pytest.mark.parametrize("change", [{"bandwidth": 80}, {"protected": True}])
def test_a_link_that_needs_another_route_moves_without_a_gap(world, change):
    before = world.submit(pair("blue"))["links"][0]
    world.submit(pair("neighbour", bandwidth=50))
    never_interrupt(world, before)
    after = world.apply(pair("blue", **change))[0]["links"][0]
    assert after["endpoints"] == before["endpoints"]
    assert after.get("backup", after["paths"][0])["nodes"] == ["s1", "s5", "s4", "s3"]
    world.check()


def test_nodes_and_links_come_and_go_around_what_stays(world):
    before = world.submit(CHAIN)
    never_interrupt(world, before["links"][0])
    changed = deepcopy(CHAIN)
    changed["nodes"][2]["id"] = "d"
    changed["links"] = [{"source": "d", "target": "a", "bandwidth": 5}, {"source": "b", "target": "a", "bandwidth": 10}]
    after, _ = world.apply(changed)
    assert after["links"][1]["endpoints"] == before["links"][0]["endpoints"][::-1]
    assert after["links"][1]["paths"][0]["vlans"] == before["links"][0]["paths"][0]["vlans"][::-1]
    assert world.deliveries(before["links"][1]) == [None, None]
    world.check()


def test_removing_one_of_two_parallel_links_keeps_the_other(world):
    double = pair("blue")
    double["links"].append({"source": "a", "target": "b", "bandwidth": 30})
    kept = world.submit(double)["links"][1]
    assert world.apply(pair("blue", bandwidth=30))[0]["links"] == [kept]


def test_a_node_moves_only_when_its_own_pin_says_so(world):
    home = world.submit(CHAIN)["nodes"]["c"]
    world.submit({"name": "hog", "nodes": [{"id": "x", "cpu": 31, "pin": home}]})
    grown = deepcopy(CHAIN)
    grown["nodes"][2]["cpu"] = 2
    with pytest.raises(NoRoom):
        world.apply(grown)
    grown["nodes"][2]["pin"] = "s5"
    assert world.apply(grown)[0]["nodes"] == {"a": "s1", "b": "s3", "c": "s5"}
    world.check()


def test_a_refused_change_leaves_the_network_as_it_was(world):
    before = world.submit(pair("blue"))
    never_interrupt(world, before["links"][0])
    with pytest.raises(NoRoom) as refusal:
        world.apply(pair("blue", bandwidth=101))
    assert dump_request(refusal.value.suggestion)["links"][0]["bandwidth"] == 100
    world.switch("s4").max_flows = 0
    with pytest.raises(Unavailable, match="table full"):
        world.apply(pair("blue", bandwidth=50, protected=True))
    assert world.show("blue") == before
    world.check()
