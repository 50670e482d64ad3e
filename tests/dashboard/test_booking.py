"""Booking and changing a network, from ports and from a request."""

import json
import re

from playwright.sync_api import expect

from tests.support.world import pair, substrate

MARKUP = "<img src=x onerror=alert(1)> &amp; #?%"
TOPOLOGY = substrate("s1-s2 s2-s3 s3-s4 s4-s1 s3-s5")


def is_whole(endpoint):
    return endpoint["vlan"] is None


def test_a_tenant_books_ports_picked_from_the_list_and_on_the_map(serve):
    topology = substrate("s1-s2 s2-s3 s3-s4")
    topology["nodes"][0]["access_ports"] = [{"port": 1, "name": "h1"}, {"port": 2, "name": "theirs", "owner": "zenith"}]
    topology["nodes"][2]["access_ports"] = [{"port": 1, "name": "hub"}, {"port": 2, "name": "rack", "shared": True}]
    site = serve(topology)
    dashboard = site.open("acme")
    page = dashboard.page
    dashboard.press("New network")
    expect(dashboard.rows("Ports")).to_have_count(7)
    dashboard.click_on_map(dashboard.wait_for_map("node", ["s1", "s2", "s3", "s4"])["s1"])
    expect(page.get_by_label("h1", exact=True)).to_be_checked()
    expect(page.get_by_role("button", name="Preview")).to_be_disabled()

    dashboard.click_on_map(dashboard.drawn("node")["s3"])
    expect(dashboard.rows("Ports").locator("label")).to_have_text(["hub", "rack"])
    for port in ("hub", "rack"):
        page.get_by_label(port, exact=True).press("Space")
    assert [node["label"] for node in dashboard.drawn(".guest").values()] == ["h1 @ s1", "hub, rack @ s3"]
    page.get_by_label("Rate for each port").fill("0.02")
    page.get_by_label("Unit").select_option("Gbit/s")
    page.get_by_label("Lease").fill("soon")
    dashboard.press("Preview")
    expect(dashboard.detail.get_by_role("alert")).to_contain_text("soon")
    page.get_by_label("Lease").fill("2h")
    page.get_by_label("Lease").press("Enter")
    dashboard.wait_for_map(".path", ["s1-s2", "s2-s3"])
    assert site.client.networks() == []

    dashboard.press("Confirm")
    expect(dashboard.detail.locator("header")).to_contain_text("active")
    [network] = site.client.networks()
    assert (network["tenant"], network["name"], network["lan"]) == ("acme", "h1-hub-rack", True)
    assert (network["request"]["duration"], [link["bandwidth"] for link in network["links"]]) == (7200, [20] * 3)
    ends = [(end["switch"], end["port"], is_whole(end)) for link in network["links"] for end in link["endpoints"]]
    assert ends == [("s1", 1, True), ("s3", 1, True), ("s3", 2, False)]


def test_two_ports_make_one_wire_and_a_rate_that_does_not_fit_leads_to_one_that_does(serve):
    site = serve(TOPOLOGY)
    dashboard = site.open(address="new=ports")
    page = dashboard.page
    page.get_by_label("Tenant").select_option("zenith")
    for port in ("s1-eth1", "s4-eth2", "s2-eth1"):
        page.get_by_label("Find a port").fill(port.upper())
        page.get_by_label(port, exact=True).check()
    dashboard.press("Remove s4-eth2")
    page.get_by_label("Use of s2-eth1").select_option("a VLAN on it")
    page.get_by_label("Name").fill("wire")
    page.get_by_label("Backup paths").check()
    page.get_by_label("Rate for each port").fill("400")
    dashboard.press("Preview")
    dashboard.press("Use it instead")
    dashboard.press("Confirm")
    expect(dashboard.detail.locator("header")).to_contain_text("active")
    [link] = site.client.network("wire", tenant="zenith")["links"]
    assert (link["bandwidth"], link["backup"]["nodes"]) == (100, ["s1", "s4", "s3", "s2"])
    assert [(end["node"], is_whole(end)) for end in link["endpoints"]] == [("s1-eth1", True), ("s2-eth1", False)]


