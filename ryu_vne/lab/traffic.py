"""Measuring what gets from one host to another."""

import json
import re
import subprocess
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from typing import Any

from ryu_vne.lab.errors import LabError
from ryu_vne.lab.nodes import Host
from ryu_vne.lab.processes import wait_until

INTERVAL = 0.5
GRACE_SECONDS = 20

_ports = count(5201)


def ping(source: Host, target: Host, *, size: int = 56) -> float | None:
    """A round trip in milliseconds, or None if no answer comes in two seconds. `size` bytes go unfragmented."""
    command = ["ping", "-n", "-c", "1", "-i", "0.2", "-w", "2", "-M", "do", "-s", str(size), target.address]
    output, _, _ = source.pexec(["env", "LC_ALL=C", *command])
    answer = re.search(r"time=([\d.]+) ms", output)
    return float(answer[1]) if answer else None


def frames_received(host: Host) -> int:
    """On all its links, whoever they were addressed to."""
    rows = [line.replace(":", " ").split() for line in Path(f"/proc/{host.pid}/net/dev").read_text().splitlines()]
    return sum(int(row[2]) for row in rows if row[0].startswith("eth"))


def throughput(
    source: Host, target: Host, seconds: int = 3, *, udp: float | None = None, congestion: str | None = "cubic"
) -> float:
    """Mbit/s of payload that arrive, by TCP or from a UDP stream sent at `udp` Mbit/s."""
    with Transfer(source, target, seconds, udp=udp, congestion=congestion) as transfer:
        return transfer.result()


class Transfer(ExitStack):
    """An iperf3 run that starts at once, so that several can share the network. Use it in a `with`.

    TCP is CUBIC, so that figures can be compared, unless `congestion` names another or is None for the machine's own.
    """

    def __init__(
        self,
        source: Host,
        target: Host,
        seconds: int = 3,
        *,
        udp: float | None = None,
        congestion: str | None = "cubic",
    ) -> None:
        super().__init__()
        self._seconds = seconds
        self._name = f"iperf3 from {source.name} to {target.name}"
        port = next(_ports)
        common = ["iperf3", "--json", "--port", str(port), "--interval", str(INTERVAL)]
        mode = ["--congestion", congestion] if congestion else []
        if udp is not None:
            mode = ["--udp", "--bitrate", f"{udp}M"]
        with ExitStack() as started:
            self._server = _start(started, target, [*common, "--server", "--one-off", "--bind", target.address])
            sockets = Path(f"/proc/{target.pid}/net/tcp")
            wait_until(lambda: f":{port:04X} 00000000:0000 0A" in sockets.read_text(), "iperf3 to listen")
            client = ["--client", target.address, "--time", str(seconds), "--connect-timeout", "5000", *mode]
            self._client = _start(started, source, [*common, *client])
            self.push(started.pop_all())

    def result(self) -> float:
        """Mbit/s of payload as the receiver counted them, from the first packet on."""
        self._report(self._client)
        intervals = [interval["sum"] for interval in self._report(self._server)["intervals"]]
        # The receiver goes on counting until it hears that the test is over, and a meter may drop that message.
        sending = [interval for interval in intervals if interval["end"] < self._seconds + INTERVAL / 2]
        return sum(interval["bytes"] for interval in sending) * 8 / 1e6 / sending[-1]["end"]

    def _report(self, process: "subprocess.Popen[bytes]") -> Any:
        try:
            output, errors = process.communicate(timeout=self._seconds + GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            raise LabError(f"{self._name} did not finish") from None
        report = json.JSONDecoder().raw_decode(output.decode())[0] if output else {"error": errors.decode().strip()}
        if "error" in report:
            raise LabError(f"{self._name}: {report['error']}")
        return report


def _start(cleanup: ExitStack, host: Host, command: list[str]) -> "subprocess.Popen[bytes]":
    process = cleanup.enter_context(host.popen(["setpriv", "--pdeathsig", "KILL", *command]))
    cleanup.callback(process.kill)
    return process
