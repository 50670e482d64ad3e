"""An OpenFlow 1.3 switch on a socket, with switchable habits.

It shares no code with the product, and forwards only probes. Layouts are those of the specification's section 7.
"""

import socket
import threading
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from struct import pack, unpack_from
from typing import NamedTuple

HELLO, ERROR, ECHO, FEATURES, PACKET_IN, PORT_STATUS, PACKET_OUT, FLOW_MOD, GROUP_MOD = 0, 1, 2, 5, 10, 12, 13, 14, 15
MULTIPART, BARRIER, ROLE, METER_MOD = 18, 20, 24, 29
FLOWS, PORT_COUNTS, GROUPS, GROUP_FEATURES, METER_COUNTS, METERS, METER_FEATURES, TABLES, PORTS = (
    1,
    4,
    7,
    8,
    9,
    10,
    11,
    12,
    13,
)
EQUAL, MASTER, SLAVE = 1, 2, 3
LINK_DOWN, LIVE, NO_FWD = 1, 4, 32
KBPS, PKTPS, BURST, STATS = 1, 2, 4, 8
IN_PORT, IN_PHY_PORT, METADATA, VLAN_VID = 0, 1, 2, 6
BAD_TYPE, BAD_MULTIPART, IS_SLAVE, STALE, UNKNOWN_METER, BAD_FLAGS = (1, 1), (1, 2), (1, 10), (11, 0), (12, 3), (12, 5)
INSTRUCTIONS, NEXT_TABLES, APPLY_ACTIONS, MATCH, APPLY_SETFIELD = 0, 2, 6, 8, 14
NOT_COUNTED = 2**64 - 1


class Oxm(NamedTuple):
    field: int
    value: bytes
    mask: bytes = b""

    def packed(self):
        return (
            pack("!HBB", 0x8000, self.field << 1 | bool(self.mask), len(self.value + self.mask))
            + self.value
            + self.mask
        )


@dataclass
class Habits:
    """The defaults keep to the specification, with every option. `spell` and `round` act on what is listed."""

    auxiliary_id: int = 0
    spell: object = list
    round: object = tuple
    filters_by_cookie: bool = True
    bands: int = 1 << 1
    meter_flags: int = KBPS | BURST | STATS
    group_types: int = 0b1111
    max_groups: int = 255
    # Entries, as (property, id), that the tables lack.
    lacking: frozenset = frozenset()
    metadata_bits: int = 64
    refused_listings: frozenset = frozenset()
    ignored_listings: frozenset = frozenset()
    barrier_first: bool = False
    counters: bool = True
    strict_deletes: bool = False
    roles: bool = True
    live: bool = True
    speed: int = 1_000_000
    flow_seconds: float = 0
    first_probe_seconds: float = 0
    address: int = 0


