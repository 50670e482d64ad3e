"""Child processes that never outlive the lab."""

import os
import signal
import subprocess
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import current_thread, main_thread
from typing import Any, TypeVar

from ryu_vne.lab.errors import LabError

T = TypeVar("T")
COMMAND_SECONDS = 120

# The parent-death signal comes when the *thread* that forked ends, so one thread that stays forks every daemon.
_parent = ThreadPoolExecutor(1, thread_name_prefix="lab-daemons")


def run(command: Sequence[str], *, stdin: str = "", environment: Mapping[str, str] | None = None) -> str:
    """A command's output, or LabError if it fails."""
    name = " ".join(command)[:200]
    try:
        # A session of its own keeps a Ctrl-C at the prompt away from work in the background.
        done = subprocess.run(
            command,
            input=stdin,
            env=environment,
            capture_output=True,
            text=True,
            timeout=COMMAND_SECONDS,
            start_new_session=True,
        )
    except subprocess.TimeoutExpired:
        raise LabError(f"`{name}` did not end within {COMMAND_SECONDS} s") from None
    if done.returncode:
        raise LabError(f"`{name}` failed: {(done.stderr or done.stdout).strip()}")
    return done.stdout


def start_daemon(command: Sequence[str], log: Path, **options: Any) -> subprocess.Popen[bytes]:
    """Start a program that the kernel kills if this process dies, even by SIGKILL."""
    guarded = ["setpriv", "--pdeathsig", "KILL", *command]
    with log.open("ab") as output:
        options.update(stdin=subprocess.DEVNULL, stdout=output, stderr=output, start_new_session=True)
        return _parent.submit(lambda: subprocess.Popen(guarded, **options)).result()


def kill_processes(is_ours: Callable[[Path], bool]) -> None:
    """Kill the processes for whose folder in /proc `is_ours` holds, until it holds for none."""

    def none_left() -> bool:
        found = False
        for process in (Path("/proc", name) for name in os.listdir("/proc") if name.isdigit()):
            with suppress(OSError):  # it ended meanwhile
                if is_ours(process):
                    found = True
                    os.kill(int(process.name), signal.SIGKILL)
        return not found

    wait_until(none_left, "the lab's processes to end", pause=0.005)


def kill_family(process: subprocess.Popen[bytes]) -> None:
    """Kill a process and its children, even those in sessions of their own."""

    def is_living_child(other: Path) -> bool:
        state, parent = (other / "stat").read_bytes().rpartition(b")")[2].split()[:2]
        return state != b"Z" and int(parent) == process.pid

    if process.poll() is None:
        process.send_signal(signal.SIGSTOP)  # so that it starts no more
        kill_processes(is_living_child)
        process.kill()
        process.wait()


def in_own_thread(function: Callable[[], T]) -> T:
    """Call it in a thread that ends with it: one that may change namespace, and that Ctrl-C cannot stop halfway."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(function).result()


def last_lines(log: Path, count: int = 12) -> str:
    return "\n".join(log.read_text(errors="replace").splitlines()[-count:])


def wait_until(condition: Callable[[], T | None], what: str, seconds: float = 30, pause: float = 0.02) -> T:
    """The first true value of `condition`; LabError, naming `what`, if none comes in time."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise LabError(f"waited {seconds:g} s in vain for {what}")
        time.sleep(pause)
    return value


@contextmanager
def exit_on_termination() -> Iterator[None]:
    """Turn SIGTERM and SIGHUP into SystemExit, so that clean-up runs. Handlers that the program has set stay."""
    unhandled = [number for number in (signal.SIGTERM, signal.SIGHUP) if signal.getsignal(number) == signal.SIG_DFL]
    with _handling(unhandled, _exit):
        yield


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Ignore a second Ctrl-C while cleaning up after the first."""
    with _handling([signal.SIGINT, signal.SIGTERM, signal.SIGHUP], signal.SIG_IGN):
        yield


def _exit(number: int, _frame: object) -> None:
    raise SystemExit(128 + number)


@contextmanager
def _handling(numbers: Sequence[signal.Signals], handler: Any) -> Iterator[None]:
    if current_thread() is not main_thread():
        numbers = []
    previous = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield
    finally:
        for number, old in previous.items():
            signal.signal(number, old)
