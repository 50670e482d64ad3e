"""OpenFlow flows, meters and groups as plain, comparable data."""

from collections.abc import Hashable
from enum import IntEnum
from typing import Literal, NamedTuple

from ryu_vne.model.lan import mac_text

# OpenFlow 1.3 reserved port numbers.
IN_PORT = 0xFFFFFFF8
CONTROLLER_PORT = 0xFFFFFFFD

# The burst of a meter on a switch that chooses its own.
ANY_BURST = -1

# How many of the parts that recur from rule to rule are kept, to be shared: about every VLAN on 16 ports.
RECURRING = 65_536

# What marks a flow as ours.
COOKIE = int.from_bytes(b"ryu-vne\0", "big")


class Priority(IntEnum):
    """In table 0."""

    MUTE = 42_000
    SEGMENT_PROBE = 41_000
    TAGGED = 40_000
    UNTAGGED = 39_000
    ACCESS_DROP = 38_000
    PROBE = 37_000
    # Above the table-miss entry, which another app may own.
    DROP = 1


class Action(NamedTuple):
    """An action or instruction. `other` stands for anything read from a switch that we would never write."""

    kind: Literal[
        "meter", "push_vlan", "pop_vlan", "set_vlan", "set_pcp", "output", "group", "write_metadata", "goto", "other"
    ]
    value: int | None = None
    mask: int | None = None

    def __str__(self) -> str:
        if self.mask is not None:
            return f"{self.kind}:{self.value:#x}/{self.mask:#x}"
        value = {IN_PORT: "in_port", CONTROLLER_PORT: "controller", None: ""}.get(self.value, str(self.value))
        return f"{self.kind}:{value}" if value else self.kind


class Field(NamedTuple):
    name: Literal["eth_dst", "eth_src", "metadata", "vlan_pcp", "vlan_vid"]
    value: int
    mask: int | None = None

    def __str__(self) -> str:
        show = mac_text if self.name.startswith("eth") else hex
        return f"{self.name}={'/'.join(show(part) for part in self[1:] if part is not None)}"


class Match(NamedTuple):
    """`fields` has the rarer ones, sorted by name. `foreign` holds a match that we would never write, to delete it."""

    in_port: int | None = None
    vlan: int | None = None
    untagged_lldp: bool = False
    foreign: bytes = b""
    fields: tuple[Field, ...] = ()

    def __str__(self) -> str:
        fields = [f"{name}={value}" for name, value in (("in_port", self.in_port), ("vlan", self.vlan)) if value]
        if self.untagged_lldp:
            fields.append("untagged LLDP")
        if self.foreign:
            fields.append(f"match={self.foreign.hex()}")
        return ",".join([*fields, *map(str, self.fields)]) or "any"


class Flow(NamedTuple):
    priority: int
    match: Match
    actions: tuple[Action, ...] = ()
    table: int = 0

    @property
    def key(self) -> Hashable:
        return self.table, self.priority, self.match

    @property
    def is_ingress(self) -> bool:
        """Whether it lets an endpoint's frames in."""
        from_endpoint = self.table == 0 and not self.match.fields and bool(self.actions)
        return from_endpoint and (self.actions[0].kind == "meter" or self.actions[-1].kind == "goto")

    def __str__(self) -> str:
        table = f"table={self.table} " if self.table else ""
        return f"flow {table}priority={self.priority} {self.match} -> {_listed(self.actions)}"


class Meter(NamedTuple):
    """Drops above `rate` kbit/s, after a burst of `burst` kbit. A rate of 0 is a meter we would never write."""

    id: int
    rate: int
    burst: int

    @property
    def key(self) -> Hashable:
        return "meter", self.id

    def __str__(self) -> str:
        return f"meter {self.id} rate={self.rate}kbit/s burst={self.burst}kbit"


class Bucket(NamedTuple):
    watch_port: int
    actions: tuple[Action, ...]


class Group(NamedTuple):
    """Fast failover: the first bucket whose port is live. With no buckets, a group we would never write."""

    id: int
    buckets: tuple[Bucket, ...]

    @property
    def key(self) -> Hashable:
        return "group", self.id

    def __str__(self) -> str:
        buckets = "; ".join(f"if port {bucket.watch_port} is up: {_listed(bucket.actions)}" for bucket in self.buckets)
        return f"group {self.id} {buckets}"


Rule = Flow | Meter | Group
# One switch's rules, by what identifies each on the switch.
Table = dict[Hashable, Rule]
# Several switches' rules, by dpid.
Tables = dict[int, Table]


def _listed(actions: tuple[Action, ...]) -> str:
    return ",".join(map(str, actions)) or "drop"
