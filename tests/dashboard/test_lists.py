"""Lists, their filters and pages, and how little the page reads for them."""

import re
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from tests.support.world import pair, substrate


def holding(*patterns):
    """Just these rows, each with its pattern somewhere in it."""
    return [re.compile(pattern) for pattern in patterns]


def crowded(serve):
    """60 networks of acme's and 1 of zenith's on one link. The later a name, the more it reserves."""
    site = serve(substrate("s1-s2", bandwidth=10_000, cpu=1000))
    with site.world() as world:
        for number in range(60):
            world.submit(pair(f"net-{number:02}", "s1", "s2", number + 1), "acme")
        world.submit(pair("net-07", "s1", "s2", 0.5), "zenith")
    return site


def test_networks_and_holders_come_a_page_at_a_time(serve):
    site = crowded(serve)
    dashboard = site.open()
    page, rows = dashboard.page, dashboard.rows("Networks")
    expect(dashboard.figures).to_contain_text("61 networks")
    expect(rows).to_have_count(50)
    scrolled = page.locator(".lists .paged")
    scrolled.evaluate("(list) => list.scrollTo(0, 500)")
    site.client.delete("net-40", tenant="acme")
    expect(dashboard.networks).not_to_contain_text("net-40")
    assert scrolled.evaluate("(list) => list.scrollTop") == 500

    dashboard.press("Next")
    expect(page.get_by_label("Pages of networks")).to_contain_text("51–60 of 60")
    expect(rows.first).to_contain_text("net-51")
    page.get_by_label("Filter").fill("NET-07")
    expect(rows).to_have_text(holding("net-07acme", "net-07zenith"))

    dashboard.click_on_map(dashboard.wait_for_map("edge", ["s1-s2"])["s1-s2"])
    expect(dashboard.rows("Holders").first).to_contain_text("acme/net-59")
    dashboard.press("Next")
    expect(dashboard.rows("Holders").last).to_contain_text("zenith/net-07")
    dashboard.press("Previous")
    expect(dashboard.rows("Holders")).to_have_count(50)
    dashboard.follow("s1")
    expect(dashboard.rows("Virtual nodes")).to_have_count(50)
    expect(dashboard.rows("Access ports")).to_have_count(2)

    for url in (urlsplit(request.url) for request in dashboard.requests if "/v1/" in request.url):
        query = parse_qs(url.query)
        assert url.path in ("/v1/me", "/v1/topology") or int((query.get("limit") or query["holders"])[0]) <= 51, url


def test_what_is_no_longer_shown_is_no_longer_read(serve):
    site = serve()
    site.client.submit(pair("blue"))
    dashboard = site.open(address="network=operator/blue")
    expect(dashboard.detail).to_contain_text("VLAN")
    dashboard.follow("s1")
    expect(dashboard.rows("Virtual nodes")).to_have_count(1)

    def read(route):
        return sum(route in request.url for request in dashboard.requests)

    before, rounds = read("/v1/networks"), read("/v1/topology") + 3
    dashboard.wait_until(lambda: dashboard.catch_up() or read("/v1/topology") >= rounds, lambda: "nothing is read")
    assert (read("/v1/networks"), read("/v1/overview?limit=50")) == (before, 0)


def test_events_are_filtered_and_paged(serve):
    site = crowded(serve)
    site.client.delete("net-07", tenant="acme")
    dashboard = site.open(address="network=zenith/net-07")
    lines = dashboard.events.get_by_role("listitem")
    expect(lines.first).to_contain_text("deleted")
    dashboard.page.get_by_label("Kind of event").select_option("created")
    expect(lines.first).to_contain_text("zenith/net-07")
    dashboard.press("Older")
    expect(lines).to_have_text(holding(*(f"acme/net-{number:02}" for number in range(10, -1, -1))))
    expect(dashboard.page.get_by_role("button", name="Older")).to_be_disabled()

    dashboard.press("Show its events")
    expect(lines).to_have_text(holding("created.*zenith/net-07"))
    dashboard.page.get_by_label("Events of network").fill("net-07")
    expect(lines).to_have_text(holding("deleted", "zenith/net-07", "acme/net-07"))
    dashboard.page.get_by_label("Events of network").fill("nobody/net-07")
    expect(dashboard.events).to_contain_text(re.compile("no tenant.*nobody"))


def test_a_network_that_carries_nothing_never_looks_like_one_that_lost_its_backup(serve):
    site = serve(substrate("s1-s2 s2-s3 s3-s1 s3-s4"))
    halved = pair("halved", "s3", "s4")
    halved["nodes"].append({"id": "c", "pin": "s2"})
    halved["links"].append({"source": "a", "target": "c", "bandwidth": 1})
    with site.world() as world:
        for request in (pair("bare", "s1", "s2", protected=True), pair("dead", "s3", "s4"), pair("fine", "s1", "s2")):
            world.submit(request)
        world.submit(halved)
        world.cut("s3-s1")
        world.cut("s3-s4")
        world.advance(3)
    dashboard = site.open()
    page, badges = dashboard.page, dashboard.networks.locator(".badge")
    expect(badges).to_have_text(["degraded", "down", "partly down"])
    colours = badges.evaluate_all("(all) => all.map((badge) => getComputedStyle(badge).backgroundColor)")
    assert colours[0] != colours[1] == colours[2]
    expect(dashboard.figures).to_contain_text("4 networks, 2 down, 1 degraded")
    troubles = dashboard.attention.get_by_role("listitem").filter(has_text="operator/")
    expect(troubles).to_have_text(holding("^down.*/dead", "^partly down.*/halved", "^degraded.*/bare"))
    for mark, names in ((".bad", ["dead", "halved"]), (".warn", ["bare"])):
        lines = dashboard.events.get_by_role("listitem").filter(has=page.locator(mark)).get_by_role("link")
        expect(lines).to_have_count(len(names))
        assert sorted(lines.all_inner_texts()) == [f"operator/{name}" for name in names]

    for state, names in (("down", ["dead", "halved"]), ("degraded", ["bare"]), ("active", ["fine"])):
        page.get_by_label("State").select_option(state)
        expect(dashboard.networks.get_by_role("link")).to_have_text(names)
    for name, title, mark, outages in (
        ("bare", "every link carries traffic", "no backup", []),
        ("halved", "1 of its 2 links carries nothing", "down", ["s3 – s4"]),
        ("dead", "It carries nothing", "down", ["s3 – s4"]),
    ):
        dashboard.follow(f"operator/{name}", dashboard.attention)
        expect(dashboard.detail.get_by_role("alert")).to_contain_text(title)
        expect(dashboard.detail.locator(".wire .badge")).to_have_text([mark])
        dashboard.wait_for_map(".outage", outages)
    dashboard.follow("link s3-s4")
    expect(dashboard.rows("Holders").locator(".badge")).to_have_text(["down", "down"])

    with site.world() as world:
        world.mend("s3-s1")
        world.mend("s3-s4")
        world.advance(30)
    past = dashboard.events.locator(".badge", has_text="degraded")
    expect(past).to_have_class(["badge plain"] * 3)
