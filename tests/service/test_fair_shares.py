"""One tenant cannot take what another needs, or learn what others hold."""

import random
from itertools import count

import pytest

from ryu_vne.dataplane.rules import Flow
from ryu_vne.model import tenant as tenant_model
from ryu_vne.model.lan import ADDRESSES_PER_ENDPOINT
from ryu_vne.model.tenant import Quota
from ryu_vne.service import journal
from ryu_vne.service.errors import NoRoom
from ryu_vne.store import StoreError
from tests.support.http import Api
from tests.support.lans import endpoints, lan, random_lan, send
from tests.support.world import MESH, pair, substrate

ANY_QUOTA = Quota(cpu=10**9)


def limited(api, **quota):
    assert api.call("operator", "PUT", "/v1/tenants/acme/quota", quota).status_code == 200


def post(api, request, caller="acme"):
    return api.call(caller, "POST", "/v1/networks", request)


def thin(name, **keys):
    request = pair(name, bandwidth=0.001, **keys)
    return {**request, "nodes": [{**node, "cpu": 0} for node in request["nodes"]]}


def fill(world, tenant, make=thin):
    """How many networks the tenant gets, and why not another."""
    for number in count():
        try:
            world.submit(make(f"n{len(world.service.networks.by_key)}"), tenant)
        except NoRoom as refusal:
            return number, refusal.tenant_reason


def test_the_quotas_on_whole_ports_and_on_links(world):
    api = Api(world)
    limited(api, ports=1, links=2)
    whole = pair("whole")
    whole["nodes"][0]["untagged"] = True
    assert post(api, whole).status_code == 201
    for request, words in (
        ({**whole, "name": "more"}, "ports quota: this would make 2"),
        ({**pair("two"), "links": pair("")["links"] * 2}, "links quota: this would make 3"),
    ):
        refusal = post(api, request)
        assert (refusal.status_code, words in refusal.json["detail"]) == (403, True)
    assert post(api, pair("tagged")).status_code == 201


def test_a_protected_link_shows_in_usage_and_counts_once(world):
    api = Api(world)
    limited(api, bandwidth=10)
    assert post(api, pair("safe", protected=True)).status_code == 201
    usage = api.call("acme", "GET", "/v1/me").json["usage"]
    assert (usage["bandwidth"], usage["backup"]) == (10, 10)


@pytest.mark.parametrize(
    ("scarce", "settings", "switches", "half"),
    [
        ("VLANs", {"vlans": range(100, 110)}, {}, 5),
        ("meters", {"meter_ids": range(1, 9)}, {}, 4),
        ("groups", {}, {"max_groups": 12}, 3),
        ("flows", {}, {"table_size": 40}, 5),
    ],
)
def test_a_tenant_with_a_quota_gets_half_until_its_share_is_raised(make_world, scarce, settings, switches, half):
    world = make_world(substrate("s1-s2 s2-s3 s3-s1" if switches else "s1-s2 s2-s3"), start=False, **settings)
    for name in world.dpids:
        vars(world.switch(name)).update(switches)
    world.restart()
    tenants = world.service.tenants
    for name in ("greedy", "late"):
        tenants.create(name, ANY_QUOTA, actor="operator")

    def make(name):
        return thin(name, protected=bool(switches))

    got, reason = fill(world, "greedy", make)
    assert (half <= got <= 2 * half, scarce in reason, "share" in reason) == (True, True, True), (got, reason)
    assert fill(world, "late", make)[0] == got
    for key in [key for key in world.service.networks.by_key if key[0] == "late"]:
        world.delete(key[1], "late")
    tenants.set_quota("greedy", Quota(share=100), actor="operator")
    assert fill(world, "greedy", make)[0] >= got
    world.check()


def test_one_request_cannot_pass_the_share_and_what_is_held_stays_and_is_repaired(make_world):
    world = make_world(vlans=range(100, 110))
    tenants, many = world.service.tenants, {**thin("many"), "links": thin("")["links"] * 8}
    tenants.create("acme", ANY_QUOTA, actor="operator")
    with pytest.raises(NoRoom, match="share, 50%, of the VLANs"):
        world.submit(many, "acme")
    tenants.set_quota("acme", Quota(), actor="operator")
    world.submit(many, "acme")
    tenants.set_quota("acme", ANY_QUOTA, actor="operator")
    world.apply({**many, "links": pair("", bandwidth=2)["links"] * 7}, "acme")
    world.cut("s1-s2")
    world.advance(1)
    assert world.show("many", "acme")["state"] == "active"
    with pytest.raises(NoRoom, match="share"):
        world.apply(many, "acme")