def test_a_file_is_previewed_confirmed_changed_and_deleted(serve):
    site = serve(TOPOLOGY)
    dashboard = site.open()
    request = pair("café", "s1", "s2", protected=True)
    dashboard.write_request()
    dashboard.choose_file("request.json", json.dumps(request, ensure_ascii=False).encode("utf-16"))
    expect(dashboard.detail).to_contain_text("café fits")
    dashboard.wait_for_map(".path", ["s1-s2"])
    backup = dashboard.wait_for_map(".backup", ["s2-s3", "s3-s4", "s4-s1"])
    assert {link["line"] for link in backup.values()} == {"dashed"}
    assert [node["label"] for node in dashboard.drawn(".guest").values()] == ["a @ s1", "b @ s2"]
    assert site.client.networks() == []

    dashboard.press("Confirm")
    expect(dashboard.detail.locator("header")).to_contain_text("active")
    vlan = site.client.network("café")["links"][0]["endpoints"][0]["vlan"]
    expect(dashboard.detail).to_contain_text(f"VLAN {vlan}")

    dashboard.press("Change…")
    request["links"][0]["bandwidth"] = 30
    dashboard.choose_file("request.json", json.dumps(request).encode())
    dashboard.press("Confirm")
    dashboard.press("Delete…")
    dashboard.press("Cancel")
    assert site.client.network("café")["links"][0]["bandwidth"] == 30

    dashboard.press("Delete…")
    dashboard.press("Delete")
    expect(dashboard.page.get_by_text("No networks yet")).to_be_visible()
    assert site.client.networks() == []


def test_a_refusal_gives_its_reason_and_a_request_that_fits(serve):
    site = serve(TOPOLOGY)
    dashboard = site.open()
    dashboard.preview("name: big\nnodes: [{id: a, cpuu: 1}]")
    expect(dashboard.detail.get_by_role("alert")).to_contain_text("cpuu")

    dashboard.preview(json.dumps(pair("big", "s3", "s5", 400)))
    expect(dashboard.detail.get_by_role("alert")).to_contain_text("needs 400 Mbit/s")
    expect(dashboard.detail.get_by_role("status")).to_contain_text("100 Mbit/s")
    confirm = dashboard.page.get_by_role("button", name="Confirm")
    expect(confirm).to_be_disabled()

    dashboard.press("Use it instead")
    expect(confirm).to_be_enabled()
    dashboard.request.press("Enter")
    expect(confirm).to_be_disabled()
    dashboard.press("Back to the request as you gave it")
    dashboard.press("Preview")
    dashboard.press("Use it instead")
    confirm.click()
    dashboard.wait_for_map(".full", ["s3-s5"])
    assert site.client.network("big")["links"][0]["bandwidth"] == 100


def test_confirming_again_after_a_lost_answer_books_once(serve):
    site = serve(TOPOLOGY)
    dashboard = site.open()

    def lose_answer(route):
        route.fetch()
        route.abort()

    dashboard.page.route(re.compile("dry_run=false"), lose_answer, times=1)
    dashboard.preview(json.dumps(pair("once", "s1", "s2")))
    dashboard.press("Confirm")
    expect(dashboard.detail.get_by_role("alert")).to_contain_text("No answer")
    dashboard.press("Confirm")
    expect(dashboard.detail.locator("header")).to_contain_text("active")
    assert [network["name"] for network in site.client.networks()] == ["once"]


