"""The emulated network by itself, with rules written by ovs-ofctl: the other tests trust these instruments."""

import time

import pytest

from ryu_vne.lab import ping, throughput
from tests.support.labs import disconnect, silent_loss
from tests.support.stream import Stream

FAR = "São Paulo; reboot #2"
ODD_SUBSTRATE = {
    "nodes": [
        {"id": "lo", "dpid": 2**64 - 1, "cpu": 1, "access_ports": [65_000]},
        {"id": FAR, "dpid": 7, "cpu": 1, "access_ports": [9]},
    ],
    "links": [
        {"id": "used", "source": "lo", "target": FAR, "source_port": 300, "target_port": 4, "bandwidth": 10},
        {"id": "parallel", "source": "lo", "target": FAR, "bandwidth": "400G"},
    ],
}
NETWORK = {
    "tenant": "operator",
    "name": "by-hand",
    "nodes": {"a": "lo", "b": FAR},
    "links": [
        {
            "source": "a",
            "target": "b",
            "bandwidth": 100,
            "endpoints": [
                {"node": "a", "switch": "lo", "port": 65_000, "vlan": 5},
                {"node": "b", "switch": FAR, "port": 9, "vlan": 5},
            ],
        }
    ],
}


def join(switch, *ports):
    for way_in, way_out in (ports, ports[::-1]):
        switch.dpctl("add-flow", f"in_port={way_in},actions=output:{way_out}")


def carrier(lab, link_id):
    shown = [lab.fabric.namespace.run("ip", "link", "show", device) for device in lab.fabric.cables[link_id].devices]
    return ["up" if "LOWER_UP" in text else "down" for text in shown]


@pytest.fixture(scope="module")
def lab(start_shared_lab):
    return start_shared_lab(ODD_SUBSTRATE, controllers=0, connect=False)


@pytest.fixture
def hosts(lab):
    join(lab.fabric.switches["lo"], 65_000, 300)
    join(lab.fabric.switches[FAR], 9, 4)
    return list(lab.hypervisor.attach(NETWORK).values())


def test_any_id_dpid_and_port_is_kept(lab, hosts):
    assert "dpid:ffffffffffffffff" in lab.fabric.switches["lo"].dpctl("show")
    assert "dpid:0000000000000007" in lab.fabric.switches[FAR].dpctl("show")
    assert ping(*hosts, size=1472) is not None


def test_a_link_is_held_to_its_bandwidth(hosts):
    assert 8 < throughput(*hosts, 1, udp=30) < 10.5


def test_idle_hosts_send_nothing(lab):
    lab.hypervisor.mirror([])
    hosts = lab.hypervisor.attach(NETWORK)
    time.sleep(1.2)  # IPv6 would have spoken by now
    assert hosts["a"].cmd("cat /sys/class/net/eth0/statistics/tx_packets").strip() == "0"


def test_a_stream_sees_no_loss_where_there_is_none(hosts):
    with Stream(*hosts) as stream:
        time.sleep(0.2)
    assert stream.sent > 20
    assert (stream.lost, stream.duplicated, stream.longest_loss) == (0, 0, 0)


def test_a_stream_measures_a_silent_loss(lab, hosts):
    with Stream(*hosts) as stream:
        with silent_loss(lab, "used"):
            assert carrier(lab, "used") == ["up", "up"]
            time.sleep(0.3)
        stream.wait_flowing()
    assert stream.lost > 20
    assert 0.28 < stream.longest_loss < 2
    assert 0.28 < stream.longest_gap < 2


def test_a_stream_that_never_returns_counts_as_a_gap(lab, hosts):
    with Stream(*hosts) as stream:
        lab.fabric.cables["used"].down()
        time.sleep(0.3)
    lab.fabric.cables["used"].up()
    assert min(stream.longest_gap, stream.longest_loss) > 0.28


def test_a_disconnected_switch_keeps_its_rules_and_a_restarted_one_loses_them(lab):
    switch = lab.fabric.switches[FAR]
    lab.fabric.connect(["tcp:127.0.0.1:6653"], [FAR])
    join(switch, 9, 4)
    disconnect(lab, FAR)
    assert len(switch.rules()) == 2
    switch.stop()
    assert carrier(lab, "used") == ["down", "down"]
    switch.start()
    assert switch.rules() == []
    assert lab.fabric.namespace.run("tc", "qdisc").count("tbf") == 4
