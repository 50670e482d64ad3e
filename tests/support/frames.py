"""Raw Ethernet frames between hosts: a few that are counted, or a flood that is measured."""

import os
import select
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

ETHERTYPE = 0x88B5
BROADCAST = "ff:ff:ff:ff:ff:ff"
RECEIVE_BUFFER_FORCE = 33


def device_of(host):
    return getattr(host, "device", "eth0")


def raw_socket(host):
    """It gets the frames of our ethertype that arrive at the host, whoever they are addressed to."""
    raw = host.namespace.socket(socket.AF_PACKET, socket.SOCK_RAW)
    raw.setsockopt(socket.SOL_SOCKET, RECEIVE_BUFFER_FORCE, 1 << 24)
    raw.bind((device_of(host), ETHERTYPE))
    return raw


def mac_of(host):
    with raw_socket(host) as raw:
        return raw.getsockname()[4].hex(":")


def frame(to, source, size=60):
    return bytes.fromhex(f"{to}{source}{ETHERTYPE:04x}".replace(":", "")).ljust(size, b"\0")


def arrivals(sender, hosts, frames, seconds=0.25):
    """How many of the frames each of `hosts` gets, by name."""
    with ExitStack() as stack:
        taps = {stack.enter_context(raw_socket(host)): name for name, host in hosts.items()}
        with raw_socket(sender) as out:
            for each in frames:
                out.send(each)
        counts = dict.fromkeys(hosts, 0)
        while ready := select.select(taps, [], [], seconds)[0]:
            for tap in ready:
                tap.recv(2000)
                counts[taps[tap]] += 1
        return counts


class Flood(ExitStack):
    """Sends `mbps` of copies of one frame for `seconds`, in pulses that are `period` apart. Use it in a `with`.

    It needs no handshake, which a meter might drop. With `random_sources`, each copy is from another address.
    """

    def __init__(self, source, target, copy, mbps, seconds, *, period=0.002, random_sources=False):
        super().__init__()
        with raw_socket(source) as sender, raw_socket(target) as receiver:
            ends = [sender.fileno(), receiver.fileno()]
            numbers = map(str, (*ends, mbps, seconds, period, int(random_sources)))
            command = [sys.executable, "-I", __file__, copy.hex(), *numbers]
            self._child = self.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, pass_fds=ends))
        self.callback(self._child.kill)

    def result(self):
        """Mbit/s of whole frames that arrived at the target."""
        return float(self._child.communicate()[0])


def _flood(copy, sender, receiver, mbps, seconds, period, random_sources):
    sender.setblocking(False)
    start, sent, received = time.monotonic(), 0, 0
    while (now := time.monotonic() - start) < seconds + 0.1:
        due = (now // period + 1) * period
        while now < seconds and sent * 8 < mbps * 1e6 * due:
            with suppress(OSError):  # a shaper's queue is full
                sender.send(copy[:6] + b"\x02" + os.urandom(5) + copy[12:] if random_sources else copy)
            sent += len(copy)
        while select.select([receiver], [], [], max(0, start + due - time.monotonic()))[0]:
            received += len(receiver.recv(2000))
    return received * 8 / seconds / 1e6


if __name__ == "__main__":
    sockets = (socket.socket(fileno=int(end)) for end in sys.argv[2:4])
    print(_flood(bytes.fromhex(sys.argv[1]), *sockets, *map(float, sys.argv[4:])))
