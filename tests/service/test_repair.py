import sqlite3
from contextlib import closing

import pytest

from ryu_vne.model.network import Port
from ryu_vne.service.errors import NoRoom, Unavailable
from tests.support.world import pair, substrate

RING = "s1-s2 s2-s3 s3-s4 s4-s5 s5-s6 s6-s7 s7-s8 s8-s9 s9-s1"


@pytest.mark.parametrize("silently", [False, True])
def test_only_links_on_a_failed_cable_move_and_they_keep_their_endpoints(world, silently):
    hit, spared = world.submit(pair("hit")), world.submit(pair("spared", "s4", "s5"))
    world.cut("s2-s3", silently)
    world.advance()
    assert world.path("hit") == "s1 s5 s4 s3"
    assert world.carries(hit)
    assert world.show("spared")["links"][0]["paths"] == spared["links"][0]["paths"]
    world.check()


def test_with_no_room_a_network_is_degraded_until_capacity_returns(world):
    hit = world.submit(pair("hit", bandwidth=60))
    world.submit(pair("hog", "s3", "s4", bandwidth=60))
    world.cut("s2-s3")
    world.advance()
    assert world.show("hit")["state"] == "degraded"
    assert "crosses s2-s3, which is down" in world.show("hit")["reason"]
    world.delete("hog")
    world.advance()
    assert world.show("hit")["state"] == "active"
    assert world.carries(hit)
    kinds = [event["kind"] for event in world.service.journal.events("operator") if event["network"] == "hit"]
    assert kinds == ["created", "degraded", "rerouted", "healed"]
    assert (
        world.service.journal.events("operator")[-2]["detail"]
        == "link a-b now takes s1 > s5 > s4 > s3 (was s1 > s2 > s3)"
    )


def test_a_repair_honours_max_delay(make_world):
    topology = substrate("s1-s2 s1-s3 s3-s2")
    for link in topology["links"]:
        link["delay"] = 5
    world, request = make_world(topology), pair("quick", target="s2")
    request["links"][0]["max_delay"] = 7
    world.submit(request)
    world.cut("s1-s2")
    world.advance()
    assert (world.show("quick")["state"], world.path("quick")) == ("degraded", "s1 s2")


def test_a_protected_link_falls_back_to_one_path_and_regains_its_backup(make_world):
    world = make_world(substrate(RING))
    network = world.submit(pair("safe", target="s5", protected=True))
    world.cut("s2-s3", silently=True)
    world.advance()
    assert world.carries(network)
    assert "unprotected" in world.show("safe")["reason"]
    world.mend("s2-s3")
    world.advance()
    assert world.show("safe")["state"] == "active"
    world.check()


def test_a_lowered_capacity_moves_then_suspends_the_newest(world):
    oldest, *_ = [world.submit(pair(name, target="s2", bandwidth=30)) for name in ("oldest", "middle", "newest")]
    world.submit(pair("hog", "s1", "s5", bandwidth=60))
    world.topology["links"][0]["bandwidth"] = 40
    assert "link s1-s2 has 40 Mbit/s, but 90 is booked" in world.reload()["warnings"]
    world.advance(1)
    assert world.show("oldest")["links"][0]["paths"] == oldest["links"][0]["paths"]
    assert (world.path("middle"), world.path("newest")) == ("s1 s5 s2", "")
    assert "suspended" in world.show("newest")["reason"]
    assert world.link("s1-s2")["free"] == 10
    world.restart()
    world.topology["links"][0]["bandwidth"] = 60
    world.reload()
    world.advance()
    assert world.show("newest")["state"] == "active"
    world.check()


def test_lowered_cpu_is_reported_and_moves_no_node(world):
    for name in ("old", "new"):
        world.submit(pair(name))
    world.topology["nodes"][0]["cpu"] = 1
    world.reload()
    assert [world.show(name)["state"] for name in ("old", "new")] == ["active", "degraded"]
    with pytest.raises(NoRoom):
        world.submit(pair("more"))
    assert world.apply(pair("new", bandwidth=5))[0]["nodes"]["a"] == "s1"


def test_a_restart_moves_nothing_while_switches_are_still_coming_back(world):
    network = world.submit(pair("blue"))
    world.fabric.writes.clear()
    world.restart(connect=["s1", "s3", "s4", "s5"])
    world.advance(9)
    with pytest.raises(Unavailable, match="still being discovered"):
        world.submit(pair("red", target="s2"))
    world.connect("s2")
    world.advance(20)
    assert (world.show("blue")["state"], world.fabric.writes) == ("active", [])
    assert world.carries(network)


def test_a_switch_that_stays_away_is_routed_round_and_degrades_its_guests(world):
    world.submit(pair("through"))
    world.submit(pair("on", target="s2"))
    world.restart(connect=["s1", "s3", "s4", "s5"])
    world.advance(16)
    assert world.path("through") == "s1 s5 s4 s3"
    assert world.show("on")["reason"] == "node b is on switch s2, which is not connected"
    world.connect("s2")
    world.advance()
    assert world.show("on")["state"] == "active"
    world.check()


def test_a_repair_does_not_wait_for_a_broken_store(world):
    network = world.submit(pair("blue"))
    with closing(sqlite3.connect(world.state_file, isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        world.cut("s2-s3")
        world.advance()
        assert world.carries(network)
    world.submit(pair("next", "s1", "s2", bandwidth=100))
    world.restart()
    assert world.path("blue") == "s1 s5 s4 s3"
    world.check()


def test_a_cable_moved_to_another_switch_carries_no_unbooked_traffic(make_world):
    world = make_world(substrate("s1-s2 s2-s3"))
    network = world.submit(pair("blue", target="s2"))
    near, far = world.cables["s1-s2"]
    world.switch("s3").ports.add(9)
    del world.fabric.peers[far]
    world.fabric.peers.update({near: Port(3, 9), Port(3, 9): near})
    world.service.inventory.discovered.port_changed(Port(3, 9), world.fabric.info(3).ports[9])
    world.advance()
    assert world.path("blue") == "s1 s3 s2"
    assert world.carries(network)
    warnings = world.service.topology_view.document()["warnings"]
    assert any("link s1-s3 (ports 3 and 9) is not in the topology file" in warning for warning in warnings)
    world.advance()
    assert [link["id"] for link in world.service.reservation_view.links()] == ["s2-s3", "s1-s3"]


def test_an_outage_of_the_whole_control_network_moves_nothing(world):
    world.submit(pair("blue"))
    world.fabric.writes.clear()
    for _ in range(3):
        for name in world.dpids:
            world.disconnect(name)
        world.advance(20)
        for name in ("s1", "s3", "s4", "s5", "s2"):
            world.connect(name)
            world.advance(2)
    assert world.fabric.writes == []
    assert {link["state"] for link in world.service.reservation_view.links()} == {"up"}
