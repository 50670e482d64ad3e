"""The Open vSwitch bridge that tags guests' frames for an access port, and the commands that change it.

A guest's frames pass a veth pair, whose near end is shaped. What is attached is recorded on the far end, in Open
vSwitch's database, so no other state is kept.
"""

import json
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from itertools import chain, count
from typing import Any

from ryu_vne.attachment.endpoints import Endpoint, Guest
from ryu_vne.attachment.shaping import root_kind, shaping
from ryu_vne.model import InputError

Command = list[str]

VLAN_PRESENT = 0x1000
# Above the numbers that Open vSwitch gives out by itself.
FIRST_PORT, LAST_PORT = 32_768, 65_279
_MARK = "ryu-vne-node"


@dataclass(frozen=True)
class Plug:
    """An endpoint behind `uplink`, for the network namespace at the path `netns`, or else for a VM's `tap`."""

    endpoint: Endpoint
    uplink: str
    netns: str | None = None
    tap: str | None = None
    mac: str | None = None

    @property
    def name(self) -> str:
        """Of the bridge's end of its veth pair."""
        return "vne" + _digest(*self.endpoint.guest, self.endpoint.peer, self.endpoint.index)


@dataclass
class Script:
    """Commands, in the order in which they must run. `devices` are the guests' interfaces, by plug's name."""

    clearing: list[Command] = field(default_factory=list)
    making: list[Command] = field(default_factory=list)
    database: list[Command] = field(default_factory=list)
    opening: list[Command] = field(default_factory=list)
    devices: dict[str, str] = field(default_factory=dict)

    def commands(self) -> list[Command]:
        return [*self.clearing, *self.making, *_transaction(self.database), *self.opening]


