"""Switches that list their rules in their own way, and switches that lack something."""

import pytest

from tests.emulation.failures.checks import eventually, refusal
from tests.support import scripted_switch as of
from tests.support.lans import lan
from tests.support.scripted_switch import Oxm
from tests.support.world import pair

BARE = {**pair("bare"), "nodes": [{"id": "a", "pin": "s1", "untagged": True}, {"id": "b", "pin": "s3"}]}
LAN = lan("lan", {"a": {"pin": "s1"}, "b": {"pin": "s2"}, "c": {"pin": "s3"}}, "a-b:7.7 a-c:1.234")
SAFE = pair("safe", bandwidth=33.3, protected=True)


def fully_masked(fields):
    return [each._replace(mask=each.mask or b"\xff" * len(each.value)) for each in reversed(fields)]


def vlan_as(change):
    """An exact VLAN id is listed as `change` has it."""

    def spell(fields):
        exact = [each for each in fields if each.field == of.VLAN_VID and not each.mask and each.value != b"\0\0"]
        return [change(each) if each in exact else each for each in fields]

    return spell


def padded(fields):
    ports = [Oxm(of.IN_PHY_PORT, each.value) for each in fields if each.field == of.IN_PORT]
    return [*vlan_as(lambda tag: tag._replace(mask=b"\x1f\xff"))(fields), *ports, Oxm(10, b"\0", b"\0")]


def in_steps(band):
    rate, burst = band
    return max(64, round(rate / 64) * 64), 1 << burst.bit_length()


TOLERATED = {
    "all-ones masks, and rounded meters": {"spell": fully_masked, "round": in_steps, "barrier_first": True},
    "extra fields, and no counters": {"spell": padded, "counters": False, "live": False},
    "the reference switch": {"bands": 1, "group_types": 3, "filters_by_cookie": False},
    "a VLAN id without its present bit, and no table features": {
        "spell": vlan_as(lambda tag: tag._replace(value=bytes([tag.value[0] & 15, tag.value[1]]))),
        "ignored_listings": {of.TABLES},
        "refused_listings": {of.PORT_COUNTS},
    },
}


@pytest.mark.parametrize("habits", TOLERATED.values(), ids=TOLERATED)
def test_every_kind_of_network_is_installed_audited_taken_over_and_deleted_without_a_rewrite(site, habits):
    site = site(**habits)
    theirs = 0, 50, (Oxm(of.IN_PORT, b"\0\0\0\7"),)
    site.s1.flows[theirs] = 0x1234, b""
    bare = dict(site.s1.flows)
    assert [site.client.submit(request)["state"] for request in (BARE, LAN, SAFE)] == ["active"] * 3
    changes = site.s1.changes.copy()
    site.wait_for_audits()
    site.restart()
    site.wait_for_audits()
    assert (site.s1.changes, site.client.audit()["drift"], site.warnings()) == (changes, [], [])
    for request in (BARE, LAN, SAFE):
        site.client.delete(request["name"])
    assert (site.s1.flows, site.s1.meters, site.s1.groups) == (bare, {}, {})


def test_a_rate_that_is_far_off_is_tried_once_more_and_then_reported(site):
    site = site(round=lambda band: (band[0] * 2, band[1]))
    site.client.submit(pair("blue"))
    site.warning("switch s1", "rate=20000kbit/s", "rate=10000kbit/s")
    site.wait_for_audits()
    assert site.s1.changes[of.METER_MOD] == 2
    assert "holds meter" in site.client.network("blue")["reason"]
    assert [drift["kind"] for drift in site.client.audit()["drift"]] == ["changed"]
    site.client.delete("blue")
    eventually(site.warnings, [])


def test_flows_that_come_back_in_an_unknown_form_are_warned_of_and_never_deleted(site):
    def with_a_tunnel_id(fields):
        return [*fields, Oxm(38, bytes(8))] if len(fields) == 2 and fields[0].field == of.IN_PORT else list(fields)

    site = site(spell=with_a_tunnel_id)
    site.client.submit(pair("blue"))
    flows = set(site.s1.flows)
    site.warning("switch s1", "cannot be recognised")
    for _ in range(3):
        site.wait_for_audits(1)
        assert set(site.s1.flows) == flows


def test_meters_without_bursts_or_counters_are_used_and_named(site):
    site = site(meter_flags=of.KBPS, refused_listings={of.METER_COUNTS}, strict_deletes=True)
    assert [text.split()[2:5] for text in site.warnings()] == [["chooses", "its", "meters'"], ["has", "no", "meter"]]
    site.client.submit(pair("blue"))
    site.wait_for_audits()
    assert (site.s1.changes[of.METER_MOD], site.client.audit()["drift"]) == (1, [])
    site.client.delete("blue")


@pytest.mark.parametrize(
    ("habits", "lacks"),
    [
        (
            {"group_types": 3, "max_groups": 0, "metadata_bits": 32, "lacking": {(of.APPLY_ACTIONS, 17)}},
            [("no fast-failover", SAFE), ("0 flow tables fit", LAN), ("lacks push_vlan", BARE)],
        ),
        (
            {"refused_listings": {of.GROUPS}, "lacking": {(of.MATCH, of.METADATA)}},
            [("no fast-failover", SAFE), ("1 flow table fit", LAN)],
        ),
        ({"meter_flags": of.PKTPS}, [("no meters", pair("blue"))]),
        ({"refused_listings": {of.METERS}}, [("no meters", pair("blue"))]),
        ({"lacking": {(of.APPLY_SETFIELD, of.VLAN_VID)}}, [("lacks setting vlan_vid", pair("blue")), ("fit for", LAN)]),
    ],
)
def test_what_a_switch_lacks_is_named_when_it_connects_and_never_sent_to_it(site, habits, lacks):
    site = site(**habits)
    warnings, changes = site.warnings(), site.s1.changes.copy()
    assert len(warnings) == len(lacks), warnings
    for words, request in lacks:
        assert any(text.startswith("switch s1") and words in text for text in warnings), warnings
        refusal(409, site.client.submit, request)
    assert site.s1.changes == changes
    assert site.client.submit(pair("elsewhere", "s2", "s3"))["state"] == "active"


def test_a_switch_that_will_not_list_its_flows_is_named_with_the_cause(site):
    site(refused_listings={of.FLOWS}, wait=False).warning("switch s1 would not list its flows", "BAD_MULTIPART")


def test_a_port_that_is_not_live_or_does_not_forward_takes_its_link_down(site):
    site = site()
    site.client.submit(pair("safe", "s1", "s2", protected=True))
    for port, change in ((3, {"state": 0}), (4, {"config": of.NO_FWD})):
        site.s1.set_port(port, **change)
        eventually(lambda: site.links().count("down"), port - 2)
    assert site.client.network("safe")["state"] == "degraded"
    site.s1.set_port(3, of.LIVE)
    eventually(lambda: site.links().count("down"), 1)


def test_a_port_with_no_speed_goes_by_its_features_and_its_name_ends_at_the_nul(site):
    site = site(speed=0, topology=False)
    assert sorted(link["capacity"] for link in site.client.links()) == [100, 100, 1000]
    eventually(lambda: len(site.client.ports()), 6)
    request = {"name": "named", "nodes": [{"id": "a", "port": "s1:ge2"}]}
    assert site.client.submit(request)["nodes"] == {"a": "s1"}
