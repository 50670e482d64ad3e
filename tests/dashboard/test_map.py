"""What the map draws, and where."""

import re
from itertools import combinations
from math import dist
from pathlib import Path

from playwright.sync_api import expect

from ryu_vne.formats import dump_substrate, load_substrate
from tests.support.labs import fat_tree
from tests.support.lans import introduce, lan
from tests.support.world import pair, substrate

ABILENE = Path(__file__).parents[2] / "topologies" / "abilene.yaml"


def ids(items):
    return [item["id"] for item in items]


def assert_legible(nodes, least_gap):
    assert min(dist((a["x"], a["y"]), (b["x"], b["y"])) for a, b in combinations(nodes.values(), 2)) >= least_gap
    # Cytoscape.js pads a label's box by a few pixels.
    boxes = [node["box"] for node in nodes.values() if node["label"]]
    for a, b in combinations(boxes, 2):
        assert min(min(a[f"{axis}2"], b[f"{axis}2"]) - max(a[f"{axis}1"], b[f"{axis}1"]) for axis in "xy") < 8


def test_a_fat_tree_is_drawn_in_tiers_at_any_width(serve):
    topology = fat_tree(8)
    topology["nodes"].reverse()
    dashboard = serve(topology).open()
    nodes = dashboard.wait_for_map("node", ids(topology["nodes"]))
    heights = [{node["y"] for name, node in nodes.items() if name[0] == tier} for tier in "cae"]
    assert heights == [{y} for y in sorted(set.union(*heights))]
    for tier in "ae":
        pods = [name[1] for name in sorted(nodes, key=lambda name: nodes[name]["x"]) if name[0] == tier]
        assert pods == sorted(pods)
    assert all(node["label"] == name for name, node in nodes.items())
    assert_legible(nodes, 20)

    dashboard.page.set_viewport_size({"width": 380, "height": 800})
    dashboard.wait_until(
        lambda: max(node["x"] for node in dashboard.drawn("node").values()) <= 380, lambda: "the map stays wide"
    )
    assert_legible(dashboard.drawn("node"), 8)
    assert dashboard.page.evaluate("document.documentElement.scrollWidth") == 380


def test_a_backbone_keeps_its_geography_though_positions_are_missing_or_shared(serve):
    topology = dump_substrate(load_substrate(ABILENE))
    added = {"nowhere": {}, "brooklyn": {"lat": 40.7, "lon": -74.0}, "tokyo": {"lat": 35.7, "lon": 139.7}}
    topology["nodes"] += [{"id": name, "cpu": 1, "access_ports": [1], **place} for name, place in added.items()]
    topology["links"] += [
        {"source": source, "target": target, "bandwidth": 10}
        for source, target in zip(added, ("houston", "new-york", "seattle"), strict=True)
    ]
    dashboard = serve(topology).open()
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


def test_a_tenants_map_has_north_up_and_its_own_links_that_are_down(serve):
    site = serve(dump_substrate(load_substrate(ABILENE)))
    with site.world() as world:
        world.submit(pair("coasts", "seattle", "new-york", protected=True), "acme")
        world.submit(pair("secret", "sunnyvale", "denver"), "zenith")
        for link in ("seattle-sunnyvale", "sunnyvale-denver"):
            world.cut(link)
        world.advance(3)
    dashboard = site.open("acme")
    down = dashboard.wait_for_map("edge.down", ["seattle-sunnyvale"])["seattle-sunnyvale"]
    assert (down["label"], down["line"]) == ("✕", "dashed")
    nodes = dashboard.drawn("node")
    assert nodes["seattle"]["x"] < nodes["denver"]["x"] < nodes["chicago"]["x"] < nodes["new-york"]["x"]
    assert nodes["seattle"]["y"] < nodes["denver"]["y"] < nodes["houston"]["y"]
    assert "sunnyvale-denver" not in dashboard.drawn("edge")

    dashboard.click_on_map(down)
    expect(dashboard.rows("Your networks here")).to_have_text([re.compile("^coasts degraded")])
    assert "secret" not in dashboard.page.content()
    assert not any(re.search("/v1/(topology|links|nodes|tenants)", request.url) for request in dashboard.requests)


