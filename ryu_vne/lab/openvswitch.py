"""Open vSwitch daemons that belong to one lab."""

import os
import subprocess
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path

from ryu_vne.lab.errors import LabError
from ryu_vne.lab.namespace import Namespace
from ryu_vne.lab.processes import last_lines, run, start_daemon, wait_until

Command = Sequence[str]
# Keeps one transaction well inside the kernel's limit on a command line.
COMMANDS_A_CALL = 5000
SWITCH_NICENESS = -10


class OpenVSwitch:
    """ovsdb-server and ovs-vswitchd in the lab's namespace, with every file and socket in `directory`."""

    def __init__(self, namespace: Namespace, directory: Path) -> None:
        self.directory = directory
        self.variables = {f"OVS_{kind}DIR": str(directory) for kind in ("RUN", "DB", "LOG", "SYSCONF")}
        self.datapath_type = "netdev"
        self._namespace = namespace
        self._environment = {**os.environ, **self.variables}
        self._daemons: list[subprocess.Popen[bytes]] = []

    def start(self) -> None:
        run(["ovsdb-tool", "create"], environment=self._environment)
        self._start("ovsdb-server", "--remote=punix:db.sock", ready="db.sock")
        self.vsctl("--no-wait", "init")
        self._start("ovs-vswitchd", "--unixctl=vswitchd.ctl", ready="vswitchd.ctl")
        _favour(self._daemons[-1].pid)
        if self._kernel_has_meters():
            self.datapath_type = "system"

    def stop(self) -> None:
        # They hold nothing worth saving, and their devices go with the namespace.
        for daemon in reversed(self._daemons):
            daemon.kill()
            daemon.wait()

    def run(self, command: Command) -> str:
        """Run any command in the daemons' namespace, where Open vSwitch's tools find them."""
        return run(self._namespace.command(*command), environment=self._environment)

    def vsctl(self, *arguments: str) -> str:
        return run(["ovs-vsctl", *arguments], environment=self._environment)

    def ofctl(self, *arguments: str, stdin: str = "") -> str:
        return run(["ovs-ofctl", "-O", "OpenFlow13", *arguments], stdin=stdin, environment=self._environment)

    def transact(self, commands: Iterable[Command]) -> None:
        """Run ovs-vsctl commands together: each call makes the daemon go over all its bridges."""
        commands = list(commands)
        for first in range(0, len(commands), COMMANDS_A_CALL):
            self.vsctl(*chain.from_iterable(["--", *command] for command in commands[first : first + COMMANDS_A_CALL]))

    def add_bridge(self, name: str, *settings: str) -> list[Command]:
        """Commands for a bridge that forwards nothing until it is told to."""
        fixed = ["fail_mode=secure", "protocols=OpenFlow13", "other_config:disable-in-band=true"]
        return [["add-br", name], ["set", "Bridge", name, f"datapath_type={self.datapath_type}", *fixed, *settings]]

    def _start(self, program: str, *arguments: str, ready: str) -> None:
        log = self.directory / f"{program}.log"
        command = self._namespace.command(program, "--pidfile", "-vsyslog:off", *arguments)
        daemon = start_daemon(command, log, env=self._environment)
        self._daemons.append(daemon)
        wait_until(lambda: (self.directory / ready).exists() or daemon.poll() is not None, f"{program} to start")
        if daemon.poll() is not None:
            raise LabError(f"{program} did not start:\n{last_lines(log)}")

    def _kernel_has_meters(self) -> bool:
        self.vsctl("add-br", "probe", "--", "set", "Bridge", "probe", "protocols=OpenFlow13")
        try:
            return "max_meter:0 " not in self.ofctl("meter-features", "probe")
        except LabError:  # no kernel module, so no bridge
            return False
        finally:
            self.vsctl("del-br", "probe")


def add_port(bridge: str, name: str, number: int, *settings: str) -> list[Command]:
    return [["add-port", bridge, name], ["set", "Interface", name, f"ofport_request={number}", *settings]]


def _favour(pid: int) -> None:
    """The switch stands in for hardware, which does not wait for the machine's other work."""
    with suppress(OSError):
        os.setpriority(os.PRIO_PROCESS, pid, SWITCH_NICENESS)
        # Where the kernel shares time between sessions first, only this counts.
        Path(f"/proc/{pid}/autogroup").write_text(str(SWITCH_NICENESS))
