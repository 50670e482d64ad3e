"""Filters and pages, and what bounds the work of a long list."""

import json
from contextlib import ExitStack

import pytest

from ryu_vne.api import encoding
from ryu_vne.model.tenant import OPERATOR
from ryu_vne.service.views import holders, networks
from tests.support.http import Api
from tests.support.world import pair

EVERYONES = ["acme/Red", "acme/blue", "acme/green", "operator/own", "zenith/blue"]


@pytest.fixture
def api(world):
    """acme/green carries nothing, and acme/Red has lost its backup. The others cross s1-s2, in this order."""
    api = Api(world, ("acme", "zenith", "third"))
    for tenant, name, bandwidth in (("zenith", "blue", 5), ("acme", "blue", 20), (OPERATOR, "own", 10)):
        world.submit(pair(name, "s1", "s2", bandwidth), tenant)
    world.submit(pair("green", "s4", "s5"), "acme")
    world.submit(pair("Red", "s2", "s3", protected=True), "acme")
    for link in ("s3-s4", "s4-s5"):
        world.cut(link)
    world.advance(1)
    return api


def get(api, path, caller=OPERATOR):
    answer = api.call(caller, "GET", path)
    assert answer.status_code == 200, answer.text
    return answer.json


def names(entries, key="name"):
    return [f"{entry['tenant']}/{entry[key]}" for entry in entries]


@pytest.mark.parametrize("route", ["/v1/networks", "/v1/overview"])
def test_networks_are_filtered(api, route):
    for caller, query, expected in (
        (OPERATOR, "", " ".join(EVERYONES)),
        (OPERATOR, "state=degraded", "acme/Red acme/green"),
        (OPERATOR, "state=active&tenant=acme", "acme/blue"),
        (OPERATOR, "up=false", "acme/green"),
        (OPERATOR, "up=true&state=degraded", "acme/Red"),
        (OPERATOR, "search=E/r", "acme/Red"),
        (OPERATOR, "search=%25", ""),
        (OPERATOR, "link=s1-s2&after=own", "zenith/blue"),
        (OPERATOR, "switch=s3", "acme/Red"),
        ("acme", "after=blue", "acme/green"),
        ("acme", "link=s1-s2", "acme/blue"),
        ("acme", "link=nonesuch", ""),
        ("zenith", "after=acme/Red&search=e", "zenith/blue"),
    ):
        assert names(get(api, f"{route}?{query}", caller)["networks"]) == expected.split(), query
    for query, cause in (("after=blue", "TENANT/NAME"), ("state=down", "active or degraded"), ("limit=-1", "number")):
        refused = api.call(OPERATOR, "GET", f"{route}?{query}")
        assert refused.status_code == 422 and cause in refused.json["detail"]


@pytest.mark.parametrize("route", ["/v1/networks", "/v1/overview"])
def test_pages_miss_nothing_though_the_last_one_seen_is_deleted(api, route):
    page = get(api, f"{route}?limit=2")
    seen = names(page["networks"])
    while "next" in page:
        api.world.delete(*reversed(page["next"].split("/")))
        page = get(api, f"{route}?limit=2&after={page['next']}")
        seen += names(page["networks"])
    assert seen == EVERYONES


def test_an_overview_counts_past_its_page_and_only_the_callers_own(api):
    counts = {"active": 1, "degraded": 2, "down": 1, "links_down": 1}
    assert get(api, "/v1/overview?limit=0&state=degraded", "acme") == {"networks": [], "total": 2, "counts": counts}
    assert get(api, "/v1/overview?limit=1")["counts"] == {**counts, "active": 3}


def test_events_are_filtered_and_paged_backwards(api):
    assert names(get(api, "/v1/events?network=blue")["events"], "network") == ["zenith/blue", "acme/blue"]
    latest = get(api, "/v1/events?kind=created&limit=2", "acme")["events"]
    earlier = get(api, f"/v1/events?kind=created&limit=2&before={latest[0]['id']}", "acme")["events"]
    assert [event["network"] for event in earlier + latest] == ["blue", "green", "Red"]


@pytest.mark.parametrize(
    ("query", "count", "expected"),
    [
        ("", 3, "zenith/blue acme/blue operator/own"),
        ("holders=1", 3, "zenith/blue"),
        ("holders=1&skip=1", 3, "acme/blue"),
        ("sort=bandwidth&skip=1", 3, "operator/own zenith/blue"),
        ("network=blue", 2, "zenith/blue acme/blue"),
        ("network=blue&tenant=acme", 1, "acme/blue"),
    ],
)
def test_one_links_holders_come_in_pages(api, query, count, expected):
    [link] = get(api, f"/v1/links?id=s1-s2&{query}")["links"]
    assert (link["reserved"], link["holder_count"]) == (35, count)
    assert names(link["reservations"], "network") == expected.split()


