"""What an operator can tune."""

from dataclasses import dataclass, field

from ryu_vne.embedding import DEFAULT_ALGORITHM, Options
from ryu_vne.model.substrate import DEFAULT_BANDWIDTH, DEFAULT_CPU


@dataclass(frozen=True)
class Settings:
    """Times are in seconds unless named otherwise. `meter_ids` of None is the upper half of each switch's meters."""

    algorithm: str = DEFAULT_ALGORITHM
    options: Options = field(default_factory=lambda: Options(time_limit=2.0))
    default_cpu: int = DEFAULT_CPU
    default_bandwidth: int | None = None
    burst_ms: int = 250
    vlans: range = range(100, 4095)
    meter_ids: range | None = None
    switch_timeout: float = 5.0
    audit_interval: float = 30.0
    stats_interval: float = 2.0
    # Open vSwitch waits up to 8 s between attempts to reconnect.
    startup_grace: float = 15.0

    def bandwidth_of_port(self, speed: int) -> int:
        """The capacity of a link that the topology file gives none."""
        if self.default_bandwidth is not None:
            return self.default_bandwidth
        return speed or DEFAULT_BANDWIDTH
