import pytest

from ryu_vne.inventory.discovered import FORGET_SECONDS
from ryu_vne.model import InputError
from ryu_vne.model.network import Port
from tests.support.world import pair


def test_a_flapping_link_is_left_alone_for_longer_each_time(world):
    for hold in (0, 2, 4):
        world.cut("s1-s2")
        world.mend("s1-s2")
        if hold:
            world.advance(hold - 0.5)
            assert world.link("s1-s2")["state"] == "damped"
            assert world.submit(pair("x", target="s2"), dry_run=True)["links"][0]["paths"][0]["nodes"] == [
                "s1",
                "s5",
                "s2",
            ]
        world.advance(0.7)
        assert world.link("s1-s2")["state"] == "up"


def test_a_bad_topology_file_is_refused_and_the_old_one_stays(world):
    world.topology["links"][0]["target"] = "nowhere"
    with pytest.raises(InputError, match="nowhere"):
        world.reload()
    assert world.link("s1-s2")["capacity"] == 100


def test_renaming_a_switch_rewrites_no_rule(world):
    world.submit(pair("blue", "s3", "s4"))
    world.fabric.writes.clear()
    world.topology["nodes"][3]["id"] = "paris"
    for link in world.topology["links"]:
        link.update({end: "paris" for end in ("source", "target") if link[end] == "s4"})
    world.reload()
    world.advance(1)
    assert (world.path("blue"), world.fabric.writes) == ("s3 paris", [])


def test_without_a_file_capacity_is_port_speed_and_quiet_ports_are_access_ports(make_world):
    world = make_world(declared=False)
    topology = world.service.topology_view.document()
    assert {tuple(node["access_ports"]) for node in topology["nodes"]} == {(1, 2)}
    assert {link["bandwidth"] for link in topology["links"]} == {10_000}
    [warning] = topology["warnings"]
    assert all(words in warning for words in ("6 links is assumed", "--topology", "--default-bandwidth"))
    assert world.carries(world.submit(pair("blue")))
    assert [world.service.may_link(Port(1, number)) for number in (1, 2, 3)] == [False, True, True]


def test_what_is_long_gone_is_forgotten_unless_it_is_booked(make_world):
    world = make_world(declared=False)
    world.submit(pair("blue", "s1", "s2"))
    world.advance(16)
    for switch in ("s2", "s4"):
        world.disconnect(switch)

    def known():
        topology = world.service.topology_view.document()
        return [[each["id"] for each in topology[part]] for part in ("nodes", "links")]

    world.advance(FORGET_SECONDS - 5)
    assert [len(part) for part in known()] == [5, 6]
    world.advance(10)
    assert known() == [["s1", "s2", "s3", "s5"], ["s1-s2", "s1-s5"]]
    for switch in ("s2", "s4"):
        world.connect(switch)
    world.advance(2)
    assert [len(part) for part in known()] == [5, 6]
    assert world.carries(world.show("blue"))


@pytest.mark.parametrize("declared", [True, False])
def test_a_network_on_a_port_that_is_down_is_degraded_and_the_port_is_named(make_world, declared):
    world = make_world(declared=declared)
    world.submit(pair("blue"))
    discovered, info = world.service.inventory.discovered, world.fabric.info(1).ports[1]
    discovered.port_changed(Port(1, 1), info._replace(up=False))
    assert world.show("blue")["reason"] == "node a is on port 1 of switch s1, which is down"
    assert any("port 1 of switch s1" in text for text in world.service.topology_view.warnings())
    discovered.port_changed(Port(1, 1), info)
    assert world.show("blue")["state"] == "active"
