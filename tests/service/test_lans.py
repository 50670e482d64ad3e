"""A network as one Ethernet, on modelled switches."""

import random

import pytest

from ryu_vne.dataplane.rules import CONTROLLER_PORT
from ryu_vne.model.lan import ADDRESSES_PER_ENDPOINT
from ryu_vne.service.errors import NoRoom
from ryu_vne.service.learning import AGEING_SECONDS
from tests.support.lans import assert_is_one_ethernet, endpoints, introduce, lan, mac, random_lan, send
from tests.support.switch_model import Frame
from tests.support.world import MESH, pair, substrate

HUB = {"kind": "switch"}
TRIANGLE = lan("blue", {"a": {"pin": "s1"}, "b": {"pin": "s3"}, "c": {"pin": "s4"}}, "a-b:10 b-c:20 c-a:5")


def on(port):
    return {"port": port, "untagged": True}


def learned(world, network):
    introduce(world, network)
    return network


@pytest.mark.parametrize("seed", range(40))
def test_any_shape_is_one_ethernet_and_stays_one_through_changes(make_world, seed):
    world, draw = make_world(substrate(MESH, bandwidth=1000, access_ports=range(1, 9))), random.Random(seed)
    for _ in range(3):
        assert world.apply(random_lan(draw))[0]["state"] == "active"
        world.check()
    world.delete("blue")
    assert world.leftovers() == []
    assert not any(world.service.bookings.ids.values())


@pytest.mark.parametrize("seed", range(15))
def test_a_protected_lan_outlives_any_cable_without_the_controller(make_world, seed):
    world = make_world(substrate(MESH, bandwidth=1000, access_ports=range(1, 9)))
    network = learned(world, world.submit({**random_lan(random.Random(seed)), "protected": True}))
    for cable in world.cables.values():
        world.fabric.down = set(cable)
        assert_is_one_ethernet(world, network)


@pytest.mark.parametrize("seed", range(8))
def test_a_drain_interrupts_no_member_at_any_message(make_world, seed):
    world, draw = make_world(substrate(MESH, bandwidth=1000, access_ports=range(1, 9))), random.Random(seed)
    network = learned(world, world.submit(random_lan(draw)))
    world.fabric.after_write = lambda: assert_is_one_ethernet(world, network)
    for link in draw.sample(sorted(world.cables), 2):
        world.service.maintenance.drain(link, actor="operator")
        world.service.maintenance.undrain(link, actor="operator")
    world.check()


def test_each_link_books_the_broadcast_rate_beside_its_own(world):
    network = world.submit(lan("blue", {"a": {"pin": "s1"}, "b": {"pin": "s2"}}, "a-b:20"))
    assert (network["broadcast"], network["links"][0]["bandwidth"], world.link("s1-s2")["reserved"]) == (1, 20, 21)
    with pytest.raises(NoRoom, match="books 1 Mbit/s more than it asks, for broadcast") as refusal:
        world.submit(lan("red", {"a": {"pin": "s1"}, "b": {"pin": "s2"}}, "a-b:100"))
    assert refusal.value.suggestion.links[0].bandwidth > 90_000


def test_unknown_unicast_is_flooded_until_its_owner_speaks(world):
    network = world.submit(TRIANGLE)
    assert send(world, network, "a", mac("b")).keys() == {"b", "c"}
    send(world, network, "b")
    world.advance(0)
    assert send(world, network, "a", mac("b")).keys() == {"b"}


def test_switches_that_disagree_on_an_address_neither_lose_nor_double_a_frame(world):
    network = world.submit(
        lan("ring", {name: {"pin": f"s{at}"} for at, name in enumerate("abcde", 1)}, "a-b b-c c-d d-e e-a")
    )

    def reaches_c():
        assert all("c" in send(world, network, node, mac("c"), learn=False) for node in "abde")

    world.fabric.after_write = reaches_c
    introduce(world, network)
    assert len(world.show("ring")["addresses"]) == 5


def test_two_tenants_may_use_the_same_addresses(world):
    networks = [learned(world, world.submit({**TRIANGLE, "name": name})) for name in ("blue", "red")]
    send(world, networks[1], "c", source=mac("b"))
    world.advance(0)
    assert [list(send(world, network, "a", mac("b"))) for network in networks] == [["b"], ["c"]]


def test_what_was_learned_outlives_a_restart_and_no_rule_is_rewritten(world):
    network = learned(world, world.submit(TRIANGLE))
    world.fabric.writes.clear()
    world.restart()
    world.advance(31)
    assert world.fabric.writes == []
    assert_is_one_ethernet(world, network)


def copies(world, network, node, source):
    port, tags = world.entrance(endpoints(network)[node])
    return [
        each.rate
        for each in world.fabric.spread(port, Frame(tags, eth_src=source))
        if each.port.number == CONTROLLER_PORT
    ]


