"""Watching traffic, draining and renewing."""

import re

from playwright.sync_api import expect

from ryu_vne.dataplane.rules import Flow, Match
from ryu_vne.model.documents import timestamp
from tests.support.world import pair, substrate


def heights(dashboard, graph, line):
    """The heights that a line takes in turn, as parts of the graph's."""
    trace = dashboard.page.get_by_role("figure", name=graph).locator(f"path[class='{line}']").get_attribute("d")
    found = [round(1 - float(y), 2) for y in re.findall(r"[ML]\S+ ([\d.]+)", trace)]
    return [height for index, height in enumerate(found) if not index or height != found[index - 1]]


def test_graphs_follow_the_traffic_of_a_link_and_of_a_virtual_link(serve):
    site = serve(substrate("s1-s2"))
    with site.world() as world:
        ends = world.submit(pair("blue", "s1", "s2", 40), "acme")["links"][0]["endpoints"]
        world.advance(4)
    operator, tenant = site.open(address="link=s1-s2"), site.open("acme", "network=acme/blue")
    for sent, passed, dropped in ((0, "0", "0"), (20, "20", "0"), (48, "40", "8")):
        with site.world() as world:
            # Several polls long, so that the last two are both at this rate.
            for _ in range(50):
                for end, rate in zip(ends, (sent, 5), strict=True):
                    world.fabric.offer(*world.entrance(end), rate * 1000, 0.125)
                world.runtime.sleep(0.125)
                world.advance(0)
        expect(tenant.detail.locator("figcaption b")).to_have_text(["40", passed, "5", dropped, "0"])
        expect(operator.detail.locator("figcaption b")).to_have_text(["40", passed if sent else "5", dropped])

    for dashboard in (operator, tenant):
        assert heights(dashboard, "Traffic", "reserved") == [0.8]
        assert heights(dashboard, "Traffic", "measured")[-2:] == [0.4, 0.8]
        assert heights(dashboard, "Drops", "dropped") == [0, 0.8]
    assert heights(tenant, "Traffic", "measured back")[-1] == 0.1

    tenant.page.get_by_role("figure", name="Traffic").get_by_role("img").hover(position={"x": 1, "y": 5})
    expect(tenant.detail.locator("figcaption b").nth(1)).to_have_text("0")


def test_a_graph_breaks_where_nothing_was_read_and_forgets_after_five_minutes(serve):
    dashboard = serve().open(address="link=s1-s2", fresh=True)
    reserved = dashboard.page.locator("path.reserved")
    expect(reserved).to_have_attribute("d", re.compile("^M"))
    for minutes, shown in ((2.5, re.compile("^M0.[0-2].*M")), (9, re.compile("^(M(0.[5-9]|1)[^M]*)+$"))):
        dashboard.page.evaluate("(ms) => { const now = Date.now; Date.now = () => now() + ms; }", minutes * 60_000)
        dashboard.catch_up()
        expect(reserved).to_have_attribute("d", shown)
    expect(dashboard.detail).to_contain_text("1 min ago")


def test_a_drain_is_rehearsed_carried_out_and_undone(serve):
    site = serve(substrate("s1-s2 s2-s3 s3-s1"))
    site.client.submit(pair("blue", "s1", "s2"))
    dashboard = site.open(address="link=s1-s2")
    dashboard.press("Drain…")
    expect(dashboard.dialog).to_contain_text("1 virtual link would move")
    dashboard.page.keyboard.press("Escape")
    assert site.client.network("blue")["links"][0]["paths"][0]["links"] == ["s1-s2"]

    dashboard.press("Drain…")
    dashboard.press("Drain")
    expect(dashboard.detail).to_contain_text("1 virtual link moved")
    dashboard.wait_for_map(".drained", ["s1-s2"])
    assert site.client.network("blue")["links"][0]["paths"][0]["links"] == ["s3-s1", "s2-s3"]
    with site.world() as world:
        world.cut("s1-s2")
    expect(dashboard.detail.locator("header")).to_contain_text("down")
    dashboard.press("Undrain")
    expect(dashboard.page.get_by_role("button", name="Drain…")).to_be_visible()
    assert not any(link["drained"] for link in site.client.links())

    dashboard.follow("s2")
    dashboard.press("Drain…")
    expect(dashboard.dialog).to_contain_text("operator/blue: node b is on s2")
    dashboard.press("Drain")
    dashboard.wait_for_map("node.drained", ["s2"])
    dashboard.press("Undrain")
    dashboard.wait_for_map(".drained", [])


def test_a_lease_is_renewed_and_a_bad_duration_is_explained(serve):
    site = serve()
    site.client.submit(pair("blue", duration=7200), tenant="acme")
    dashboard = site.open("acme", "network=acme/blue")
    dashboard.press("Renew…")
    duration = dashboard.page.get_by_label("From now, for")
    expect(duration).to_have_value("2h")
    duration.fill("a while")
    dashboard.press("Renew")
    expect(dashboard.dialog.get_by_role("alert")).to_contain_text("a while")
    expect(duration).to_have_value("a while")

    duration.fill("3d")
    duration.press("Enter")
    expect(dashboard.dialog).to_be_hidden()
    with site.world() as world:
        assert world.show("blue", "acme")["expires"] == timestamp(world.runtime.now() + 3 * 86400)
    expect(dashboard.events).to_contain_text("renewed")


def test_the_check_button_tells_a_broken_backup_from_a_broken_path(serve):
    site = serve()
    with site.world() as world:
        world.submit(pair("blue", protected=True), "acme")
    tenant = site.open("acme", "network=acme/blue")
    button = tenant.detail.get_by_role("button", name="Check", exact=True)
    button.click()
    expect(tenant.detail).to_contain_text("Every link carries frames, both ways")
    for switch, verdict in (("s4", "failed the check, on backups only"), ("s2", "failed the check")):
        with site.world() as world:
            world.switch("s4").foreign.clear()
            world.switch(switch).foreign.append(Flow(50_000, Match()))
        button.click()
        expect(tenant.detail.get_by_label("Lost probes").get_by_role("listitem")).to_contain_text(
            [f"stops at {switch}"] * 2
        )
        expect(tenant.detail.get_by_text(re.compile(f"{verdict}$"))).to_be_visible()
