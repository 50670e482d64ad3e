"""The service on green threads, with switches and searches that take a while."""

import random
from collections import Counter
from functools import partial

from ryu_vne.controller.green import GreenRuntime
from ryu_vne.model.tenant import Quota
from ryu_vne.planning.suggestion import decide
from ryu_vne.service.errors import Refusal
from tests.support.world import pair

RUNTIME = GreenRuntime()


def busy_world(make_world, draw):
    def search(job, _suggest):
        RUNTIME.sleep(1 if job.request.name == "hard" else draw.random() / 200)
        return decide(job, False)

    world = make_world(runtime=RUNTIME, search=search)
    world.fabric.latency = lambda dpid: draw.random() / 500
    return world


def outcome(call):
    try:
        call()
    except Refusal as refusal:
        return type(refusal).__name__
    return "done"


def test_fifty_clients_never_overbook_while_links_fail_and_audits_run(make_world):
    draw = random.Random(1)
    world, outcomes = busy_world(make_world, draw), Counter()

    def never_overbooked():
        assert all(world.service.bookings.bandwidth[cable] <= 100_000 for cable in world.fabric.cables)

    def client(tenant):
        for _ in range(8):
            request = pair(f"n{draw.randrange(2)}", *draw.sample(sorted(world.dpids), 2), bandwidth=draw.randint(5, 40))
            calls = [partial(world.apply, request, tenant), partial(world.delete, request["name"], tenant)]
            outcomes[outcome(draw.choice(calls))] += 1

    def trouble():
        for link in ("s1-s2", "s3-s4", "s2-s5"):
            for act in (world.cut, world.mend):
                act(link)
                world.advance(0.05)
                outcomes["drift"] += len(world.service.audit.report()["drift"])

    for number in range(50):
        world.service.tenants.create(f"t{number}", Quota(), actor="operator")
    world.fabric.after_write = never_overbooked
    RUNTIME.gather([trouble, *(partial(client, f"t{number}") for number in range(50))])
    world.advance(0.6)
    assert outcomes["done"] > 50
    assert outcomes["NoRoom"] > 10
    assert outcomes["drift"] == outcomes["Unavailable"] == 0
    world.check()


def test_requests_that_race_for_a_name_or_a_quota_have_one_winner(make_world):
    world = busy_world(make_world, random.Random(2))
    world.service.tenants.create("acme", Quota(networks=1), actor="operator")
    same_name = [partial(world.submit, pair("x")) for _ in range(5)]
    same_quota = [partial(world.submit, pair(f"n{number}"), "acme") for number in range(5)]
    outcomes = Counter(RUNTIME.gather(partial(outcome, call) for call in same_name + same_quota))
    assert outcomes == {"done": 2, "Conflict": 4, "OverQuota": 4}


def test_a_long_search_and_a_silent_switch_delay_only_their_own_requests(make_world):
    world, finished = busy_world(make_world, random.Random(3)), []
    world.fabric.timeout, world.switch("s4").silent = 1, True

    def submit(request):
        finished.append((request["name"], outcome(partial(world.submit, request))))

    RUNTIME.gather(partial(submit, request) for request in (pair("hard"), pair("stuck", "s4", "s5"), pair("easy")))
    assert finished[0] == ("easy", "done")
    assert dict(finished[1:]) == {"hard": "done", "stuck": "Unavailable"}


def test_a_network_is_repaired_while_a_change_to_it_is_being_searched_for(make_world):
    world = busy_world(make_world, random.Random(4))
    network = world.submit(pair("hard"))

    def fail_a_link():
        world.cut("s2-s3")
        world.advance(0.3)
        return world.carries(network)

    (changed, _), repaired = RUNTIME.gather([partial(world.apply, pair("hard", bandwidth=20)), fail_a_link])
    assert repaired
    assert changed["links"][0]["paths"][0]["nodes"] == ["s1", "s5", "s4", "s3"]
    world.check()


def test_a_drain_waits_for_a_network_that_is_on_its_way(make_world):
    world = busy_world(make_world, random.Random(5))
    world.fabric.latency = lambda dpid: 0.05

    def drain():
        RUNTIME.sleep(0.05)
        return world.service.maintenance.drain("s2", actor="operator")

    _, moves = RUNTIME.gather([partial(world.submit, pair("late", target="s2")), drain])
    assert [stuck["network"] for stuck in moves["stuck"]] == ["late"]
