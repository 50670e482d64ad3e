import json
import re

import pytest
import yaml

from ryu_vne.formats import (
    dump_request,
    dump_substrate,
    load_request,
    load_substrate,
    parse_request,
    request_schema,
)
from ryu_vne.model import InputError, Position, Request, SubstrateLink, SubstrateNode, VirtualLink, VirtualNode
from ryu_vne.model.substrate import AccessPort
from tests.support.samples import REQUEST_YAML, SUBSTRATE_YAML, TOPOLOGIES

TWO = "nodes: [{id: a}, {id: b}]\n"


def test_substrate(load, notes):
    substrate = load("net.yaml", SUBSTRATE_YAML)
    assert substrate.nodes == (
        SubstrateNode("Zürich", 32_500, 26, Position(8.5, 47.4, geographic=True), (1, 2)),
        SubstrateNode("NO", 8_000, 2, Position(10.7, 59.9, geographic=True), ()),
        SubstrateNode("010", 4_000, 3, None, None),
    )
    assert substrate.links == (
        SubstrateLink("Zürich-NO", "Zürich", "NO", 1_000_000, 1.5),
        SubstrateLink("Zürich-NO#2", "Zürich", "NO", 2_500, 1.5, source_port=3),
        SubstrateLink("spur", "NO", "010", 500),
    )
    assert notes == []


def test_request(write):
    assert load_request(write("r.yaml", REQUEST_YAML)) == Request(
        "blue",
        (
            VirtualNode("web", 1, Position(1, -2), 15, untagged=True),
            VirtualNode("db", 8_000, None, 15, ("s2",)),
            VirtualNode("on", 0, Position(0, 0), 3, ("s1", "7")),
        ),
        (VirtualLink("web", "db", 20_000, 2.5), VirtualLink("db", "on", 0), VirtualLink("db", "on", 1_000_000)),
        duration=600,
        protected=True,
    )


@pytest.mark.parametrize("serialise", [json.dumps, yaml.safe_dump])
def test_what_is_dumped_reads_back_the_same(load, serialise):
    first = load("net.yaml", SUBSTRATE_YAML + "  - {source: NO, target: 010}\n")
    again = load("again", serialise(dump_substrate(first)))
    assert (again.nodes, again.links) == (first.nodes, first.links)
    request = parse_request(REQUEST_YAML.encode(), "body")
    assert parse_request(serialise(dump_request(request)).encode(), "body") == request


def test_named_ports_and_lans_read_back_the_same(load):
    first = load("net.yaml", "nodes: [{id: a, access_ports: [1, {port: 2, name: 010}, {Port: 3}]}]")
    assert (first.nodes[0].access_ports, first.find_port("010")) == ((1, 2, 3), (first.nodes[0], 2))
    assert load("again.json", json.dumps(dump_substrate(first))).nodes == first.nodes
    request = load_request(TOPOLOGIES / "requests" / "lan.yaml")
    assert (request.lan, request.nodes[0].port, request.nodes[-1].kind) == (True, "s1:1", "switch")
    assert load_request(dump_request(request)) == request


@pytest.mark.parametrize(("peers", "is_lan"), [("b", False), ("bc", True)])
def test_an_untagged_node_with_several_links_implies_a_lan(peers, is_lan):
    links = [{"source": "a", "target": peer, "bandwidth": 1} for peer in peers]
    assert (
        load_request({"nodes": [{"id": "a", "untagged": True}, {"id": "b"}, {"id": "c"}], "links": links}).lan == is_lan
    )


def test_all_that_is_said_of_an_access_port_reads_back(load):
    port = "{port: 2, name: h2, bandwidth: 1Gbps, owner: red, shared: yes, shaped: true}"
    first = load("net.yaml", f"nodes: [{{id: a, access_ports: [{port}, {{port: 3, bandwidth: 0}}]}}]")
    assert first.nodes[0].port_details == (
        AccessPort(2, "h2", 1_000_000, "red", True, True),
        AccessPort(3, bandwidth=0),
    )
    assert load("again.json", json.dumps(dump_substrate(first))).nodes == first.nodes


def test_models_pass_through(load):
    substrate, request = load("net.yaml", TWO), parse_request(REQUEST_YAML.encode(), "body")
    assert load_substrate(substrate) is substrate
    assert load_request(request) is request


def test_numbers_are_ids_and_edges_are_links():
    substrate = load_substrate({"nodes": [{"id": 1}, {"id": "2"}], "edges": [{"source": "1", "target": 2}]})
    assert [link.id for link in substrate.links] == ["1-2"]


def test_keys_in_any_case_and_numbers_in_quotes(load):
    typed = load("a.yaml", "Nodes: [{ID: a, CPU: '4', Access-Ports: '1'}, {Id: b, Latitude: '1,5', Longitude: 2}]")
    clean = load("b.yaml", "nodes: [{id: a, cpu: 4, access_ports: [1]}, {id: b, lat: 1.5, lon: 2}]")
    assert typed.nodes == clean.nodes


def test_demands_round_up_and_capacities_down():
    document = {"nodes": [{"id": "a", "cpu": 0.0015}]}
    assert (load_request(document).cpu, load_substrate(document).nodes[0].cpu) == (2, 1)


