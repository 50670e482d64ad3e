"""Lists that are made entry by entry, so that a long one is never in memory whole."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

from ryu_vne.service.runtime import Runtime

T = TypeVar("T")

# A row is a reservation, or as much work as one. A list of more is heavy.
HEAVY_ROWS = 10_000
_FEW = 10


@dataclass(frozen=True, slots=True)
class Listing(Generic[T]):
    """It can be read once. Each entry tells of one moment, and the next may tell of a later one."""

    entries: Iterator[T]
    is_heavy: bool

    def __iter__(self) -> Iterator[T]:
        return self.entries


def in_steps(items: Iterable[T], runtime: Runtime) -> Iterator[T]:
    """For a loop that may be long: it gives way as it goes. One over a few items never waits."""
    for number, item in enumerate(items):
        if number >= _FEW:
            runtime.give_way()
        yield item
