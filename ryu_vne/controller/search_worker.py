"""A process that runs searches for the controller, so that a long one holds up nothing else.

It reads pickled jobs from the socket on its standard input, and ends when that closes.
"""

import os
import pickle
import socket
import threading
import traceback
from contextlib import suppress
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any

from ryu_vne.embedding import DEFAULT_ALGORITHM, topology_changed
from ryu_vne.embedding.algorithm import prepare
from ryu_vne.embedding.registry import load_algorithm
from ryu_vne.model import InputError, Substrate
from ryu_vne.planning.placement import Job
from ryu_vne.planning.suggestion import decide

_LENGTH_BYTES = 4
_NICENESS = 10


class Channel:
    """Pickled messages. A substrate crosses once, and stays the same object on the far side, so R stays cached."""

    def __init__(self, line: socket.socket) -> None:
        self.line = line
        self._substrate: Substrate | None = None

    def send(self, message: object) -> None:
        data = pickle.dumps(message)
        self.line.sendall(len(data).to_bytes(_LENGTH_BYTES, "big") + data)

    def receive(self) -> Any:
        return pickle.loads(self._read(int.from_bytes(self._read(_LENGTH_BYTES), "big")))

    def send_job(self, job: Job, suggest: bool) -> None:
        ledger = copy(job.room.ledger)
        if ledger.substrate is self._substrate:
            del ledger.substrate
        self._substrate = job.room.ledger.substrate
        self.send((job._replace(room=replace(job.room, ledger=ledger)), suggest))

    def receive_job(self) -> tuple[Job, bool]:
        job, suggest = self.receive()
        substrate = vars(job.room.ledger).setdefault("substrate", self._substrate)
        if self._substrate is not None and self._substrate is not substrate:
            topology_changed(self._substrate, substrate)
        self._substrate = substrate
        return job, suggest

    def _read(self, count: int) -> bytes:
        data = b""
        while len(data) < count:
            if not (more := self.line.recv(count - len(data))):
                raise ConnectionError("the other end closed")
            data += more
        return data


def serve(channel: Channel) -> None:
    while True:
        job, suggest = channel.receive_job()
        answer: object
        try:
            answer = decide(job, suggest)
        except InputError as error:
            answer = InputError(str(error))
        except Exception:
            answer = RuntimeError(traceback.format_exc())
        channel.send(answer)


def main(warming_seconds: float) -> None:
    """With `warming_seconds`, it waits up to that long for its machine code, and then says that it is ready."""
    # Switch sessions come before searches.
    os.nice(_NICENESS)
    # Where Linux shares out the processors by session, it heeds only the session's own niceness.
    with suppress(OSError):
        Path("/proc/self/autogroup").write_text(str(_NICENESS))
    line = socket.socket(fileno=0)
    line.setblocking(True)
    # No job waits for machine code: until that is there, the same search runs as Python.
    prepare(load_algorithm(DEFAULT_ALGORITHM), wait=False)
    with suppress(ConnectionError):
        channel = Channel(line)
        if warming_seconds:
            for loader in set(threading.enumerate()) - {threading.current_thread()}:
                loader.join(warming_seconds)
            channel.send(None)
        serve(channel)
    # An orderly exit would take the compiler apart under the thread that may still use it.
    os._exit(0)
