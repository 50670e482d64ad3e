import pytest

from tests.support.world import pair, substrate

RING = "s1-s2 s2-s3 s3-s4 s4-s5 s5-s6 s6-s7 s7-s8 s8-s9 s9-s1"


@pytest.mark.parametrize("hop", range(4))
@pytest.mark.parametrize("untagged", [False, True])
def test_protection_works_at_every_hop_without_the_controller_and_within_its_booking(make_world, hop, untagged):
    world, request = make_world(substrate(RING)), pair("safe", target="s5", protected=True)
    request["nodes"][0]["untagged"] = untagged
    network = world.submit(request)
    assert {link["reserved"] for link in world.service.reservation_view.links()} == {10}
    world.fabric.down.update(world.cables[network["links"][0]["paths"][0]["links"][hop]])
    assert world.carries(network)
    crossed = [port for delivery in world.deliveries(network["links"][0]) for port in delivery.crossed]
    assert len(crossed) == len(set(crossed))
