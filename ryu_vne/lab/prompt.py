"""Mininet's prompt, for a lab whose hosts come and go with its networks."""

import os
import subprocess
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from threading import Event, Thread

from mininet.cli import CLI

from ryu_vne.client import ApiError, Unreachable
from ryu_vne.formats import read_bandwidth
from ryu_vne.lab.errors import LabError
from ryu_vne.lab.lab import Lab
from ryu_vne.lab.nodes import Host
from ryu_vne.lab.processes import in_own_thread
from ryu_vne.lab.traffic import ping, throughput
from ryu_vne.model import InputError

POLL_SECONDS = 0.5
TROUBLES = (LabError, InputError, ApiError, Unreachable)


def run_prompt(lab: Lab) -> None:
    """Take commands until `exit` or the end of input."""
    with _following(lab):
        _Prompt(lab)


@contextmanager
def _following(lab: Lab) -> Iterator[None]:
    done = Event()

    def follow() -> None:
        while not done.wait(POLL_SECONDS):
            with suppress(*TROUBLES):  # the next command meets it again, and reports it
                lab.sync()

    thread = Thread(target=follow)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


class _Prompt(CLI):
    identchars = CLI.identchars + "."
    helpStr = (
        "Run a command on a host or switch by putting its name first. A host's name stands for its address:\n"
        "  mininet> blue.web ping blue.db\n"
        "  mininet> blue.web bash\n"
        "`sh` runs one outside the network, with ryu-vne and ovs-ofctl pointed at this lab:\n"
        "  mininet> sh ryu-vne links\n\n"
    )

    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self._announced: set[str] = set()
        self._environment = {
            **os.environ,
            **lab.fabric.ovs.variables,
            "RYU_VNE_URL": lab.url,
            "RYU_VNE_TOKEN": lab.token,
            "PATH": os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()]),
        }
        super().__init__(lab.fabric.net, stdin=sys.stdin)

    @classmethod
    def initReadline(cls) -> None:
        """Mininet would write a history file to the user's home."""

    def onecmd(self, line: str) -> object:
        try:
            self._sync()
            return super().onecmd(line)
        except TROUBLES as error:
            _complain(error)
            return None
        finally:
            sys.stdout.flush()

    def postcmd(self, stop: object, _line: str) -> object:
        names = [host.name for host in self.mn.hosts]
        if not stop and (new := [name for name in names if name not in self._announced]):
            print("*** New hosts:", *new, flush=True)
        self._announced = set(names)
        return stop

    def completenames(self, text: str, *context: object) -> list[str]:
        return super().completenames(text, *context) + self.completedefault(text)

    def completedefault(self, text: str, *_context: object) -> list[str]:
        return [name for name in self.mn if name.startswith(text)]

    def default(self, line: str) -> None:
        name, command, _ = self.parseline(line)
        with self._lab.hypervisor.lock:
            if name not in self.mn:
                raise LabError(f"no command, host or switch is called {name or line!r}; try `help` or `hosts`")
            if not command:
                raise LabError(f"usage: {name} COMMAND")
            node = self.mn[name]
            words = [self._address(node, word) for word in command.split(" ")]
        # Not through the node's own shell, which goes when its network is deleted, and cannot give a terminal.
        self._foreground(["mnexec", "-a", str(node.pid), "bash", "-c", " ".join(words)])

    def do_sh(self, line: str) -> None:
        """Run a command outside the network, with ryu-vne and ovs-ofctl pointed at this lab: sh COMMAND"""
        self._foreground(["bash", "-c", line])
        self._sync()

    def do_hosts(self, _line: str) -> None:
        """List the hosts, and how to get a shell on each from another terminal."""
        hosts = list(self.mn.hosts)
        for host in hosts:
            width = max(len(host.name) for host in hosts)
            print(f"{host.name:{width}}  {host.address:10}  nsenter --net --target {host.pid}")
        if not hosts:
            print("No hosts yet: submit a network.")

    def do_net(self, _line: str) -> None:
        """List each host's and switch's interfaces, with what each leads to."""
        for node, leads in self._interfaces().items():
            print(node, *(f"{device}:{far}" for device, far in leads.items()))

    def do_intfs(self, _line: str) -> None:
        """List each host's and switch's interfaces."""
        for node, leads in self._interfaces().items():
            print(f"{node}: {','.join(leads)}")

    def do_ports(self, _line: str) -> None:
        """List each switch's interfaces, with their OpenFlow port numbers."""
        for switch in self.mn.switches:
            print(switch.name, *(f"{device}:{number}" for number, (device, _) in switch.wiring().items()))

    def do_pingall(self, _line: str) -> None:
        """Ping between every two connected hosts of each network."""
        with self._lab.hypervisor.lock:
            _ping_each(self._pairs())

    def do_pingpair(self, _line: str) -> None:
        """Ping between the first two connected hosts."""
        with self._lab.hypervisor.lock:
            _ping_each(self._pairs()[:1])

    do_pingallfull, do_pingpairfull = do_pingall, do_pingpair

    def do_iperf(self, line: str) -> None:
        """Measure TCP between two hosts of a network: iperf [SOURCE TARGET]"""
        self._measure(line.split(), None)

    def do_iperfudp(self, line: str) -> None:
        """Send UDP at a rate, and measure what arrives: iperfudp RATE [SOURCE TARGET]"""
        rate, *names = line.split() or ["10M"]
        self._measure(names, float(read_bandwidth(rate)))

    def _measure(self, names: list[str], udp: float | None) -> None:
        with self._lab.hypervisor.lock:
            pairs = [pair for pair in self._pairs() if names in ([], [host.name for host in pair])]
            if not pairs:
                raise LabError("name two connected hosts of one network; `hosts` lists them")
            source, target = pairs[0]
            print(f"{source.name} -> {target.name}: {throughput(source, target, udp=udp, congestion=None):.1f} Mbit/s")

    def _interfaces(self) -> dict[str, dict[str, str]]:
        """Mininet knows only of the cables between switches."""
        found: dict[str, dict[str, str]] = {}
        with self._lab.hypervisor.lock:
            for guests in self._lab.hypervisor.networks.values():
                found.update({host.name: {} for host in guests.hosts.values()})
                for end in guests.endpoints:
                    port, _ = self._lab.fabric.switches[end.switch].patches[end.port]
                    device = guests.devices[end.guest.node, end.peer, end.index]
                    found[guests.hosts[end.guest.node].name][device] = f"{port}.{end.vlan}" if end.vlan else port
        return found | {switch.name: dict(switch.wiring().values()) for switch in self.mn.switches}

    def _pairs(self) -> list[tuple[Host, Host]]:
        return [pair for guests in self._lab.hypervisor.networks.values() for pair in guests.connected_pairs()]

    def _address(self, node: object, word: str) -> str:
        for guests in self._lab.hypervisor.networks.values():
            for host in guests.hosts.values():
                if host.name == word:
                    if node not in guests.hosts.values():
                        # Its address may well answer here, as another host.
                        raise LabError(f"{word} is on another network than {node}, and cannot be reached from it")
                    return host.address
        return word

    def _sync(self) -> None:
        try:
            for controller in self._lab.controllers:
                controller.check()
            in_own_thread(self._lab.sync)
        except TROUBLES as error:
            _complain(error)

    def _foreground(self, command: Sequence[str]) -> None:
        sys.stdout.flush()
        # A script's later lines are not this command's input.
        child = subprocess.Popen(command, env=self._environment, stdin=None if self.isatty() else subprocess.DEVNULL)
        try:
            while child.poll() is None:
                with suppress(KeyboardInterrupt):  # the child got it too
                    child.wait()
        finally:
            child.kill()


def _ping_each(pairs: Sequence[tuple[Host, Host]]) -> None:
    answered = 0
    for source, target in pairs:
        delay = ping(source, target)
        answered += delay is not None
        print(f"{source.name} -> {target.name}: {'no answer' if delay is None else f'{delay:.2f} ms'}", flush=True)
    print(f"*** {answered} of {len(pairs)} answered")


def _complain(error: Exception) -> None:
    print(f"*** {error}", file=sys.stderr, flush=True)
