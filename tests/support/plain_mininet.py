"""A user's own machine: stock `mn` with its ordinary hosts, and `ryu-vne` at a terminal."""

import json
import signal
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace

from ryu_vne.lab.namespace import Namespace
from ryu_vne.lab.openvswitch import OpenVSwitch
from ryu_vne.lab.processes import last_lines, start_daemon, wait_until
from tests.support.lab_commands import PROMPT, RYU_VNE, ask, exit_status
from tests.support.process_table import children
from tests.support.serving import UNCOMPILED

# mn raises the machine's sysctls, and after an error it kills processes and removes files by name. So it gets its
# own processes, /tmp and /run, where it finds our Open vSwitch in the usual place.
CONFINED = """
mount -t tmpfs none /run && mkdir /run/openvswitch && mount --bind "$0" /run/openvswitch && cd /run/openvswitch &&
mount -t tmpfs none /tmp && mount --bind -o ro /proc/sys /proc/sys &&
HOME=/tmp PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin mn "$@"
"""


class Machine(ExitStack):
    """Files in `ovs.directory` are in mn's working directory."""

    def __init__(self, user):
        super().__init__()
        self.user, self.log = user, user.home / "serve.log"
        self.ovs = OpenVSwitch(user.namespace, Path(self.enter_context(TemporaryDirectory(dir="/tmp"))))
        self.callback(self.ovs.stop)
        self.ovs.start()

    def serve(self, *arguments):
        self.log.unlink(missing_ok=True)
        command = self.user.namespace.command(*RYU_VNE, "serve", *map(str, arguments))
        self.controller = start_daemon(command, self.log, env=self.user.environment | UNCOMPILED, cwd=self.user.home)
        self.callback(self.controller.wait)
        self.callback(self.controller.terminate)
        self.callback(lambda: print(last_lines(self.log, 60)))
        self.wait_for_log("waiting for OpenFlow")

    def wait_for_log(self, words):
        wait_until(lambda: words in self.log.read_text(), f"{words!r} in the log")

    def start_mininet(self, topo, *arguments, controller="remote"):
        switch = "ovs" + (",datapath=user" if self.ovs.datapath_type == "netdev" else "")
        self.mininet = self.user.terminal(
            *("unshare", "--pid", "--kill-child", "--mount-proc", "sh", "-c", CONFINED, self.ovs.directory),
            *("--topo", topo, "--controller", controller, "--switch", switch, *arguments),
        )
        # unshare ignores SIGTERM while it waits; with it goes every process of mn's.
        self.callback(self.mininet.kill, signal.SIGKILL)
        self.mininet.expect_exact(PROMPT)

    def stop_mininet(self):
        self.mininet.sendline("exit")
        assert exit_status(self.mininet) == 0

    def ask(self, line):
        return ask(self.mininet, line)

    def host(self, name):
        """As much of a lab's host as streams and frames need."""
        family = [self.mininet.pid]
        for pid in family:
            family += children(pid)
            if Path(f"/proc/{pid}/cmdline").read_bytes().endswith(f"mininet:{name}\0".encode()):
                namespace = Namespace.of_process(pid)
                self.callback(namespace.close)
                return SimpleNamespace(namespace=namespace, address=f"10.0.0.{name[1:]}", device=f"{name}-eth0")
        raise LookupError(name)

    def run(self, *words):
        return self.user.run(*RYU_VNE, *words)

    def json(self, *words):
        done = self.run(*words, "--json")
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    def access_ports(self):
        return {port["name"] for port in self.json("ports")["ports"] if port["up"]}

    def links(self):
        return {link["id"]: link["state"] for link in self.json("links")["links"]}

    def warning(self, *words):
        """Waits for a warning that has all these words."""

        def found():
            return next(
                (text for text in self.json("topology")["warnings"] if all(word in text for word in words)), None
            )

        return wait_until(found, f"a warning with {words}", 15)
