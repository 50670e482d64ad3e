"""A link is `up` exactly when a frame gets through it, and every answer agrees."""

import pytest

from ryu_vne.model.network import Port
from tests.support.http import Api
from tests.support.world import MESH, pair, substrate


def refuse_rules(world):
    world.switch("s2").rules.clear()
    world.switch("s2").max_flows = 0
    world.disconnect("s2")
    world.connect("s2")


def unplug_host(world):
    port = Port(1, world.show("blue", "acme")["links"][0]["endpoints"][0]["port"])
    world.fabric.down.add(port)
    world.service.inventory.discovered.port_changed(port, world.fabric.info(1).ports[port.number])


def flap(world):
    for _ in range(2):
        world.cut("s1-s2")
        world.mend("s1-s2")


def shrink(world):
    world.topology["links"][0]["bandwidth"] = 1
    world.reload()


LINE, TRIANGLE = "s1-s2 s2-s3", "s1-s2 s2-s3 s1-s3"
TROUBLES = {
    "the only path is cut": (LINE, lambda world: world.cut("s1-s2"), False),
    "the link is suspended": (LINE, shrink, False),
    "the host is unplugged": (LINE, unplug_host, False),
    "a switch refuses its rules": (LINE, refuse_rules, False),
    "the path flaps, but works": (LINE, flap, True),
    "the backup is cut": (TRIANGLE, lambda world: world.cut("s1-s2"), True),
    "the path is cut, and the backup carries": (TRIANGLE, lambda world: world.cut("s1-s3"), True),
    "both are cut": (TRIANGLE, lambda world: [world.cut("s1-s3"), world.cut("s2-s3")], False),
}


@pytest.mark.parametrize(("links", "trouble", "up"), TROUBLES.values(), ids=TROUBLES)
def test_a_degraded_network_says_whether_it_carries_traffic(make_world, links, trouble, up):
    api = Api(make_world(substrate(links)))
    assert api.world.submit(pair("blue", protected=links == TRIANGLE), "acme")["up"]
    assert api.call("acme", "GET", "/v1/overview").json["counts"]["down"] == 0
    trouble(api.world)
    api.world.advance(0.3)
    network = api.call("acme", "GET", "/v1/networks/blue").json
    assert (network["state"], network["up"], network["links"][0]["up"]) == ("degraded", up, up)
    assert api.world.carries(network) == up
    down = int(not up)
    overview = api.call("acme", "GET", "/v1/overview").json
    assert overview["counts"] == {"active": 0, "degraded": 1, "down": down, "links_down": down}
    assert (overview["networks"][0]["up"], overview["networks"][0]["links_down"]) == (up, down)
    assert len(api.call("acme", "GET", "/v1/networks?up=false").json["networks"]) == down
    assert api.call("acme", "GET", "/v1/map").json["outages"] == [{"source": "s1", "target": "s3", "links": 1}] * down
    held = [row for link in api.call("operator", "GET", "/v1/links").json["links"] for row in link["reservations"]]
    assert all(row["up"] == up for row in held)
    assert f"\nryu_vne_networks_down {down}.0\n" in api.call("operator", "GET", "/metrics").text
    assert api.call("zenith", "GET", "/v1/overview").json["counts"] == dict.fromkeys(overview["counts"], 0)


def test_the_count_follows_a_second_failure_and_the_repair(make_world):
    api = Api(make_world(substrate(TRIANGLE)))
    api.world.submit(pair("blue", protected=True), "acme")
    seen = []
    for act, link in ((api.world.cut, "s1-s3"), (api.world.cut, "s2-s3"), (api.world.mend, "s2-s3")):
        act(link)
        api.world.advance(0.3)
        seen.append(api.call("acme", "GET", "/v1/overview?limit=0").json["counts"]["down"])
    assert seen == [0, 1, 0]


def test_a_tenants_map_has_its_own_part_with_positions_and_what_is_down(make_world):
    topology = substrate(MESH)
    for number, node in enumerate(topology["nodes"]):
        node.update(lat=40 + number, lon=-100, access_ports=[{"port": 1, "owner": "zenith"}] if number > 2 else [1])
    api = Api(make_world(topology))
    api.world.submit(pair("blue", "s1", "s2"), "acme")
    api.world.submit(pair("secret", "s1", "s2", 30), "zenith")
    api.world.submit(pair("hidden", "s4", "s5"), "zenith")
    api.world.cut("s5-s1")
    api.world.cut("s1-s2")
    api.world.advance(1)
    assert api.call("acme", "GET", "/v1/map").json == {
        "nodes": [
            {"id": f"s{number + 1}", "up": True, "hosts": True, "reserved": cpu, "lon": -100, "lat": 40 + number}
            for number, cpu in enumerate((1, 1, 0))
        ],
        "links": [{"id": "s1-s2", "source": "s1", "target": "s2", "state": "down", "reserved": 10}],
        "outages": [{"source": "s1", "target": "s2", "links": 1}],
    }
    api.world.delete("blue", "acme")
    assert api.call("operator", "GET", "/v1/map?tenant=acme").json["links"] == []
