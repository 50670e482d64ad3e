"""What an algorithm is: its settings, its answer, and how it declares what it can do."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ryu_vne.model import Embedding, InputError, Ledger, Prices, Request


@dataclass(frozen=True, slots=True)
class Options:
    """Settings for one decision. An algorithm reads those that concern it.

    `k` is the number of paths a pair in the routing set R. `effort` multiplies the work that `bird-plus` may do.
    `time_limit` is a wall-clock cap in seconds. `seed` is for algorithms that draw random numbers.
    """

    k: int = 8
    effort: float = 1.0
    time_limit: float = 10.0
    seed: int = 0
    prices: Prices = field(default_factory=Prices)

    def __post_init__(self) -> None:
        if not isinstance(self.k, int) or self.k < 1:
            raise InputError(f"k must be a whole number, 1 or more, not {self.k}")
        if not (math.isfinite(self.effort) and self.effort > 0):
            raise InputError(f"effort must be a finite number above 0, not {self.effort}")
        if not self.time_limit > 0:
            raise InputError(f"time_limit must be a number of seconds above 0, not {self.time_limit}")


@dataclass(frozen=True, slots=True)
class Outcome:
    """An embedding, or the reason there is none. `details` become keys of the result."""

    embedding: Embedding | None = None
    reason: str | None = None
    details: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Capabilities:
    """What an algorithm does beyond CPU, bandwidth, pins and Δ, which all of them must honour."""

    max_delay: bool = False
    protected: bool = False
    splits: bool = False

    def unmet(self, request: Request) -> str | None:
        """A constraint of `request` that the algorithm would ignore."""
        if request.protected and not self.protected:
            return "protected: true"
        bounded = next((link for link in request.links if link.max_delay is not None), None)
        if bounded is not None and not self.max_delay:
            return f"max_delay (on link {bounded})"
        return None


Algorithm = Callable[[Ledger, Request, Options], Outcome]
_A = TypeVar("_A", bound=Algorithm)


def declare(
    *,
    max_delay: bool = False,
    protected: bool = False,
    splits: bool = False,
    prepare: Callable[..., None] | None = None,
) -> Callable[[_A], _A]:
    """Decorate an algorithm that honours `max_delay` or `protected`, or that splits a link over several paths.

    An algorithm is never given a request with a constraint that it has not declared. `prepare(wait=...)` does its
    one-off work, such as compiling, outside the time of any decision; with `wait=False`, in the background.
    """

    def mark(algorithm: _A) -> _A:
        algorithm.__dict__.update(capabilities=Capabilities(max_delay, protected, splits), prepare=prepare)
        return algorithm

    return mark


def prepare(algorithm: Algorithm, *, wait: bool = True) -> None:
    if one_off := getattr(algorithm, "prepare", None):
        one_off(wait=wait)


def capabilities(algorithm: Algorithm) -> Capabilities:
    return getattr(algorithm, "capabilities", Capabilities())
