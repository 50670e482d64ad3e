"""What one tenant cannot do to another, or to the controller's map."""

import re
import socket
import struct
import time
from contextlib import suppress

import pytest

from ryu_vne.client import ApiError, Client
from ryu_vne.lab import Transfer, ping, throughput
from ryu_vne.lab.traffic import frames_received
from tests.support.labs import pair, rules, substrate
from tests.support.lans import lan

RESERVED = 20
ALL_PROTOCOLS = 3
SOL_PACKET, PACKET_AUXDATA, VLAN_VALID = 263, 8, 1 << 4
LLDP = bytes.fromhex("88cc")
SENDER = bytes.fromhex("020000000099")
BROADCAST, NEAREST_BRIDGE = bytes.fromhex("ffffffffffff"), bytes.fromhex("0180c200000e")


@pytest.fixture(scope="module")
def lab(start_shared_lab):
    return start_shared_lab(substrate("s1-s2", "s2-s3", bandwidth=2 * RESERVED))


@pytest.fixture(scope="module")
def networks(lab):
    """Two tenants with the same addresses on the same access ports, who book both links full."""
    clients = (Client(lab.url, lab.client.create_tenant(tenant)["token"]) for tenant in ("quiet", "noisy"))
    return [client.submit(pair("net", "s1", "s3", RESERVED)) for client in clients]


@pytest.fixture
def tenants(lab, networks):
    """New hosts for each test: a TCP connection that lost packets goes on retransmitting long after its end."""
    yield [lab.hypervisor.attach(network) for network in networks]
    lab.hypervisor.mirror([])


def tap(namespace, device):
    raw = namespace.socket(socket.AF_PACKET, socket.SOCK_RAW)
    raw.bind((device, ALL_PROTOCOLS))
    raw.settimeout(5)
    return raw


def deliver(frames, source, target):
    """Send raw frames from one host, and return how many the other got."""
    with tap(source.namespace, "eth0") as out, tap(target.namespace, "eth0") as into:
        for frame in frames:
            out.send(frame)
        arrived = 0
        with suppress(TimeoutError):
            while arrived < len(frames) and into.recv(2000):
                arrived += 1
        return arrived


def test_a_tenant_keeps_its_share_of_a_full_link_and_loses_it_without_the_neighbours_meter(lab, tenants):
    quiet, noisy = tenants
    assert [link["free"] for link in lab.client.links()] == [0, 0]
    with pytest.raises(ApiError, match="Mbit/s"):
        lab.client.submit(pair("more", "s1", "s3", 1))

    noisy["a"].unshape()

    def beside_a_flood():
        with Transfer(noisy["a"], noisy["b"], 10, udp=5 * RESERVED):
            return throughput(quiet["a"], quiet["b"])

    assert beside_a_flood() >= 0.85 * RESERVED

    # A flow of our own, above the controller's and the same but for the meter: the audit leaves it alone.
    way_in = lab.client.network("net", tenant="noisy")["links"][0]["endpoints"][0]
    match = f"in_port={way_in['port']},dl_vlan={way_in['vlan']}"
    (metered,) = [rule for rule in rules(lab, "s1") if f"{match} " in rule]
    onward = re.search(r"actions=meter:\d+,(.*)", metered)[1]
    switch = lab.fabric.switches["s1"]
    switch.dpctl("add-flow", f"priority=60000,{match},actions={onward}")
    try:
        assert beside_a_flood() < 0.5 * RESERVED
    finally:
        switch.dpctl("del-flows", "--strict", f"priority=60000,{match}")


def test_no_frame_crosses_between_tenants(lab, tenants):
    quiet, noisy = tenants
    assert [host.address for host in quiet.values()] == [host.address for host in noisy.values()]
    (link,) = lab.client.network("net", tenant="quiet")["links"]
    their_vlans = {end["vlan"] for end in link["endpoints"]} | set(link["paths"][0]["vlans"])
    their_mac = bytes.fromhex(quiet["b"].cmd("cat /sys/class/net/eth0/address").replace(":", ""))
    tags = [b"", *(bytes.fromhex(f"{kind}{vlan:04x}") for kind in ("8100", "88a8") for vlan in (0, *their_vlans))]
    frames = [
        to + SENDER + tag + bytes.fromhex(ethertype) + bytes(50)
        for to in (BROADCAST, their_mac)
        for tag in tags
        for ethertype in ("0800", "0806", "88b5")
    ]
    before = settled_counts([*quiet.values(), *noisy.values()])[:2]
    assert deliver(frames, noisy["a"], noisy["b"]) == len(frames)
    assert deliver(frames, noisy["b"], noisy["a"]) == len(frames)
    assert ping(noisy["a"], noisy["b"]) is not None
    assert settled_counts(quiet.values()) == before
    assert ping(quiet["a"], quiet["b"]) is not None
    assert settled_counts(quiet.values()) != before


