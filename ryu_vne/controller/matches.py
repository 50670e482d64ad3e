"""A match as a switch lists it. Switches spell one match in many ways, and all must compare equal."""

from functools import lru_cache
from typing import Any

from ryu_vne.controller.encoding import ETH_LLDP
from ryu_vne.controller.framework import ofp
from ryu_vne.dataplane.rules import RECURRING, Field, Match, port_and_vlan

# The fields that we write, each with the bits that it has.
_FIELDS: dict[int, tuple[Any, int]] = {
    ofp.OXM_OF_IN_PORT >> 9: ("in_port", 32),
    ofp.OXM_OF_IN_PHY_PORT >> 9: ("in_phy_port", 32),
    ofp.OXM_OF_METADATA >> 9: ("metadata", 64),
    ofp.OXM_OF_ETH_DST >> 9: ("eth_dst", 48),
    ofp.OXM_OF_ETH_SRC >> 9: ("eth_src", 48),
    ofp.OXM_OF_ETH_TYPE >> 9: ("eth_type", 16),
    ofp.OXM_OF_VLAN_VID >> 9: ("vlan_vid", 13),
    ofp.OXM_OF_VLAN_PCP >> 9: ("vlan_pcp", 3),
}
_HAS_MASK = 1 << 8
_VLAN_BITS = 0xFFF
# A LAN's matches differ, but are made of few fields.
_field = lru_cache(maxsize=4096)(Field)


# The same matches recur from switch to switch.
@lru_cache(maxsize=RECURRING)
def read_match(raw: bytes, length: int) -> Match:
    fields: dict[str, Field] = {}
    offset = 4
    while offset < length:
        header = int.from_bytes(raw[offset : offset + 4], "big")
        start, offset = offset + 4, offset + 4 + (header & 0xFF)
        middle = (start + offset) // 2 if header & _HAS_MASK else offset
        mask = int.from_bytes(raw[middle:offset], "big") if header & _HAS_MASK else -1
        if not mask:
            continue
        if header >> 9 not in _FIELDS:
            return Match(foreign=raw)
        name, bits = _FIELDS[header >> 9]
        mask &= (whole := (1 << bits) - 1)
        fields[name] = _field(name, int.from_bytes(raw[start:middle], "big") & mask, None if mask == whole else mask)
    return _as_we_write_it(fields) or Match(foreign=raw)


def _as_we_write_it(fields: dict[str, Field]) -> Match | None:
    port, physical, kind = (fields.pop(name, None) for name in ("in_port", "in_phy_port", "eth_type"))
    if (port and port.mask) or (physical and (not port or physical[1:] != port[1:])):
        return None
    vlan, is_untagged = None, False
    if tag := fields.get("vlan_vid"):
        # An id other than 0 implies a tag, whether or not the switch says so.
        if tag.value & _VLAN_BITS and tag.mask in (None, _VLAN_BITS):
            vlan = fields.pop("vlan_vid").value & _VLAN_BITS
        elif not tag.value and (tag.mask is None or tag.mask & ofp.OFPVID_PRESENT):
            is_untagged = bool(fields.pop("vlan_vid"))
        elif tag.mask is None:
            return None
    if is_untagged != bool(kind) or (kind and kind[1:] != (ETH_LLDP, None)):
        return None
    if port and not (fields or is_untagged):
        return port_and_vlan(port.value, vlan)
    return Match(port.value if port else None, vlan, is_untagged, fields=tuple(fields[name] for name in sorted(fields)))
