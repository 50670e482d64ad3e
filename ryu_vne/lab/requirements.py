"""What the lab needs of the machine."""

import os
import shutil
import sys

from ryu_vne.lab.errors import LabError

# Debian and Ubuntu packages, and the programs of each that the lab runs.
PACKAGES = {
    "openvswitch-switch": ("ovs-vswitchd", "ovsdb-server", "ovsdb-tool", "ovs-vsctl", "ovs-ofctl"),
    "mininet": ("mnexec",),
    "iproute2": ("ip", "tc"),
    "net-tools": ("ifconfig",),
    "ethtool": ("ethtool",),
    "iputils-ping": ("ping",),
    "iperf3": ("iperf3",),
    "util-linux": ("nsenter", "setpriv"),
}


def missing_packages() -> list[str]:
    return [package for package, programs in PACKAGES.items() if not all(map(shutil.which, programs))]


def check_machine() -> None:
    """Raise LabError, saying what to do, unless a lab can run here."""
    if not sys.platform.startswith("linux"):
        raise LabError("the lab needs Linux, for its network namespaces")
    if os.geteuid() != 0:
        raise LabError("the lab needs root, to make network namespaces and switches: run it with sudo")
    if missing := " ".join(missing_packages()):
        raise LabError(f"the lab needs system packages that are not installed: run `apt-get install {missing}`")
