"""What the routes do."""

from contextlib import closing

import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families

from tests.support.http import Api
from tests.support.world import World, pair


@pytest.fixture
def api(tmp_path):
    with closing(World(tmp_path)) as world:
        yield Api(world)


def test_a_network_is_booked_carried_listed_and_deleted(api):
    made = api.call("acme", "POST", "/v1/networks", pair("blue"))
    assert (made.status_code, made.json["tenant"], made.json["state"]) == (201, "acme", "active")
    assert api.world.carries(made.json)
    assert api.call("acme", "GET", "/v1/networks").json == {"networks": [made.json]}
    assert api.call("acme", "GET", "/v1/networks/blue").json == made.json
    assert {rule["switch"] for rule in api.call("acme", "GET", "/v1/networks/blue?rules=true").json["rules"]} == {
        *made.json["links"][0]["paths"][0]["nodes"]
    }
    deleted = api.call("acme", "DELETE", "/v1/networks/blue")
    assert (deleted.status_code, deleted.data, api.world.leftovers()) == (204, b"", [])


@pytest.mark.parametrize("content_type", ["application/yaml", "application/x-www-form-urlencoded", "text/plain"])
def test_yaml_is_read_under_any_content_type(api, content_type):
    body = yaml.safe_dump(pair("blue", bandwidth="0.02 Gbps"))
    made = api.call("acme", "POST", "/v1/networks", body, {"Content-Type": content_type})
    assert made.json["links"][0]["bandwidth"] == 20


@pytest.mark.parametrize(("method", "path"), [("POST", "/v1/networks"), ("PUT", "/v1/networks/blue")])
@pytest.mark.parametrize("flag", ["dry_run", "dry_run=true", "dry_run=True", "dry_run=1"])
def test_a_dry_run_answers_200_and_reserves_nothing(api, method, path, flag):
    planned = api.call("acme", method, f"{path}?{flag}&algorithm=bird", pair("blue"))
    assert (planned.status_code, planned.json["state"], planned.json["algorithm"]) == (200, "planned", "bird")
    assert not api.world.service.networks.by_key and not api.world.leftovers()


def test_put_creates_changes_and_repeats(api):
    nameless = {key: value for key, value in pair("", bandwidth=30).items() if key != "name"}
    answers = [api.call("acme", "PUT", "/v1/networks/blue", body) for body in (pair("blue"), nameless, nameless)]
    outcomes = [(answer.status_code, answer.json["outcome"]) for answer in answers]
    assert outcomes == [(201, "created"), (200, "changed"), (200, "unchanged")]
    assert answers[0].json["links"][0]["endpoints"] == answers[1].json["links"][0]["endpoints"]
    assert api.call("acme", "PUT", "/v1/networks/blue", pair("red")).status_code == 422


def test_a_repeated_idempotency_key_gets_the_same_network_and_another_a_conflict(api):
    first, again, other = (
        api.call("acme", "POST", "/v1/networks", pair("blue"), {"Idempotency-Key": key}) for key in ("k1", "k1", "k2")
    )
    assert (again.status_code, again.json, other.status_code) == (201, first.json, 409)
    assert api.world.link("s1-s2")["reserved"] == 10


def test_a_rejection_is_a_problem_document_whose_suggestion_fits(api):
    refused = api.call("acme", "POST", "/v1/networks", pair("big", bandwidth=500))
    assert (refused.status_code, refused.mimetype) == (409, "application/problem+json")
    assert (refused.json["title"], refused.json["status"]) == ("Conflict", 409)
    assert "500" in refused.json["detail"]
    assert api.call("acme", "POST", "/v1/networks", refused.json["suggestion"]).json["links"][0]["bandwidth"] == 100


def test_a_switch_failure_is_a_503_that_names_no_leader(api):
    api.world.switch("s3").max_flows = 0
    failed = api.call("acme", "POST", "/v1/networks", pair("blue"))
    assert (failed.status_code, "leader" in failed.json, api.world.leftovers()) == (503, False, [])


def test_an_unforeseen_error_tells_the_log_and_not_the_caller(api, caplog):
    def broken_search(job, suggest):
        raise KeyError("zenith")

    api.world.search = broken_search
    api.world.restart()
    failed = api.call("acme", "POST", "/v1/networks", pair("blue"))
    assert (failed.status_code, failed.mimetype) == (500, "application/problem+json")
    assert "zenith" not in failed.text and "KeyError: 'zenith'" in caplog.text