class Bridge:
    """As it is when this is made; use one for one change. `read` runs a command that changes nothing."""

    def __init__(self, name: str, read: Callable[[Command], str], *, userspace: bool = False) -> None:
        self._name, self._read = name, read
        tables = ("Bridge", "name,fail_mode,datapath_type"), ("Interface", "name,ofport,ofport_request,external_ids")
        listing = (["--", f"--columns={columns}", "list", table] for table, columns in tables)
        lines = read(["ovs-vsctl", "--format=json", *chain(*listing)])
        bridges, interfaces = (json.loads(line)["data"] for line in lines.splitlines())
        own = next((row for row in bridges if row[0] == name), None)
        if own and own[1] != "secure":
            raise InputError(
                f"bridge {name} is not in secure fail mode, so it would flood tenants' frames; use another"
            )
        self._exists, self._userspace = bool(own), own[2] == "netdev" if own else userspace
        ports = set(read(["ovs-vsctl", "list-ifaces", name]).split()) if own else set()
        rows = [row for row in interfaces if row[0] in ports]
        self._numbers = {row[0]: next((n for n in (row[2], row[1]) if isinstance(n, int)), -1) for row in rows}
        self._records: dict[str, dict[str, str]] = {row[0]: dict(row[3][1]) for row in rows if _MARK in dict(row[3][1])}
        self._devices = {link["ifname"]: link for link in self._list("ip", "address")}
        self._guest_devices: dict[str, set[str]] = {}

    def guests(self) -> set[Guest]:
        return {_guest(record) for record in self._records.values()}

    def script(self, guests: Collection[Guest], plugs: Sequence[Plug], prefix: str = "vne") -> Script:
        """Give `guests` exactly these plugs. New interfaces in a namespace are named `prefix` and a number."""
        script, wanted = Script(), {plug.name: plug for plug in plugs}
        if plugs and not self._exists:
            datapath = ["datapath_type=netdev"] if self._userspace else []
            script.database += [["add-br", self._name], ["set", "Bridge", self._name, "fail_mode=secure", *datapath]]
        # A guest that was never detached must not sit on a VLAN that has since gone to another network.
        claimed = {(plug.uplink, str(plug.endpoint.vlan)) for plug in plugs}
        whole = {plug.uplink for plug in plugs if plug.endpoint.vlan is None}
        for name, record in list(self._records.items()):
            place = record["uplink"], record["vlan"]
            is_stale = place in claimed or place[0] in whole or (place[1] == "None" and place[0] in dict(claimed))
            if not self._still_serves(name, wanted[name]) if name in wanted else (_guest(record) in guests or is_stale):
                self._unplug(script, name)
        for plug in plugs:
            self._plug(script, plug, prefix)
        return script

    def _still_serves(self, name: str, plug: Plug) -> bool:
        record = self._records[name]
        return name in self._devices and (record["netns"], record["tap"]) == (plug.netns or "", plug.tap or "")

    def _unplug(self, script: Script, name: str) -> None:
        record = self._records.pop(name)
        ports = [name, *([_near_end(name), record["tap"]] if record["tap"] else [])]
        removal = [["--if-exists", "del-port", self._name, port] for port in ports]
        script.clearing += [self._ofctl("del-flows", f"cookie={_cookie(name)}/-1"), *_transaction(removal)]
        if record["tap"]:
            query = ["ovs-vsctl", "--bare", "--columns=_uuid", "find", "QoS", f"external_ids:ryu-vne={name}"]
            # Only once its port has gone: the database refuses both in one transaction.
            script.clearing += _transaction([["destroy", "QoS", row] for row in self._read(query).split()])
        if self._devices.pop(name, None):
            script.clearing.append(["ip", "link", "delete", name])
        for port in ports:
            self._numbers.pop(port, None)

    def _plug(self, script: Script, plug: Plug, prefix: str) -> None:
        name, endpoint, was = plug.name, plug.endpoint, self._records.get(plug.name)
        inside = ["nsenter", f"--net={plug.netns}"] if plug.netns else []
        near = was["device"] if was else self._free_device(plug.netns, prefix) if plug.netns else _near_end(name)
        script.devices[name] = plug.tap or near
        if not was:
            self._make_pair(script, plug, near, inside)
        if plug.uplink not in self._numbers:
            self._check_uplink(plug.uplink)
            script.making.append(["ip", "link", "set", "dev", plug.uplink, "up"])
            self._add_port(script, plug.uplink)
        record = {
            _MARK: endpoint.guest.node,
            "tenant": endpoint.guest.tenant,
            "network": endpoint.guest.network,
            **{"netns": plug.netns or "", "tap": plug.tap or "", "device": near},
            **{"uplink": plug.uplink, "vlan": str(endpoint.vlan), "lanes": _digest(*endpoint.lanes)},
        }
        if record != was:
            settings = (f"external_ids:{key}={json.dumps(value, ensure_ascii=False)}" for key, value in record.items())
            script.database.append(["set", "Interface", name, *settings])
        if was and (was["uplink"], was["vlan"]) != (record["uplink"], record["vlan"]):
            script.clearing.append(self._ofctl("del-flows", f"cookie={_cookie(name)}/-1"))
        kind = self._list(*inside, "tc", "qdisc", "show", "dev", near, "root")[0]["kind"] if was else "noqueue"
        if not (was and kind == root_kind(endpoint.lanes) == "htb" and was["lanes"] == record["lanes"]):
            stays = kind == "noqueue" or kind == root_kind(endpoint.lanes) == "tbf"
            lines = [*([] if stays else [f"qdisc delete dev {near} root"]), *shaping(near, endpoint.lanes)]
            script.opening += [[*inside, "tc", *line.split()] for line in lines]
        script.opening += [self._ofctl("add-flow", f"cookie={_cookie(name)},{flow}") for flow in self._flows(plug)]

    def _make_pair(self, script: Script, plug: Plug, near: str, inside: Command) -> None:
        name = plug.name
        placing = [*(["address", plug.mac] if plug.mac else []), *(["netns", plug.netns] if plug.netns else [])]
        if name in self._devices:  # left by a run that failed halfway
            script.clearing.append(["ip", "link", "delete", name])
        mtu = ["mtu", str(self._devices[plug.uplink]["mtu"])] if plug.uplink in self._devices else []
        script.making.append(["ip", "link", "add", name, *mtu, "type", "veth", "peer", "name", near, *mtu, *placing])
        for device in (name,) if plug.netns else (name, near):
            # The hypervisor itself must not speak on a tenant's network.
            script.making.append(["ip", "link", "set", device, "arp", "off", "addrgenmode", "none"])
        script.making += [["ip", "link", "set", name, "up"], [*inside, "ip", "link", "set", near, "up"]]
        if self._userspace and plug.netns:
            # The userspace datapath does not finish checksums that the sender left to the device.
            script.making.append([*inside, "ethtool", "-K", near, "tx", "off"])
        self._add_port(script, name)
        if plug.tap:
            if plug.tap not in self._devices or plug.tap in self._numbers:
                raise InputError(
                    f"tap {plug.tap} {'is attached already' if plug.tap in self._numbers else 'does not exist'}"
                )
            self._add_port(script, plug.tap)
            self._add_port(script, near)
            # Or Open vSwitch would take the shaper off.
            script.database.append(
                [f"--id=@{name}", "create", "QoS", "type=linux-noop", f"external_ids:ryu-vne={name}"]
            )
            script.database.append(["set", "Port", near, f"qos=@{name}"])

    def _flows(self, plug: Plug) -> Iterator[str]:
        own, uplink, vlan = self._numbers[plug.name], self._numbers[plug.uplink], plug.endpoint.vlan
        guest = self._numbers[plug.tap] if plug.tap else own
        if plug.tap:
            yield f"in_port={guest},actions=output:{self._numbers[_near_end(plug.name)]}"
        if vlan is None:
            yield f"in_port={own},actions=output:{uplink}"
            yield f"in_port={uplink},actions=output:{guest}"
        else:
            yield f"in_port={own},actions=push_vlan:0x8100,set_field:{VLAN_PRESENT | vlan}->vlan_vid,output:{uplink}"
            yield f"in_port={uplink},dl_vlan={vlan},actions=pop_vlan,output:{guest}"

    def _add_port(self, script: Script, device: str) -> None:
        taken = set(self._numbers.values())
        number = next((number for number in range(FIRST_PORT, LAST_PORT + 1) if number not in taken), None)
        if number is None:
            raise InputError(f"bridge {self._name} has no port number left")
        self._numbers[device] = number
        script.database += [["add-port", self._name, device], ["set", "Interface", device, f"ofport_request={number}"]]

    def _check_uplink(self, device: str) -> None:
        if device not in self._devices:
            raise InputError(f"uplink {device} does not exist")
        for address in self._devices[device]["addr_info"]:
            if address["scope"] == "global":
                raise InputError(f"uplink {device} has the address {address['local']}, which a bridge would cut off")

    def _free_device(self, netns: str, prefix: str) -> str:
        if netns not in self._guest_devices:
            self._guest_devices[netns] = {
                link["ifname"] for link in self._list("nsenter", f"--net={netns}", "ip", "link")
            }
        taken = self._guest_devices[netns]
        taken.add(name := next(name for number in count() if (name := f"{prefix}{number}") not in taken))
        return name

    def _list(self, *command: str) -> list[dict[str, Any]]:
        program = 2 if command[0] == "nsenter" else 0
        return json.loads(self._read([*command[: program + 1], "-json", *command[program + 1 :]]))

    def _ofctl(self, verb: str, flow: str) -> Command:
        return ["ovs-ofctl", "-O", "OpenFlow13", verb, self._name, flow]


def checked_device(flag: str, name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9_][A-Za-z0-9_.-]{0,14}", name):
        raise InputError(f"{flag} must be a device's name, of up to 15 letters, digits and _ . -, not {name!r}")
    return name


def _guest(record: dict[str, str]) -> Guest:
    return Guest(record["tenant"], record["network"], record[_MARK])


def _near_end(name: str) -> str:
    return f"{name}s"


def _cookie(name: str) -> str:
    return f"0x{name.removeprefix('vne')}"


def _digest(*parts: object) -> str:
    return sha256(json.dumps(parts).encode()).hexdigest()[:11]


def _transaction(commands: list[Command]) -> list[Command]:
    return [["ovs-vsctl", *chain.from_iterable(["--", *command] for command in commands)]] if commands else []
