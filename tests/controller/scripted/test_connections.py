"""Second connections, slow switches and rival controllers."""

import time

import pytest

from ryu_vne.controller.roster import RESERVED_SECONDS
from tests.emulation.failures.checks import eventually
from tests.support import scripted_switch as of
from tests.support.postgres import Postgres
from tests.support.scripted_switch import Habits, ScriptedSwitch
from tests.support.standbys import send
from tests.support.world import pair


def switch_downs(site):
    return [event for event in site.client.events() if event["kind"] == "switch-down"]


@pytest.mark.parametrize("address", [0, 9], ids=["a twin", "other ports"])
def test_a_second_switch_with_a_dpid_in_use_gets_nothing_and_both_are_named(site, address):
    site = site()
    site.client.submit(pair("blue"))
    stranger = site.plug_in(ScriptedSwitch(1, Habits(address=address)))
    site.warning("dpid", site.s1.address, stranger.address)
    site.client.submit(pair("red"))
    site.wait_for_audits()
    assert (stranger.connected, stranger.flows, switch_downs(site)) == (True, {}, [])
    stranger.close()
    eventually(site.warnings, [])


def test_a_stranger_cannot_slip_in_while_the_switch_reconnects_but_may_replace_one_that_is_gone(site):
    site = site()
    stranger = site.plug_in(ScriptedSwitch(1, Habits(address=9)))
    site.warning("dpid")
    site.s1.close()
    eventually(lambda: len(switch_downs(site)), 1)
    stranger.close()
    eventually(lambda: stranger.connected, False)
    site.plug_in(stranger)
    time.sleep(0.3)
    site.plug_in(site.s1)
    site.wait_up()
    assert stranger.flows == {}
    site.s1.close()
    eventually(lambda: bool(stranger.flows), True, RESERVED_SECONDS + 10)


def test_a_switch_whose_old_connection_is_silent_is_back_at_once(site):
    site = site("--switch-timeout", "60")
    site.client.submit(pair("blue"))
    site.s1.silent, again = True, ScriptedSwitch(1)
    again.cable(3, site.s2, 4)
    again.cable(4, site.s3, 3)
    site.plug_in(again)
    eventually(lambda: again.flows, site.s1.flows, 10)


@pytest.mark.parametrize("refused", [set(), {of.PORTS}], ids=["lists its ports", "only carries packets"])
def test_an_auxiliary_connection_evicts_nothing_and_its_packets_count(site, refused):
    site = site()
    site.s1.packet_line = auxiliary = site.plug_in(ScriptedSwitch(1, Habits(auxiliary_id=1, refused_listings=refused)))
    time.sleep(2.5)
    site.client.submit(pair("blue"))
    assert (site.links(), site.warnings(), switch_downs(site), auxiliary.flows) == (["up"] * 3, [], [], {})


def test_a_slow_switch_has_the_whole_time_out_for_a_change(site):
    site = site("--switch-timeout", "60", flow_seconds=0.05)
    request = pair("wide", "s1", "s2", 0.1)
    # Longer than the 8 s after which unanswered echoes end a connection by default.
    assert site.client.submit({**request, "links": request["links"] * 110})["state"] == "active"
    assert (switch_downs(site), site.links()) == ([], ["up"] * 3)


def test_without_standbys_a_demoted_controller_takes_its_switch_back(site):
    site = site()
    site.s1.role = of.SLAVE
    eventually(lambda: site.s1.role, of.EQUAL)
    site.wait_up()
    site.client.submit(pair("blue"))


def test_the_leader_takes_the_master_role_back_or_says_which_switch_it_has_lost(site):
    with Postgres() as server:
        site = site("--state", server.database())
        site.s1.role, flows = of.SLAVE, dict(site.s1.flows)
        site.s1.flows.clear()
        eventually(lambda: (site.s1.role, site.s1.flows), (of.MASTER, flows))
        site.s1.role, site.s1.generation = of.SLAVE, 2**62
        site.warning("switch s1 will not have us as master")
        assert send(site.serve, site.serve)() == (200, {"status": "ok", "lost": ["s1"]})
        site.s1.generation = 0
        site.wait_up()
        assert send(site.serve, site.serve)() == (200, {"status": "ok"})


def test_a_port_is_not_taken_for_a_hosts_while_its_switch_sits_on_the_probe(site):
    site = site(wait=False, topology=False, first_probe_seconds=2.5)
    site.s2.habits.first_probe_seconds = site.s3.habits.first_probe_seconds = 2.5
    offered = set()

    def ports():
        offered.update(now := {(port["switch"], port["port"]) for port in site.client.ports()})
        return len(now), site.links()

    eventually(ports, (6, ["up"] * 3))
    assert {number for _, number in offered} == {1, 2}
