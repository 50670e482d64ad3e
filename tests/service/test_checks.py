"""Probes along a network's links, on the ring s1 to s5 with the chord s2-s5."""

import pytest

from ryu_vne.dataplane.rules import Flow, Match
from ryu_vne.dataplane.tracer import LINGER_SECONDS
from ryu_vne.model.network import Port
from ryu_vne.model.tenant import OPERATOR
from tests.support.world import pair

FOREIGN = "a rule that is not ryu-vne's"


@pytest.fixture(autouse=True)
def _no_host_sees_a_probe_and_no_rule_stays(world):
    yield
    assert world.fabric.leaks == []
    world.advance(LINGER_SECONDS + 1)
    for switch in world.fabric.switches.values():
        assert not [rule for rule in switch.rules.values() if getattr(rule, "priority", 0) in (39_001, 40_001)]


def check(world, name="blue"):
    return world.service.checks.run((OPERATOR, name))


def stops(report):
    probes = (probe for link in report["links"] for probe in link["probes"])
    return {f"{probe['from']}{probe['to']} {probe['route']}": probe["stops_at"] for probe in probes if not probe["ok"]}


def details(report):
    return " ".join(probe["detail"] or "" for link in report["links"] for probe in link["probes"])


def drop(world, switch, priority=50_000, **match):
    world.switch(switch).foreign.append(Flow(priority, Match(**match)))


def port_of(world, link, switch):
    return next(port.number for port in world.cables[link] if port.dpid == world.dpids[switch])


def lan(**more):
    nodes = [{"id": "a", "pin": "s1", "untagged": True}, {"id": "b", "pin": "s1"}, {"id": "c", "pin": "s4"}]
    links = [{"source": node["id"], "target": "hub", "bandwidth": 5} for node in nodes]
    return {"name": "blue", "nodes": [*nodes, {"id": "hub", "kind": "switch", "pin": "s3"}], "links": links, **more}


@pytest.mark.parametrize(
    ("request_", "probes"),
    [
        (pair("blue"), 2),
        (pair("blue", protected=True), 4),
        (pair("blue", "s1", "s1"), 2),
        (lan(), 6),
        (lan(protected=True), 12),
    ],
)
def test_a_sound_network_passes_at_once_and_is_left_as_it_was(world, request_, probes):
    before, rules, started = world.submit(request_), world.leftovers(), world.runtime.now()
    report = check(world)
    assert report["ok"]
    assert [(link["ok"], link["up"], link["stops_at"]) for link in report["links"]] == [(True, True, None)] * len(
        before["links"]
    )
    assert sum(len(link["probes"]) for link in report["links"]) == probes
    assert (world.show("blue"), world.leftovers(), world.runtime.now()) == (
        before,
        rules,
        pytest.approx(started, abs=1),
    )


@pytest.mark.parametrize("switch", ["s1", "s2", "s3"])
def test_another_apps_rule_is_found_on_any_switch_though_the_audit_is_clean(world, switch):
    world.submit(pair("blue"))
    drop(world, switch)
    report = check(world)
    assert stops(report) == {"ab path": switch, "ba path": switch}
    assert (report["ok"], report["links"][0]["up"], report["links"][0]["stops_at"]) == (False, False, switch)
    assert FOREIGN in details(report)
    assert world.service.audit.report()["drift"] == []


def test_only_the_link_and_direction_that_are_hit_fail(world):
    world.submit(pair("other"))
    vlan = world.submit(pair("blue"))["links"][0]["paths"][0]["vlans"][0]
    drop(world, "s2", in_port=port_of(world, "s1-s2", "s2"), vlan=vlan)
    assert stops(check(world)) == {"ab path": "s2"}
    assert check(world, "other")["ok"]


def test_a_foreign_rule_counts_only_above_the_flow_that_it_competes_with(world):
    request = pair("blue")
    request["nodes"][0]["untagged"] = True
    port = world.submit(request)["links"][0]["endpoints"][0]["port"]
    drop(world, "s2", priority=39_500)
    assert check(world)["ok"]
    drop(world, "s1", priority=39_500, in_port=port)
    assert stops(check(world)) == {"ab path": "s1"}


