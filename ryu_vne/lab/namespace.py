"""Network namespaces with no name in the file system: one goes, with its devices, when its last user does."""

import ctypes
import os
import socket
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from ryu_vne.lab.errors import LabError
from ryu_vne.lab.processes import in_own_thread, kill_processes, run

T = TypeVar("T")
CLONE_NEWNET = 0x4000_0000

_libc = ctypes.CDLL(None, use_errno=True)


class Namespace:
    """A handle on a network namespace. The calling process never leaves its own."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self.path = f"/proc/{os.getpid()}/fd/{descriptor}"

    @classmethod
    def create(cls) -> "Namespace":
        def unshare() -> int:
            _check(_libc.unshare(CLONE_NEWNET), "make")
            return os.open("/proc/thread-self/ns/net", os.O_RDONLY)

        return cls(in_own_thread(unshare))

    @classmethod
    def of_process(cls, pid: int) -> "Namespace":
        return cls(os.open(f"/proc/{pid}/ns/net", os.O_RDONLY))

    def command(self, *words: str) -> list[str]:
        """The command line that runs `words` in here."""
        return ["nsenter", f"--net={self.path}", *words]

    def run(self, *words: str) -> str:
        return run(self.command(*words))

    def batch(self, program: str, lines: Iterable[str]) -> None:
        """Run many `ip` or `tc` commands in one process."""
        if script := "".join(f"{line}\n" for line in lines):
            run(self.command(program, "-batch", "-"), stdin=script)

    def socket(self, family: int = socket.AF_INET, kind: int = socket.SOCK_STREAM, protocol: int = 0) -> socket.socket:
        """A socket that belongs to this namespace, whichever process uses it."""
        return self._call(lambda: socket.socket(family, kind, protocol))

    def configure(self, settings: Mapping[str, int]) -> None:
        """Write files under /proc/sys/net, which shows each thread its own namespace."""
        self._call(lambda: [Path("/proc/sys/net", name).write_text(str(value)) for name, value in settings.items()])

    def silence(self) -> None:
        """Turn IPv6 off, or every new device would send router solicitations into the measurements."""
        with suppress(FileNotFoundError):  # a kernel without IPv6
            self.configure({"ipv6/conf/all/disable_ipv6": 1, "ipv6/conf/default/disable_ipv6": 1})

    def close(self) -> None:
        """Kill whatever still runs in here, such as a server started at the prompt, and let go."""
        identity = os.readlink(self.path)
        kill_processes(lambda process: os.readlink(process / "ns/net") == identity)
        os.close(self._descriptor)

    def _call(self, function: Callable[[], T]) -> T:
        def inside() -> T:
            _check(_libc.setns(self._descriptor, CLONE_NEWNET), "enter")
            return function()

        return in_own_thread(inside)


def _check(result: int, verb: str) -> None:
    if result:
        cause = os.strerror(ctypes.get_errno())
        raise LabError(f"cannot {verb} a network namespace ({cause}); a container must be run with --privileged")
