"""`ryu-vne check` on a ring of five."""

import json
import select
import socket
from contextlib import ExitStack, contextmanager

import pytest

from tests.emulation.failures.checks import assert_carries, command, no_packet_lost
from tests.support.frames import RECEIVE_BUFFER_FORCE, device_of
from tests.support.labs import pair, ring

EVERY_PROTOCOL = 3
PROBE_ADDRESS = socket.inet_aton("192.0.2.1")


@pytest.fixture(scope="module")
def shared(start_shared_lab):
    return start_shared_lab(ring(5))


@contextmanager
def no_probe_reaches(*hosts):
    with ExitStack() as stack:
        taps = [stack.enter_context(host.namespace.socket(socket.AF_PACKET, socket.SOCK_RAW)) for host in hosts]
        for tap, host in zip(taps, hosts, strict=True):
            tap.bind((device_of(host), EVERY_PROTOCOL))
            tap.setsockopt(socket.SOL_SOCKET, RECEIVE_BUFFER_FORCE, 1 << 24)
        yield
        frames = []
        while ready := select.select(taps, [], [], 0)[0]:
            frames += [tap.recv(2000) for tap in ready]
        assert frames, "the taps saw not even the hosts' own traffic"
        assert not any(PROBE_ADDRESS in frame for frame in frames)


@contextmanager
def foreign_drop(lab, switch, match):
    lab.fabric.switches[switch].dpctl("add-flow", f"cookie=7,priority=65535,{match},actions=drop")
    try:
        yield
    finally:
        lab.fabric.switches[switch].dpctl("del-flows", "cookie=7/-1")


def test_wires_and_lans_pass_under_traffic_and_no_host_sees_a_probe(lab):
    untagged = pair("untagged", "s1", "s3", protected=True)
    for node in untagged["nodes"]:
        node["untagged"] = True
    requests = [untagged, pair("tagged", "s1", "s3"), pair("lan", "s2", "s5", lan=True, protected=True)]
    networks = [lab.submit(request) for request in requests]
    with no_probe_reaches(*(host for hosts in networks for host in hosts.values())), no_packet_lost(*networks):
        for request in requests:
            assert (report := lab.client.check(request["name"]))["ok"], report
    assert len(lab.client.network("lan")["addresses"]) == 2


def test_another_apps_drop_rule_is_found_on_a_path_and_on_a_backup(lab):
    hosts = lab.submit(pair("blue", "s1", "s3", protected=True))
    with no_probe_reaches(*hosts.values()):
        with foreign_drop(lab, "s2", "ip"):
            failed = command(lab, "check", "blue")
            assert lab.client.audit()["drift"] == []
        with foreign_drop(lab, "s4", "vlan_tci=0x1000/0x1000"):
            unprotected = command(lab, "check", "blue", "--json")
            assert_carries(hosts)
    assert failed.returncode == unprotected.returncode == 1
    assert failed.stdout.count("stops at s2: a rule that is not ryu-vne's") == failed.stdout.count("arrives") == 2
    assert "carries nothing" in failed.stderr
    [link] = json.loads(unprotected.stdout)["links"]
    assert (link["ok"], link["up"], link["stops_at"]) == (False, True, "s4")
