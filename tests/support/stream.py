"""A numbered stream of packets between two hosts, to see what a failure or a move costs.

    with Stream(hosts["a"], hosts["b"]) as stream:
        lab.fabric.cables["s1-s2"].down()
        stream.wait_flowing()
    assert stream.lost < 100 and stream.longest_gap < 0.2

Both ends run in one child process, so that a busy test does not disturb the timing.
"""

import json
import select
import socket
import subprocess
import sys
import time
from itertools import pairwise

LONGEST_SECONDS = 600
LINGER_SECONDS = 0.3


class Stream:
    """One way, a packet each `interval` seconds (0.25 Mbit/s by default). Entering waits for the first to arrive.

    Afterwards it has `sent`, `lost`, `duplicated`, `reordered`, and two measures in seconds. `longest_gap` is the
    longest time that the receiver heard nothing; `longest_loss` is the longest run of lost packets, which a
    stall of this machine does not lengthen. Both count a stream that never came back.
    """

    def __init__(self, source, target, interval=0.002):
        self._source, self._target, self._interval = source, target, interval

    def __enter__(self):
        with (
            self._source.namespace.socket(kind=socket.SOCK_DGRAM) as sender,
            self._target.namespace.socket(kind=socket.SOCK_DGRAM) as receiver,
        ):
            receiver.bind((self._target.address, 0))
            sender.connect(receiver.getsockname())
            ends = [sender.fileno(), receiver.fileno()]
            self._child = subprocess.Popen(
                [sys.executable, "-I", __file__, *map(str, ends), str(self._interval)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                pass_fds=ends,
                bufsize=0,
            )
        try:
            self.wait_flowing()
        except BaseException:
            self.__exit__()
            raise
        return self

    def wait_flowing(self, seconds=15):
        """Wait for a packet that was sent after this call to arrive."""
        self._child.stdin.write(b"?")
        assert select.select([self._child.stdout], [], [], seconds)[0], f"no packet arrived in {seconds} s"
        self._child.stdout.readline()

    def __exit__(self, *_error):
        output, _ = self._child.communicate(timeout=10)
        vars(self).update(json.loads(output.splitlines()[-1]))

    def __repr__(self):
        return f"<Stream { ({name: value for name, value in vars(self).items() if name[0] != '_'}) }>"


def _run(sender, receiver, interval):
    control = sys.stdin.buffer.raw
    departures, arrivals = [], []
    awaited = None
    due = time.monotonic()
    stop = due + LONGEST_SECONDS
    watched = [receiver, control]
    while (now := time.monotonic()) < stop + LINGER_SECONDS:
        if now >= due:
            due = max(due + interval, now)
            if now < stop:
                sender.send(len(departures).to_bytes(8, "big"))
                departures.append(now)
        readable = select.select(watched, [], [], max(0, due - time.monotonic()))[0]
        if control in readable:
            if control.read(1):
                awaited = len(departures)
            else:
                stop, watched = time.monotonic(), [receiver]
        if receiver in readable:
            number = int.from_bytes(receiver.recv(8), "big")
            arrivals.append((number, time.monotonic()))
            if awaited is not None and number >= awaited:
                awaited = None
                print(flush=True)
    return _summary(departures, arrivals, stop)


def _summary(departures, arrivals, stop):
    numbers = [number for number, _ in arrivals]
    received = sorted(set(numbers))
    sent_at = [*departures, stop]
    heard_at = [departures[0], *(moment for _, moment in arrivals), stop]
    return {
        "sent": len(departures),
        "lost": len(departures) - len(received),
        "duplicated": len(numbers) - len(received),
        "reordered": sum(after < before for before, after in pairwise(numbers)),
        "longest_gap": max(after - before for before, after in pairwise(heard_at)),
        "longest_loss": max(sent_at[b] - sent_at[a + 1] for a, b in pairwise([-1, *received, len(departures)])),
    }


if __name__ == "__main__":
    print(json.dumps(_run(*(socket.socket(fileno=int(end)) for end in sys.argv[1:3]), float(sys.argv[3]))))
