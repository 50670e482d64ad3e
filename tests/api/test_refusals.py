"""Bad input and limits."""

import json
from contextlib import closing

import pytest

from ryu_vne.api.limits import BYTES_PER_REQUEST, RateLimiter
from ryu_vne.api.pacing import Pacer
from ryu_vne.api.routes import ROUTES
from tests.support.http import Api
from tests.support.world import SteppedRuntime, World, pair


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    with closing(World(tmp_path_factory.mktemp("api"))) as world:
        yield Api(world)


def sized(nodes, links=0):
    ends = [(a, b) for a in range(nodes) for b in range(a)][:links]
    return {
        "name": "large",
        "nodes": [{"id": f"virtual-node-{index}", "cpu": 1, "x": 1.5, "y": 2.5} for index in range(nodes)],
        "links": [{"source": f"virtual-node-{a}", "target": f"virtual-node-{b}", "bandwidth": 1} for a, b in ends],
    }


def test_every_route_refuses_an_unknown_query_parameter_by_name(api):
    for route in ROUTES:
        refused = api.call("operator", route.method, route.path.format(name="acme") + "?dryrun=true")
        assert (refused.status_code, "'dryrun'" in refused.json["detail"]) == (422, True)


@pytest.mark.parametrize("route", [route for route in ROUTES if route.body], ids=lambda route: route.operation)
def test_every_body_is_held_to_its_keys_size_and_nesting(api, route):
    for body, status, words in [
        ('{"surprise": 1}', 422, "unknown key 'surprise'"),
        ('{"name": "a", "name": "b"}', 422, "duplicate key 'name'"),
        ('{"name": ', 422, "line 1"),
        ("[]", 422, "found a list"),
        (b"\xff\xfe\xfd", 422, "request body"),
        ("[" * 40 + "]" * 40, 413, "nested more than 32"),
        ("[" * 100_000, 413, "limit"),
        (" " * (512 * 1024 + 1), 413, "524288 bytes"),
    ]:
        refused = api.call("operator", route.method, route.path.format(name="acme"), body)
        assert (refused.status_code, refused.mimetype) == (status, "application/problem+json"), refused.text
        assert words in refused.json["detail"]


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "words"),
    [
        ("POST", "/v1/networks?dry_run=ture", pair("a"), 422, "'dry_run' must be true or false"),
        ("POST", "/v1/networks?dry_run=1&dry_run=0", pair("a"), 422, "more than once"),
        ("POST", "/v1/networks?algorithm=best", pair("a"), 422, "choose from"),
        ("POST", "/v1/networks?algorithm=rvine-mcf", pair("a"), 422, "splits"),
        ("POST", "/v1/networks", pair("a", target="s9"), 422, "s9"),
        ("POST", "/v1/networks", pair("a/b"), 422, "URL"),
        ("POST", "/v1/networks", "/etc/hostname", 422, "expected a mapping"),
        ("POST", "/v1/networks", sized(101), 413, "100 nodes"),
        ("POST", "/v1/networks", sized(100, 1001), 413, "1,000 links"),
        ("GET", "/v1/networks?tenant=", None, 422, "'tenant' must be"),
        ("GET", "/v1/events?limit=1001", None, 422, "from 1 to 1000"),
        ("GET", "/v1/events?after=-1", None, 422, "'after' must be"),
        ("GET", "/v1/events?after=" + "9" * 5000, None, 422, "'after' must be"),
        ("PATCH", "/v1/networks/a", {"duration": 0}, 422, "duration"),
        ("POST", "/v1/tenants", {"name": "a b"}, 422, "letters"),
        ("POST", "/v1/tenants", {"name": "operator"}, 409, "taken"),
        ("POST", "/v1/tenants", {"name": "a", "quota": {"network": 1}}, 422, "quota: unknown key 'network'"),
        ("POST", "/v1/tenants", {"name": "a", "quota": {"networks": 1.5}}, 422, "networks: '1.5'"),
        ("POST", "/v1/tenants", {"name": "a", "quota": {"bandwidth": "5 MB/s"}}, 422, "bytes"),
        ("POST", "/v1/tenants", '{"name": "a", "quota": {"cpu": NaN}}', 422, "cpu"),
        ("PUT", "/v1/tenants/acme/quota", {"cpu": -1}, 422, "cpu"),
        ("PUT", "/v1/tenants/acme/quota", "", 422, "empty"),
        ("POST", "/v1/drain", {"target": "s9"}, 404, "s9"),
        ("GET", "/v2/networks", None, 404, "/openapi.json"),
        ("DELETE", "/v1/networks", None, 405, "GET, HEAD, OPTIONS, POST"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(api, method, path, body, status, words):
    refused = api.call("operator", method, path, body)
    assert (refused.status_code, refused.json["status"]) == (status, status), refused.text
    assert words in refused.json["detail"]


def test_the_largest_request_gets_past_the_limits_even_when_indented(api):
    assert api.call("acme", "POST", "/v1/networks?dry_run", json.dumps(sized(100, 1000), indent=8)).status_code == 409


def test_a_tenant_past_its_rate_holds_up_nobody_else(tmp_path):
    with closing(World(tmp_path)) as world:
        api = Api(world, rate=0.01, burst=3)
        answers = [api.call("acme", "GET", "/v1/me") for _ in range(4)]
        assert [answer.status_code for answer in answers] == [200, 200, 200, 429]
        assert 1 < int(answers[-1].headers["Retry-After"]) <= 100
        assert {api.call("operator", "GET", "/v1/me").status_code for _ in range(10)} == {200}
        heavy = json.dumps(pair("a")) + " " * 3 * BYTES_PER_REQUEST
        assert [api.call("zenith", "POST", "/v1/networks?dry_run", heavy).status_code for _ in range(2)] == [200, 429]


def test_checks_have_a_rate_of_their_own_for_every_caller(world):
    api = Api(world, check_rate=0.01, check_burst=2)
    for caller in ("acme", "operator"):
        world.submit(pair("blue"), caller)
        answers = [api.call(caller, "POST", "/v1/networks/blue/check") for _ in range(3)]
        assert [answer.json.get("ok", answer.status_code) for answer in answers] == [True, True, 429]
        assert 1 < int(answers[-1].headers["Retry-After"]) <= 100
        assert api.call(caller, "GET", "/v1/networks/blue").status_code == 200
    assert api.call("zenith", "POST", "/v1/networks/blue/check?tenant=acme").status_code == 404


def test_long_parsing_makes_only_the_same_caller_rest():
    pacer, runtime = Pacer(), SteppedRuntime()

    def wait_before(actor, seconds_of_work):
        asked = runtime.now()
        with pacer.paced(actor, runtime):
            waited = runtime.now() - asked
            runtime.sleep(seconds_of_work)
        return waited

    turns = [("acme", 0.001), ("acme", 1), ("zenith", 0), ("acme", 0), ("acme", 0)]
    assert [wait_before(*turn) for turn in turns] == [0, 0, 0, 3, 0]


def test_a_rate_refills_up_to_the_burst():
    now = 0.0
    limiter = RateLimiter(2, 2, lambda: now)
    assert [limiter.admit("acme") for _ in range(4)] == [0, 0, 0.5, 0.5]
    now = 0.5
    assert [limiter.admit("acme") for _ in range(2)] == [0, 0.5]
    now = 1000
    assert [limiter.admit("acme") for _ in range(3)] == [0, 0, 0.5]
