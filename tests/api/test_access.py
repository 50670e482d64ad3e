"""Every route against every role, and what one tenant can learn of another."""

import logging
from contextlib import closing

import pytest

from ryu_vne.api import create_app
from ryu_vne.api.routes import METRICS, OPENAPI, ROUTES, Access
from ryu_vne.model import InputError
from tests.support.http import OPERATOR_TOKEN, Api
from tests.support.world import World, pair

BODIES = {
    "submit_network": pair("new"),
    "apply_network": pair("blue", bandwidth=15),
    "renew_network": {"duration": 60},
    "drain": {"target": "s1-s2"},
    "undrain": {"target": "s1-s2"},
    "create_tenant": {"name": "newcomer"},
    "set_quota": {"networks": 0},
}
TENANT_ROUTES = [route for route in ROUTES if route.access is Access.TENANT]
every_route = pytest.mark.parametrize("route", ROUTES, ids=lambda route: route.operation)


@pytest.fixture
def api(tmp_path):
    with closing(World(tmp_path)) as world:
        yield Api(world, ("acme", "zenith", "idle"))


def attempt(api, caller, route, *, network="blue", query=""):
    path = route.path.format(name=network if "networks" in route.path else "idle")
    body = pair(network, bandwidth=15) if route.operation == "apply_network" else BODIES.get(route.operation)
    assert (body is None) == (route.body is None)
    return api.call(caller, route.method, path + query, body)


def snapshot(api):
    service = api.world.service
    stored = api.world.store.load().tenants, service.tenants.all(), service.inventory.topology.drains
    return dict(service.networks.by_key), stored, service.journal.events(None, limit=1000)


def test_the_app_serves_nothing_outside_the_table_but_the_dashboard(api):
    endpoints = {rule.endpoint for rule in api.app.url_map.iter_rules() if not rule.endpoint.startswith("dashboard.")}
    assert endpoints == {route.operation for route in ROUTES}


def test_only_its_own_things_are_open_to_tenants_and_only_two_routes_to_anyone():
    assert {route.path.split("/")[2] for route in TENANT_ROUTES} == {
        "networks",
        "overview",
        "ports",
        "map",
        "events",
        "me",
    }
    assert {route.path for route in ROUTES if route.access is Access.ANYONE} == {"/healthz", "/openapi.json"}


@every_route
def test_each_role_gets_what_the_table_allows_and_a_refusal_changes_nothing(api, route):
    for owner in ("acme", "operator"):
        api.world.submit(pair("blue"), owner)
    rotated_away = api.tokens["zenith"]
    api.call("operator", "POST", "/v1/tenants/zenith/token")
    strangers = [None, "guess", OPERATOR_TOKEN[:-1], OPERATOR_TOKEN + "x", "caf\xe9", rotated_away]
    refused = {
        Access.ANYONE: {},
        Access.TENANT: dict.fromkeys(strangers, 401),
        Access.OPERATOR: {**dict.fromkeys(strangers, 401), "acme": 403},
    }[route.access]
    if route.method != "GET":
        refused["viewer"] = 403
    for caller in [*strangers, "viewer", "acme", "operator"]:
        before = snapshot(api)
        response = attempt(api, caller, route)
        if caller in refused:
            assert (response.status_code, snapshot(api)) == (refused[caller], before)
            assert ("WWW-Authenticate" in response.headers) == (response.status_code == 401)
        else:
            assert response.status_code in route.answers, response.text
        assert response.headers["X-Content-Type-Options"] == "nosniff"
        assert response.headers["Cache-Control"] == "no-store"


@pytest.mark.parametrize("route", TENANT_ROUTES, ids=lambda route: route.operation)
def test_a_tenant_neither_sees_nor_touches_anothers_network(api, route):
    api.world.submit(pair("secret", "s2", "s4"), "zenith")
    theirs = api.world.show("secret", "zenith")
    for query in ("", "?tenant=zenith", "?tenant=operator"):
        response = attempt(api, "acme", route, network="secret", query=query)
        assert "zenith" not in response.text
        if query or ("{name}" in route.path and route.method != "PUT"):
            assert response.status_code in (404, 422)
        elif route.method != "PUT":
            assert "secret" not in response.text
    assert api.world.show("secret", "zenith") == theirs