def test_only_unknown_senders_are_copied_and_a_full_endpoint_copies_none(world):
    network = learned(world, world.submit(TRIANGLE))
    assert [copies(world, network, "a", source) for source in (mac("a"), 4, 1 << 40)] == [[], [8], []]
    for source in range(2, 400, 2):
        send(world, network, "a", source=source)
    world.advance(0)
    assert list(world.show("blue")["addresses"].values()).count("a") == ADDRESSES_PER_ENDPOINT
    assert (copies(world, network, "a", 1000), copies(world, network, "b", 1000)) == ([], [8])
    assert_is_one_ethernet(world, network)


def test_a_full_endpoint_forgets_idle_addresses_and_keeps_those_in_use(world):
    network = world.submit(TRIANGLE)
    sources = range(2, 2 * ADDRESSES_PER_ENDPOINT + 1, 2)
    for _ in range(3 * int(AGEING_SECONDS)):
        for source in sources if not world.show("blue")["addresses"] else sources[:20]:
            send(world, network, "a", source=source)
        world.advance(1)
    assert [int(address[-2:], 16) for address in world.show("blue")["addresses"]] == list(sources[:20])
    assert copies(world, network, "a", 1000) == [8]


def test_a_member_joins_and_leaves_without_disturbing_the_others(world):
    nodes = {"a": on("s1:1"), "b": on("s1:2"), "c": on("s3:1"), "hub": HUB}
    before = learned(world, world.submit(lan("blue", nodes, "a-hub b-hub c-hub")))

    def others_talk():
        assert all(list(send(world, before, node, mac("c"), learn=False)) == ["c"] for node in "ab")

    world.fabric.after_write = others_talk
    after, _ = world.apply(lan("blue", {"d": on("s3:2"), **nodes}, "d-hub:1 d-c a-hub b-hub c-hub"))
    assert endpoints(before).items() < endpoints(after).items()
    world.check()
    assert world.apply(lan("blue", nodes, "a-hub b-hub c-hub"))[0]["addresses"].keys() == {
        mac(node).to_bytes(6, "big").hex(":") for node in "abc"
    }
    world.check()


def test_a_lan_is_repaired_and_learns_while_one_of_its_switches_is_away(world):
    network = world.submit(lan("blue", {"a": {"pin": "s1"}, "b": {"pin": "s3"}, "c": {"pin": "s4"}}, "a-b b-c"))
    world.disconnect("s4")
    introduce(world, network)
    assert list(send(world, network, "a", mac("b"))) == ["b"]
    world.connect("s4")
    world.cut("s2-s3")
    world.advance(1)
    assert (world.path("blue"), world.show("blue")["state"]) == ("s1 s5 s4 s3", "active")
    world.check()


def test_a_suspended_link_leaves_the_rest_one_ethernet(make_world):
    world = make_world(substrate("s1-s2:12 s2-s3:12 s1-s3:12"))
    network = learned(
        world, world.submit(lan("blue", {n: {"pin": f"s{at}"} for at, n in enumerate("abc", 1)}, "a-b b-c c-a"))
    )
    world.topology["links"][0]["bandwidth"] = 5
    world.reload()
    world.advance(1)
    assert "link a-b is suspended" in world.show("blue")["reason"]
    assert_is_one_ethernet(world, {**network, "links": network["links"][1:]})


def test_wires_become_a_lan_and_back_on_the_same_ports(world):
    wires = pair("blue")
    wires["nodes"][0]["untagged"] = True
    world.submit({**wires, "name": "first"})
    port = world.submit(wires | {"nodes": [wires["nodes"][0], {"id": "b", "pin": "s3"}]})["links"][0]["endpoints"][0]
    world.delete("first")
    for is_lan in (True, False):
        assert world.apply({**wires, "lan": is_lan})[0]["links"][0]["endpoints"][0] == port
        world.check()


def test_a_switch_with_one_table_carries_wires_and_passes_lans(make_world):
    world = make_world(substrate("s1-s2 s2-s3"), start=False)
    world.switch("s2").tables = 1
    world.restart()
    assert world.service.topology_view.warnings() == [
        "switch s2 has 1 flow table fit for a LAN, so it hosts no node of one"
    ]
    with pytest.raises(NoRoom, match="lacks the 4 flow tables"):
        world.submit({**pair("on", target="s2"), "lan": True})
    world.submit(pair("wire", target="s2"))
    world.submit({**pair("through"), "lan": True})
    world.check()


@pytest.mark.parametrize(
    ("tables", "words"), [(6, "lacks the 7 flow tables"), (254, "13 links in a row, and the limit is 12")]
)
def test_a_long_chain_on_one_switch_is_refused_with_its_cause(make_world, tables, words):
    world, length = make_world(start=False), 3 if tables == 6 else 13
    world.switch("s1").tables = tables
    world.restart()
    nodes = {f"n{number}": {"pin": "s1"} for number in range(length + 1)}
    with pytest.raises(NoRoom, match=words):
        world.submit(lan("long", nodes, " ".join(f"n{number}-n{number + 1}" for number in range(length))))