def test_the_change_box_opens_with_the_request_whatever_its_names(serve):
    site = serve(TOPOLOGY)
    names = ["null", "010", "no", "a: b, {c}", "'é\" #x\\", "1e3"]
    nodes = [{"id": name, "cpu": 0.001, "port": f"s{1 + index // 2}:1"} for index, name in enumerate(names)]
    links = [{"source": names[0], "target": name, "bandwidth": 1.5, "max_delay": 1e-7} for name in names[1:]]
    site.client.submit({"name": "true", "duration": 90, "nodes": nodes, "links": links}, tenant="acme")
    dashboard = site.open("acme", "network=acme/true")
    dashboard.press("Change…")
    dashboard.press("Preview")
    expect(dashboard.detail.get_by_role("status")).to_contain_text("This changes nothing")


def test_two_editors_cannot_overwrite_each_other_and_neither_loses_its_text(serve):
    site = serve(TOPOLOGY)
    site.client.submit(pair("blue", bandwidth=10))
    dashboard = site.open(address="change=operator/blue")
    notice = dashboard.detail.get_by_role("alert")
    mine = dashboard.request.input_value().replace("bandwidth: 10", "bandwidth: 20")
    dashboard.request.fill(mine)
    dashboard.press("Preview")
    expect(dashboard.detail).to_contain_text("blue fits")

    site.client.apply(pair("blue", bandwidth=30))
    dashboard.press("Confirm")
    expect(notice).to_contain_text(re.compile("changed or renewed after you opened it.*bandwidth: 30", re.DOTALL))
    expect(dashboard.request).to_have_value(mine)
    assert site.client.network("blue")["links"][0]["bandwidth"] == 30

    dashboard.press("Start from this")
    expect(dashboard.request).to_have_value(mine.replace("20", "30"))
    dashboard.press("Back to the request as you gave it")
    dashboard.press("Close")
    site.client.apply(pair("blue", bandwidth=40))
    dashboard.page.go_back()
    expect(dashboard.request).to_have_value(mine)
    dashboard.press("Preview")
    dashboard.press("Preview mine over it")
    expect(dashboard.detail).to_contain_text("blue fits")

    site.client.delete("blue")
    dashboard.press("Confirm")
    expect(notice).to_contain_text("deleted after you opened it")
    dashboard.press("Preview mine as a new network")
    dashboard.press("Confirm")
    expect(dashboard.detail.locator("header")).to_contain_text("active")
    assert site.client.network("blue")["links"][0]["bandwidth"] == 20


def test_names_with_markup_stay_text_and_parallel_links_stay_apart(serve):
    topology = substrate("s1-s2")
    topology["nodes"].append({"id": MARKUP, "dpid": 3, "cpu": 10, "access_ports": [1]})
    topology["links"] += [{"id": link, "source": "s1", "target": MARKUP, "bandwidth": 100} for link in ("twin", MARKUP)]
    site = serve(topology)
    dashboard = site.open()
    links = dashboard.wait_for_map("edge", ["s1-s2", "twin", MARKUP])
    for link, drains in (("twin", 1), (MARKUP, 0)):
        dashboard.click_on_map(links[link])
        expect(dashboard.detail.locator("h2")).to_have_text(link)
        # A drain by the second name would hit the switch.
        expect(dashboard.page.get_by_role("button", name="Drain")).to_have_count(drains)

    dashboard.preview(json.dumps(pair(MARKUP, "s1", MARKUP)).replace('"a"', '"<b>a"'))
    dashboard.page.get_by_label("Tenant").select_option("zenith")
    dashboard.press("Preview")
    dashboard.press("Confirm")
    expect(dashboard.events).to_contain_text(f"zenith/{MARKUP}")
    expect(dashboard.detail.get_by_role("table", name="Nodes")).to_contain_text(f"<b>as11b{MARKUP}")
    dashboard.press("Delete…")
    expect(dashboard.page.get_by_role("dialog")).to_contain_text(f"Delete zenith/{MARKUP}?")
    assert dashboard.page.locator("img[src=x]").count() == 0
    dashboard.press("Delete")
    expect(dashboard.detail).to_be_hidden()
    assert site.client.networks() == []
