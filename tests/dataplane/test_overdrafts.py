"""No sequence of calls lets a tenant send more than its rate and one burst. The modelled meters are always flooded."""

import random
from itertools import count

import pytest

from ryu_vne.dataplane.rules import Meter
from ryu_vne.model.tenant import Quota
from ryu_vne.service.errors import TooBusy, Unavailable
from tests.support.world import pair, substrate

RATE, BURST = 2000, 500
SECONDS = 60


def meters(world):
    return [
        rule for switch in world.fabric.switches.values() for rule in switch.rules.values() if isinstance(rule, Meter)
    ]


def resize(world, step):
    world.apply(pair("blue", bandwidth=2 - step % 2 / 1000))


def book_again(world, step):
    world.submit(pair(f"blue{step}", bandwidth=2))
    world.delete(f"blue{step}")


def let_expire(world, step):
    world.submit(pair(f"blue{step}", bandwidth=2, duration=0.001))
    world.advance(0.002)


def move_a_node(world, step):
    world.apply(pair("blue", target=f"s{2 + step % 2}", bandwidth=2))


def rename_the_nodes(world, step):
    nodes = [{"id": f"a{step}", "pin": "s1"}, {"id": f"b{step}", "pin": "s3"}]
    world.apply(
        {"name": "blue", "nodes": nodes, "links": [{"source": f"a{step}", "target": f"b{step}", "bandwidth": 2}]}
    )


def fail_halfway(world, step):
    world.switch("s2").max_flows = 0
    with pytest.raises(Unavailable):
        world.submit(pair("blue", bandwidth=2))


def at_random(world, step):
    random.Random(step).choice([resize, move_a_node, rename_the_nodes])(world, step)


@pytest.mark.parametrize(
    "call", [resize, book_again, let_expire, move_a_node, rename_the_nodes, fail_halfway, at_random]
)
def test_calls_without_pause_gain_a_flood_nothing(make_world, call):
    world = make_world(substrate("s1-s2 s2-s3"))
    world.fabric.flooded, start = True, world.runtime.now()
    for step in count():
        call(world, step)
        world.runtime.sleep(0.01)
        world.advance(0)
        if world.runtime.now() > start + SECONDS or step > 2000:
            break
    for _, name in list(world.service.networks.by_key):
        world.delete(name)
    # Both directions are flooded.
    sent, allowed = world.fabric.spent / 2, RATE * (world.runtime.now() - start) + BURST
    assert 0.5 * allowed < sent <= allowed + BURST


def test_a_flooded_link_is_at_half_its_new_rate_only_for_a_moment(world):
    world.fabric.flooded = True
    world.submit(pair("blue", bandwidth=2))
    world.apply(pair("blue", bandwidth=4))
    assert [meter.rate for meter in meters(world)] == [2000, 2000]
    started = world.runtime.now()
    world.advance(0)
    assert world.runtime.now() - started < 1
    world.check()


def test_a_tenant_within_its_rate_never_waits_and_nor_does_a_flooders_neighbour(world):
    world.service.tenants.create("noisy", Quota(), actor="operator")
    started = world.runtime.now()
    for step in range(20):
        book_again(world, step)
        resize(world, step)
    world.fabric.flooded = True
    world.submit(pair("red", bandwidth=2), "noisy")
    world.delete("red", "noisy")
    world.submit(pair("green"))
    assert world.runtime.now() == started
    world.submit(pair("red", bandwidth=2), "noisy")
    assert world.runtime.now() - started == pytest.approx(BURST / RATE, abs=0.01)


def test_a_long_repayment_is_refused_with_its_length_and_a_delete_or_dry_run_never_is(world):
    world.fabric.flooded = True
    for name in ("slow", "other"):
        world.submit(pair(name, bandwidth=0.01))
    world.delete("slow")
    with pytest.raises(TooBusy, match="repaid in 15 s"):
        world.submit(pair("slow"))
    world.submit(pair("slow"), dry_run=True)
    world.delete("other")
    world.advance(15)
    world.submit(pair("slow"))
