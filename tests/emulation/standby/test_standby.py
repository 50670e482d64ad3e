"""Two controllers on real PostgreSQL and Open vSwitch. Every test runs beside a stream that must lose nothing."""

import json
import os
import socket
import struct
import subprocess
import sys
from collections import Counter
from contextlib import closing, contextmanager

import pytest

from ryu_vne.client import Client
from ryu_vne.lab import ping
from ryu_vne.lab.processes import wait_until
from ryu_vne.store import open_store
from tests.emulation.failures.checks import no_packet_lost
from tests.support.labs import freeze, pair, ring, rules, thaw
from tests.support.lans import lan
from tests.support.postgres import PASSWORD, Postgres, sql
from tests.support.standbys import Churn, send, settled
from tests.support.states import contents
from tests.support.stream import Stream

# Far above the clock's, so that a controller on any other database has an older term.
FIRST_TERM = 2**60
ERROR, ROLE_REQUEST, ROLE_REPLY = 1, 24, 25
NO_CHANGE, MASTER = 0, 2
STALE_ROLE = (11, 0)


@pytest.fixture(scope="module")
def server():
    with Postgres() as started:
        yield started


@pytest.fixture(scope="module")
def lab(server, start_shared_lab):
    url = server.database()
    with closing(open_store(url)) as store:
        store.contend("")
    sql(url, f"UPDATE vne_leadership SET term = {FIRST_TERM}")
    return start_shared_lab(ring(4), controllers=2, state=url)


@pytest.fixture(scope="module")
def steady(lab):
    return lab.submit(pair("steady", "s1", "s3", 10))


@pytest.fixture(autouse=True)
def _traffic_flows_throughout(lab, steady):
    for controller in lab.controllers:
        if controller.process is None:
            controller.start()
    settled(lab)
    for network in lab.client.networks():
        if network["name"] != "steady":
            lab.client.delete(network["name"])
    with Stream(steady["a"], steady["b"], interval=0.005) as stream:
        yield
        stream.wait_flowing()
    assert (stream.lost, stream.duplicated) == (0, 0), stream
    for controller in lab.controllers:
        log = controller.log.read_text()
        assert "Traceback" not in log
        assert PASSWORD not in log


def term(lab):
    return sql(lab.state, "SELECT term FROM vne_leadership")[0][0]


def roles(lab):
    """How many switches give each controller each role. Open vSwitch refreshes this every 5 s."""
    table = json.loads(lab.fabric.ovs.vsctl("--format=json", "--columns=target,role", "list", "Controller"))
    return Counter((target, str(role)) for target, role in table["data"])


def wait_for_roles(lab, master, slave):
    wanted = {(master.target, "master"): 4, (slave.target, "slave"): 4}
    wait_until(lambda: roles(lab) == wanted, f"the roles {wanted}", pause=0.2)


def ask_role(lab, switch_id, role, generation):
    """The switch's generation_id, or its error's type and code."""
    with socket.socket(socket.AF_UNIX) as line, line.makefile("rb") as replies:
        line.settimeout(30)
        line.connect(str(lab.directory / f"{lab.fabric.switches[switch_id].name}.mgmt"))
        line.sendall(
            struct.pack("!BBHI", 4, 0, 8, 0) + struct.pack("!BBHII4xQ", 4, ROLE_REQUEST, 24, 1, role, generation)
        )
        while True:
            _, kind, length, _ = struct.unpack("!BBHI", replies.read(8))
            body = replies.read(length - 8)
            if kind in (ERROR, ROLE_REPLY):
                return struct.unpack_from("!HH", body) if kind == ERROR else struct.unpack("!8xQ", body)[0]


def placement(network):
    return network["nodes"], [(link["paths"], link["endpoints"]) for link in network["links"]]


def check_books(lab, churn):
    """Exactly the acknowledged networks exist, as acknowledged, in the controller, the database and the switches."""
    lab.wait_ready()
    networks = {network["name"]: network for network in lab.client.networks()}
    assert networks.keys() == {"steady", *churn.acknowledged} == {name for _, name in contents(lab.state)[0]}
    assert all(placement(networks[name]) == placement(answer) for name, answer in churn.acknowledged.items())
    booked = Counter()
    for network in networks.values():
        assert network["state"] == "active"
        for path in network["links"][0]["paths"]:
            booked.update(dict.fromkeys(path["links"], path["bandwidth"]))
    assert all(link["reserved"] == booked[link["id"]] <= link["capacity"] for link in lab.client.links())
    created = Counter(event.network for _, event in contents(lab.state)[3] if event.kind == "created")
    assert set(created.values()) == {1}
    assert lab.client.audit() == {"drift": [], "unreachable": []}


@contextmanager
def churning(lab, prefix):
    with Churn(lab, prefix) as churn:
        wait_until(lambda: churn.rejected, "the links to fill", 60)
        yield churn
        churn.wait_for_more()
    check_books(lab, churn)


