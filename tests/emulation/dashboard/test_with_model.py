"""The dashboard in Chromium on modelled switches, for what is large or slow to set up in a lab."""

import re
from contextlib import ExitStack
from itertools import combinations
from math import dist
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from ryu_vne.client import Client
from ryu_vne.formats import dump_substrate, load_substrate
from tests.support.http import OPERATOR_TOKEN, Api, serving
from tests.support.labs import fat_tree
from tests.support.lans import introduce, lan
from tests.support.world import World, pair, substrate

ABILENE = Path(__file__).parents[3] / "topologies" / "abilene.yaml"


@pytest.fixture
def serve(tmp_path):
    """`serve(topology)` gives an Api with a `url`. Once a page polls it, only its thread may use the world."""
    with ExitStack() as cleanup:

        def serve(topology=None):
            api = Api(World(tmp_path, topology))
            cleanup.callback(api.world.close)
            api.url = cleanup.enter_context(serving(api.app))
            return api

        yield serve


def ids(items):
    return [item["id"] for item in items]


def assert_legible(nodes, least_gap):
    assert min(dist((a["x"], a["y"]), (b["x"], b["y"])) for a, b in combinations(nodes.values(), 2)) >= least_gap
    # Cytoscape.js pads a label's box by a few pixels.
    boxes = [node["box"] for node in nodes.values() if node["label"]]
    for a, b in combinations(boxes, 2):
        assert min(min(a[f"{axis}2"], b[f"{axis}2"]) - max(a[f"{axis}1"], b[f"{axis}1"]) for axis in "xy") < 8


def test_the_files_need_no_token_and_allow_no_other_source(serve):
    api = serve()
    for path in ("/", "/dashboard/main.js", "/dashboard/vendor/cytoscape-LICENSE.txt"):
        with api.call(None, "GET", path) as answer:
            assert answer.status_code == 200
            policy = dict(rule.split(maxsplit=1) for rule in answer.headers["Content-Security-Policy"].split(";"))
        assert policy["default-src"] == policy["frame-ancestors"] == "'none'"
        assert set(policy.values()) == {"'none'", "'self'", "'script'"}
    assert api.call(None, "GET", "/dashboard/../__init__.py").status_code == 404


def test_a_fat_tree_is_drawn_in_tiers_at_any_width(serve, visit):
    topology = fat_tree(8)
    topology["nodes"].reverse()
    dashboard = visit(serve(topology).url, OPERATOR_TOKEN)
    nodes = dashboard.wait_for_map("node", ids(topology["nodes"]))
    heights = [{node["y"] for name, node in nodes.items() if name[0] == tier} for tier in "cae"]
    assert heights == [{y} for y in sorted(set.union(*heights))]
    for tier in "ae":
        pods = [name[1] for name in sorted(nodes, key=lambda name: nodes[name]["x"]) if name[0] == tier]
        assert pods == sorted(pods)
    assert all(node["label"] == name for name, node in nodes.items())
    assert_legible(nodes, 20)

    dashboard.page.set_viewport_size({"width": 380, "height": 800})
    while max(node["x"] for node in dashboard.drawn("node").values()) > 380:
        dashboard.page.wait_for_timeout(20)
    assert_legible(dashboard.drawn("node"), 8)
    assert dashboard.page.evaluate("document.documentElement.scrollWidth") == 380


def test_a_backbone_keeps_its_geography_though_positions_are_missing_or_shared(serve, visit):
    topology = dump_substrate(load_substrate(ABILENE))
    added = {"nowhere": {}, "brooklyn": {"lat": 40.7, "lon": -74.0}, "tokyo": {"lat": 35.7, "lon": 139.7}}
    topology["nodes"] += [{"id": name, "cpu": 1, "access_ports": [1], **place} for name, place in added.items()]
    topology["links"] += [
        {"source": source, "target": target, "bandwidth": 10}
        for source, target in zip(added, ("houston", "new-york", "seattle"), strict=True)
    ]
    dashboard = visit(serve(topology).url, OPERATOR_TOKEN)
    nodes = dashboard.wait_for_map("node", ids(topology["nodes"]))
    eastwards = [nodes[name]["x"] for name in ("tokyo", "seattle", "denver", "chicago", "new-york")]
    assert eastwards == sorted(eastwards)
    assert nodes["seattle"]["y"] < nodes["denver"]["y"] < nodes["houston"]["y"]
    places = {name: (node["x"], node["y"]) for name, node in nodes.items()}
    unplaced = places.pop("nowhere")
    assert min(places, key=lambda name: dist(places[name], unplaced)) == "houston"
    assert_legible(nodes, 30)

    # A short link between two long names.
    dashboard.click_on_map(dashboard.drawn("edge")["chicago-indianapolis"])
    expect(dashboard.detail.locator("h2")).to_have_text("chicago-indianapolis")