def test_a_default_link_id_gives_way_to_a_stated_one(load):
    links = "links: [{source: a, target: b}, {id: a-b, source: b, target: a}, {source: a, target: b}]"
    assert [link.id for link in load("n.yaml", TWO + links).links] == ["a-b#2", "a-b", "a-b#3"]


def test_defaults_fill_only_what_is_missing(load, notes):
    text = "nodes: [{id: a, cpu: 0}, {id: b}, {id: c, access_ports: []}]\nlinks: [{source: a, target: b}]"
    substrate = load("n.yaml", text, default_cpu=8, default_bandwidth="10G")
    assert [node.cpu for node in substrate.nodes] == [0, 8_000, 0]
    assert (substrate.links[0].bandwidth, substrate.links[0].bandwidth_assumed) == (10_000_000, False)
    assert notes == ["filled in 8 CPUs on 1 node (--default-cpu) and 10000 Mbit/s on 1 link (--default-bandwidth)"]
    assert load("n.yaml", text).links[0].bandwidth_assumed


def test_notes_are_logged_when_nobody_asks_for_them(caplog):
    load_substrate({"nodes": [{"id": "a"}]})
    assert caplog.messages == ["substrate: filled in 100 CPUs on 1 node (--default-cpu)"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            TWO + "links:\n- {source: a, target: b, bandwith: 1}",
            "line 3: link ('a' to 'b'): unknown key 'bandwith'; did you mean 'bandwidth'?",
        ),
        (TWO + "links: [{source: a, target: b, bw: 1}]", "did you mean 'bandwidth'?"),
        (TWO + "link: []", "unknown key 'link'; did you mean 'links'?"),
        (TWO + "links: []\nedges: []", "duplicate key"),
        (TWO + "links: [{source: a, target: b, bandwidth: 1,5}]", "a comma ends a value"),
        (TWO + "links: [{source: a, target: A}]", "target: unknown node 'A'; did you mean 'a'?"),
        (TWO + "links: [{source: a, target: a}]", "cannot join a node to itself"),
        (TWO + "links: [{source: a}]", "target is missing"),
        (TWO + "links: [{id: x, source: a, target: b}, {id: x, source: a, target: b}]", "duplicate id 'x'"),
        (TWO + "links: [{source: a, target: b, bandwidth: 10 MB/s}]", "bandwidth: 'MB/s' reads as bytes"),
        (
            TWO + "links: [{source: a, target: b, source_port: 1}, {source: b, target: a, target_port: 1}]",
            "port 1 of 'a' is already on a link",
        ),
        (
            "nodes: [{id: a, access_ports: [1]}, {id: b}]\nlinks: [{source: a, target: b, source_port: 1}]",
            "already an access port",
        ),
        ("nodes:\n- id: a\n  cpu: 1\n  cpu: 2", "line 4: duplicate key 'cpu'"),
        ('{"nodes": [{"id": "a", "cpu": 1, "cpu": 2}]}', "duplicate key 'cpu' in the object with id 'a'"),
        ("nodes: [{id: a, cpu: 1, CPU: 2}]", "duplicate key"),
        ('{"nodes": [{"id": 1}, {"id": "1"}]}', "node 2 ('1'): duplicate id: node 1"),
        ("nodes: [{id: a, dpid: 16}, {id: b, dpid: 0x10}]", "duplicate dpid 16: node 'a'"),
        ("nodes: [{id: a, dpid: 2}, {id: b}]", "a node with no dpid takes its place in the list"),
        ("nodes: [{id: a, dpid: 0}]", "dpid: 0 is not a datapath id"),
        ("nodes: [{id: a, cpu: -1}]", "cpu: '-1' is negative"),
        ("nodes: [{id: a, cpu: .nan}]", "not a finite number"),
        ('{"nodes": [{"id": "a", "cpu": Infinity}]}', "not a finite number"),
        ('{"nodes": [{"id": "a", "cpu": true}]}', "expected a number"),
        ("nodes:\n- id: a\n  cpu:", "cpu: it is empty"),
        ("nodes: [{id: a, x: 1}]", "x is given without y"),
        ("nodes: [{id: a, lat: 91, lon: 0}]", "not between -90 and 90"),
        ("nodes: [{id: a, x: 1, y: 1, lat: 1, lon: 1}]", "mixed with lat and lon"),
        ("nodes: [{id: a, x: 1, y: 1}, {id: b, lat: 1, lon: 1}]", "mixed with lat and lon: see node 'a'"),
        ("nodes: [{id: a, access_ports: [1, 1]}]", "listed twice"),
        ("nodes: [{id: a, access_ports: [1, {port: 1, name: x}]}]", "listed twice"),
        ("nodes: [{id: a, access_ports: [{name: x}]}]", "access_ports: port is missing"),
        ("nodes: [{id: a, access_ports: [{port: 1, nmae: x}]}]", "did you mean 'name'?"),
        ("nodes: [{id: a, access_ports: [{port: 1, name: x}, {port: 2, name: x}]}]", "duplicate port name 'x'"),
        ("nodes: [{id: a, access_ports: [0]}]", "not a whole number from 1"),
        ('nodes: [{id: "a\\e[2J"}]', "'a\\x1b[2J' has a control character"),
        ("nodes: []", "at least one"),
        ("nodes: {a: 1}", "nodes: 'a': expected the node's keys, like {cpu: 4}"),
        ("nodes: [[a]]", "node 1: expected a mapping"),
        ("nodes: {id: a, cpu: 1}", "found one node"),
        ("nodes: {a: {id: b}}", "a second name"),
        ("nodes: [id:a]", "put a space after the colon"),
        ("nodes: [{id: a, cpu: 500M}]", "take a small m"),
        (TWO + "links: [{from: a, source: a, to: b}]", "gives source a second time"),
        (TWO + "links: [{from: a, to: c}]", "link ('a' to 'c'): target: unknown node"),
        (TWO + "links: [[a, b, 10000000000]]", "if it is in bit/s, write '10000000000 bit/s'"),
        ('// ours\n{"nodes": ["a"]}', "line 1, column 1: a comment"),
        ('{"nodes": [\n"a" /* ours */]}', "line 2, column 5: a comment"),
        ('{"nodes": ["a"]}\n# ours', "line 2, column 1: a comment"),
        ("nodes: [{id: a}]\n---\nnodes: [{id: b}]", "a second YAML document"),
        ("nodes: !!python/object/apply:os.getcwd []", "is not supported"),
        ("nodes: &n [*n]", "names no anchor"),
        ("nodes:\n\t- id: a", "indent with spaces"),
        ('{"nodes": [\n{"id": "a"},\n]}', "not valid JSON"),
    ],
)
def test_a_bad_substrate_is_named_with_place_and_cause(load, notes, text, message):
    with pytest.raises(InputError, match=rf"net\.yaml: .*{re.escape(message)}"):
        load("net.yaml", text)
    assert notes == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TWO, "name is missing"),
        ("name: a/b\n" + TWO, "cannot be part of a URL"),
        ("name: ..\n" + TWO, "cannot be part of a URL"),
        (f"name: {'n' * 129}\n" + TWO, "longer than 128"),
        ('{"name": "\\ud800", "nodes": [{"id": "a"}]}', "'\\ud800' has a control character"),
        ("name: n\nprotectd: true\n" + TWO, "did you mean 'protected'?"),
        ("name: n\nprotected: maybe\n" + TWO, "expected true or false"),
        ("name: n\nprotected:\n" + TWO, "expected true or false"),
        ("name: n\nduration: 0\n" + TWO, "must be more than 0"),
        ("name: n\nnodes: [{id: a, kind: router}]", "kind: "),
        ("name: n\nnodes: [{id: a, kind: switch, cpu: 1}]", "only forwards, so it takes no cpu"),
        ("name: n\nlan: false\nnodes: [{id: a, kind: switch}]", "lan is false, but node 'a' is a switch"),
        ("name: n\nnodes: [{id: a, pin: []}]", "allows no substrate node"),
        ("name: n\nlinks: [{source: a, target: b}]\n" + TWO, "bandwidth is missing"),
        ("name: n\nlinks: [{source: a, target: a, bandwidth: 1}]\n" + TWO, "itself"),
        (
            "name: n\nnodes: [{id: a, untagged: true}, {id: b}]\nlinks: [&l {source: a, target: b, bandwidth: 1}, *l]",
            "link ('a' to 'b'): a LAN would use only one of the links",
        ),
    ],
)
def test_a_bad_request_is_named_with_place_and_cause(text, message):
    with pytest.raises(InputError, match=f"^body: .*{re.escape(message)}"):
        parse_request(text.encode(), "body")


