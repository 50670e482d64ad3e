"""How `ryu-vne demo` ends when it cannot finish. test_install.py runs it through."""

import re
import shutil
import signal
from pathlib import Path

import pytest

from ryu_vne.lab.processes import wait_until
from ryu_vne.lab.requirements import PACKAGES
from tests.support.lab_commands import RYU_VNE, exit_status


def running(user, program):
    return wait_until(lambda: next((line for line in user.processes() if program in line), None), program)


def lab_directory(user):
    return Path(re.search(r"--topology (\S+)", running(user, " serve "))[1]).parent


@pytest.mark.parametrize(("number", "moment"), [(signal.SIGINT, "iperf3"), (signal.SIGTERM, " serve ")])
def test_an_interrupted_demo_leaves_nothing_behind(user, number, moment):
    devices = user.namespace.run("ip", "link")
    demo = user.terminal(*RYU_VNE, "demo")
    directory = lab_directory(user)
    running(user, "ovs-vswitchd")
    running(user, moment)
    assert user.namespace.run("ip", "link") == devices
    if number == signal.SIGINT:
        demo.sendintr()
    else:
        demo.kill(number)
    assert exit_status(demo) == 128 + number
    assert "Traceback" not in demo.before
    assert user.processes() == []
    assert not directory.exists()
    assert list(user.home.iterdir()) == []


def test_a_killed_demo_leaves_no_process(user):
    demo = user.terminal(*RYU_VNE, "demo")
    directory = lab_directory(user)
    running(user, "iperf3")
    demo.kill(signal.SIGKILL)
    wait_until(lambda: not user.processes(), "the lab's processes to end", 10)
    shutil.rmtree(directory)


@pytest.mark.parametrize(("program", "package"), [("ovs-vswitchd", "openvswitch-switch"), ("mnexec", "mininet")])
def test_a_missing_system_package_is_named(user, tmp_path, program, package):
    for present in {name for programs in PACKAGES.values() for name in programs} - {program}:
        (tmp_path / present).symlink_to(shutil.which(present))
    done = user.run(*RYU_VNE, "demo", env={**user.environment, "PATH": str(tmp_path)})
    assert done.returncode == 1
    assert done.stderr.endswith(f"`apt-get install {package}`\n")


def test_missing_root_is_named(user):
    # In a user namespace that maps nobody, the process is not root and can still read the checkout.
    done = user.run("unshare", "--user", *RYU_VNE, "demo")
    assert done.returncode == 1
    assert "needs root" in done.stderr
