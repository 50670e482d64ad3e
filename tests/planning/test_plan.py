"""Planning needs no switch, store or clock: these tests hand it plain data."""

import pytest

from ryu_vne import load_substrate
from ryu_vne.embedding import Options
from ryu_vne.formats import load_request
from ryu_vne.inventory.inventory import Inventory
from ryu_vne.inventory.switch import PortInfo, SwitchInfo
from ryu_vne.inventory.topology import Defaults
from ryu_vne.model.network import End, Port
from ryu_vne.planning.availability import Availability
from ryu_vne.planning.bookings import Bookings
from ryu_vne.planning.health import Health
from ryu_vne.planning.plan import Plan, Rejected
from ryu_vne.planning.rerouting import Rerouter
from ryu_vne.planning.suggestion import decide
from tests.support.world import pair, substrate

# A triangle of 100 Mbit/s links, with access ports 1 and 2 on each switch.
S1_S2, S2_S3, S1_S3 = (Port(1, 3), Port(2, 3)), (Port(2, 4), Port(3, 3)), (Port(1, 4), Port(3, 4))


def free(bookings, down=()):
    inventory, dpids = Inventory((), Defaults(), 0, float), {1, 2, 3}
    inventory.declare(load_substrate(substrate("s1-s2 s2-s3 s1-s3")))
    for dpid in dpids:
        inventory.discovered.switch_connected(
            dpid, SwitchInfo(dict.fromkeys(range(1, 5), PortInfo(True, 0)), 10, 100, 1)
        )
    for cable in (S1_S2, S2_S3, S1_S3):
        inventory.discovered.cable_seen(cable)
    for cable in down:
        inventory.discovered.cable_lost(cable, "it was cut")
    parts = inventory.topology, inventory.working(dpids), bookings, dpids
    return Availability(*parts, set(), set(), range(100, 200), (down, bookings.version))


def searched(request, bookings, avoid=()):
    plan = Plan("acme", load_request(request), None, set(avoid), 7.0)
    return plan, decide(plan.job(free(bookings), "bird-plus", Options()), False)


def booked(request, bookings):
    plan, result = searched(request, bookings)
    network = plan.finish(free(bookings), result)
    bookings.hold(network.key, network)
    return network


def test_a_plan_picks_ports_and_ids_and_books_nothing():
    bookings = Bookings()
    plan, result = searched(pair("blue"), bookings)
    network = plan.finish(free(bookings), result)
    [wire] = network.wires
    assert (wire.source, wire.target) == (End(Port(1, 1), 100, 6), End(Port(3, 1), 100, 6))
    assert ([hop.cable for hop in wire.path], network.created) == ([S1_S3], 7.0)
    assert not bookings.bandwidth and not any(bookings.ids.values())


def test_an_answer_that_no_longer_fits_asks_for_another_search():
    bookings = Bookings()
    plan, result = searched(pair("slow", bandwidth=60), bookings)
    booked(pair("quick", bandwidth=60), bookings)
    assert plan.finish(free(bookings), result) is None


def test_avoiding_a_switch_is_given_up_before_the_request_is():
    bookings = Bookings()
    plan, result = searched(pair("wide", bandwidth=101), bookings, avoid={2})
    assert plan.finish(free(bookings), result) is None
    with pytest.raises(Rejected, match="needs 101 Mbit/s"):
        plan.finish(free(bookings), result)


def test_a_reroute_keeps_the_ends_and_leaves_the_failed_cable():
    bookings = Bookings()
    network, now = booked(pair("blue"), bookings), free(bookings, down=(S1_S3,))
    health = Health(now.topology, bookings, lambda keys: [network] * len(keys))
    assert "crosses s1-s3, which is down" in health.reason(network)
    mended = Rerouter(now, health).mend(network)
    assert [hop.cable for hop in mended.wires[0].path] == [S1_S2, S2_S3]
    assert list(mended.ends()) == list(network.ends())


def test_a_change_holds_both_versions_and_an_error_gives_the_new_one_back():
    bookings = Bookings()
    old, new = booked(pair("blue"), bookings), booked(pair("blue", target="s2"), Bookings())
    with pytest.raises(OSError), bookings.book(old.key, new):
        assert bookings.bandwidth == {S1_S3: 10_000, S1_S2: 10_000}
        raise OSError
    assert bookings.bandwidth == {S1_S3: 10_000}
