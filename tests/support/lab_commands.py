"""A user at a terminal, on a machine of their own: a private network namespace and an empty home."""

import os
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import pexpect

from ryu_vne.lab.namespace import Namespace

ROOT = Path(__file__).parents[2]
RYU_VNE = (sys.executable, "-m", "ryu_vne")
PROMPT = "mininet> "


class User(ExitStack):
    def __init__(self, home):
        super().__init__()
        self.home = home
        home.mkdir()
        self.namespace = Namespace.create()
        self.callback(self.namespace.close)
        self.namespace.batch("ip", ["link set lo up"])
        self.environment = {"HOME": str(home), "PATH": os.environ["PATH"], "TERM": "dumb", "LC_ALL": "C.UTF-8"}

    def run(self, *command, **options):
        options = {"env": self.environment, "cwd": self.home, "timeout": 100, **options}
        return subprocess.run(self.namespace.command(*map(str, command)), capture_output=True, text=True, **options)

    def terminal(self, *command):
        program, *arguments = self.namespace.command(*map(str, command))
        terminal = pexpect.spawn(
            program, arguments, env=self.environment, cwd=self.home, encoding="utf-8", dimensions=(50, 300)
        )
        terminal.delaybeforesend = None
        terminal.logfile_read = sys.stdout
        self.callback(terminal.close)
        self.callback(_end, terminal)
        return terminal

    def processes(self):
        """The command line of everything that this user has started, known by the HOME that it inherited."""
        found = []
        for process in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                if f"HOME={self.home}".encode() in (process / "environ").read_bytes().split(b"\0"):
                    found.append((process / "cmdline").read_text().replace("\0", " "))
        return found


def ask(terminal, line):
    """What Mininet's prompt answers to a line."""
    terminal.sendline(line)
    terminal.expect_exact(PROMPT)
    return terminal.before.partition("\n")[2]


def exit_status(terminal):
    terminal.expect(pexpect.EOF)
    return terminal.wait()


def _end(terminal):
    terminal.logfile_read = None
    if terminal.isalive():
        terminal.kill(15)
        terminal.expect([pexpect.EOF, pexpect.TIMEOUT], timeout=10)
