"""OpenFlow's description of a port, as the inventory takes it."""

from typing import Any

from ryu_vne.controller.framework import ofp
from ryu_vne.inventory.switch import PortInfo
from ryu_vne.model.words import printable

_OUT_OF_USE = ofp.OFPPC_PORT_DOWN | ofp.OFPPC_NO_RECV | ofp.OFPPC_NO_FWD
_UNKNOWN_SPEED = 2**32 - 1
# In kbit/s, for the lowest bits of a port's current features.
_RATES = (10**4, 10**4, 10**5, 10**5, 10**6, 10**6, 10**7, 4 * 10**7, 10**8, 10**9)


def is_physical(port: Any) -> bool:
    return bool(0 < port.port_no <= ofp.OFPP_MAX)


def is_live(port: Any) -> bool:
    return bool(port.state & ofp.OFPPS_LIVE)


def port_info(port: Any, tells_liveness: bool) -> PortInfo:
    """Many switches never set the live bit, so its absence counts only on one that has set it on some port."""
    up = not (port.state & ofp.OFPPS_LINK_DOWN or port.config & _OUT_OF_USE) and (is_live(port) or not tells_liveness)
    speed = port.curr_speed
    if speed in (0, _UNKNOWN_SPEED):
        speed = max((rate for bit, rate in enumerate(_RATES) if port.curr >> bit & 1), default=0)
    return PortInfo(up, speed, printable(port.name.partition(b"\0")[0].decode(errors="replace")), port.hw_addr)
