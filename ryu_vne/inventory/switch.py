"""What a switch says of itself."""

from typing import NamedTuple


class PortInfo(NamedTuple):
    """`speed` is in kbit/s. A port with another `address`, its MAC, is another device under the same number."""

    up: bool
    speed: int
    name: str = ""
    address: str = ""


class SwitchInfo(NamedTuple):
    """`max_groups` counts those for fast failover, and `tables` those, from the first, that a LAN can use.

    `max_flows` is the size of a table, where the switch tells it. `lacks` says what else it lacks and what follows from
    that, each as the end of a sentence.
    """

    ports: dict[int, PortInfo]
    max_meter: int
    max_groups: int
    tables: int
    max_flows: int | None = None
    swaps_vlans: bool = True
    pushes_vlans: bool = True
    lacks: tuple[str, ...] = ()

    def is_up(self, number: int) -> bool:
        return number in self.ports and self.ports[number].up