def test_a_broken_backup_fails_a_link_that_is_up_and_a_broken_path_one_that_is_not(world):
    [link] = world.submit(pair("blue", protected=True))["links"]
    assert link["backup"]["nodes"] == ["s1", "s5", "s4", "s3"]
    drop(world, "s4")
    report = check(world)
    assert (stops(report), report["links"][0]["up"]) == ({"ab backup": "s4", "ba backup": "s4"}, True)
    world.switch("s4").foreign.clear()
    drop(world, "s2")
    report = check(world)
    assert (stops(report), report["links"][0]["up"]) == ({"ab path": "s2", "ba path": "s2"}, False)


@pytest.mark.parametrize(("cable", "ends"), [("s1-s2", ("s1", "s2")), ("s2-s3", ("s2", "s3"))])
def test_a_probe_that_fails_over_is_caught_on_the_backup(world, cable, ends):
    world.submit(pair("blue", protected=True))
    world.fabric.down.update(world.cables[cable])
    report = check(world)
    assert report["links"][0]["up"]
    assert stops(report).keys() == {"ab path", "ba path"}
    assert set(stops(report).values()) <= set(ends)


def test_a_cable_that_is_silent_or_down_is_named(world):
    world.submit(pair("blue", "s4", "s2"))
    near = world.path("blue").split()[1]
    cable = world.show("blue")["links"][0]["paths"][0]["links"][1]
    world.fabric.blackholed.update(world.cables[cable])
    report = check(world)
    assert stops(report) == {"ab path": near, "ba path": "s2"}
    assert f"frames do not cross link {cable}" in details(report)
    world.cut("s3-s4")
    world.cut("s4-s5")
    world.advance(1)
    assert "link s3-s4 is down" in details(check(world))


def test_a_suspended_link_carries_nothing(world):
    world.submit(pair("blue", bandwidth=50))
    for link in world.topology["links"]:
        link["bandwidth"] = 40
    world.reload()
    world.advance(1)
    report = check(world)
    assert (stops(report), report["links"][0]["up"]) == ({"ab path": "s1", "ba path": "s3"}, False)
    assert "suspended" in details(report)


@pytest.mark.parametrize("switch", ["s1", "s2", "s3"])
def test_a_missing_flow_of_ours_is_found_on_any_switch(world, switch):
    world.submit(pair("blue"))
    rules = world.switch(switch).rules
    del rules[next(key for key, rule in rules.items() if isinstance(rule, Flow) and rule.match.vlan)]
    report = check(world)
    assert list(stops(report).values()) == [switch]
    assert "is missing or changed" in details(report)


def test_an_access_port_that_is_down_stops_both_ways(world):
    port = Port(3, world.submit(pair("blue"))["links"][0]["endpoints"][1]["port"])
    world.fabric.down.add(port)
    world.service.inventory.discovered.port_changed(port, world.fabric.info(3).ports[port.number])
    report = check(world)
    assert stops(report) == {"ab path": "s3", "ba path": "s3"}
    assert f"port {port.number} of switch s3 is down" in details(report)


def test_no_probe_is_sent_that_its_last_switch_could_not_catch(world):
    world.submit(pair("blue"))
    world.switch("s3").max_flows = 0
    assert "switch s3 cannot be probed: it refused a rule" in details(check(world))
    world.switch("s3").max_flows = 1000
    world.disconnect("s3")
    assert "switch s3 cannot be probed: it is not connected" in details(check(world))
    world.connect("s3")


def test_a_transit_switch_needs_no_controller(world):
    world.submit(pair("blue"))
    world.disconnect("s2")
    assert check(world)["ok"]


def test_a_frame_is_believed_only_if_it_was_sent_and_only_once(world):
    world.submit(pair("blue"))
    heard = []
    world.fabric.take_frame = lambda *caught: heard.append(caught) or world.service.tracer.take_frame(*caught)
    assert check(world)["ok"]
    drop(world, "s2")
    replay, real = list(heard), world.fabric.inject

    def inject(dpid, frames):
        assert not any(world.service.tracer.take_frame(*caught) for caught in replay)
        return real(dpid, frames)

    world.fabric.inject = inject
    assert replay
    assert not check(world)["ok"]
