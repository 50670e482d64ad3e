"""The dashboard in Chromium, on a controller with real switches."""

import json
import re

import pytest
from playwright.sync_api import expect

from ryu_vne.lab import Transfer
from tests.support.labs import pair, ring

MARKUP = "<img src=x onerror=alert(1)> &amp; #?%"
LINKS = ["s1-s2", "s2-s3", "s3-s4", "s4-s1", "spur", "twin", MARKUP]


@pytest.fixture(scope="module")
def shared_lab(start_shared_lab):
    """A ring of four, with a spur to `leaf` and two parallel links to a switch named in markup."""
    topology = ring(4)
    topology["nodes"] += [{"id": "leaf", "cpu": 100}, {"id": MARKUP, "cpu": 100}]
    topology["links"] += [
        {"id": link, "source": source, "target": target, "bandwidth": 100}
        for link, source, target in (("spur", "s3", "leaf"), ("twin", "s1", MARKUP), (MARKUP, "s1", MARKUP))
    ]
    return start_shared_lab(topology)


@pytest.fixture
def lab(shared_lab):
    shared_lab.wait_ready()
    yield shared_lab
    for network in shared_lab.client.networks():
        shared_lab.client.delete(network["name"], tenant=network["tenant"])
    shared_lab.sync()


@pytest.fixture
def dashboard(lab, visit):
    dashboard = visit(lab.url, lab.token)
    dashboard.wait_for_map("edge.idle", LINKS)
    return dashboard


def test_signing_in_keeps_the_token_out_of_addresses_and_cookies(lab, visit):
    dashboard = visit(lab.url, "wrong")
    page = dashboard.page
    expect(page.get_by_role("alert")).to_contain_text("Wrong token")
    assert page.url == f"{lab.url}/"

    page.get_by_label("Token").fill(f" {lab.token} ")
    dashboard.press("Sign in")
    dashboard.wait_for_map("edge", LINKS)
    page.reload()
    dashboard.wait_for_map("edge", LINKS)
    assert page.context.cookies() == []
    assert not any(lab.token in request.url for request in dashboard.requests)

    dashboard.press("Sign out")
    assert page.evaluate("sessionStorage.length + localStorage.length") == 0
    page.goto(f"{lab.url}/#token={lab.token}")
    dashboard.wait_for_map("edge", LINKS)
    assert page.url == f"{lab.url}/"


def test_a_link_is_coloured_by_reservation_and_tells_who_holds_it(lab, dashboard):
    hosts = lab.submit(pair("flooder", "s1", "s2", 5))
    lab.client.submit(pair("quiet", "s1", "s2", 85))
    lab.client.submit(pair("half", "s3", "s4", 50))
    hosts["a"].unshape()
    with Transfer(hosts["a"], hosts["b"], 15, udp=15):
        dashboard.wait_for_map("edge.half", ["s3-s4"])
        links = dashboard.drawn("edge")
        for link, key in (("s1-s2", "90% or more"), ("s3-s4", "50%"), ("spur", "none")):
            sample = dashboard.page.get_by_label("Legend").get_by_text(key, exact=True).locator("i")
            expect(sample).to_have_css("border-top-color", links[link]["colour"].replace(",", ", "))

        dashboard.click_on_map(links["s1-s2"])
        expect(dashboard.detail).to_contain_text("90% reserved: 90 Mbit/s of 100 Mbit/s")
        rows = dashboard.detail.locator("tbody tr")
        expect(rows).to_contain_text(["operator/quiet", "operator/flooder"])
        passed, dropped = re.compile(r"^[3-6](\.\d)?$"), re.compile(r"^([7-9]|1\d)(\.\d)?$")
        expect(rows.last.locator(".number")).to_have_text(["5", passed, dropped])

    dashboard.click_on_map(dashboard.drawn("node")["s2"])
    expect(dashboard.detail).to_contain_text("2 CPU of 100 CPU")
    expect(dashboard.detail.get_by_role("table", name="Virtual nodes")).to_contain_text("operator/quiet")


def test_a_file_is_previewed_confirmed_changed_and_deleted(lab, dashboard):
    request = pair("café", "s1", "s2", protected=True)
    dashboard.press("New network")
    dashboard.choose_file("request.json", json.dumps(request, ensure_ascii=False).encode("utf-16"))
    expect(dashboard.detail).to_contain_text("café fits")
    dashboard.wait_for_map(".path", ["s1-s2"])
    backup = dashboard.wait_for_map(".backup", ["s2-s3", "s3-s4", "s4-s1"])
    assert {link["line"] for link in backup.values()} == {"dashed"}
    assert [node["label"] for node in dashboard.drawn(".guest").values()] == ["a @ s1", "b @ s2"]
    assert lab.client.networks() == []

    dashboard.press("Confirm")
    expect(dashboard.detail.locator("header")).to_contain_text("active")
    vlan = lab.client.network("café")["links"][0]["endpoints"][0]["vlan"]
    expect(dashboard.detail).to_contain_text(f"VLAN {vlan}")

    dashboard.press("Change…")
    request["links"][0]["bandwidth"] = 30
    dashboard.choose_file("request.json", json.dumps(request).encode())
    dashboard.press("Confirm")
    dashboard.press("Delete…")
    dashboard.press("Keep it")
    assert lab.client.network("café")["links"][0]["bandwidth"] == 30

    dashboard.press("Delete…")
    dashboard.press("Delete")
    dashboard.wait_for_map("edge.idle", LINKS)
    expect(dashboard.page.get_by_text("No networks yet")).to_be_visible()
    assert lab.client.networks() == []


