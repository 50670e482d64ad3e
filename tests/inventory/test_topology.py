import pytest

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
    assert ({link["bandwidth"] for link in topology["links"]}, topology["warnings"]) == ({10_000}, [])
    assert world.carries(world.submit(pair("blue")))
    assert [world.service.may_probe(Port(1, number)) for number in (1, 2, 3)] == [False, True, True]
