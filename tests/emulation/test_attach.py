"""`ryu-vne attach` as docs/deployment.md has it: on a hypervisor of its own, cabled to an access port."""

import fcntl
import os
import re
import select
import struct
import subprocess
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from shutil import which
from tempfile import TemporaryDirectory
from types import SimpleNamespace

import pytest

from ryu_vne.lab.namespace import Namespace
from ryu_vne.lab.openvswitch import OpenVSwitch, add_port
from tests.emulation.failures.checks import eventually
from tests.support.frames import BROADCAST, Flood, arrivals, frame, raw_socket
from tests.support.lab_commands import RYU_VNE
from tests.support.labs import pair, substrate

SENDER = "02:00:00:00:00:99"
# Runs `ip`, `tc` and the rest on the hypervisor, while the command itself still reaches the lab's controller.
SHIM = '#!/bin/sh\nexec {nsenter} --net={namespace} {program} "$@"\n'
TUNSETIFF, TAP_WITHOUT_HEADER = 0x400454CA, 0x1002


@pytest.fixture(scope="module")
def lab(start_shared_lab):
    return start_shared_lab(substrate("s1-s2"), serve_arguments=["--vlans", "100-102"])


@pytest.fixture(scope="module")
def machine(lab):
    """Its eth1 takes the place of the lab's hypervisor on port 1 of s1."""
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(TemporaryDirectory(dir="/tmp")))
        namespace = Namespace.create()
        cleanup.callback(namespace.close)
        namespace.silence()
        ovs = OpenVSwitch(namespace, folder)
        cleanup.callback(ovs.stop)
        ovs.start()
        lab.fabric.namespace.run(
            "ip", "link", "add", "rack", "up", "type", "veth", "peer", "eth1", "netns", namespace.path
        )
        namespace.run("ip", "link", "set", "eth1", "up")
        lab.fabric.ovs.transact([["del-port", "s1-eth1"]])
        lab.fabric.ovs.transact(add_port("s1", "rack", 1))
        for program in ("ip", "tc"):
            (folder / program).write_text(
                SHIM.format(nsenter=which("nsenter"), namespace=namespace.path, program=which(program))
            )
            (folder / program).chmod(0o755)
        (folder / "nsenter").write_text(f'#!/bin/sh\nPATH="{os.environ["PATH"]}" exec nsenter "$@"\n')
        (folder / "nsenter").chmod(0o755)
        variables = {"RYU_VNE_URL": lab.url, "RYU_VNE_TOKEN": lab.token, "PATH": f"{folder}:{os.environ['PATH']}"}
        environment = {**os.environ, **ovs.variables, **variables}

        def shell(*words, **options):
            return subprocess.run(words, env=environment, capture_output=True, text=True, timeout=60, **options)

        def run(*words, code=0):
            flags = ["--userspace"] * (ovs.datapath_type == "netdev") + ["--uplink", "eth1"]
            done = shell(*RYU_VNE, words[0], *(flags if words[0] == "attach" else ()), *words[1:])
            assert done.returncode == code, done.stderr
            return done.stdout + done.stderr

        eventually(lambda: lab.client.ports()[0]["up"], True)
        yield SimpleNamespace(namespace=namespace, ovs=ovs, run=run, shell=shell)


@pytest.fixture
def guest(lab):
    with closing(Namespace.create()) as namespace:
        namespace.silence()
        yield SimpleNamespace(namespace=namespace, device="vne0")
    for network in lab.client.networks():
        lab.delete(network["name"])


def booked(lab, name="blue", bandwidth=10, untagged=False):
    """The lab's host for node b. Node a is the hypervisor's to attach."""
    request = pair(name, "s1", "s2", bandwidth)
    request["nodes"][0].update(port="s1:1", untagged=untagged)
    return lab.hypervisor.attach(lab.client.apply(request))["b"]


def talk(one, other):
    hello = [frame(BROADCAST, SENDER, 1514)]
    return [arrivals(source, {"": target}, hello)[""] for source, target in ((one, other), (other, one))]


def rate(source, target):
    with Flood(source, target, frame(BROADCAST, SENDER, 1514), 40, 1) as flood:
        return flood.result()


def drops(lab):
    return sum(map(int, re.findall(r"0: packet_count:(\d+)", lab.fabric.switches["s1"].dpctl("meter-stats"))))


def nothing_left(machine):
    devices = machine.namespace.run("ip", "-brief", "link")
    rest = machine.ovs.vsctl("list-ports", "ryu-vne"), machine.ovs.vsctl("list", "QoS")
    return (
        not re.search(r"^vne", devices, re.M)
        and rest == ("eth1\n", "")
        and "cookie" not in machine.ovs.ofctl("dump-flows", "ryu-vne")
    )


