from hashlib import sha256

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from ryu_vne.formats import load_request
from ryu_vne.model import Position, Request, VirtualLink, VirtualNode
from ryu_vne.model.event import Event
from ryu_vne.model.network import End, Hop, Lan, LanNode, Network, Port, Wire
from ryu_vne.model.tenant import Quota, Tenant
from ryu_vne.store import Batch, StoreUnusable, schema
from tests.support.lans import lan, mac
from tests.support.states import contents, run_sql, sample, with_format

CREATED = 1_800_000_000.401
GROUP = 1_447_952_384


def pinned(name, first, second, bandwidth=10_000, untagged=False, max_delay=None, **keys):
    nodes = VirtualNode("a", 1000, pins=(first,), untagged=untagged), VirtualNode("b", 1000, pins=(second,))
    return Request(name, nodes, (VirtualLink("a", "b", bandwidth, max_delay),), **keys)


def wire(source, target, path=(), backup=()):
    """Ends are (dpid, port, VLAN, meter), and hops (dpid, port, dpid, port, VLAN, ...)."""
    ends = (End(Port(*end[:2]), *end[2:]) for end in (source, target))
    routes = (tuple(Hop(Port(*hop[:2]), Port(*hop[2:4]), *hop[4:]) for hop in hops) for hops in (path, backup))
    return (Wire(*ends, *routes),)


def format_1_networks():
    protected = wire(
        (1, 1, 100, 1001),
        (3, 1, 100, 1001),
        [(1, 3, 2, 3, 100, 101, (GROUP, GROUP)), (2, 4, 3, 3, 100, 101, (GROUP + 1, GROUP))],
        [(1, 4, 5, 4, 100), (5, 6, 3, 5, 100)],
    )
    request = pinned("protected", "s1", "s3", protected=True)
    yield Network("acme", request, {"a": 1, "b": 3}, protected, "bird-plus", 0.0151, CREATED, None, {}, "first-try")

    request = pinned("untagged", "s2", "s5", untagged=True, max_delay=12.5)
    wires = wire((2, 1, None, 1001), (5, 1, 100, 1001), [(2, 5, 5, 5, 100)])
    yield Network("acme", request, {"a": 2, "b": 5}, wires, "bird-plus", 0.0006, CREATED)

    request = pinned("leased", "s1", "s2", duration=3600)
    wires = wire((1, 1, 101, 1002), (2, 2, 100, 1002), [(1, 3, 2, 3, 102)])
    expires, details = 1_800_003_600.401, {"backtrack_free": True}
    yield Network("operator", request, {"a": 1, "b": 2}, wires, "bird", 0.0005, CREATED, expires, details)

    nodes = VirtualNode("köln", 500, Position(8.5, 50.1, True), 50), VirtualNode("b", 2000, Position(9.5, 51, True), 50)
    request = Request("located", nodes, (VirtualLink("köln", "b", 500),))
    wires = wire((1, 1, 102, 1003), (2, 2, 101, 1003), [(1, 3, 2, 3, 103)])
    yield Network("zenith", request, {"köln": 1, "b": 2}, wires, "bird-plus", 0.0006, CREATED)

    request, wires = pinned("suspended", "s4", "s5", 90_000), wire((4, 1, 100, 1001), (5, 1, 101, 1002))
    yield Network("operator", request, {"a": 4, "b": 5}, wires, "bird-plus", 0.0004, CREATED)


def test_format_1_opens_whole(location, leading):
    store = leading(with_format(location))
    networks, tenants, drains, events = contents(location)
    assert networks == {network.key: network for network in format_1_networks()}
    assert tenants == {
        Tenant("acme", "f87797aeab2d3cc07077e742199ab4da78f604755918100fe86ebfbce564fefb", Quota(64_000, 500_000, 10)),
        Tenant("zenith", "31ea1c3301aa08eebff11ca0bd45742b0d8c3c7bb1ed181e6d585cf5c630d97a"),
    }
    assert drains == {4, (Port(3, 4), Port(4, 3))}
    assert [number for number, _ in events] == list(range(1, 19))
    assert events[7][1] == Event(CREATED, "acme", "created", "2 nodes, 2 CPU, 10 Mbit/s", "acme", "protected")
    store.write(Batch(events=[later := Event(2e9, "operator", "undrained", "s4")]))
    assert store.events(None, None, 1) == [(19, later)]


def test_format_2_opens_whole(location, leading):
    leading(with_format(location, 2))
    networks, [tenant], _, events = contents(location)
    network = networks["acme", "blue"]
    nodes = {
        "a": {"port": "s1:1", "untagged": True},
        "b": {"port": "s1:2"},
        "c": {"pin": "s3"},
        "hub": {"kind": "switch"},
    }
    assert network.request == load_request(lan("blue", nodes, "a-hub:5 b-hub:5 c-hub:10", protected=True))
    parts = LanNode(1, 1006, 1007, 1008), LanNode(2, 1009, 1010, 1011), LanNode(3, 1002, 1003, 1004), LanNode(4, 1012)
    assert network.lan == Lan(1, 6, dict(zip(nodes, parts, strict=True)), {mac("a"): 1, mac("b"): 2, mac("c"): 3})
    assert network.wires[:1] == wire((1, 1, None, 1001), (1, 0, None, 1002))
    assert network.wires[2].hairpins == ((GROUP + 1, GROUP + 2),) * 2
    assert (tenant.quota, len(events)) == (Quota(networks=3), 7)


def test_format_3_opens_whole(location, leading):
    leading(with_format(location, 3))
    _, [tenant], _, [*_, (_, rejection)] = contents(location)
    assert tenant.quota == Quota(ports=1, links=8, share=75)
    assert "has 100 Mbit/s free" in rejection.detail
    assert rejection.tenant_detail == "link a-b needs 500 Mbit/s, and no path between its nodes has that much free"


@pytest.mark.parametrize(
    ("version", "digest"), [(1, "23ee00f9ad130769"), (2, "00846346210b9602"), (3, "4e31ed7191892e46")]
)
def test_a_sample_is_never_edited(version, digest):
    assert sha256(sample(version).encode()).hexdigest()[:16] == digest


@pytest.mark.parametrize("version", [None, 1, 2, 3])
def test_migrations_end_at_the_schema(location, leading, version):
    with leading(with_format(location, version) if version else location).transaction() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": schema.VERSION_TABLE})
        assert compare_metadata(context, schema.metadata) == []


def test_a_newer_format_is_refused_and_left_alone(location, leading):
    run_sql(with_format(location, 3), "UPDATE vne_version SET version_num = '999'")
    before = contents(location)
    with pytest.raises(StoreUnusable, match="format version 999, from a newer ryu-vne: upgrade"):
        leading(location)
    assert contents(location) == before
