import sqlite3
from contextlib import closing

import pytest

from ryu_vne.formats import dump_request
from ryu_vne.model import InputError
from ryu_vne.model.network import Port
from ryu_vne.service.errors import Conflict, NoRoom, NotFound, Unavailable
from tests.support.world import pair, substrate


def untagged(request):
    return {**request, "nodes": [{**node, "untagged": True} for node in request["nodes"]]}


def test_a_network_carries_metered_traffic_and_leaves_nothing_when_deleted(world):
    network = world.submit(pair("blue", bandwidth=20))
    assert (network["state"], network["cost"], network["revenue"]) == ("active", 42, 22)
    assert world.carries(network)
    assert (world.link("s1-s2")["reserved"], world.link("s1-s2")["free"]) == (20, 80)
    world.delete("blue")
    assert world.deliveries(network["links"][0]) == [None, None]
    assert world.leftovers() == []
    assert not any(world.service.bookings.ids.values())
    with pytest.raises(NotFound):
        world.delete("blue")


def test_frames_that_no_network_claims_are_dropped(world):
    vlan = world.submit(pair("blue"))["links"][0]["endpoints"][0]["vlan"]
    assert world.fabric.follow(Port(1, 1), (vlan + 1,)) is None
    assert world.fabric.follow(Port(1, 2), (vlan,)) is None
    assert world.fabric.follow(Port(1, 1), lldp=True) is None


def test_a_dry_run_reserves_nothing(world):
    planned = world.submit(pair("blue"), dry_run=True)
    assert (planned["state"], planned["nodes"]) == ("planned", {"a": "s1", "b": "s3"})
    assert world.leftovers() == world.service.network_view.all(None) == []


def test_a_name_is_taken_unless_the_call_is_a_retry(world):
    first = world.submit(pair("blue"), idempotency_key="k")
    world.restart()
    assert world.submit(pair("blue"), idempotency_key="k")["links"] == first["links"]
    for request, key in ((pair("blue"), None), (pair("blue"), "other"), (pair("blue", bandwidth=5), "k")):
        with pytest.raises(Conflict):
            world.submit(request, idempotency_key=key)
    assert world.link("s1-s2")["reserved"] == 10


@pytest.mark.parametrize(
    ("request_", "options", "words"),
    [
        (pair("x", bandwidth=0), {}, "link a-b has no bandwidth"),
        (pair("x", target="s9"), {}, "node b is pinned to s9"),
        (pair("x"), {"algorithm": "rvine-mcf"}, "splits a link"),
        (pair("x"), {"algorithm": "nonesuch"}, "no algorithm named nonesuch"),
    ],
)
def test_what_switches_cannot_do_is_bad_input(world, request_, options, words):
    with pytest.raises(InputError, match=words):
        world.submit(request_, **options)


def test_a_rejection_offers_the_most_bandwidth_or_cpu_that_fits(world):
    world.submit(pair("first", bandwidth=60))
    world.submit(pair("second", bandwidth=70))
    greedy = pair("third", bandwidth=500)
    greedy["nodes"][0]["cpu"] = 99
    with pytest.raises(NoRoom) as refusal:
        world.submit(greedy)
    smaller = dump_request(refusal.value.suggestion)
    assert [node["cpu"] for node in smaller["nodes"]] == [30, 1]
    assert smaller["links"][0]["bandwidth"] == 40
    assert world.carries(world.submit(smaller))


def test_a_rejection_offers_fewer_nodes_or_no_protection_or_nothing(make_world):
    world = make_world(substrate("s1-s2 s2-s3"))
    chain = {
        "name": "long",
        "nodes": [{"id": n} for n in range(6)],
        "links": [{"source": n, "target": n + 1, "bandwidth": 1} for n in range(5)],
    }
    with pytest.raises(NoRoom) as refusal:
        world.submit(chain)
    assert len(refusal.value.suggestion.nodes) == 3
    with pytest.raises(NoRoom, match="disjoint") as refusal:
        world.submit(pair("safe", protected=True))
    assert not refusal.value.suggestion.protected
    world.submit(pair("all", bandwidth=100))
    with pytest.raises(NoRoom) as refusal:
        world.submit(pair("more"))
    assert refusal.value.suggestion is None


