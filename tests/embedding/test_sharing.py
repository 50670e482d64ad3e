"""Named ports and shared switches, with no controller."""

import pytest

from ryu_vne import InputError, Ledger, embed, load_request, load_substrate
from ryu_vne.embedding import algorithm_names
from ryu_vne.model import violation
from tests.support.lans import lan

TREE = load_substrate("tree,2,3,bw=100", default_cpu=8)


def star(*ports):
    nodes = {port: {"port": port, "untagged": True} for port in ports} | {"hub": {"kind": "switch"}}
    return load_request(lan("star", nodes, " ".join(f"{port}-hub:20" for port in ports)))


@pytest.mark.parametrize("algorithm", algorithm_names())
def test_every_algorithm_places_nodes_that_share_a_switch(algorithm):
    request = star("h1", "h2", "h4")
    result = embed(TREE, request, algorithm)
    assert result.embedding.nodes == {"h1": "s2", "h2": "s2", "h4": "s3", "hub": "s2"}
    assert [link["paths"] for link in result.to_dict()["links"][:2]] == [
        [{"nodes": ["s2"], "links": [], "bandwidth": 21}]
    ] * 2
    assert result.embedding.usage(request).bandwidth == {"s1-s2": 21_000, "s1-s3": 21_000}
    assert violation(Ledger(TREE), request, result.embedding) is None


def test_a_switch_node_may_sit_on_a_switch_with_no_hosts():
    assert embed(TREE, star("h1", "h4", "h8")).embedding.nodes["hub"] == "s1"


@pytest.mark.parametrize("port", ["h10", "s2:4", "s9-eth1"])
def test_a_port_that_faces_no_host_is_bad_input(port):
    with pytest.raises(InputError, match=f"has port {port}, which is not an access port"):
        embed(TREE, load_request({"nodes": [{"id": "a", "port": port}]}))
