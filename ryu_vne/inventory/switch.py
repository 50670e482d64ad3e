"""What a switch says of itself."""

from typing import NamedTuple


class PortInfo(NamedTuple):
    """`speed` is in kbit/s. A port with another `address`, its MAC, is another device under the same number."""

    up: bool
    speed: int
    name: str = ""
    address: str = ""


class SwitchInfo(NamedTuple):
    ports: dict[int, PortInfo]
    max_meter: int
    fast_failover: bool
    tables: int

    def is_up(self, number: int) -> bool:
        return number in self.ports and self.ports[number].up