def test_a_namespace_is_attached_shaped_changed_in_place_and_detached(lab, machine, guest):
    peer, attach = booked(lab), ("attach", "blue", "a", "--netns", guest.namespace.path)
    assert re.search(r"vne0 +b +s1:1 +10\d +10", machine.run(*attach))
    assert talk(guest, peer) == [1, 1]
    index = guest.namespace.run("ip", "-oneline", "link", "show", "vne0").partition(":")[0]
    for bandwidth, untagged in ((20, False), (5, True), (5, False)):
        booked(lab, bandwidth=bandwidth, untagged=untagged)
        machine.run(*attach)
        assert talk(guest, peer) == [1, 1]
        assert f"rate {bandwidth}Mbit" in guest.namespace.run("tc", "qdisc", "show", "dev", "vne0")
    assert (rate(guest, peer), drops(lab)) == (pytest.approx(5, rel=0.1), 0)
    assert guest.namespace.run("ip", "-oneline", "link", "show", "vne0").partition(":")[0] == index
    lab.delete("blue")
    assert machine.run("detach", "blue") == "a is detached\n"
    assert nothing_left(machine)
    assert "Nothing of blue" in machine.run("detach", "blue", "a")


def test_a_dry_run_changes_nothing_and_prints_a_script_that_works_whatever_the_name(lab, machine, guest):
    name = """it's "$(touch pwned)" \\ é"""
    peer = booked(lab, name)
    script = machine.run("attach", name, "a", "--netns", guest.namespace.path, "--dry-run")
    assert "vne0" not in guest.namespace.run("ip", "link")
    done = machine.shell("sh", "-e", input=script, cwd=lab.directory)
    assert (done.returncode, done.stderr, (lab.directory / "pwned").exists()) == (0, "", False)
    assert talk(guest, peer) == [1, 1]
    machine.run("detach", name, "a")
    assert nothing_left(machine)


@contextmanager
def virtual_machine(machine):
    """The file that a VM's process would hold its tap, vnet0, by."""
    with machine.namespace._call(lambda: open("/dev/net/tun", "r+b", buffering=0)) as tap:
        fcntl.ioctl(tap, TUNSETIFF, struct.pack("16sH", b"vnet0", TAP_WITHOUT_HEADER))
        machine.namespace.run("ip", "link", "set", "vnet0", "up")
        yield tap


def test_a_vms_tap_is_shaped_outside_the_guest(lab, machine, guest):
    peer, large = booked(lab, bandwidth=1), frame(BROADCAST, SENDER, 1514)
    with virtual_machine(machine) as tap, raw_socket(peer) as far:
        for _ in range(2):
            machine.run("attach", "blue", "a", "--tap", "vnet0")
        far.send(large)
        assert select.select([tap], [], [], 5)[0] and tap.read(2000) == large
        # More than the meter's burst, and less than the shaper's queue.
        for _ in range(20):
            tap.write(large)
        far.settimeout(5)
        assert ([far.recv(2000) for _ in range(20)], drops(lab)) == ([large] * 20, 0)
        machine.run("detach", "blue")
    assert nothing_left(machine)


def test_a_guest_that_was_never_detached_is_put_off_a_vlan_that_has_a_new_owner(lab, machine, guest):
    booked(lab, "old")
    machine.run("attach", "old", "a", "--netns", guest.namespace.path)
    vlan = lab.client.network("old")["links"][0]["endpoints"][0]["vlan"]
    lab.delete("old")
    for name in "xyz":
        peer = booked(lab, name)
    assert lab.client.network("z")["links"][0]["endpoints"][0]["vlan"] == vlan
    with closing(Namespace.create()) as namespace:
        machine.run("attach", "z", "a", "--netns", namespace.path)
        assert "vne0" not in guest.namespace.run("ip", "link")
        assert talk(SimpleNamespace(namespace=namespace, device="vne0"), peer) == [1, 1]
    machine.run("detach", "z")
    assert nothing_left(machine)


def test_what_would_do_harm_or_cannot_work_is_refused_with_its_cause(lab, machine, guest):
    booked(lab)
    machine.namespace.batch("ip", ["link add name mgmt type bridge", "address add 10.9.9.9/24 dev mgmt"])
    machine.ovs.transact(
        [["add-br", "plain"], ["set", "Bridge", "plain", f"datapath_type={machine.ovs.datapath_type}"]]
    )
    inside = "--netns", guest.namespace.path
    for words, cause in (
        (("c", *inside), "has no node c; it has a, b"),
        (("a",), "either --netns or --tap"),
        (("a", "--netns", "nowhere"), "no network namespace at /run/netns/nowhere"),
        (("a", "--tap", "one", "--tap", "two"), "for each of its endpoints, in this order: b"),
        (("a", "--tap", "absent"), "tap absent does not exist"),
        (("a", *inside, "--uplink", "mgmt"), "has the address 10.9.9.9"),
        (("a", *inside, "--uplink", "x;y"), "must be a device's name"),
        (("a", *inside, "--bridge", "plain"), "not in secure fail mode"),
    ):
        assert cause in machine.run("attach", "blue", *words, code=2)
    assert "vne0" not in guest.namespace.run("ip", "link")