def test_light_answers_have_the_figures_of_the_whole_ones(api):
    world = api.world
    for _ in range(12):
        for tenant, end in (("acme", 0), ("acme", 1), ("zenith", 1)):
            world.fabric.offer(*world.entrance(world.show("blue", tenant)["links"][0]["endpoints"][end]), 50_000, 1)
        world.runtime.sleep(1)
        world.advance(0)
    for route, rows in (("links", "reservations"), ("nodes", "reservations"), ("ports", "endpoints")):
        whole = get(api, f"/v1/{route}")[route]
        assert get(api, f"/v1/{route}?holders=0")[route] == [{**entry, rows: []} for entry in whole]
        assert all(entry["holder_count"] == len(set(names(entry[rows], "network"))) for entry in whole)
    [link] = get(api, "/v1/links?id=s1-s2&holders=1&sort=dropped")["links"]
    assert (link["dropped"], names(link["reservations"], "network")) == (30 + 45, ["zenith/blue"])
    world.delete("blue", "zenith")
    assert get(api, "/v1/links?id=s1-s2&holders=0")["links"][0]["dropped"] == 30


def test_a_tenant_counts_only_its_own_on_a_port(api):
    ports = get(api, "/v1/ports?switch=s1&switch=s9&holders=0", "acme")["ports"]
    assert sorted((port["holder_count"], port["reserved"]) for port in ports) == [(0, 0), (1, 20)]


def test_a_light_answer_reads_only_the_networks_that_it_shows(api):
    class Watched(dict):
        def __getitem__(self, key):
            read.add(key)
            return super().__getitem__(key)

        def get(self, key, default=None):
            read.add(key)
            return super().get(key, default)

        def walk(self):
            pytest.fail("every network was walked")

        __iter__ = items = values = walk

    for link in ("s3-s4", "s4-s5"):
        api.world.mend(link)
    api.world.advance(5)
    service, read = api.world.service, set()
    service.networks.by_key = Watched(service.networks.by_key)
    for path in ("links?holders=0", "nodes?holders=0", "ports?holders=0", "overview?limit=0", "map?tenant=acme"):
        get(api, f"/v1/{path}")
    api.call(OPERATOR, "GET", "/metrics")
    assert read == set()
    for path in ("overview?limit=1&after=own", "networks?limit=1&after=own", "links?id=s1-s2&holders=1"):
        get(api, f"/v1/{path}")
    assert read == {("zenith", "blue")}


@pytest.fixture
def heavy(monkeypatch):
    """Any list with a network in it is a large answer, and is sent in small blocks."""
    for module in (holders, networks):
        monkeypatch.setattr(module, "HEAVY_ROWS", 0)
    monkeypatch.setattr(encoding, "BLOCK_CHARACTERS", 1)


def test_a_large_answer_is_made_as_it_is_read_and_each_entry_tells_of_one_moment(api, heavy):
    def read_while_deleting(path, tenant, name):
        with api.call(OPERATOR, "GET", path) as answer:
            blocks = answer.iter_encoded()
            start = b"".join(next(blocks) for _ in range(4))
            api.world.delete(name, tenant)
            return json.loads(start + b"".join(blocks))

    assert names(read_while_deleting("/v1/networks", "zenith", "blue")["networks"]) == EVERYONES[:-1]
    first, second, *_ = read_while_deleting("/v1/nodes", "acme", "blue")["nodes"]
    assert ["acme/blue" in names(node["reservations"], "network") for node in (first, second)] == [True, False]
    assert all(node["reserved"] == sum(row["cpu"] for row in node["reservations"]) for node in (first, second))


def test_a_long_answer_gives_way_between_its_entries(world):
    turns = []

    def entries():
        for number in range(5):
            world.runtime.sleep(1)
            yield number

    world.runtime.give_way = lambda: turns.append(int(world.runtime.monotonic() - started))
    started, document = world.runtime.monotonic() - 0.5, {"list": networks.Listing(entries(), True), "é": None}
    assert json.loads(b"".join(encoding.json_blocks(document, world.runtime))) == {"list": [0, 1, 2, 3, 4], "é": None}
    assert set(turns) == {1, 2, 3, 4, 5}


def test_only_a_few_large_answers_are_under_way_and_tenants_cannot_shut_out_the_operator(api, heavy):
    api.world.submit(pair("late", "s1", "s2"), "third")
    with ExitStack() as unread:

        def begin(caller, times, path="/v1/networks"):
            return [unread.enter_context(api.call(caller, "GET", path)).status_code for _ in range(times)]

        assert begin("acme", 3) == begin("zenith", 3) == begin("viewer", 3, "/v1/links") == [200, 200, 429]
        assert begin(OPERATOR, 5) + begin(OPERATOR, 1, "/v1/audit") == [200, 200, 200, 200, 429, 429]
        refused = api.call("third", "GET", "/v1/networks")
        assert (refused.status_code, refused.headers["Retry-After"], refused.json["busy"]) == (503, "1", True)
        assert begin("acme", 1, "/v1/overview?limit=0") + begin(OPERATOR, 1, "/v1/links?holders=0") == [200, 200]
    assert names(get(api, "/v1/networks", "third")["networks"]) == ["third/late"]
