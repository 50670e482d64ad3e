"""Access ports are booked, and may belong to a tenant or be kept as trunks. Links may keep headroom."""

from dataclasses import replace

import pytest

from ryu_vne.inventory.topology import Defaults
from ryu_vne.model import InputError
from ryu_vne.model.tenant import Quota
from ryu_vne.service.errors import NoRoom
from tests.support.lans import endpoints, lan
from tests.support.world import pair, substrate


@pytest.fixture
def site(make_world):
    """`site({...}, ...)` has these access ports on s1, numbered from 1, and plain ones on s2 and s3."""

    def make(*ports, **settings):
        topology = substrate("s1-s2 s2-s3")
        topology["nodes"][0]["access_ports"] = [{"port": number, **keys} for number, keys in enumerate(ports, 1)]
        world = make_world(topology, **settings)
        for tenant in ("red", "green"):
            world.service.tenants.create(tenant, Quota(), actor="operator")
        return world

    return make


def asking(name, bandwidth=8, **first):
    request = pair(name, bandwidth=bandwidth)
    request["nodes"][0].update(first)
    return request


def port_of(network):
    return endpoints(network)["a"]["port"]


def free(world):
    return [port["free"] for port in world.service.port_view.all(None) if port["switch"] == "s1"]


@pytest.mark.parametrize("keys", [{}, {"port": "s1:1"}])
def test_a_second_network_that_overfills_a_port_is_refused_with_one_that_fits(site, keys):
    world = site({"bandwidth": 10})
    world.submit(asking("first", **keys))
    with pytest.raises(NoRoom, match=r"node a needs .*(8 Mbit/s.* access port|access port with 8 Mbit/s)") as refusal:
        world.submit(asking("second", **keys))
    assert refusal.value.suggestion.links[0].bandwidth == 2000
    world.submit(asking("second", 2, **keys))
    assert free(world) == [0]
    world.check()


def test_it_goes_to_another_port_or_another_switch_where_it_may(site):
    world = site({"bandwidth": 10}, {"bandwidth": 10})
    assert [port_of(world.submit(asking(name))) for name in "xy"] == [1, 2]
    assert world.submit(asking("z", pin=["s1", "s2"]))["nodes"]["a"] == "s2"


def test_a_node_books_all_its_links_and_a_lans_broadcast_once_and_nodes_on_one_port_add_up(site):
    world = site({"bandwidth": 21})
    nodes = {"a": {"pin": "s1"}, "b": {"pin": "s2"}, "c": {"pin": "s3"}}
    world.submit(lan("blue", nodes, "a-b a-c"))
    assert free(world) == [0.5]
    for keys in ({"pin": "s1"}, {"port": "s1:1"}):
        with pytest.raises(NoRoom, match="access port"):
            world.apply(lan("blue", {**nodes, "d": keys}, "a-b a-c d-b"))


def test_a_link_grows_only_within_its_port(site):
    world = site({"bandwidth": 10}, {})
    world.submit(asking("blue"))
    assert port_of(world.apply(asking("blue", 10))[0]) == 1
    with pytest.raises(NoRoom, match="needs 11 Mbit/s on its access port, which has 10 Mbit/s free"):
        world.apply(asking("blue", 11))


def test_stored_networks_that_no_longer_fit_a_port_are_reported_and_kept(site):
    world = site({})
    networks = [world.submit(asking(name)) for name in ("old", "new")]
    world.topology["nodes"][0]["access_ports"][0]["bandwidth"] = 10
    assert world.reload()["warnings"] == ["port 1 of switch s1 has 10 Mbit/s, but 16 is booked"]
    world.restart()
    assert [world.show(name).get("reason") for name in ("old", "new")] == [
        None,
        "port 1 of switch s1 has less bandwidth than is booked",
    ]
    assert all(map(world.carries, networks))
    assert world.apply(asking("new", 7))[0]["state"] == "degraded"
    assert world.apply(asking("new", 2))[0]["state"] == "active"


def test_an_owned_port_is_its_owners_first_choice_and_unknown_to_others(site):
    world = site({}, {"owner": "red", "name": "secret"})
    assert port_of(world.submit(asking("x", untagged=True), "red")) == 2
    world.delete("x", "red")
    assert port_of(world.submit(asking("x", untagged=True), "green")) == 1
    for tenant in ("green", "operator"):
        with pytest.raises(NoRoom, match="needs an access port"):
            world.submit(asking("y"), tenant)
    with pytest.raises(NoRoom, match="port s1:2 belongs to another tenant"):
        world.submit(asking("y", port="s1:2"), "green")
    with pytest.raises(InputError) as unknown:
        world.submit(asking("y", port="secre"), "green")
    assert "secret" not in str(unknown.value) + str(world.service.port_view.all("green"))
    assert "secret" in str(world.service.port_view.all("red"))


def test_no_untagged_node_takes_a_shared_port_and_tagged_ones_gather_there(site):
    world = site({}, {"shared": True})
    assert port_of(world.submit(asking("tagged"))) == 2
    world.delete("tagged")
    world.submit(asking("first", untagged=True))
    for keys, words in (({}, "an access port to itself"), ({"port": "s1:2"}, "is shared")):
        with pytest.raises(NoRoom, match=words):
            world.submit(asking("second", untagged=True, **keys))


def test_networks_on_a_port_that_is_given_away_stay_and_are_warned_of(site):
    world = site({})
    network = world.submit(asking("x", untagged=True), "green")
    world.topology["nodes"][0]["access_ports"][0].update(owner="red", shared=True)
    assert world.reload()["warnings"] == [
        "port 1 of switch s1 is shared, but an untagged node has it whole",
        "port 1 of switch s1 belongs to red, but other tenants' networks are on it",
    ]
    assert world.carries(network)


def test_headroom_is_never_booked_on_a_link_or_a_port(site):
    world = site({"bandwidth": 20}, {}, headroom=5)
    assert (world.link("s1-s2")["headroom"], world.link("s1-s2")["free"], free(world)) == (5, 95, [19, None])
    for request in (asking("wide", 95.001), asking("named", 19.001, port="s1:1")):
        with pytest.raises(NoRoom):
            world.submit(request)
    world.submit(asking("wide", 95))
    assert world.link("s1-s2")["free"] == 0


def test_a_repair_keeps_off_the_headroom_and_what_was_booked_before_it_stays(make_world):
    world = make_world(substrate("s1-s2 s2-s3:200 s1-s3:200 s1-s4 s4-s3"))
    network = world.submit(pair("blue", "s1", "s3", 100))
    world.submit(pair("full", "s1", "s2", 100))
    world.settings = replace(world.settings, defaults=Defaults(headroom=5))
    world.restart()
    assert world.service.topology_view.warnings() == ["link s1-s2 has 95 Mbit/s beside its headroom, but 100 is booked"]
    assert (world.show("full")["state"], world.carries(network)) == ("active", True)
    world.cut("s1-s3")
    world.advance(1)
    assert world.show("blue")["state"] == "degraded"
