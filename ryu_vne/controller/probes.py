"""LLDP frames that only this controller can have made."""

import hmac
import secrets
import time
from typing import NamedTuple

from ryu_vne.controller.encoding import ETH_LLDP
from ryu_vne.controller.framework import ethernet, lldp, packet
from ryu_vne.dataplane.pipeline import SEGMENT_PROBE_MAC
from ryu_vne.model.lan import mac_text
from ryu_vne.model.network import Port

# A captured frame is worthless after two of these.
KEY_SECONDS = 60
SOURCE_MAC = "02:56:4e:45:00:00"


class Probe(NamedTuple):
    """A link probe has LLDP's own address. A `segment` probe has one that bridges pass, and never makes a link."""

    port: Port
    segment: bool = False


class Probes:
    """Each frame carries a digest of its port under a secret key.

    A frame that comes back is looked up among those sent, so nothing that a tenant sends is ever parsed.
    """

    def __init__(self) -> None:
        self._origins: dict[bytes, Probe] = {}
        self._length = 0
        self._renew()

    def frame(self, probe: Probe) -> bytes:
        if time.monotonic() > self._expires:
            self._renew()
        if probe not in self._frames:
            frame = self._frames[probe] = _build(probe, self._key)
            self._origins[frame], self._length = probe, len(frame)
        return self._frames[probe]

    def origin(self, data: bytes) -> Probe | None:
        """The probe that `data` is, if it is one of ours."""
        frame = bytes(data[: self._length])
        return self._origins.get(frame) or self._former.get(frame)

    def _renew(self) -> None:
        self._key = secrets.token_bytes(32)
        self._expires = time.monotonic() + KEY_SECONDS
        self._frames: dict[Probe, bytes] = {}
        self._former, self._origins = self._origins, {}


def _build(probe: Probe, key: bytes) -> bytes:
    port, to = probe.port, mac_text(SEGMENT_PROBE_MAC) if probe.segment else lldp.LLDP_MAC_NEAREST_BRIDGE
    chassis, number = f"dpid:{port.dpid:016x}".encode(), f"{port.number:010d}".encode()
    digest = hmac.new(key, to.encode() + chassis + number, "sha256").hexdigest()[:32].encode()
    fields = (
        lldp.ChassisID(subtype=lldp.ChassisID.SUB_LOCALLY_ASSIGNED, chassis_id=chassis),
        lldp.PortID(subtype=lldp.PortID.SUB_LOCALLY_ASSIGNED, port_id=number),
        lldp.TTL(ttl=10),
        lldp.SystemDescription(system_description=b"ryu-vne " + digest),
        lldp.End(),
    )
    frame = packet.Packet()
    frame.add_protocol(ethernet.ethernet(to, SOURCE_MAC, ETH_LLDP))
    frame.add_protocol(lldp.lldp(fields))
    frame.serialize()
    return bytes(frame.data)
