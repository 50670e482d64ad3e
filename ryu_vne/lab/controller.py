"""`ryu-vne serve` as a child process."""

import socket
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from ryu_vne.lab.errors import LabError
from ryu_vne.lab.namespace import Namespace
from ryu_vne.lab.processes import kill_family, last_lines, start_daemon

LOOPBACK = "127.0.0.1"
STOP_SECONDS = 5


class Controller:
    """Runs in the user's namespace, where a browser reaches it, on an OpenFlow socket made in the lab's.

    It takes any free port for its API if `api_port` is 0 or busy, and keeps both ports when started again.
    """

    def __init__(
        self,
        namespace: Namespace,
        log: Path,
        arguments: Sequence[str],
        environment: Mapping[str, str],
        *,
        openflow_port: int,
        api_port: int = 0,
    ) -> None:
        self.log = log
        self.arguments = list(arguments)
        self.environment = dict(environment)
        self.openflow_port = openflow_port
        self.api_port = api_port
        self.process: subprocess.Popen[bytes] | None = None
        self._namespace = namespace

    @property
    def url(self) -> str:
        return f"http://{LOOPBACK}:{self.api_port}"

    @property
    def target(self) -> str:
        """Its address as a switch is given it."""
        return f"tcp:{LOOPBACK}:{self.openflow_port}"

    def start(self) -> None:
        """Start it, without waiting for it to answer."""
        with self._api_socket() as api, _listen(self._namespace.socket(), self.openflow_port) as openflow:
            self.api_port = api.getsockname()[1]
            addresses = ["--listen", f"fd:{api.fileno()}", "--openflow", f"fd:{openflow.fileno()}"]
            self.process = start_daemon(
                [sys.executable, "-m", "ryu_vne", "serve", *addresses, *self.arguments],
                self.log,
                # Root should not import from whichever folder it happens to be in.
                env={"PYTHONSAFEPATH": "1", **self.environment},
                pass_fds=[api.fileno(), openflow.fileno()],
            )

    def stop(self) -> None:
        """Ask it to end, and kill it if it will not."""
        if self.process:
            self.process.terminate()
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(STOP_SECONDS)
        self.kill()

    def kill(self) -> None:
        """SIGKILL, for it and the workers that it has started."""
        if self.process:
            kill_family(self.process)
            self.process = None

    def check(self) -> None:
        """Raise LabError, with the end of its log, if it has ended unasked."""
        if self.process and self.process.poll() is not None:
            raise LabError(f"the controller ended with status {self.process.returncode}:\n{last_lines(self.log)}")

    def _api_socket(self) -> socket.socket:
        try:
            return _listen(socket.socket(), self.api_port)
        except OSError:
            if self.log.exists():  # it has run before, and clients know the port
                raise
            return _listen(socket.socket(), 0)


def _listen(listener: socket.socket, port: int) -> socket.socket:
    try:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((LOOPBACK, port))
        listener.listen(socket.SOMAXCONN)
    except OSError:
        listener.close()
        raise
    return listener
