import pytest

from ryu_vne.service.errors import NoRoom, NotFound
from tests.support.world import pair


def watch(world, *networks):
    def still_flow():
        assert all(map(world.carries, networks))

    world.fabric.after_write = still_flow


@pytest.mark.parametrize("target", ["s2-s3", "s3-s2", "s2"])
def test_drain_then_rebalance_move_traffic_without_a_gap_as_their_dry_runs_say(world, target):
    watch(world, world.submit(pair("blue")))
    planned = world.service.maintenance.drain(target, actor="operator", dry_run=True)
    assert (world.path("blue"), world.link("s2-s3")["state"]) == ("s1 s2 s3", "up")
    assert world.service.maintenance.drain(target, actor="operator") == {**planned, "dry_run": False}
    assert planned["moved"][0]["after"] == ["s5-s1", "s4-s5", "s3-s4"]
    world.restart()
    assert world.link("s2-s3")["state"] == "drained"
    assert world.service.maintenance.rebalance(actor="operator")["moved"] == []

    world.service.maintenance.undrain(target, actor="operator")
    planned = world.service.maintenance.rebalance(actor="operator", dry_run=True)
    assert world.path("blue") == "s1 s5 s4 s3"
    assert world.service.maintenance.rebalance(actor="operator") == {**planned, "dry_run": False}
    assert world.path("blue") == "s1 s2 s3"
    world.check()


def test_what_cannot_move_stays_and_goes_when_there_is_room(world):
    watch(world, world.submit(pair("blue", bandwidth=60)), world.submit(pair("guest", "s2", "s5")))
    world.submit(pair("hog", "s3", "s4", bandwidth=60))
    stuck = world.service.maintenance.drain("s2", actor="operator")["stuck"]
    assert {one["network"]: one["reason"] for one in stuck} == {
        "blue": "no route that avoids s2 has room",
        "guest": "node a is on s2, and virtual nodes never move by themselves",
    }
    with pytest.raises(NoRoom, match="drained"):
        world.submit(pair("new", target="s2"))
    world.delete("hog")
    world.advance()
    assert world.path("blue") == "s1 s5 s4 s3"


def test_a_protected_link_keeps_its_backup_through_a_drain(world):
    watch(world, world.submit(pair("safe", "s1", "s2", protected=True)))
    assert world.service.maintenance.drain("s2-s5", actor="operator")["stuck"] == []
    assert world.show("safe")["links"][0]["backup"]["nodes"] == ["s1", "s5", "s4", "s3", "s2"]
    world.check()


def test_an_unknown_target_is_named(world):
    with pytest.raises(NotFound, match="no link or switch named s1-s4"):
        world.service.maintenance.drain("s1-s4", actor="operator")
