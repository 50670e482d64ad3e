"""What an operator can tune."""

from dataclasses import dataclass, field

from ryu_vne.embedding import DEFAULT_ALGORITHM, Options
from ryu_vne.inventory.topology import Defaults
from ryu_vne.model.burst import BURST_MS, SHAPED_BURST_MS


@dataclass(frozen=True)
class Settings:
    """Times are in seconds unless named otherwise."""

    algorithm: str = DEFAULT_ALGORITHM
    options: Options = field(default_factory=lambda: Options(time_limit=2.0))
    defaults: Defaults = field(default_factory=Defaults)
    burst_ms: int = BURST_MS
    shaped_burst_ms: int = SHAPED_BURST_MS
    vlans: range = range(100, 4095)
    switch_timeout: float = 5.0
    audit_interval: float = 30.0
    stats_interval: float = 2.0
    # Open vSwitch waits up to 8 s between attempts to reconnect.
    startup_grace: float = 15.0
