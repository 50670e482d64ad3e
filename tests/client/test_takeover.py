"""One client and two controllers that share their state."""

import threading
from contextlib import ExitStack, closing

import pytest

from ryu_vne.api import create_app
from ryu_vne.client import ApiError, Client, Unreachable
from ryu_vne.service.replica import Replica
from tests.support.http import OPERATOR_TOKEN, serving, unanswered
from tests.support.world import World, pair


class Controller:
    """With a `successor`, it carries out its next request and then dies before the answer goes out."""

    def __init__(self, world):
        self.world = world
        self.replica = Replica()
        self.app = create_app(self.replica, OPERATOR_TOKEN)
        self.requests = 0
        self.successor = None

    def lead(self):
        self.replica.lead(self.world.service)

    def __call__(self, environ, start_response):
        self.requests += 1
        answer = self.app(environ, start_response)
        if self.successor:
            self.replica.stand_by("this controller is a standby")
            self.successor.lead()
            self.successor = None
            raise ConnectionResetError
        return answer


@pytest.fixture
def controllers(tmp_path):
    with closing(World(tmp_path)) as world, ExitStack() as servers:
        three = [Controller(world) for _ in range(3)]
        for controller in three:
            controller.url = servers.enter_context(serving(controller))
        yield three


def client_of(*controllers, **options):
    return Client(",".join(getattr(each, "url", each) for each in controllers), OPERATOR_TOKEN, **options)


def test_the_leader_is_found_by_the_hint_and_remembered(controllers):
    standby, other, leader = controllers
    leader.lead()
    standby.replica.stand_by("this controller is a standby", leader.url)
    with unanswered(listening=False) as dead:
        client = client_of(dead, standby, other, leader)
        assert [client.networks(), client.networks()] == [[], []]
        assert [controller.requests for controller in controllers] == [1, 0, 2]
        assert client.healthy()


def test_a_hint_to_an_unlisted_url_is_reported_and_never_followed(controllers):
    standby, other, unlisted = controllers
    unlisted.lead()
    for controller in (standby, other):
        controller.replica.stand_by("this controller is a standby", unlisted.url)
    for client in (client_of(standby), client_of(standby, other, patience=0.2)):
        with pytest.raises(ApiError, match=f"standby.*{unlisted.url}") as refusal:
            client.networks()
        assert (refusal.value.status, client.healthy(), unlisted.requests) == (503, False, 0)


def test_a_call_waits_for_a_takeover(controllers):
    standby = controllers[0]
    takeover = threading.Timer(0.3, standby.lead)
    takeover.start()
    with unanswered(listening=False) as dead:
        assert client_of(dead, standby).submit(pair("blue"))["state"] == "active"
    takeover.join()


def test_a_frozen_leader_is_left_for_its_successor(controllers):
    controllers[0].lead()
    with unanswered(listening=True) as frozen:
        assert client_of(frozen, controllers[0], timeout=3600).submit(pair("blue"))["state"] == "active"


def test_with_every_controller_dead_there_is_nothing_to_wait_for():
    with (
        unanswered(listening=False) as one,
        unanswered(listening=False) as other,
        pytest.raises(Unreachable, match=f"{one}.* or {other}"),
    ):
        client_of(one, other, patience=3600).networks()


def test_a_submit_whose_answer_is_lost_books_once(controllers):
    first, second, _ = controllers
    first.lead()
    first.successor = second
    client = client_of(first, second)
    assert client.submit(pair("blue"))["state"] == "active"
    assert (first.requests, second.requests, first.world.link("s1-s2")["reserved"]) == (1, 1, 10)
    with pytest.raises(ApiError, match="already"):
        client.submit(pair("blue"))


def test_a_delete_whose_answer_is_lost_succeeds_but_one_of_nothing_does_not(controllers):
    first, second, _ = controllers
    first.world.submit(pair("blue"))
    first.lead()
    first.successor = second
    client_of(first, second).delete("blue")
    assert (second.requests, first.world.service.networks.by_key) == (1, {})
    with pytest.raises(ApiError, match="no network"):
        client_of(first, second).delete("blue")


def test_a_conflict_after_a_lost_answer_says_that_the_first_try_may_have_worked(controllers):
    first, second, _ = controllers
    first.lead()
    first.successor = second
    with pytest.raises(ApiError, match=r"taken.*earlier try"):
        client_of(first, second).create_tenant("acme")


def test_a_failure_that_comes_with_losing_the_lead_is_tried_again_on_the_successor(controllers):
    first, second, _ = controllers

    def take_over():
        first.replica.stand_by("this controller has lost its database")
        second.lead()
        first.world.switch("s3").max_flows = 100 * second.requests

    first.lead()
    first.world.switch("s3").max_flows = 0
    first.world.fabric.after_write = take_over
    assert client_of(first, second).submit(pair("blue"))["state"] == "active"
    assert (first.requests, second.requests) == (1, 1)


def test_a_switch_failure_is_reported_and_not_tried_again(controllers):
    leader, standby, _ = controllers
    leader.lead()
    leader.world.switch("s3").max_flows = 0
    with pytest.raises(ApiError) as refusal:
        client_of(leader, standby).submit(pair("blue"))
    assert (refusal.value.status, leader.requests) == (503, 1)
