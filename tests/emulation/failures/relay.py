"""Stands in one switch's OpenFlow session, to count the changes sent to it, or to make it slow or silent."""

import socket
import struct
import time
from contextlib import contextmanager, suppress
from threading import Lock, Thread

from ryu_vne.lab.controller import LOOPBACK
from ryu_vne.lab.processes import wait_until

# OpenFlow 1.3 message types: echo request and reply; flow, group and meter modification.
ECHOES = (2, 3)
CHANGES = (14, 15, 29)
MULTIPART_REPLY = 19
METER_FEATURES = 11


class Relay:
    """`changes` counts the flow, group and meter modifications that the controller has sent.

    The switch takes `seconds_per_change` over each, and reads nothing else meanwhile.
    """

    def __init__(self, lab, switch_id, *, hide_meters=False):
        self.changes = self.seconds_per_change = 0
        self._lab, self._switch_id, self._hide_meters = lab, switch_id, hide_meters
        self._lock = Lock()
        self._held = None
        self._passing = ()

    def __enter__(self):
        self._listener = self._lab.fabric.namespace.socket()
        self._listener.bind((LOOPBACK, 0))
        self._listener.listen()
        self._acceptor = Thread(target=self._accept, daemon=True)
        self._acceptor.start()
        return self

    def __exit__(self, *_error):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._acceptor.join()
        self._listener.close()

    def connect(self):
        """Point the switch here, at first or after `disconnect`."""
        self._lab.fabric.connect([f"tcp:{LOOPBACK}:{self._listener.getsockname()[1]}"], [self._switch_id])

    @contextmanager
    def stalled(self, *, echoes=True):
        """The switch gets its messages only afterwards. With `echoes` it keeps the session alive meanwhile."""
        with self._lock:
            self._held, self._passing = [], ECHOES if echoes else ()
        try:
            yield
        finally:
            with self._lock:
                for switch, message in self._held:
                    with suppress(OSError):  # that session has ended
                        switch.sendall(message)
                self._held = None

    def wait_for_held_change(self):
        wait_until(lambda: any(message[1] in CHANGES for _, message in self._held), f"a rule for {self._switch_id}")

    def _accept(self):
        with suppress(OSError):
            while True:
                switch, _ = self._listener.accept()
                Thread(target=self._serve, args=(switch, self._lab.fabric.namespace.socket()), daemon=True).start()

    def _serve(self, switch, controller):
        with switch, controller, suppress(OSError):
            controller.connect((LOOPBACK, self._lab.controllers[0].openflow_port))
            for end in (switch, controller):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            upward = Thread(target=_pump, args=(switch, controller, self._to_controller), daemon=True)
            upward.start()
            _pump(controller, switch, self._to_switch)
            upward.join()

    def _to_switch(self, switch, message):
        if self.seconds_per_change and message[1] in CHANGES:
            time.sleep(self.seconds_per_change)
        with self._lock:
            self.changes += message[1] in CHANGES
            if self._held is None or message[1] in self._passing:
                switch.sendall(message)
            else:
                self._held.append((switch, message))

    def _to_controller(self, controller, message):
        if self._hide_meters and message[1] == MULTIPART_REPLY and message[8:10] == struct.pack("!H", METER_FEATURES):
            message = message[:16].ljust(len(message), b"\0")
        controller.sendall(message)


def _pump(source, target, deliver):
    with suppress(OSError), source.makefile("rb") as stream:
        while len(header := stream.read(8)) == 8:
            deliver(target, header + stream.read(int.from_bytes(header[2:4], "big") - 8))
    with suppress(OSError):
        target.shutdown(socket.SHUT_RDWR)
