"""Notes on what is read as it was written, but may not be what was meant."""

import re
from collections.abc import Mapping
from typing import Any

from ryu_vne.formats.native.schema import RequestLinkFields, SubstrateLinkFields, SubstrateNodeFields, folded
from ryu_vne.formats.text.amounts import split_unit
from ryu_vne.formats.text.messages import Notify, listed

# Read as Mbit/s this is a terabit, and read as bit/s a megabit.
_SUSPECT_BANDWIDTH = 10**6
_NUMBERED = re.compile(r"([^\W\d_]*)[-_ ]?([0-9]{1,15})")
_SWITCH = ("s", "sw", "switch")


class Remarks:
    def __init__(self) -> None:
        self.highest_bandwidth = 0
        self.dpids_by_place: dict[str, int] = {}

    def add_switch(self, node: SubstrateNodeFields, place: int) -> None:
        if node.dpid is None:
            self.dpids_by_place[node.id] = place
        for port in node.access_ports or ():
            self.highest_bandwidth = max(self.highest_bandwidth, (port.bandwidth or 0) // 1000)

    def add_link(self, link: SubstrateLinkFields | RequestLinkFields, typed: Mapping[Any, Any]) -> None:
        if link.bandwidth and link.bandwidth > self.highest_bandwidth:
            _, unit = split_unit(next(value for key, value in typed.items() if folded(key) == "bandwidth"))
            if not unit:
                self.highest_bandwidth = int(link.bandwidth)

    def tell(self, notify: Notify) -> None:
        if (typed := self.highest_bandwidth) >= _SUSPECT_BANDWIDTH:
            notify(f"{typed} Mbit/s looks like a bandwidth in bit/s; if it is, write '{typed} bit/s'")
        if unlike := self._dpids_unlike_names():
            notify(f"{listed(unlike, 4)}, by place in the list and not by name; for real switches, state each dpid")

    def _dpids_unlike_names(self) -> list[str]:
        """Mininet takes a switch's dpid from the number in its name, and so do people."""
        given = self.dpids_by_place
        numbered = {name: match for name in given if (match := _NUMBERED.fullmatch(name))}
        could_be_dpids = len({int(match[2]) for match in numbered.values()} - {0}) == len(given)
        return [
            f"{name} was given dpid {given[name]}"
            for name, match in numbered.items()
            if int(match[2]) != given[name] and (could_be_dpids or match[1].lower() in _SWITCH)
        ]
