"""What these tests ask of packets, switches and the API."""

import os
import re
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import pytest

from ryu_vne.client import ApiError
from ryu_vne.lab import ping
from ryu_vne.lab.processes import wait_until
from tests.support.stream import Stream

# Slow enough that Open vSwitch's receive buffer outlasts a stall of a busy machine.
PACKET_INTERVAL = 0.005


def eventually(read, expected, seconds=30):
    """A controller that is still loading its state answers 503, which counts as "not yet"."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        try:
            if read() == expected:
                return
        except ApiError as error:
            if error.status != 503:
                raise
        time.sleep(0.05)
    assert read() == expected


def logged(lab, text, seconds=30):
    wait_until(lambda: text in lab.controllers[0].log.read_text(), f"{text!r} in the log", seconds)


def refusal(status, call, *arguments, **options):
    """The detail of the error that the call must end in."""
    with pytest.raises(ApiError) as caught:
        call(*arguments, **options)
    assert caught.value.status == status, caught.value.detail
    return caught.value.detail


def in_background(call, *arguments, **options):
    pool = ThreadPoolExecutor(1)
    try:
        return pool.submit(call, *arguments, **options)
    finally:
        pool.shutdown(wait=False)


def command(lab, *words):
    """Run `ryu-vne` as the lab's operator."""
    environment = {**os.environ, "RYU_VNE_URL": lab.url, "RYU_VNE_TOKEN": lab.token, "COLUMNS": "200"}
    environment["RYU_VNE_OPERATOR_TOKEN"] = lab.token
    return subprocess.run(
        [sys.executable, "-m", "ryu_vne", *words], env=environment, capture_output=True, text=True, timeout=60
    )


def restart(lab):
    lab.controllers[0].kill()
    lab.controllers[0].start()
    lab.wait_ready()


@contextmanager
def port_down(lab, link_id):
    lab.fabric.cables[link_id].down()
    try:
        yield
    finally:
        lab.fabric.cables[link_id].up()


def assert_carries(hosts):
    """A full-size packet gets from `a` to `b` and back."""
    wait_until(lambda: ping(hosts["a"], hosts["b"], size=1472) is not None, "a ping to be answered", 15)


@contextmanager
def streams(*networks):
    """A stream each way between `a` and `b` of each network."""
    with ExitStack() as running:
        ways = [(hosts[source], hosts[target]) for hosts in networks for source, target in ("ab", "ba")]
        yield [running.enter_context(Stream(*way, PACKET_INTERVAL)) for way in ways]


@contextmanager
def no_packet_lost(*networks):
    with streams(*networks) as flowing:
        yield
        for stream in flowing:
            stream.wait_flowing()
    assert [(stream.lost, stream.duplicated) for stream in flowing] == [(0, 0)] * len(flowing), flowing


def route(lab, name, **owner):
    """The switches on a network's first link, like "s1 s2 s3"."""
    paths = lab.client.network(name, **owner)["links"][0]["paths"]
    return " ".join(paths[0]["nodes"]) if paths else None


def state(lab, name):
    return lab.client.network(name)["state"]


def names(lab):
    return {network["name"] for network in lab.client.networks()}


def places(network):
    """What a tenant's workload depends on."""
    return network["nodes"], [link["endpoints"] for link in network["links"]]


def layout(network):
    return places(network), [(link["paths"], link.get("backup")) for link in network["links"]]


def link(lab, link_id):
    return next(found for found in lab.client.links() if found["id"] == link_id)


def reserved(lab):
    return {found["id"]: found["reserved"] for found in lab.client.links() if found["reserved"]}


def events(lab, kind):
    return [event for event in lab.client.events(limit=1000) if event["kind"] == kind]


def all_rules(lab):
    return {switch_id: switch.rules() for switch_id, switch in lab.fabric.switches.items()}


def assert_switches_and_ledger_match_networks(lab):
    """Worked out from the API's answers alone, for tagged networks without protection."""
    flows, meters, bandwidth = Counter(), Counter(), Counter()
    for network in lab.client.networks():
        for virtual in network["links"]:
            for end in virtual["endpoints"]:
                flows[end["switch"], end["port"], end["vlan"]] += 1
                meters[end["switch"], round(virtual["bandwidth"] * 1000)] += 1
            [path] = virtual["paths"]
            for cable, vlan in zip(map(lab.substrate.link, path["links"]), path["vlans"], strict=True):
                flows.update([(cable.source, cable.source_port, vlan), (cable.target, cable.target_port, vlan)])
                bandwidth[cable.id] += virtual["bandwidth"]

    def present(pattern):
        lines = ((switch, line) for switch, rules in all_rules(lab).items() for line in rules)
        found = ((switch, re.search(pattern, line)) for switch, line in lines)
        return Counter((switch, *map(int, match.groups())) for switch, match in found if match)

    eventually(lambda: present(r"in_port=(\d+),dl_vlan=(\d+)"), flows)
    eventually(lambda: present(r"^meter=.* rate=(\d+)"), meters)
    assert reserved(lab) == bandwidth
    assert all(amount * 1000 <= lab.substrate.link(cable).bandwidth for cable, amount in bandwidth.items())
    assert lab.client.audit() == {"drift": [], "unreachable": []}
