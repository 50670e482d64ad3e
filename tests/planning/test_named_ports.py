"""Choosing the host: named ports, and nodes that share a switch."""

import pytest

from ryu_vne.model import InputError
from ryu_vne.model.tenant import Quota
from ryu_vne.service.errors import NoRoom
from tests.support.lans import endpoints, lan
from tests.support.world import substrate


@pytest.fixture
def world(make_world):
    """s1 has no hosts; s2 has h1 and h2; s3 has h3 and h4."""
    topology = substrate("s1-s2 s1-s3")
    for node, names in zip(topology["nodes"], ([], ["h1", "h2"], ["h3", "h4"]), strict=True):
        node["access_ports"] = [{"port": number, "name": name} for number, name in enumerate(names, 1)]
    return make_world(topology)


def wire(name, first, second, untagged=(True, True)):
    nodes = {"a": {"port": first, "untagged": untagged[0]}, "b": {"port": second, "untagged": untagged[1]}}
    return {**lan(name, nodes, "a-b"), "lan": False}


def star(*ports):
    nodes = {port: {"port": port, "untagged": True} for port in ports} | {"hub": {"kind": "switch"}}
    return lan("star", nodes, " ".join(f"{port}-hub" for port in ports))


@pytest.mark.parametrize("name", ["h4", "s3-eth2", "s3:2", "s3:s3-eth2"])
def test_a_port_goes_by_any_of_its_names(world, name):
    assert endpoints(world.submit(wire("blue", "h1", name)))["b"] == {
        "node": "b",
        "switch": "s3",
        "port": 2,
        "vlan": None,
    }


@pytest.mark.parametrize(
    ("ports", "untagged"),
    [*((("h1", "h2"), (a, b)) for a in (True, False) for b in (True, False)), (("h1", "h1"), (False, False))],
)
def test_two_nodes_on_one_switch_get_a_metered_wire_with_a_path_of_one_node(world, ports, untagged):
    network = world.submit({**wire("blue", *ports, untagged), "protected": True})
    assert network["links"][0]["paths"] == [{"nodes": ["s2"], "links": [], "bandwidth": 10, "vlans": []}]
    assert (network["state"], world.carries(network)) == ("active", True)
    assert world.service.maintenance.rebalance(actor="operator")["moved"] == []
    wider = wire("blue", *ports, untagged)
    wider["links"][0]["bandwidth"] = 20
    assert endpoints(world.apply(wider)[0]) == endpoints(network)
    world.check()


@pytest.mark.parametrize(("ports", "hub"), [(("h1", "h2"), "s2"), (("h1", "h2", "h3"), "s2"), (("h1", "h3"), "s1")])
def test_a_switch_node_sits_where_it_costs_least(world, ports, hub):
    network = world.submit(star(*ports))
    assert (network["nodes"]["hub"], endpoints(network).keys()) == (hub, set(ports))
    world.check()


def test_a_node_moves_to_the_port_that_it_now_names(world):
    world.submit(wire("blue", "h1", "h3"))
    for name, place in (("h4", ("s3", 2)), ("h2", ("s2", 2))):
        end = endpoints(world.apply(wire("blue", "h1", name))[0])["b"]
        assert (end["switch"], end["port"]) == place
        world.check()


def test_nodes_on_one_switch_add_up_their_cpu_and_do_not_take_the_same_whole_port(world):
    nodes = {node: {"pin": "s2", "untagged": True, "cpu": 16} for node in "ab"}
    with pytest.raises(NoRoom, match="leave node c no access port on s2"):
        world.submit(lan("blue", nodes | {"c": {"pin": "s2"}}, "a-b b-c"))
    with pytest.raises(NoRoom, match="needs 33 CPU"):
        world.submit(lan("blue", nodes | {"c": {"pin": "s2", "cpu": 1}}, "a-b"))
    assert {end["port"] for end in endpoints(world.submit(lan("blue", nodes, "a-b"))).values()} == {1, 2}
    world.check()


def test_nodes_that_name_no_switch_never_share_one_and_the_rejection_says_how_to(world):
    with pytest.raises(NoRoom, match="nodes that name their port, or one pin, can share a switch"):
        world.submit(lan("blue", {node: {} for node in "abc"}, "a-b b-c"))
    world.submit(wire("first", "h3", "h4"))
    with pytest.raises(NoRoom, match="substrate node of their own"):
        world.submit(lan("blue", {node: {"untagged": True} for node in "ab"}, "a-b"))


@pytest.mark.parametrize(
    ("request_", "error", "words"),
    [
        (wire("x", "h1", "h3"), NoRoom, "node a: port h1 is in use by another network"),
        (wire("x", "h1", "h3", (False, False)), NoRoom, "node a: port h1 is taken whole"),
        (wire("x", "h2", "s1:1"), NoRoom, "node b: port s1:1 is not an access port"),
        (wire("x", "h2", "h33"), InputError, "node b: there is no port named h33; .* such as h3"),
        (wire("x", "h2", "s2:2", (True, False)), InputError, "nodes a and b both have port"),
        (lan("x", {"a": {"port": "h2", "pin": "s3"}}, ""), InputError, "is on s2, but is pinned elsewhere"),
    ],
)
def test_a_port_that_cannot_be_had_is_named_with_the_cause(world, request_, error, words):
    world.submit(wire("first", "h1", "h4"))
    with pytest.raises(error, match=words):
        world.submit(request_)


def test_a_tenant_sees_the_ports_that_it_may_use_and_only_itself_on_them(world):
    for tenant in ("acme", "zenith"):
        world.service.tenants.create(tenant, Quota(), actor="operator")
    world.submit(wire("blue", "h1", "h3", (True, False)), "acme")

    def seen_by(tenant):
        return {
            port["name"]: [user["tenant"] for user in port["endpoints"]] for port in world.service.port_view.all(tenant)
        }

    assert seen_by(None) == seen_by("acme") == {"h1": ["acme"], "h2": [], "h3": ["acme"], "h4": []}
    assert seen_by("zenith") == {"h2": [], "h3": [], "h4": []}
