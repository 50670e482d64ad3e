"""Lists that are made entry by entry, so that a long one is never in memory whole."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T")

# A row is a reservation, or as much work as one. A list of more is heavy: it takes over a tenth of a second.
HEAVY_ROWS = 10_000


@dataclass(frozen=True, slots=True)
class Listing(Generic[T]):
    """It can be read once. Each entry tells of one moment, and the next may tell of a later one."""

    entries: Iterator[T]
    is_heavy: bool

    def __iter__(self) -> Iterator[T]:
        return self.entries