def test_a_name_may_hold_markup_or_come_from_outside(write):
    assert parse_request(f"name: <b>[red]$x$\n{TWO}".encode(), "body").name == "<b>[red]$x$"
    assert parse_request(TWO.encode(), "body", default_name="from-url").name == "from-url"
    assert load_request(write("green.yaml", TWO)).name == "green"


def test_a_body_that_is_a_path_is_not_opened(write):
    path = write("secret.yaml", REQUEST_YAML)
    for body in (str(path), json.dumps(str(path))):
        with pytest.raises(InputError, match="expected a mapping"):
            parse_request(body.encode(), "body")


@pytest.mark.parametrize("source", [None, 7, b"x", [], "no/such.yaml", "a\0b", "x" * 5000, "/"])
@pytest.mark.parametrize("loader", [load_substrate, load_request])
def test_a_source_that_is_none(loader, source):
    with pytest.raises(InputError):
        loader(source)


def test_the_schema_fits_what_is_read():
    from jsonschema_rs import validator_for

    validator = validator_for(request_schema())
    for path in (TOPOLOGIES / "requests").iterdir():
        validator.validate(yaml.safe_load(path.read_text()))
    request = dump_request(parse_request(REQUEST_YAML.encode(), "body"))
    validator.validate(request)
    assert not validator.is_valid({**request, "protectd": True})
    assert not validator.is_valid({**request, "links": [{"source": "a", "target": "b"}]})