def settled_counts(hosts):
    """Frames received, once no more are on their way."""
    counts = None
    while counts != (counts := [frames_received(host) for host in hosts]):
        time.sleep(0.3)
    return counts


def test_lldp_sent_by_a_tenant_makes_no_link(lab, tenants):
    _, noisy = tenants
    untagged = pair("bare", "s1", "s3", 1)
    for node in untagged["nodes"]:
        node["untagged"] = True
    lab.client.apply(pair("net", "s1", "s3", RESERVED - 1), tenant="noisy")
    bare = lab.submit(untagged)
    before = lab.client.topology()

    # The best that a tenant could send: the controller's own probes, fresh off the wire.
    probes = []
    for cable in lab.fabric.cables.values():
        with tap(lab.fabric.namespace, cable.devices[0]) as wire:
            seen = set()
            while len(seen) < 2:
                if (frame := wire.recv(2000))[12:14] == LLDP:
                    seen.add(frame)
            probes += seen
    frames = [*probes, *(ryu_style_lldp(dpid, port) for dpid in (1, 3) for port in (1, 2, 3))]
    for hosts in (noisy, bare):
        # They are the tenant's own traffic, and arrive like any other.
        assert deliver(frames, hosts["a"], hosts["b"]) == len(frames)
        assert deliver(frames, hosts["b"], hosts["a"]) == len(frames)
    time.sleep(0.3)
    assert lab.client.topology() == before

    lab.delete("bare")
    lab.client.apply(pair("net", "s1", "s3", RESERVED), tenant="noisy")


def ryu_style_lldp(dpid, port):
    """What Ryu's own discovery would believe."""
    fields = [
        (1, b"\x07" + f"dpid:{dpid:016x}".encode()),
        (2, b"\x02" + port.to_bytes(4, "big")),
        (3, b"\0x"),
        (0, b""),
    ]
    body = b"".join((kind << 9 | len(value)).to_bytes(2, "big") + value for kind, value in fields)
    return (NEAREST_BRIDGE + SENDER + LLDP + body).ljust(60, b"\0")


@pytest.mark.parametrize(("vlan_limit", "most_tags"), [(2, 1), (1, 3)])
def test_a_tenants_own_tags_cross_unchanged_within_the_stated_limit(lab, vlan_limit, most_tags):
    lab.fabric.ovs.vsctl("set", "Open_vSwitch", ".", f"other_config:vlan-limit={vlan_limit}")
    nodes = {"a": {"pin": "s1", "untagged": True}, "b": {"pin": "s1"}, "c": {"pin": "s1"}}
    stacks = ["", "81000007", "8100000781000009", "88a8000781000009", "88a800078100000881000009"]
    frames = [
        BROADCAST + SENDER + bytes.fromhex(f"{tags}88b5") + bytes(50) for tags in stacks if len(tags) <= 8 * most_tags
    ]
    for is_lan in (False, True):
        hosts = lab.submit({**lan("tags", nodes, "a-b:1" + " b-c:1" * is_lan), "lan": is_lan})
        for source, target in ("ab", "ba", "bc")[: 2 + is_lan]:
            assert received(frames, hosts[source], hosts[target]) == frames, (is_lan, source, target)
        lab.delete("tags")


def received(frames, source, target):
    """With the outer tag put back, which Linux takes off and reports apart."""
    with tap(source.namespace, "eth0") as out, tap(target.namespace, "eth0") as into:
        into.setsockopt(SOL_PACKET, PACKET_AUXDATA, 1)
        into.settimeout(1)
        got = []
        for frame in frames:
            out.send(frame)
            with suppress(TimeoutError):
                data, [(_, _, facts)], _, _ = into.recvmsg(2000, 100)
                status, tci, kind = struct.unpack_from("I12xHH", facts)
                got.append(data[:12] + struct.pack("!HH", kind, tci) * bool(status & VLAN_VALID) + data[12:])
        return got
