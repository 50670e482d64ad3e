"""The controller is killed and started again, or cut off from every switch."""

import random
import sqlite3
import time
from contextlib import closing, suppress
from itertools import count

import pytest

from ryu_vne.client import Unreachable
from ryu_vne.inventory.discovered import RECONNECT_SECONDS
from ryu_vne.lab.processes import wait_until
from tests.emulation.failures.checks import (
    all_rules,
    assert_carries,
    assert_switches_and_ledger_match_networks,
    events,
    eventually,
    in_background,
    layout,
    link,
    names,
    no_packet_lost,
    restart,
    route,
    state,
)
from tests.support.labs import disconnect, pair, ring

KILLS = 3
LONGER_THAN_A_RECONNECT = RECONNECT_SECONDS + 0.5


@pytest.fixture(scope="module")
def shared(start_relayed_lab):
    return start_relayed_lab(ring(5))


def changes_sent(lab):
    return sum(relay.changes for relay in lab.relays.values())


def switches_up(lab):
    return {node["id"] for node in lab.client.topology()["nodes"] if node["up"]}


def test_a_restart_rewrites_no_rule_and_moves_nothing_while_a_switch_is_late(lab):
    hosts = lab.submit(pair("plain", "s1", "s3"))
    untagged = pair("protected", "s2", "s4", protected=True)
    untagged["nodes"][0]["untagged"] = True
    lab.client.submit(untagged)
    before, sent = [layout(network) for network in lab.client.networks()], changes_sent(lab)
    assert sent > 0

    with no_packet_lost(hosts):
        lab.controllers[0].kill()
        disconnect(lab, "s2")
        lab.controllers[0].start()
        eventually(lambda: switches_up(lab), {"s1", "s3", "s4", "s5"})
        time.sleep(LONGER_THAN_A_RECONNECT)
        assert (route(lab, "plain"), state(lab, "plain")) == ("s1 s2 s3", "active")
        lab.relays["s2"].connect()
        lab.wait_ready()

    assert [layout(network) for network in lab.client.networks()] == before
    assert changes_sent(lab) == sent


def test_an_outage_of_the_control_network_moves_nothing(lab):
    lab.client.submit(pair("plain", "s1", "s3"))
    sent = changes_sent(lab)
    disconnect(lab, *lab.relays)
    time.sleep(LONGER_THAN_A_RECONNECT)
    for switch in ("s1", "s3", "s4", "s5"):
        lab.relays[switch].connect()
    eventually(lambda: [link(lab, link_id)["up"] for link_id in ("s3-s4", "s4-s5", "s5-s1")], [True] * 3)
    time.sleep(0.5)
    lab.relays["s2"].connect()
    lab.wait_ready()
    assert route(lab, "plain") == "s1 s2 s3"
    assert changes_sent(lab) == sent


class Churn:
    """One client that submits and deletes until the controller is gone, and remembers what it was told."""

    def __init__(self, lab, name):
        self.acknowledged, self.in_doubt, self.answers = {}, set(), 0
        self._client, self._random = lab.client, random.Random(name)
        self._names = (f"{name}-{number}" for number in count())

    def run(self):
        with suppress(Unreachable):
            while True:
                if len(self.acknowledged) > self._random.randint(1, 4):
                    self.in_doubt.add(name := self._random.choice(sorted(self.acknowledged)))
                    del self.acknowledged[name]
                    self._client.delete(name)
                else:
                    self.in_doubt.add(name := next(self._names))
                    ends = self._random.sample(["s1", "s2", "s3", "s4", "s5"], 2)
                    self.acknowledged[name] = layout(self._client.submit(pair(name, *ends, bandwidth=1)))
                self.in_doubt.remove(name)
                self.answers += 1


def test_kills_in_a_stream_of_submits_and_deletes_lose_nothing_acknowledged(lab):
    hosts = lab.submit(pair("steady", "s1", "s3"))
    clients, moments = [Churn(lab, f"client{number}") for number in range(4)], random.Random(1)
    with no_packet_lost(hosts):
        for _ in range(KILLS):
            enough = sum(client.answers for client in clients) + 12
            running = [in_background(client.run) for client in clients]
            wait_until(lambda n=enough: sum(client.answers for client in clients) >= n, "the clients to get going")
            time.sleep(moments.uniform(0, 0.2))
            lab.controllers[0].kill()
            for client in running:
                client.result()
            restart(lab)

            found = {network["name"]: layout(network) for network in lab.client.networks()}
            acknowledged = {name: was for client in clients for name, was in client.acknowledged.items()}
            assert {name: found.get(name) for name in acknowledged} == acknowledged
            assert found.keys() <= {"steady", *acknowledged}.union(*(client.in_doubt for client in clients))
            assert_switches_and_ledger_match_networks(lab)


def test_a_half_made_network_is_cleared_away(lab):
    bare = all_rules(lab)
    with lab.relays["s3"].stalled():
        submit = in_background(lab.client.submit, pair("half", "s1", "s3", protected=True))
        lab.relays["s3"].wait_for_held_change()
        wait_until(lambda: lab.fabric.switches["s2"].rules() != bare["s2"], "the first rules")
        lab.controllers[0].kill()
    assert isinstance(submit.exception(), Unreachable)
    restart(lab)
    assert names(lab) == set()
    assert all_rules(lab) == bare


def test_a_kill_in_the_middle_of_a_move_loses_no_packet(lab):
    lab.client.drain("s1-s2")
    hosts = lab.submit(pair("moving", "s1", "s3"))
    lab.client.undrain("s1-s2")

    def sends_to_s2(switch, link_id):
        cable = link(lab, link_id)
        port = cable["source_port" if cable["source"] == switch else "target_port"]
        return any("meter:" in rule and rule.endswith(f"output:{port}") for rule in lab.fabric.switches[switch].rules())

    with no_packet_lost(hosts):
        # The lock holds the move where both ends have turned to the new route, and it is not yet stored.
        with closing(sqlite3.connect(lab.state, isolation_level=None)) as other_program:
            other_program.execute("BEGIN IMMEDIATE")
            in_background(lab.client.rebalance)
            wait_until(lambda: sends_to_s2("s1", "s1-s2") and sends_to_s2("s3", "s2-s3"), "the ends to turn")
            lab.controllers[0].kill()
        disconnect(lab, "s1")
        lab.controllers[0].start()
        eventually(lambda: lab.client.audit()["unreachable"], ["s1"])
        time.sleep(1)
        lab.relays["s1"].connect()
        lab.wait_ready()
    assert_switches_and_ledger_match_networks(lab)


def test_leases_and_drains_outlast_a_restart(lab):
    bare = all_rules(lab)
    for name in ("ends-while-down", "ends-later"):
        lab.client.submit(pair(name, "s1", "s2", duration=600))
    hosts = lab.submit(pair("renewed", "s4", "s5", duration=600))
    expires = lab.client.renew("renewed", 900)["expires"]
    lab.client.drain("s2-s3")
    lab.client.renew("ends-later", 5)
    lab.client.renew("ends-while-down", 1)
    lab.controllers[0].kill()
    time.sleep(1)
    restart(lab)

    assert link(lab, "s2-s3")["state"] == "drained"
    lab.client.undrain("s2-s3")
    eventually(lambda: names(lab), {"renewed"})
    eventually(lambda: [lab.fabric.switches[switch].rules() for switch in ("s1", "s2")], [bare["s1"], bare["s2"]])
    assert {event["network"] for event in events(lab, "expired")} == {"ends-while-down", "ends-later"}
    assert lab.client.network("renewed")["expires"] == expires
    assert_carries(hosts)