@dataclass(eq=False)
class ScriptedSwitch:
    """Ports 1 and 2 face hosts. `peers` maps each further one to a switch and a port.

    `changes` counts what it was sent, by message type.
    """

    dpid: int
    habits: Habits = field(default_factory=Habits)

    def __post_init__(self):
        self.peers, self.states, self.configs = {}, {}, {}
        self.flows, self.meters, self.groups = {}, {}, {}
        self.changes, self.role, self.generation = Counter(), EQUAL, 0
        self.listings = 0
        self.silent = self.connected = False
        self.line, self.packet_line = None, self
        self._sending, self._held = threading.Lock(), []

    def connect(self, port):
        self.line = socket.create_connection(("127.0.0.1", port))
        self.line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.address, self.connected = "{}:{}".format(*self.line.getsockname()), True
        self.send(HELLO, 0)
        threading.Thread(target=self._serve, args=[self.line], daemon=True).start()
        return self

    def close(self):
        with suppress(OSError, AttributeError):
            self.line.shutdown(socket.SHUT_RDWR)

    def cable(self, port, other, far_port):
        self.peers[port], other.peers[far_port] = (other, far_port), (self, port)

    def set_port(self, number, state=None, config=0):
        self.configs[number] = config
        if state is not None:
            self.states[number] = state
        self.send(PORT_STATUS, 0, pack("!B7x", 2) + self._port(number))

    def send(self, kind, xid, body=b""):
        with self._sending, suppress(OSError):
            self.line.sendall(pack("!BBHI", 4, kind, 8 + len(body), xid) + body)

    def packet_in(self, port, frame):
        if self.connected and self.role != SLAVE and not self.silent:
            match = _match([Oxm(IN_PORT, pack("!I", port))])
            self.packet_line.send(
                PACKET_IN, 0, pack("!IHBBQ", 2**32 - 1, len(frame), 1, 0, NOT_COUNTED) + match + b"\0\0" + frame
            )

    def _serve(self, line):
        with line, line.makefile("rb") as stream, suppress(OSError):
            while len(head := stream.read(8)) == 8:
                _, kind, length, xid = unpack_from("!BBHI", head)
                body = stream.read(length - 8)
                if not self.silent and (error := self._take(kind, xid, body)):
                    self.send(ERROR, xid, pack("!HH", *error) + (head + body)[:64])
        self.connected &= self.line is not line

    def _take(self, kind, xid, body):
        if kind in (PACKET_OUT, FLOW_MOD, GROUP_MOD, METER_MOD) and self.role == SLAVE:
            return IS_SLAVE
        self.changes[kind] += kind in (FLOW_MOD, GROUP_MOD, METER_MOD)
        handlers = {FLOW_MOD: self._flow_mod, GROUP_MOD: self._group_mod, METER_MOD: self._meter_mod}
        if kind in handlers:
            return handlers[kind](body)
        if kind in (MULTIPART, ROLE):
            return (self._list if kind == MULTIPART else self._role)(xid, body)
        if kind == FEATURES:
            self.send(kind + 1, xid, pack("!QIBB2xII", self.dpid, 0, 8, self.habits.auxiliary_id, 0b1111, 0))
        elif kind in (ECHO, BARRIER):
            self.send(kind + 1, xid, body)
            time.sleep(0.02 if self._held else 0)
            while self._held:
                self.send(*self._held.pop(0))
        elif kind == PACKET_OUT and (port := unpack_from("!I", body, 20)[0]) in self.peers:
            time.sleep(self.habits.first_probe_seconds)
            self.habits.first_probe_seconds = 0
            other, far_port = self.peers[port]
            other.packet_in(far_port, body[16 + unpack_from("!H", body, 8)[0] :])
        return None

    def _role(self, xid, body):
        role, generation = unpack_from("!I4xQ", body)
        if not self.habits.roles or (role in (MASTER, SLAVE) and generation < self.generation):
            return STALE if self.habits.roles else BAD_TYPE
        self.role, self.generation = role or self.role, max(self.generation, generation)
        return self.send(ROLE + 1, xid, pack("!I4xQ", self.role, self.generation))

    def _flow_mod(self, body):
        time.sleep(self.habits.flow_seconds)
        cookie, table, command, priority, length = unpack_from("!Q8xBB4xH18xH", body)
        fields = _fields(body[44 : 40 + length])
        # However it was spelled for us, it is the same match to the switch.
        spelled = (key for key in self.flows if key[:2] == (table, priority) and fields == self.habits.spell(key[2]))
        key = next(spelled, (table, priority, tuple(fields)))
        if command == 0:
            self.flows[key] = cookie, body[40 + (length + 7) // 8 * 8 :]
        else:
            self.flows.pop(key, None)

    def _group_mod(self, body):
        command, number = unpack_from("!H2xI", body)
        self.groups[number] = body[2:]
        if command == 2:
            del self.groups[number]

    def _meter_mod(self, body):
        command, flags, number = unpack_from("!HHI", body)
        if command == 2:
            return UNKNOWN_METER if not self.meters.pop(number, None) and self.habits.strict_deletes else None
        if flags & ~self.habits.meter_flags:
            return BAD_FLAGS
        self.meters[number] = flags, *self.habits.round(unpack_from("!II", body, 12))
        return None

    def _list(self, xid, body):
        [kind] = unpack_from("!H", body)
        self.listings += kind == FLOWS
        if kind in self.habits.refused_listings:
            return BAD_MULTIPART
        if kind not in self.habits.ignored_listings:
            # One record in each part.
            parts = list(self._records(kind, body[8:])) or [b""]
            for place, part in enumerate(parts, 1):
                reply = MULTIPART + 1, xid, pack("!HH4x", kind, place < len(parts)) + part
                self._held.append(reply) if self.habits.barrier_first and kind != PORTS else self.send(*reply)
        return None

    def _records(self, kind, request):
        habits, count = self.habits, 0 if self.habits.counters else NOT_COUNTED
        if kind == FLOWS:
            wanted, mask = unpack_from("!QQ", request, 16)
            for (table, priority, fields), (cookie, instructions) in list(self.flows.items()):
                if cookie & mask == wanted & mask or not habits.filters_by_cookie:
                    rest = _match(habits.spell(fields)) + instructions
                    yield pack("!HB9xH10xQQQ", 48 + len(rest), table, priority, cookie, count, count) + rest
        for number, (flags, rate, burst) in list(self.meters.items()) if kind in (METERS, METER_COUNTS) else ():
            if unpack_from("!I", request)[0] in (number, 2**32 - 1):
                config = pack("!HHIHHII4x", 24, flags, number, 1, 16, rate, burst)
                yield config if kind == METERS else pack("!IH6xIQQIIQQ", number, 56, 1, count, count, 0, 0, 0, 0)
        yield from (pack("!H", 2 + len(group)) + group for group in list(self.groups.values()) if kind == GROUPS)
        for number in (1, 2, *self.peers) if kind in (PORTS, PORT_COUNTS) else ():
            yield self._port(number) if kind == PORTS else pack("!I4x12Q8x", number, *[count] * 12)
        if kind == METER_FEATURES:
            yield pack("!IIIBB2x", 256, habits.bands, habits.meter_flags, 1, 0)
        if kind == GROUP_FEATURES:
            yield pack("!II4I4I", habits.group_types, 0, 255, 255, 255, habits.max_groups, *[2**32 - 1] * 4)
        yield from (self._table(number) for number in range(8) if kind == TABLES)

    def _port(self, number):
        habits = self.habits
        address, name = pack("!BBHH", 2, habits.address, self.dpid % 2**16, number), f"ge{number}\0junk".encode()
        state = self.states.get(number, LIVE * habits.live)
        # The current features say 100 Mbit/s.
        return pack(
            "!I4x6s2x16sIII12xII", number, address, name, self.configs.get(number, 0), state, 1 << 3, habits.speed, 0
        )

    def _table(self, number):
        def listed(kind, ids, packed):
            content = b"".join(packed(each) for each in ids if (kind, each) not in self.habits.lacking)
            return pack("!HH", kind, 4 + len(content)) + content + bytes(-(4 + len(content)) % 8)

        properties = [listed(NEXT_TABLES, range(number + 1, 8), lambda table: bytes([table]))]
        properties += [listed(kind, range(28), lambda id: pack("!HH", id, 4)) for kind in (INSTRUCTIONS, APPLY_ACTIONS)]
        properties += [
            listed(kind, range(40), lambda id: pack("!HBB", 0x8000, id << 1, 4)) for kind in (MATCH, APPLY_SETFIELD)
        ]
        rest, bits = b"".join(properties), (1 << self.habits.metadata_bits) - 1
        return pack("!HB37xQQII", 64 + len(rest), number, bits, bits, 0, 4096) + rest


def _match(fields):
    content = b"".join(each.packed() for each in fields)
    return pack("!HH", 1, 4 + len(content)) + content + bytes(-(4 + len(content)) % 8)


def _fields(content):
    fields = []
    while content:
        code, length = content[2:4]
        size = length >> (code & 1)
        fields.append(Oxm(code >> 1, content[4 : 4 + size], content[4 + size : 4 + length]))
        content = content[4 + length :]
    return fields