def test_polling_reads_only_what_changed_and_keeps_the_scroll(serve, visit):
    api = serve(substrate("s1-s2 s2-s3", bandwidth=1000, cpu=1000))
    for number in range(110):
        api.world.submit(pair(f"net-{number}", bandwidth=1))
    dashboard = visit(api.url, OPERATOR_TOKEN)
    scrolled = dashboard.page.locator(".lists .body")
    dashboard.press("Show more")
    expect(dashboard.networks.locator("tbody tr")).to_have_count(110)
    scrolled.evaluate("(list) => list.scrollTo(0, 500)")

    client = Client(api.url, OPERATOR_TOKEN)
    client.delete("net-100")
    client.submit(pair("newest"))
    expect(dashboard.networks).to_contain_text("newest")
    expect(dashboard.networks).not_to_contain_text("net-100")
    assert scrolled.evaluate("(list) => list.scrollTop") == 500
    read = sorted(urlsplit(request.url).path for request in dashboard.requests if "/v1/networks" in request.url)
    assert read == ["/v1/networks", "/v1/networks/net-100", "/v1/networks/newest"]

    dashboard.page.get_by_label("Filter").fill("NET-10")
    expect(dashboard.networks.locator("tbody tr")).to_have_count(10)


def test_a_lost_switch_and_a_suspended_link_show_to_tenant_and_operator(serve, visit):
    api = serve(substrate("s1-s2 s2-s3 s3-s4"))
    api.world.submit(pair("cut-off", "s3", "s4"), "acme")
    api.world.submit(pair("squeezed", "s1", "s2", 50), "acme")
    api.world.topology["links"][0]["bandwidth"] = 20
    api.world.reload()
    api.world.disconnect("s4")
    api.world.advance(3)
    dashboard = visit(api.url, api.tokens["acme"])
    expect(dashboard.attention).to_contain_text("cut-off: node b is on switch s4, which is not connected")
    assert dashboard.drawn(".ailing")["s4"]["label"] == "! s4"
    dashboard.click_on_map(dashboard.drawn(".suspended")["acme/squeezed"])
    expect(dashboard.detail.get_by_role("alert")).to_contain_text("is suspended")

    operator = visit(api.url, OPERATOR_TOKEN)
    assert operator.wait_for_map("node.down", ["s4"])["s4"]["label"] == "✕ s4"
    expect(operator.attention).to_contain_text("switch s4 (dpid 4) is not connected")
    for tab, first in (("Links", "s3-s4 down"), ("Switches", "s4 down")):
        operator.page.get_by_role("tab", name=tab).click()
        expect(operator.page.get_by_role("table", name=tab).locator("td").first).to_have_text(first)


def test_a_lan_shows_its_broadcast_rate_its_switch_node_and_what_it_has_learned(serve, visit):
    api = serve()
    nodes = {"a": {"port": "s1:1"}, "b": {"port": "s1:2"}, "c": {"pin": "s3"}, "hub": {"kind": "switch"}}
    introduce(api.world, api.world.submit(lan("blue", nodes, "a-hub b-hub c-hub"), "acme"))
    dashboard = visit(api.url, api.tokens["acme"])
    dashboard.press("blue", dashboard.networks)
    for words in ("each link books 0.5 Mbit/s more", "only forwards", "Within s1"):
        expect(dashboard.detail).to_contain_text(words)
    expect(dashboard.detail.get_by_role("table", name="Learned addresses").locator("tbody tr")).to_have_count(3)
    assert dashboard.drawn(".suspended") == {}


def test_a_switch_shows_what_is_booked_on_the_access_ports_that_the_reader_may_use(serve, visit):
    topology = substrate("s1-s2 s2-s3")
    topology["nodes"][0]["access_ports"] = [
        {"port": 1, "bandwidth": 25, "shaped": True},
        {"port": 2, "owner": "zenith"},
    ]
    api = serve(topology)
    api.world.submit(pair("blue"), "acme")
    rows = [r"s1-eth1\s*port 1, shaped\s*10\s*15", r"s1-eth2\s*port 2, for zenith\s*0\s*not known"]
    for reader, seen in (("operator", rows), ("acme", rows[:1])):
        dashboard = visit(api.url, api.tokens[reader])
        dashboard.click_on_map(dashboard.wait_for_map("node", api.world.dpids)["s1"])
        table = dashboard.detail.get_by_role("table", name="Access ports")
        expect(table.locator("tbody tr")).to_have_text(list(map(re.compile, seen)))


def test_a_standby_names_the_leader_and_signs_in_once_it_leads(serve, visit):
    api = serve()
    api.world.replica.stand_by("this controller is a standby", "https://leader.example:8080")
    dashboard = visit(api.url, OPERATOR_TOKEN)
    notice = dashboard.page.get_by_role("alert")
    expect(notice).to_contain_text("This controller is a standby")
    expect(notice.get_by_role("link")).to_have_attribute("href", "https://leader.example:8080")

    api.world.replica.lead(api.world.service)
    dashboard.wait_for_map("node", api.world.dpids)
    expect(notice).to_be_hidden()