def test_switches_that_a_tenant_only_might_use_stand_aside_and_raise_no_alarm(serve):
    site = serve(substrate("s1-s2 s2-s3 s3-s4 s4-s10"))
    with site.world() as world:
        world.submit(pair("blue", "s1", "s2"), "acme")
        world.disconnect("s10")
        world.advance(3)
    dashboard = site.open("acme")
    nodes = dashboard.wait_for_map("node", ["s1", "s2", "s3", "s4", "s10"])
    assert nodes["s3"]["x"] < nodes["s4"]["x"] < nodes["s10"]["x"]
    assert nodes["s3"]["y"] == nodes["s10"]["y"] > max(nodes["s1"]["y"], nodes["s2"]["y"])
    expect(dashboard.attention).to_contain_text("None of your networks is down")


def test_a_lost_switch_and_a_suspended_link_show_to_tenant_and_operator(serve):
    site = serve(substrate("s1-s2 s2-s3 s3-s4"))
    with site.world() as world:
        world.submit(pair("cut-off", "s3", "s4"), "acme")
        world.submit(pair("squeezed", "s1", "s2", 50), "acme")
        world.topology["links"][0]["bandwidth"] = 20
        world.reload()
        world.disconnect("s4")
        world.advance(3)
    dashboard = site.open("acme")
    expect(dashboard.attention).to_contain_text("cut-off: node b is on switch s4, which is not connected")
    assert dashboard.wait_for_map("node.down", ["s4"])["s4"]["label"] == "✕ s4"
    dashboard.click_on_map(dashboard.wait_for_map(".outage", ["s1 – s2", "s3 – s4"])["s1 – s2"])
    expect(dashboard.page.get_by_label("State")).to_have_value("down")
    dashboard.follow("squeezed", dashboard.networks)
    expect(dashboard.detail).to_contain_text("It carries nothing: it is suspended")

    operator = site.open()
    operator.wait_for_map("node.down", ["s4"])
    expect(operator.attention).to_contain_text("switch s4 (dpid 4) is not connected")
    for tab, first in (("Links", "s3-s4 down"), ("Switches", "s4 down")):
        operator.page.get_by_role("tab", name=tab).click()
        expect(operator.rows(tab).locator("td").first).to_have_text(first)


def test_a_lan_shows_its_broadcast_rate_its_switch_node_and_what_it_has_learned(serve):
    site = serve()
    nodes = {"a": {"port": "s1:1"}, "b": {"port": "s1:2"}, "c": {"pin": "s3"}, "hub": {"kind": "switch"}}
    with site.world() as world:
        introduce(world, world.submit(lan("blue", nodes, "a-hub b-hub c-hub"), "acme"))
    dashboard = site.open("acme", "network=blue")
    for words in ("each link books 0.5 Mbit/s more", "only forwards", "Within s1"):
        expect(dashboard.detail).to_contain_text(words)
    expect(dashboard.rows("Learned addresses")).to_have_count(3)
    assert dashboard.drawn(".outage") == {}


def test_a_switch_shows_what_is_booked_on_the_access_ports_that_the_reader_may_use(serve):
    topology = substrate("s1-s2 s2-s3")
    topology["nodes"][0]["access_ports"] = [
        {"port": 1, "bandwidth": 25, "shaped": True},
        {"port": 2, "owner": "zenith"},
    ]
    site = serve(topology)
    site.client.submit(pair("blue"), tenant="acme")
    rows = [r"s1-eth1\s*port 1, shaped\s*10\s*15", r"s1-eth2\s*port 2, for zenith\s*0\s*not known"]
    for reader, seen in (("operator", rows), ("acme", rows[:1])):
        dashboard = site.open(reader)
        dashboard.click_on_map(dashboard.wait_for_map("node", ["s1", "s2", "s3"])["s1"])
        expect(dashboard.rows("Access ports")).to_have_text(list(map(re.compile, seen)))