def test_a_renewed_lease_ends_later(api):
    api.call("acme", "POST", "/v1/networks", pair("blue", duration=10))
    for body, wait in (({"duration": "1 min"}, 50), (None, 8)):
        assert api.call("acme", "PATCH", "/v1/networks/blue", body).status_code == 200
        api.world.advance(wait)
        assert api.call("acme", "GET", "/v1/networks/blue").status_code == 200
    api.world.advance(3)
    assert api.call("acme", "GET", "/v1/networks/blue").status_code == 404


def test_the_operator_acts_for_a_tenant_by_name(api):
    assert api.call("operator", "POST", "/v1/networks?tenant=acme", pair("blue")).json["tenant"] == "acme"
    api.call("operator", "POST", "/v1/networks", pair("blue"))
    listed = [api.call("operator", "GET", f"/v1/networks{query}").json["networks"] for query in ("", "?tenant=acme")]
    assert [[network["tenant"] for network in found] for found in listed] == [["acme", "operator"], ["acme"]]
    assert api.call("operator", "POST", "/v1/networks?tenant=nobody", pair("blue")).status_code == 404
    last = api.call("acme", "GET", "/v1/events?limit=1").json["events"]
    assert [(event["actor"], event["kind"]) for event in last] == [("operator", "created")]


def test_a_quota_is_set_enforced_and_lifted(api):
    quota = {"cpu": 4.5, "bandwidth": "0.015 Gbps", "networks": 2}
    token = api.call("operator", "POST", "/v1/tenants", {"name": "small", "quota": quota}).json["token"]
    assert [api.call(token, "POST", "/v1/networks", pair(name)).status_code for name in "ab"] == [201, 403]
    assert api.call(token, "GET", "/v1/me").json == {
        "name": "small",
        "quota": {"cpu": 4.5, "bandwidth": 15, "networks": 2, "ports": None, "links": None, "share": None},
        "usage": {"cpu": 2, "bandwidth": 10, "backup": 0, "networks": 1, "ports": 0, "links": 1},
    }
    api.call("operator", "PUT", "/v1/tenants/small/quota", {"bandwidth": None})
    assert api.call(token, "POST", "/v1/networks", pair("b")).status_code == 201
    assert api.call("operator", "DELETE", "/v1/tenants/small").status_code == 409


def test_a_link_with_an_awkward_id_is_drained_and_undrained(tmp_path):
    links = [{"id": name, "source": "s1", "target": "s3", "bandwidth": 100} for name in ("ge-0/0/1 #1", "ge-0/0/1 #2")]
    nodes = [{"id": name, "cpu": 8, "access_ports": [1]} for name in ("s1", "s3")]
    with closing(World(tmp_path, {"nodes": nodes, "links": links})) as world:
        api = Api(world)
        used = world.submit(pair("blue"))["links"][0]["paths"][0]["links"][0]
        for query, reserved in (("?dry_run=true", 10), ("", 0)):
            moves = api.call("operator", "POST", f"/v1/drain{query}", {"target": used}).json
            assert ([move["before"] for move in moves["moved"]], world.link(used)["reserved"]) == ([[used]], reserved)
        assert api.call("operator", "POST", "/v1/undrain", {"target": used}).status_code == 204
        assert world.link(used)["state"] == "up"


def test_a_bad_topology_file_is_refused_and_the_old_one_stays(api):
    for bandwidth, status in ((40, 200), (-1, 422)):
        api.world.topology["links"][0]["bandwidth"] = bandwidth
        assert api.call("operator", "POST", "/v1/topology/reload").status_code == status
        assert api.world.link("s1-s2")["capacity"] == 40


def test_metrics_report_bookings_and_requests(api):
    def samples():
        families = text_string_to_metric_families(api.call("operator", "GET", "/metrics").text)
        return {(s.name, *sorted(s.labels.values())): s.value for family in families for s in family.samples}

    api.call("acme", "POST", "/v1/networks", pair("blue"))
    api.call(None, "GET", "/v1/networks/anything")
    api.world.cut("s4-s5")
    expected = {
        ("ryu_vne_leader",): 1,
        ("ryu_vne_tenants",): 2,
        ("ryu_vne_networks", "active"): 1,
        ("ryu_vne_networks", "degraded"): 0,
        ("ryu_vne_link_reserved_bits_per_second", "s1-s2"): 10e6,
        ("ryu_vne_link_up", "s4-s5"): 0,
        ("ryu_vne_node_reserved_cpus", "s1"): 1,
        ("ryu_vne_events_total", "created"): 1,
        ("ryu_vne_http_requests_total", "201", "submit_network"): 1,
        ("ryu_vne_http_requests_total", "401", "show_network"): 1,
    }
    found = samples()
    assert {key: found.get(key) for key in expected} == expected
    api.world.replica.stand_by("this controller is a standby")
    assert samples()["ryu_vne_leader",] == 0