def test_the_leader_is_master_and_the_standby_names_it(lab):
    leader, standby = settled(lab)
    for request in (("GET", "/healthz"), ("GET", "/v1/networks"), ("POST", "/v1/networks", pair("no", "s1", "s2"))):
        status, problem = send(lab, standby, *request)()
        assert (status, problem["leader"]) == (503, leader.url)
        assert f"standby; the leader is {leader.url}" in problem["detail"]
    environment = {**os.environ, "RYU_VNE_URL": f"{standby.url},{leader.url}", "RYU_VNE_TOKEN": lab.token}
    listed = subprocess.check_output([sys.executable, "-m", "ryu_vne", "list"], env=environment, text=True)
    assert "steady" in listed
    assert {ask_role(lab, switch, NO_CHANGE, 0) for switch in lab.fabric.switches} == {term(lab)}
    wait_for_roles(lab, leader, standby)


def test_the_leader_is_killed_in_a_stream_of_submits(lab):
    leader, standby = settled(lab)
    before = term(lab)
    with churning(lab, "kill"):
        leader.kill()
        leader.start()
    assert settled(lab) == (standby, leader)
    assert term(lab) == before + 1


def test_a_submit_retried_on_the_next_leader_books_once_and_tenants_carry_over(lab):
    leader, _ = settled(lab)
    token = lab.client.create_tenant("acme")["token"]
    client, request = Client(lab.url, token), pair("once", "s1", "s2", 70)
    first = client.submit(request, idempotency_key="the-same-try")
    leader.stop()
    assert placement(client.submit(request, idempotency_key="the-same-try")) == placement(first)
    assert client.me()["usage"].items() >= {"cpu": 2, "bandwidth": 70, "networks": 1}.items()
    lab.client.remove_tenant("acme", force=True)


def test_a_lan_keeps_what_it_learned_through_a_takeover(lab):
    leader, _ = settled(lab)
    hosts = lab.submit(lan("blue", {"a": {"pin": "s2"}, "b": {"pin": "s4"}, "c": {"pin": "s3"}}, "a-c c-b"))
    # Until both are learned, a stream this fast would be flooded and cut to the broadcast rate.
    assert ping(hosts["a"], hosts["b"]) is not None
    wait_until(lambda: len(contents(lab.state)[0]["operator", "blue"].lan.addresses) == 2, "both addresses stored")
    before = [rules(lab, switch) for switch in lab.fabric.switches]
    with no_packet_lost(hosts):
        leader.kill()
        leader.start()
        settled(lab)
    assert [rules(lab, switch) for switch in lab.fabric.switches] == before
    assert ping(hosts["c"], hosts["a"]) is not None
    wait_until(lambda: len(lab.client.network("blue")["addresses"]) == 3, "the new leader to learn")
    lab.delete("blue")


def test_a_frozen_leader_is_replaced_and_changes_nothing_when_it_wakes(lab):
    old, new = settled(lab)
    old_term = term(lab)
    try:
        with Churn(lab, "freeze") as churn:
            wait_until(lambda: churn.rejected, "the links to fill", 60)
            freeze(old)
            waiting = [
                send(lab, old, "POST", "/v1/networks", pair("stale", "s2", "s4", 0.1)),
                send(lab, old, "DELETE", "/v1/networks/steady"),
            ]
            wait_until(lambda: send(lab, new)()[0] == 200, "the standby to lead", pause=0.1)
            churn.wait_for_more()
        before = contents(lab.state)[:3], [rules(lab, switch) for switch in lab.fabric.switches]
    finally:
        thaw(old)
    assert [answer()[0] for answer in waiting] == [503, 503]
    assert settled(lab) == (new, old)
    for switch in lab.fabric.switches:
        assert ask_role(lab, switch, NO_CHANGE, 0) == old_term + 1
        assert ask_role(lab, switch, MASTER, old_term) == STALE_ROLE
    wait_for_roles(lab, new, old)
    assert (contents(lab.state)[:3], [rules(lab, switch) for switch in lab.fabric.switches]) == before
    check_books(lab, churn)


def test_switches_refuse_an_older_term_even_from_a_controller_that_is_sure_it_leads(lab, server):
    """It leads an empty database of its own, so it would delete every rule if it could."""
    _, usurper = settled(lab)
    before = [rules(lab, switch) for switch in lab.fabric.switches]
    usurper.kill()
    arguments, usurper.arguments = usurper.arguments, [*usurper.arguments, "--state", server.database()]
    try:
        usurper.start()
        wait_until(lambda: usurper.log.read_text().count("will not have us as master") >= 4, "four refusals", 60)
        assert send(lab, usurper)()[0] == 200
        assert not any(node["up"] for node in Client(usurper.url, lab.token).topology()["nodes"])
    finally:
        usurper.kill()
        usurper.arguments = arguments
    assert [rules(lab, switch) for switch in lab.fabric.switches] == before


@contextmanager
def crashed(server):
    server.stop(crash=True)
    try:
        yield
    finally:
        server.start()


@pytest.mark.parametrize("away", [crashed, Postgres.frozen])
def test_with_the_database_away_writes_get_503_and_service_resumes(lab, server, away):
    def says_so(controller):
        status, problem = send(lab, controller, "POST", "/v1/networks", pair("no", "s1", "s2", 1000))()
        return status == 503 and "database" in problem["detail"] and not problem["leader"]

    with churning(lab, away.__name__), away(server):
        wait_until(lambda: all(map(says_so, lab.controllers)), "both controllers to miss the database", pause=0.1)
        assert not lab.client.healthy()
    settled(lab)