def test_an_untagged_node_has_its_port_to_itself(world):
    tagged, plain = world.submit(pair("tagged")), world.submit(untagged(pair("plain")))
    assert plain["links"][0]["endpoints"][0] == {"node": "a", "switch": "s1", "port": 2, "vlan": None}
    # Another tenant's tag on its frames takes them nowhere but down its own wire.
    stolen = tagged["links"][0]["endpoints"][0]["vlan"]
    assert world.fabric.follow(Port(1, 2), (stolen,))[:2] == (Port(3, 2), (stolen,))
    assert world.fabric.follow(Port(1, 2), lldp=True).port == Port(3, 2)
    with pytest.raises(NoRoom, match="node a needs an access port to itself"):
        world.submit(untagged(pair("third")))
    assert world.submit(pair("fourth"))["links"][0]["endpoints"][0]["port"] == 1


def test_a_switch_without_meters_is_named_and_only_passes_traffic(make_world):
    world = make_world(substrate("s1-s2 s2-s3"), start=False)
    world.switch("s2").max_meter = 0
    world.restart()
    assert "switch s2 has no meters" in world.service.topology_view.document()["warnings"][0]
    with pytest.raises(NoRoom, match="no meters"):
        world.submit(pair("on", target="s2"))
    assert world.carries(world.submit(pair("through")))


@pytest.mark.parametrize("fault", [{"max_flows": 6}, {"silent": True}])
def test_a_failing_switch_rolls_the_request_back_and_is_then_avoided(world, fault):
    vars(world.switch("s2")).update(fault)
    with pytest.raises(Unavailable, match=r"switch s2 .* rolled back"):
        world.submit(pair("blue"))
    assert world.leftovers() == world.service.network_view.all(None) == []
    assert world.link("s1-s2")["reserved"] == 0
    world.submit(pair("blue"))
    assert world.path("blue") == "s1 s5 s4 s3"
    vars(world.switch("s2")).update(max_flows=100, silent=False)
    world.advance(1)
    assert world.carries(world.submit(pair("pinned", target="s2")))
    world.check()


def test_a_locked_store_refuses_changes_and_loses_nothing(world):
    kept = world.submit(pair("kept"))
    with closing(sqlite3.connect(world.state_file, isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        for change in (lambda: world.submit(pair("new")), lambda: world.delete("kept")):
            with pytest.raises(Unavailable, match="locked") as refusal:
                change()
            assert str(world.state_file) not in str(refusal.value)
    assert world.carries(kept)
    world.check()


def test_running_out_of_vlans_or_meters_affects_only_what_needs_them(make_world):
    world = make_world(
        substrate("s1-s2 s2-s3 s1-s3 s3-s4", access_ports=(1, 2, 3)), vlans=range(7, 9), meter_ids=range(1, 6)
    )
    for name in "abcd":
        world.submit(pair(name, bandwidth=1))
    assert [world.path(name) for name in "abcd"] == ["s1 s3", "s1 s3", "s1 s2 s3", "s1 s2 s3"]
    with pytest.raises(NoRoom, match="VLANs"):
        world.submit(pair("e", bandwidth=1))
    world.submit(pair("f", "s3", "s4"))
    with pytest.raises(NoRoom, match="run out of meters"):
        world.submit(pair("g", "s3", "s4"))
    world.delete("a")
    assert world.carries(world.submit(pair("e", bandwidth=1)))
    world.check()


def test_a_lease_ends_across_a_restart_and_can_be_renewed(world):
    for name in ("short", "renewed"):
        world.submit(pair(name, duration=60))
    world.advance(40)
    world.service.admission.renew("operator", "renewed", None, actor="operator")
    world.restart()
    world.advance(30)
    assert [network["name"] for network in world.service.network_view.all(None)] == ["renewed"]
    world.advance(31)
    assert world.leftovers() == []
    assert [event["network"] for event in world.service.journal.events(None) if event["kind"] == "expired"] == [
        "short",
        "renewed",
    ]


def test_measured_traffic_and_drops_stand_beside_the_reservation(world):
    link = world.submit(pair("blue", bandwidth=10))["links"][0]
    world.advance(4.5)
    for _ in range(60):
        world.fabric.offer(*world.entrance(link["endpoints"][0]), kbps=25_000, seconds=0.101)
        world.advance(0.1)
    [reservation] = world.link("s1-s2")["reservations"]
    assert (reservation["measured"], reservation["dropped"]) == pytest.approx((10, 15), rel=0.1)
    assert world.link("s1-s2")["measured"] == pytest.approx(10, rel=0.1)
    assert world.link("s4-s5")["measured"] == 0
