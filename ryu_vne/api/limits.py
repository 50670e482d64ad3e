"""What one request, and one tenant, may ask of the API."""

import time
from collections.abc import Callable
from dataclasses import dataclass

# Reading a body costs time by the byte, so each this many bytes count as one more request.
BYTES_PER_REQUEST = 2048


@dataclass(frozen=True, slots=True)
class Limits:
    """`rate` is each tenant's requests a second, and `burst` how many it may save up. The operator has no rate.

    Checks have a second one, which holds for the operator too.
    """

    body_bytes: int = 512 * 1024
    nodes: int = 100
    links: int = 1000
    rate: float = 200
    burst: int = 2000
    check_rate: float = 1
    check_burst: int = 10


class RateLimiter:
    """A token bucket for each tenant."""

    def __init__(self, rate: float, burst: int, clock: Callable[[], float] = time.monotonic) -> None:
        self.rate, self.burst = rate, burst
        self._clock = clock
        self._buckets: dict[str, tuple[float, float]] = {}

    def admit(self, tenant: str) -> float:
        """Count one request and return 0, or return the seconds until there is room for it."""
        level = self._level(tenant)
        if level < 1:
            return (1 - level) / self.rate
        self._buckets[tenant] = level - 1, self._clock()
        return 0

    def charge_body(self, tenant: str, size: int) -> None:
        self._buckets[tenant] = self._level(tenant) - size // BYTES_PER_REQUEST, self._clock()

    def _level(self, tenant: str) -> float:
        now = self._clock()
        level, then = self._buckets.get(tenant, (self.burst, now))
        return min(self.burst, level + (now - then) * self.rate)
