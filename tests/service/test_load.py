"""What keeps the service going under much work: bounded queues, shared commits, and state that is kept warm."""

from contextlib import ExitStack
from functools import partial

import pytest

from ryu_vne.controller.green import GreenRuntime
from ryu_vne.service import backlog
from ryu_vne.service.errors import TooBusy, Unavailable
from ryu_vne.service.holdings import Holdings
from tests.support.world import pair


def test_a_full_backlog_refuses_those_who_filled_it_and_not_a_newcomer():
    places = backlog.Backlog()
    with ExitStack() as waiting:
        for number in range(backlog.MOST_IN_ALL):
            waiting.enter_context(places.place(f"t{number // backlog.MOST_PER_TENANT}"))
        with pytest.raises(TooBusy):
            waiting.enter_context(places.place("t0"))
        for _ in range(backlog.FEW):
            waiting.enter_context(places.place("newcomer"))
        with pytest.raises(Unavailable):
            waiting.enter_context(places.place("newcomer"))
    with places.place("t0"), places.place("newcomer"):
        pass


def test_a_burst_of_repairs_is_stored_in_one_commit(make_world):
    runtime = GreenRuntime()
    world = make_world(runtime=runtime)
    runtime.gather(partial(world.submit, pair(f"n{number}", "s1", "s2", bandwidth=1)) for number in range(30))
    sizes, commit = [], world.store.write
    world.store.write = lambda batch: sizes.append(len(batch.networks)) or commit(batch)
    world.cut("s1-s2")
    while world.link("s1-s2")["reserved"]:
        world.advance(0.1)
    assert [size for size in sizes if size] == [30]
    world.check()


def test_holdings_that_have_caught_up_are_those_of_a_fresh_start(world):
    def rules(holdings):
        return {dpid: table for dpid, table in holdings.rules.items() if table}

    for name in ("kept", "changed", "deleted"):
        world.submit(pair(name, lan=name == "deleted", duration=600))
    warm, cold, steps = Holdings(world.settings), Holdings(world.settings), []
    warm.catch_up(world.store.load(), world.replica.declared, lambda: None)
    world.apply(pair("changed", bandwidth=20, protected=True))
    world.delete("deleted")
    world.submit(pair("new", "s2", "s4", lan=True))
    warm.catch_up(stored := world.store.load(warm.stored), world.replica.declared, lambda: steps.append(1))
    cold.catch_up(stored, world.replica.declared, lambda: None)
    assert len(steps) == 4
    assert rules(warm) == rules(cold)
    assert +warm.bookings.bandwidth == +cold.bookings.bandwidth == +world.service.bookings.bandwidth
    for index in ("keys", "lan_keys", "leases"):
        assert getattr(warm.index, index) == getattr(world.service.networks.index, index)
