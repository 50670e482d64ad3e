"""Which meters get the short burst."""

from tests.support.lans import introduce, lan, mac, send
from tests.support.world import pair, substrate


def shaped_on(world, *switches):
    for node in world.topology["nodes"]:
        node["access_ports"] = [{"port": 1, "shaped": node["id"] in switches}]
    world.reload()


def bursts_ms(world, delivery):
    meters = (world.fabric.switches[dpid].rules["meter", number] for dpid, number in delivery.meters)
    return [meter.burst * 1000 // meter.rate for meter in meters]


def test_a_shaped_port_gets_the_short_burst_also_after_a_reload_or_a_restart(world):
    [link] = world.submit(pair("blue", bandwidth=20))["links"]
    for shaped, expected in ((["s1"], [[10], [250]]), (["s3"], [[250], [10]]), ([], [[250], [250]])):
        shaped_on(world, *shaped)
        assert [bursts_ms(world, delivery) for delivery in world.deliveries(link)] == expected
        world.fabric.writes.clear()
        world.restart()
        assert world.fabric.writes == []


def test_a_lans_meter_is_short_unless_an_unshaped_member_sends_through_it(make_world):
    world = make_world(substrate("s1-s2 s2-s3", access_ports=[1]))
    shaped_on(world, "s1", "s2")
    nodes = {"a": {"pin": "s1"}, "b": {"pin": "s2"}, "c": {"pin": "s3"}, "hub": {"kind": "switch"}}
    network = world.submit(lan("blue", nodes, "a-hub:20 b-hub:20 c-hub:20"))
    introduce(world, network)
    ways = {way: bursts_ms(world, send(world, network, way[0], mac(way[1]))[way[1]]) for way in ("ab", "ac", "ca")}
    assert ways == {"ab": [10, 250], "ac": [10, 10], "ca": [250, 250]}
