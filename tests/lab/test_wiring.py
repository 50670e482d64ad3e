import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ryu_vne.lab.wiring import RESERVED_NAMES, switch_names, wired
from ryu_vne.model import InputError, Substrate, SubstrateLink, SubstrateNode

ALIKE = st.sampled_from(["lo", "hypervisor", "1", "s1", "a b", "a_b", "a-b", "a_b_2", "x" * 15, "x" * 16, "x" * 17])


@settings(derandomize=True, deadline=None)
@given(st.lists(st.text(min_size=1) | ALIKE, unique=True))
def test_any_ids_get_distinct_device_names(ids):
    names = switch_names(Substrate([SubstrateNode(node, 1, dpid) for dpid, node in enumerate(ids, 1)], []))
    assert len(set(names.values()) - RESERVED_NAMES) == len(ids)
    assert all(re.fullmatch(r"[A-Za-z]\w{0,14}", name, re.ASCII) for name in names.values())
    assert names.get("a_b", "a_b") == "a_b"


def test_given_ports_stay_and_the_rest_are_filled_in_around_them():
    nodes = [SubstrateNode("a", 1, 1), SubstrateNode("b", 1, 2, access_ports=())]
    links = [
        SubstrateLink("open", "a", "b", 5, bandwidth_assumed=True),
        SubstrateLink("fixed", "a", "b", 5, source_port=2, target_port=1),
    ]
    result = wired(Substrate(nodes, links))
    assert [node.access_ports for node in result.nodes] == [(1, 3), ()]
    assert [(link.source_port, link.target_port) for link in result.links] == [(4, 2), (2, 1)]
    assert not result.link("open").bandwidth_assumed


def test_a_port_that_open_vswitch_cannot_have_is_refused():
    with pytest.raises(InputError, match=r"'a'.*70000"):
        wired(Substrate([SubstrateNode("a", 1, 1, access_ports=(70_000,))], []))