@every_route
def test_an_answer_is_the_same_whether_or_not_another_tenant_exists(api, route):
    def answers():
        responses = [attempt(api, "acme", route, network="secret", query=query) for query in queries]
        return [(response.status_code, response.text) for response in responses]

    changes_its_own = route.operation in ("submit_network", "apply_network")
    queries = ["?tenant=zenith"] if changes_its_own else ["", "?tenant=zenith"]
    api.world.submit(pair("secret"), "zenith")
    with_neighbour = answers()
    for tenant in ("zenith", "idle"):
        assert api.call("operator", "DELETE", f"/v1/tenants/{tenant}?force=true").status_code == 204
    assert answers() == with_neighbour


def test_rejections_failures_rules_and_metrics_name_no_neighbour(api):
    for name, target in (("secret1", "s2"), ("secret2", "s5")):
        api.world.submit(pair(name, "s1", target, 90), "zenith")
    api.world.submit(pair("blue", bandwidth=5), "acme")
    rejection = api.call("acme", "POST", "/v1/networks", pair("big", bandwidth=50))
    api.world.cut("s2-s3")
    api.world.cut("s3-s4")
    api.world.advance(2)
    seen = [api.call("acme", "GET", path) for path in ("/v1/networks/blue?rules=true", "/v1/events", "/v1/me")]
    metrics = api.call("operator", "GET", "/metrics")
    assert (rejection.status_code, seen[0].json["state"]) == (409, "degraded")
    assert {event["tenant"] for event in seen[1].json["events"]} == {"acme"}
    for response in (rejection, *seen, metrics):
        assert "zenith" not in response.text and "secret" not in response.text


def test_a_reused_name_inherits_neither_token_nor_history(api):
    api.world.submit(pair("secret"), "acme")
    api.call("operator", "DELETE", "/v1/tenants/acme?force")
    token = api.call("operator", "POST", "/v1/tenants", {"name": "acme"}).json["token"]
    assert api.call("acme", "GET", "/v1/me").status_code == 401
    assert [event["kind"] for event in api.call(token, "GET", "/v1/events").json["events"]] == ["tenant-created"]


@every_route
def test_a_standby_points_every_caller_to_the_leader(api, route):
    api.world.replica.stand_by("this controller is a standby", "http://127.0.0.2:8080")
    for caller in (None, "guess", "acme", "operator", *["viewer"] * (route.method == "GET")):
        response = attempt(api, caller, route)
        if route is OPENAPI or (route is METRICS and caller in ("viewer", "operator")):
            assert response.status_code == 200
        else:
            assert (response.status_code, response.json["leader"]) == (503, "http://127.0.0.2:8080")
            assert response.headers["Retry-After"] == "1"


def test_no_token_reaches_the_log_an_answer_or_the_store(api, caplog, tmp_path):
    caplog.set_level(logging.DEBUG)
    texts = [attempt(api, caller, route).text for route in ROUTES for caller in (*api.tokens, "wrong-token")]
    stored = b"".join(file.read_bytes() for file in tmp_path.iterdir()).decode("latin-1")
    assert "tenant-created" in caplog.text
    for token in (*api.tokens.values(), "wrong-token"):
        assert not any(token in text for text in (*texts, caplog.text, stored))


@pytest.mark.parametrize("token", ["", "  ", "line\nbreak", "caf\xe9"])
def test_an_operator_token_that_cannot_be_sent_is_refused_at_the_start(api, token):
    with pytest.raises(InputError, match="operator's token"):
        create_app(api.world.replica, token)
    with pytest.raises(InputError, match="viewer's token"):
        create_app(api.world.replica, OPERATOR_TOKEN, viewer_token=token or OPERATOR_TOKEN)


def test_the_viewer_reads_what_the_operator_reads_and_may_not_even_rehearse_a_change(api):
    for owner in ("acme", "operator"):
        api.world.submit(pair("blue"), owner)
    for route in ROUTES:
        if route.method == "GET" and route.path not in ("/v1/me", "/metrics"):
            for query in ("", "?tenant=acme"):
                assert (
                    attempt(api, "viewer", route, query=query).text == attempt(api, "operator", route, query=query).text
                )
    assert api.call("viewer", "GET", "/v1/me").json == {**api.call("operator", "GET", "/v1/me").json, "read_only": True}
    assert api.call("viewer", "POST", "/v1/rebalance?dry_run").json["detail"] == "the viewer's token only reads"
