"""Signing in, the address, and what each kind of token is offered."""

import re

from playwright.sync_api import expect

from tests.support.http import OPERATOR_TOKEN
from tests.support.world import pair

SWITCHES = ["s1", "s2", "s3", "s4", "s5"]


def test_the_files_need_no_token_and_allow_no_other_source(serve):
    api = serve().api
    for path in ("/", "/dashboard/main.js", "/dashboard/vendor/cytoscape-LICENSE.txt"):
        with api.call(None, "GET", path) as answer:
            assert answer.status_code == 200
            policy = dict(rule.split(maxsplit=1) for rule in answer.headers["Content-Security-Policy"].split(";"))
        assert policy["default-src"] == policy["frame-ancestors"] == "'none'"
        assert set(policy.values()) == {"'none'", "'self'", "'script'"}
    assert api.call(None, "GET", "/dashboard/../__init__.py").status_code == 404


def test_signing_in_keeps_what_is_picked_and_the_token_out_of_addresses_and_cookies(serve, visit):
    url = serve().url
    dashboard = visit(url, "wrong", "switch=s2", fresh=True)
    page = dashboard.page
    expect(page.get_by_role("alert")).to_contain_text("Wrong token")
    assert page.url == f"{url}/#switch=s2"

    page.get_by_label("Token").fill(f" {OPERATOR_TOKEN} ")
    dashboard.press("Sign in")
    dashboard.wait_for_map(".chosen", ["s2"])
    page.reload()
    dashboard.wait_for_map(".chosen", ["s2"])
    assert page.context.cookies() == []
    assert not any(OPERATOR_TOKEN in request.url for request in dashboard.requests)

    dashboard.press("Sign out")
    assert (page.url, page.evaluate("sessionStorage.length + localStorage.length")) == (f"{url}/", 0)
    page.goto(f"{url}/#link=s1-s2&token={OPERATOR_TOKEN}")
    dashboard.wait_for_map(".chosen", ["s1-s2"])
    assert page.url == f"{url}/#link=s1-s2"


def test_the_address_can_be_shared_and_back_retraces_the_picks(serve):
    site, name = serve(), "a&b=c #d+e%20 token=f"
    request = pair(name, "s1", "s2")
    request["nodes"].append({"id": "c", "pin": "s3"})
    request["links"].append({"source": "b", "target": "c", "bandwidth": 1})
    site.client.submit(request, tenant="acme")
    dashboard = site.open()
    page, title = dashboard.page, dashboard.detail.locator("h2")
    page.get_by_label("Filter").press_sequentially("b=c")
    dashboard.networks.get_by_role("link").press("Enter")
    page.get_by_role("button", name="b – c").click()
    dashboard.wait_for_map(".path", ["s2-s3"])
    shared = page.url.partition("#")[2]
    dashboard.follow("link s2-s3")
    expect(title).to_have_text("s2-s3")

    page.go_back()
    dashboard.wait_for_map(".path", ["s2-s3"])
    dashboard.press("Back")
    dashboard.wait_for_map(".path", ["s1-s2", "s2-s3"])
    page.go_back()
    expect(page.get_by_label("Filter")).to_have_value("b=c")
    expect(dashboard.detail).to_be_hidden()
    page.go_forward()
    expect(title).to_have_text(name)

    other = site.open("acme", shared, fresh=True)
    other.wait_for_map(".path", ["s2-s3"])
    expect(other.detail.locator("h2")).to_have_text(name)
    other.press("Back")
    expect(other.networks).to_contain_text(name)


def test_an_address_that_names_nothing_of_the_readers_says_so(serve):
    site = serve()
    site.client.submit(pair("secret"), tenant="zenith")
    dashboard = site.open("acme")
    for address, words in (
        ("network=zenith/secret", "There is no such network"),
        ("link=s1-s2&tab=constructor&state=x&wire=x", "It is not on the map"),
        ("change=zenith/secret", "There is no such network"),
        ("new=x", "Pick two ports"),
    ):
        dashboard.page.goto(f"{site.url}/#{address}")
        expect(dashboard.detail).to_contain_text(words)
    expect(dashboard.page.locator(".status")).to_have_text("Live")


def test_a_viewer_sees_everything_and_is_offered_no_change(serve):
    site = serve()
    site.client.submit(pair("blue", duration=3600), tenant="acme")
    site.client.drain("s4")
    dashboard = site.open("viewer")
    expect(dashboard.page.locator(".who")).to_have_text("viewer")
    changes = dashboard.page.get_by_role("button", name=re.compile("New|Check|Renew|Change|Delete|rain|Preview"))
    for address, words in (
        ("network=acme/blue", "Lease ends"),
        ("link=s1-s2", "Held by"),
        ("switch=s1", "acme/blue"),
        ("switch=s4", "taken it out of use"),
        ("change=acme/blue", "changes nothing"),
    ):
        dashboard.page.goto(f"{site.url}/#{address}")
        expect(dashboard.detail).to_contain_text(words)
        expect(changes).to_have_count(0)
    assert {request.method for request in dashboard.requests} == {"GET"}


def test_a_tenant_is_signed_out_when_its_token_is_replaced(serve):
    site = serve()
    site.client.submit(pair("mine", bandwidth=7), tenant="acme")
    dashboard = site.open("acme")
    expect(dashboard.figures).to_contain_text("7 Mbit/s")
    expect(dashboard.networks).to_contain_text("mine")
    site.client.rotate_token("acme")
    dashboard.catch_up()
    expect(dashboard.page.get_by_role("alert")).to_contain_text("Wrong token")
    assert "mine" not in dashboard.page.content()


def test_a_standby_names_the_leader_and_signs_in_once_it_leads(serve):
    site = serve()
    with site.world() as world:
        world.replica.stand_by("this controller is a standby", "https://leader.example:8080")
    dashboard = site.open()
    notice = dashboard.page.get_by_role("alert")
    expect(notice).to_contain_text("This controller is a standby")
    expect(notice.get_by_role("link")).to_have_attribute("href", "https://leader.example:8080")

    with site.world() as world:
        world.replica.lead(world.service)
    dashboard.wait_for_map("node", SWITCHES)
    expect(notice).to_be_hidden()
