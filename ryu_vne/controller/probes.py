"""LLDP frames that only this controller can have made."""

import hmac
import secrets
import time
from struct import pack
from typing import NamedTuple

from ryu_vne.controller.encoding import ETH_LLDP
from ryu_vne.controller.framework import lldp
from ryu_vne.dataplane.pipeline import SEGMENT_PROBE_MAC
from ryu_vne.model.network import Port

# A captured frame is worthless after two of these.
KEY_SECONDS = 60
SOURCE_MAC, NEAREST_BRIDGE_MAC = 0x02564E450000, 0x0180C200000E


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
    """Packed here, as IEEE 802.1AB has it: Ryu would take half a second over all the ports of a large network."""
    port, to = probe.port, (SEGMENT_PROBE_MAC if probe.segment else NEAREST_BRIDGE_MAC).to_bytes(6, "big")
    chassis, number = f"dpid:{port.dpid:016x}".encode(), f"{port.number:010d}".encode()
    digest = hmac.new(key, to + chassis + number, "sha256").hexdigest()[:32].encode()
    fields = (
        (lldp.LLDP_TLV_CHASSIS_ID, bytes([lldp.ChassisID.SUB_LOCALLY_ASSIGNED]) + chassis),
        (lldp.LLDP_TLV_PORT_ID, bytes([lldp.PortID.SUB_LOCALLY_ASSIGNED]) + number),
        (lldp.LLDP_TLV_TTL, pack("!H", 10)),
        (lldp.LLDP_TLV_SYSTEM_DESCRIPTION, b"ryu-vne " + digest),
        (lldp.LLDP_TLV_END, b""),
    )
    body = b"".join(pack("!H", kind << 9 | len(value)) + value for kind, value in fields)
    return to + SOURCE_MAC.to_bytes(6, "big") + pack("!H", ETH_LLDP) + body
