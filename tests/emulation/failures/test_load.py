"""Many clients at once, and searches that take long."""

import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Barrier, Lock

import pytest

from ryu_vne.client import ApiError, Client
from ryu_vne.lab.processes import wait_until
from tests.emulation.failures import long_search
from tests.emulation.failures.checks import (
    assert_carries,
    assert_switches_and_ledger_match_networks,
    events,
    eventually,
    in_background,
    names,
    no_packet_lost,
    port_down,
    route,
)
from tests.support.labs import pair, ring
from tests.support.serving import COMPILED

CLIENTS = 50
ROUNDS = 4
CAPACITY = 100


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("plug-in")


@pytest.fixture(scope="module")
def shared(start_shared_lab, folder):
    lab = start_shared_lab(
        ring(5, bandwidth=CAPACITY, cpu=CAPACITY),
        environment=long_search.install(folder) | COMPILED,
        serve_arguments=["--time-limit", "20"],
    )
    lab.tenants = {name: Client(lab.url, lab.client.create_tenant(name)["token"]) for name in ("ann", "bob")}
    return lab


@contextmanager
def searching(folder, call, requests, **options):
    """The calls are not answered until this ends."""
    (folder / "go-on").touch()
    answers = [in_background(call, request, algorithm=long_search.NAME, **options) for request in requests]
    try:
        wait_until(lambda: any((folder / f"searching-{one['name']}").exists() for one in requests), "a search to begin")
        yield answers
        assert not any(answer.done() for answer in answers)
    finally:
        (folder / "go-on").unlink()
        for answer in answers:
            answer.exception()


class Promises:
    """What the clients hold between a 201 and their own delete, counted without the controller's ledger."""

    def __init__(self):
        self.peak = Counter()
        self._held = Counter()
        self._lock = Lock()

    def count(self, network, sign):
        with self._lock:
            for node, host in network["nodes"].items():
                self._held["cpu", host] += sign * network["cpu"][node]
            for link in network["links"]:
                [path] = link["paths"]
                for cable, vlan in zip(path["links"], path["vlans"], strict=True):
                    self._held["bandwidth", cable] += sign * link["bandwidth"]
                    self._held["vlan", cable, vlan] += sign
                for end in link["endpoints"]:
                    self._held["vlan", end["switch"], end["port"], end["vlan"]] += sign
            self.peak |= self._held

    def most(self, kind):
        return max(amount for key, amount in self.peak.items() if key[0] == kind)


def test_fifty_clients_at_once_never_overbook(lab):
    hosts = lab.submit(pair("steady", "s1", "s3", bandwidth=1))
    promises, start, lost_links = Promises(), Barrier(CLIENTS), events(lab, "link-down")
    promises.count(lab.client.network("steady"), +1)

    def work(number):
        client, chance, statuses, held = [*lab.tenants.values()][number % 2], random.Random(number), [], None
        start.wait()
        for turn in range(ROUNDS):
            if held:
                promises.count(held, -1)
                held = client.delete(held["name"])
            request = {
                "name": f"n{number}-{turn}",
                "nodes": [{"id": node, "cpu": chance.randint(1, 12)} for node in "abc"],
                "links": [{"source": "b", "target": node, "bandwidth": chance.randint(5, 25)} for node in "ac"],
            }
            try:
                promises.count(held := client.submit(request), +1)
                statuses.append(201)
            except ApiError as error:
                statuses.append(error.status)
        return statuses

    with no_packet_lost(hosts), ThreadPoolExecutor(CLIENTS) as clients:
        statuses = {status for some in clients.map(work, range(CLIENTS)) for status in some}
    assert statuses == {201, 409}
    assert CAPACITY - 25 < promises.most("bandwidth") <= CAPACITY
    assert promises.most("cpu") <= CAPACITY
    assert promises.most("vlan") == 1
    assert events(lab, "link-down") == lost_links
    assert_switches_and_ledger_match_networks(lab)


def test_a_tenant_sending_hard_requests_holds_up_nobody_else(lab, folder):
    hard = [pair(f"hard{number}", "s1", "s2", bandwidth=1) for number in range(20)]
    with searching(folder, lab.tenants["ann"].submit, hard) as answers:
        hosts = lab.hypervisor.attach(lab.tenants["bob"].submit(pair("easy", "s1", "s2")))
        with port_down(lab, "s1-s2"):
            eventually(lambda: route(lab, "easy", tenant="bob"), "s1 s5 s4 s3 s2")
            assert_carries(hosts)
        lab.tenants["bob"].delete("easy")
    assert {answer.result()["state"] for answer in answers} == {"active"}


def test_room_taken_during_a_search_is_not_booked_twice(lab, folder):
    with searching(folder, lab.tenants["ann"].submit, [pair("slow", "s3", "s4", bandwidth=60)]) as [answer]:
        lab.tenants["bob"].submit(pair("quick", "s3", "s4", bandwidth=60))
    assert "s3-s4" not in answer.result()["links"][0]["paths"][0]["links"]
    assert_switches_and_ledger_match_networks(lab)


def test_a_long_search_for_a_change_holds_up_neither_repair_nor_upkeep_nor_the_lease(lab, folder):
    ann = lab.tenants["ann"]
    ann.submit(pair("changing", "s4", "s5"))
    ann.submit(pair("leased", "s2", "s3", duration=600))
    ann.renew("leased", 3)
    changes = [pair("changing", "s4", "s5", bandwidth=30), pair("leased", "s2", "s3", bandwidth=30)]
    with searching(folder, ann.apply, changes, dry_run=True):
        wait_until((folder / "searching-changing").exists, "the search to begin")
        with port_down(lab, "s4-s5"):
            eventually(lambda: route(lab, "changing", tenant="ann"), "s4 s3 s2 s1 s5", 15)
        lab.wait_ready()
        assert "changing" in [move["network"] for move in lab.client.rebalance()["moved"]]
        eventually(lambda: names(lab), {"changing"}, 15)