def test_a_refusal_gives_its_reason_and_a_request_that_fits(lab, dashboard):
    dashboard.preview("name: big\nnodes: [{id: a, cpuu: 1}]")
    expect(dashboard.detail.get_by_role("alert")).to_contain_text("cpuu")

    dashboard.preview(json.dumps(pair("big", "s3", "leaf", 400)))
    expect(dashboard.detail.get_by_role("alert")).to_contain_text("needs 400 Mbit/s")
    expect(dashboard.detail.get_by_role("status")).to_contain_text("100 Mbit/s")
    confirm = dashboard.page.get_by_role("button", name="Confirm")
    expect(confirm).to_be_disabled()

    dashboard.press("Use it instead")
    expect(confirm).to_be_enabled()
    dashboard.page.get_by_label("Request in JSON or YAML").press("Enter")
    expect(confirm).to_be_disabled()
    dashboard.press("Back to the request as you gave it")
    dashboard.press("Preview")
    dashboard.press("Use it instead")
    confirm.click()
    dashboard.wait_for_map(".full", ["spur"])
    assert lab.client.network("big")["links"][0]["bandwidth"] == 100


def test_confirming_again_after_a_lost_answer_books_once(lab, dashboard):
    def lose_answer(route):
        route.fetch()
        route.abort()

    dashboard.page.route(re.compile("dry_run=false"), lose_answer, times=1)
    dashboard.preview(json.dumps(pair("once", "s1", "s2")))
    dashboard.press("Confirm")
    expect(dashboard.detail.get_by_role("alert")).to_contain_text("No answer")
    dashboard.press("Confirm")
    expect(dashboard.detail.locator("header")).to_contain_text("active")
    assert [network["name"] for network in lab.client.networks()] == ["once"]


def test_failures_show_and_leave_selection_and_zoom_alone(lab, dashboard):
    lab.client.submit(pair("far", "s2", "leaf"))
    dashboard.press("far", dashboard.networks)
    dashboard.wait_for_map(".path", ["s2-s3", "spur"])
    dashboard.press("Zoom in")
    before = dashboard.viewport(), {name: (node["x"], node["y"]) for name, node in dashboard.drawn("node").items()}

    lab.fabric.cables["s2-s3"].down()
    failed = dashboard.wait_for_map(".down", ["s2-s3"])["s2-s3"]
    assert (failed["label"], failed["line"]) == ("✕", "dashed")
    dashboard.wait_for_map(".path", ["s1-s2", "s4-s1", "s3-s4", "spur"])
    expect(dashboard.attention).to_contain_text("link s2-s3")
    expect(dashboard.events).to_contain_text("rerouted")

    lab.fabric.cables["spur"].down()
    reason = "crosses spur, which is down"
    expect(dashboard.detail.get_by_role("alert")).to_contain_text(reason)
    expect(dashboard.attention.get_by_role("listitem").filter(has_text="operator/far")).to_contain_text(reason)

    for link in ("s2-s3", "spur"):
        lab.fabric.cables[link].up()
    expect(dashboard.attention).to_contain_text("Every switch, link and network is well")
    after = dashboard.viewport(), {name: (node["x"], node["y"]) for name, node in dashboard.drawn("node").items()}
    assert after == before


def test_a_tenant_sees_only_its_own_until_its_token_is_replaced(lab, visit):
    token = lab.client.create_tenant("acme")["token"]
    lab.client.submit(pair("secret", "s1", "s3"))
    dashboard = visit(lab.url, token)
    dashboard.preview(json.dumps(pair("mine", "s1", "s2", 7)))
    dashboard.press("Confirm")
    expect(dashboard.detail.locator("header")).to_contain_text("active")
    dashboard.wait_for_map("node", ["s1", "s2"])
    dashboard.click_on_map(dashboard.wait_for_map("edge", ["s1-s2"])["s1-s2"])
    expect(dashboard.detail.locator("tbody tr")).to_contain_text(["mine"])
    expect(dashboard.page.locator(".figures")).to_contain_text("7 Mbit/s")
    assert "secret" not in dashboard.page.content()
    assert not any(re.search("/v1/(topology|links|nodes|tenants)", request.url) for request in dashboard.requests)

    lab.client.rotate_token("acme")
    expect(dashboard.page.get_by_role("alert")).to_contain_text("Wrong token")
    assert "mine" not in dashboard.page.content()


def test_names_with_markup_stay_text_and_parallel_links_stay_apart(lab, dashboard):
    links = dashboard.drawn("edge")
    for link in ("twin", MARKUP):
        dashboard.click_on_map(links[link])
        expect(dashboard.detail.locator("h2")).to_have_text(link)

    lab.client.create_tenant("zenith")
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
    assert lab.client.networks() == []


def test_the_page_outlasts_its_controller(lab, dashboard):
    lab.controllers[0].kill()
    expect(dashboard.page.get_by_role("alert")).to_contain_text("The controller cannot be reached")
    expect(dashboard.page.locator(".status")).to_have_text("Out of date")
    assert dashboard.drawn("edge").keys() == set(LINKS)

    lab.controllers[0].start()
    lab.wait_ready()
    lab.client.submit(pair("afterwards", "s1", "s2"))
    expect(dashboard.networks).to_contain_text("afterwards")
    expect(dashboard.page.locator(".status")).to_have_text("Live")