@pytest.mark.parametrize("seed", range(12))
def test_a_network_never_has_more_flows_than_it_is_charged(make_world, seed):
    world = make_world(substrate(MESH, bandwidth=1000, access_ports=range(1, 9)))
    request = random_lan(random.Random(seed)) if seed > 1 else pair("blue", protected=bool(seed))
    network = world.submit(request)
    for place, node in enumerate(endpoints(network) if network["lan"] else (), 1):
        for address in range(ADDRESSES_PER_ENDPOINT):
            send(world, network, node, source=place << 8 | address)
        world.advance(0)
    charged, leftovers = world.service.bookings.held(("operator", "blue")).flows, set(world.leftovers())
    for dpid, switch in world.fabric.switches.items():
        flows = sum(isinstance(rule, Flow) and rule in leftovers for rule in switch.rules.values())
        assert flows <= charged[dpid] <= 3 * flows


def test_networks_that_hold_nothing_are_bounded_by_any_quota(world, monkeypatch):
    monkeypatch.setattr(tenant_model, "DEFAULT_NETWORKS", 2)
    api = Api(world)
    limited(api, bandwidth=1)
    assert [post(api, {"name": name, "nodes": [{"id": "a"}]}).status_code for name in "xyz"] == [201, 201, 403]


def test_while_the_store_is_away_one_tenants_events_push_out_only_its_own(world, monkeypatch):
    monkeypatch.setattr(journal, "MAX_EVENTS", 5)
    api, log = Api(world), world.service.journal

    def fail(_batch):
        raise StoreError("the disk is full")

    with monkeypatch.context() as away:
        away.setattr(world.store, "write", fail)
        for tenant in ("zenith", *["acme"] * 20):
            post(api, pair("wide", bandwidth=500), tenant)
            log.flush()
    assert [event["tenant"] for event in log.events(None) if event["kind"] == "rejected"] == ["zenith", *["acme"] * 5]


CROWDED = lan("x", {"a": {"pin": "s1"}, "b": {"pin": "s3"}, "c": {"pin": "s3"}}, "a-b:30 a-c:30")


@pytest.mark.parametrize("algorithm", ["bird-plus", "bird", "greedy"])
@pytest.mark.parametrize(
    ("request_", "words"),
    [
        (pair("x", bandwidth=60), "link a-b needs 60 Mbit/s"),
        ({"name": "x", "nodes": [{"id": "big", "cpu": 30, "pin": "s2"}]}, "node big needs 30 CPU"),
        ({**CROWDED, "lan": False}, "try less bandwidth"),
    ],
)
def test_a_tenant_is_told_what_to_change_and_only_the_operator_what_is_free(make_world, algorithm, request_, words):
    api = Api(make_world(substrate("s1-s2 s2-s3")))
    filler = pair("filler", "s2", "s3", 62.63)
    filler["nodes"][0]["cpu"] = 14.27
    post(api, filler, "zenith")
    refusal = api.call("acme", "POST", f"/v1/networks?algorithm={algorithm}", request_)
    own_events = api.call("acme", "GET", "/v1/events")
    assert (refusal.status_code, words in refusal.json["detail"]) == (409, True), refusal.json
    assert own_events.json["events"][-1]["detail"] == refusal.json["detail"]
    for secret in ("37.3", "17.7", "18.6", "s2-s3"):
        assert secret not in refusal.text + str([event["detail"] for event in own_events.json["events"]])
    full = api.call("operator", "POST", f"/v1/networks?algorithm={algorithm}&tenant=acme&dry_run", request_)
    assert api.call("operator", "GET", "/v1/events").json["events"][-1]["detail"] == full.json["detail"]
    assert full.json["detail"] != refusal.json["detail"]
    assert post(api, refusal.json["suggestion"]).status_code == 201
