import pytest

from ryu_vne.dataplane.rules import Action, Flow, Group, Match, Meter
from ryu_vne.model.network import Port
from tests.support.world import pair


def test_a_network_deleted_while_a_switch_is_away_cannot_leak_into_the_next(make_world):
    world = make_world(vlans=range(100, 101))
    old = world.submit(pair("old"))
    world.disconnect("s1")
    world.delete("old")
    world.restart(connect=["s2", "s3", "s4", "s5"])
    new = world.submit(pair("new", "s2", "s3"))
    assert world.fabric.follow(*world.entrance(old["links"][0]["endpoints"][0])) is None
    world.connect("s1")
    world.delete("new")
    assert new["links"][0]["paths"][0]["vlans"] == [100]
    assert world.leftovers() == []


def test_the_audit_lists_and_mends_drift_and_leaves_other_apps_alone(world):
    network, rules = world.submit(pair("blue")), world.switch("s1").rules
    meter = next(rule for rule in rules.values() if isinstance(rule, Meter))
    foreign, stray = [Meter(1, 5, 5), Group(1, ())], Flow(40_000, Match(1, 999), (Action("output", 3),))
    rules.update({rule.key: rule for rule in [*foreign, stray, meter._replace(rate=1)]})
    world.switch("s3").rules.clear()
    found = {(drift["switch"], drift["kind"]) for drift in world.service.audit.report()["drift"]}
    assert found == {("s1", "stray"), ("s1", "changed"), ("s3", "missing")}
    world.advance(31)
    assert world.carries(network)
    world.delete("blue")
    assert world.leftovers() == foreign


def test_a_switch_that_refuses_its_rules_degrades_only_their_networks(world):
    for name in ("first", "second"):
        world.submit(pair(name, target="s2"))
    world.disconnect("s2")
    world.switch("s2").rules.clear()
    world.switch("s2").max_flows = 8
    world.connect("s2")
    assert world.show("first")["state"] == "active"
    assert world.show("second")["reason"] == "switch s2 refuses one of its rules: table full"
    world.switch("s2").max_flows = 100
    world.advance(31)
    assert world.show("second")["state"] == "active"


def test_a_crash_during_a_move_loses_no_frame_whichever_switch_returns_first(world):
    network = world.submit(pair("blue"))

    def crash_once_both_ends_have_turned():
        if all(
            Port(5, number) in sum((d.crossed for d in world.deliveries(network["links"][0])), ()) for number in (3, 4)
        ):
            raise KeyboardInterrupt

    def still_flows():
        assert world.carries(network)

    world.fabric.after_write = crash_once_both_ends_have_turned
    with pytest.raises(KeyboardInterrupt):
        world.service.maintenance.drain("s2", actor="operator")
    world.fabric.after_write = still_flows
    world.restart(connect=["s4", "s5", "s2"])
    world.advance(4)
    for name in ("s3", "s1"):
        world.connect(name)
    world.advance(2)
    assert world.path("blue") == "s1 s5 s4 s3"
    world.check()
