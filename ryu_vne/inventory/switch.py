"""What a switch says of itself."""

from typing import NamedTuple


class PortInfo(NamedTuple):
    """`speed` is in kbit/s. A port with another `address`, its MAC, is another device under the same number."""

    up: bool
    speed: int
    name: str = ""
    address: str = ""


class SwitchInfo(NamedTuple):
    """`max_groups` counts those for fast failover. `max_flows` is the size of a table, where the switch tells it."""

    ports: dict[int, PortInfo]
    max_meter: int
    max_groups: int
    tables: int
    max_flows: int | None = None

    def is_up(self, number: int) -> bool:
        return number in self.ports and self.ports[number].up
