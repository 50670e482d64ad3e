"""The dashboard in Chromium, on a controller with real switches."""

import re

import pytest
from playwright.sync_api import expect

from ryu_vne.lab import Transfer
from tests.support.labs import pair, ring

LINKS = ["s1-s2", "s2-s3", "s3-s4", "s4-s1", "spur"]


@pytest.fixture(scope="module")
def shared_lab(start_shared_lab):
    """A ring of four, with a spur to `leaf`."""
    topology = ring(4)
    topology["nodes"] += [{"id": "leaf", "cpu": 100}]
    topology["links"] += [{"id": "spur", "source": "s3", "target": "leaf", "bandwidth": 100}]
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


def test_a_link_is_coloured_by_reservation_and_tells_who_holds_it(lab, dashboard):
    hosts = lab.submit(pair("flooder", "s1", "s2", 5))
    lab.client.submit(pair("quiet", "s1", "s2", 85))
    lab.client.submit(pair("half", "s3", "s4", 50))
    hosts["a"].unshape()
    with Transfer(hosts["a"], hosts["b"], 90, udp=15):
        dashboard.wait_for_map("edge.half", ["s3-s4"])
        links = dashboard.drawn("edge")
        for link, key in (("s1-s2", "90%+"), ("s3-s4", "50%"), ("spur", "none")):
            sample = dashboard.page.get_by_label("Legend").get_by_text(key, exact=True).locator("i")
            expect(sample).to_have_css("border-top-color", links[link]["colour"].replace(",", ", "))

        dashboard.click_on_map(links["s1-s2"])
        expect(dashboard.detail).to_contain_text("90% reserved: 90 Mbit/s of 100 Mbit/s")
        rows = dashboard.rows("Holders")
        expect(rows).to_contain_text(["operator/quiet", "operator/flooder"])
        passed, dropped = re.compile(r"^[3-6](\.\d)?$"), re.compile(r"^([7-9]|1\d)(\.\d)?$")
        expect(rows.last.locator(".number")).to_have_text(["5", passed, dropped])
        expect(dashboard.detail.locator("figcaption b")).to_have_text(["90", passed, dropped])

    dashboard.click_on_map(dashboard.drawn("node")["s2"])
    expect(dashboard.detail).to_contain_text("2 CPU of 100 CPU")
    expect(dashboard.detail.get_by_role("table", name="Virtual nodes")).to_contain_text("operator/quiet")


def test_failures_show_and_leave_selection_and_zoom_alone(lab, dashboard):
    lab.client.submit(pair("far", "s2", "leaf"))
    dashboard.follow("far", dashboard.networks)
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
    expect(dashboard.detail.get_by_role("alert")).to_contain_text(re.compile(f"It carries nothing.*{reason}"))
    expect(dashboard.attention.get_by_role("listitem").filter(has_text="operator/far")).to_contain_text(reason)

    for link in ("s2-s3", "spur"):
        lab.fabric.cables[link].up()
    expect(dashboard.attention).to_contain_text("Every switch, link and network is well")
    after = dashboard.viewport(), {name: (node["x"], node["y"]) for name, node in dashboard.drawn("node").items()}
    assert after == before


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
