"""Somebody edits a switch's rules, and the periodic audit puts them right."""

import re

import pytest

from ryu_vne.dataplane.rules import COOKIE
from ryu_vne.lab.processes import wait_until
from ryu_vne.model.network import GROUP_IDS
from tests.emulation.failures.checks import (
    events,
    eventually,
)
from tests.support.labs import pair, ring

OURS = f"cookie={COOKIE:#x}"


def first(switch, pattern):
    return next(found[1] for rule in switch.rules() if (found := re.search(pattern, rule)))


def ingress(switch):
    return first(switch, r"(priority=\S+) actions=meter:")


def meter(switch):
    return first(switch, r"^(meter=\d+)")


def group(switch):
    return first(switch, r"^(group_id=\d+)")


EDITS = {
    "flow deleted": lambda switch: switch.dpctl("del-flows", "--strict", ingress(switch)),
    "flow changed": lambda switch: switch.dpctl("mod-flows", "--strict", f"{ingress(switch)},actions=output:3"),
    "flow taken over": lambda switch: switch.dpctl("add-flow", f"{ingress(switch)},actions=drop"),
    "flow given a time-out": lambda switch: switch.dpctl(
        "add-flow", "hard_timeout=999," + first(switch, r"^(cookie.*actions=meter:.*)")
    ),
    "all flows deleted": lambda switch: switch.dpctl("del-flows"),
    "stray flows": lambda switch: [
        switch.dpctl("add-flow", f"{OURS},{match},actions=output:4")
        for match in (
            "in_port=3,dl_vlan=999",
            "table=7,in_port=1",
            "tcp,nw_dst=192.0.2.0/24,tp_dst=80",
            "in_port=2,vlan_tci=0x1000/0x1800",
            "ipv6,ipv6_src=2001:db8::/32",
            "reg3=5,in_port=2",
            "ip,ct_state=+trk+est,nw_ttl=3",
        )
    ],
    "meter deleted": lambda switch: switch.dpctl("del-meter", meter(switch)),
    "meter raised": lambda switch: switch.dpctl("mod-meter", f"{meter(switch)},kbps,band=type=drop,rate=999000"),
    "meter counting packets": lambda switch: switch.dpctl(
        "mod-meter", f"{meter(switch)},pktps,burst,stats,band=type=drop,rate=20000,burst_size=5000"
    ),
    "stray meter": lambda switch: switch.dpctl("add-meter", "meter=1099,kbps,band=type=drop,rate=5"),
    "group deleted": lambda switch: switch.dpctl("del-groups", group(switch)),
    "group changed": lambda switch: switch.dpctl("mod-group", f"{group(switch)},type=all,bucket=output:3"),
    "stray group": lambda switch: switch.dpctl("add-group", f"group_id={GROUP_IDS[-1]},type=all,bucket=output:3"),
}


@pytest.fixture(scope="module")
def shared(start_shared_lab):
    return start_shared_lab(ring(3), serve_arguments=["--meter-ids", "1000-1099", "--audit-interval", "0.3"])


@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_is_undone(lab, edit):
    lab.client.submit(pair("edited", "s1", "s2", protected=True))
    switch = lab.fabric.switches["s1"]
    wanted, noted = switch.rules(), len(events(lab, "drift"))
    EDITS[edit](switch)
    wait_until(lambda: len(events(lab, "drift")) > noted, "the drift to be noticed")
    eventually(switch.rules, wanted, 10)
