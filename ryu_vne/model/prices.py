"""Cost and revenue: the paper's equations 1 and 2."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields

from ryu_vne.model.embedding import Path
from ryu_vne.model.errors import InputError
from ryu_vne.model.request import Request
from ryu_vne.model.units import SCALE


@dataclass(frozen=True, slots=True)
class Prices:
    """α and β are charged for a CPU and a Mbit/s; α′ and β′ are what a CPU and a Mbit/s over one hop cost."""

    alpha: float = 1.0
    beta: float = 1.0
    alpha_prime: float = 1.0
    beta_prime: float = 1.0

    def __post_init__(self) -> None:
        for price in fields(self):
            value = getattr(self, price.name)
            if not (math.isfinite(value) and value >= 0):
                raise InputError(f"{price.name} must be a finite number, 0 or more, not {value}")

    def cost(self, request: Request, paths: Iterable[Path]) -> float:
        """Equation 1, over every path that holds bandwidth, backups included."""
        carried = sum(path.bandwidth * len(path.links) for path in paths)
        return _plain((self.alpha_prime * request.cpu + self.beta_prime * carried) / SCALE)

    def revenue(self, request: Request) -> float:
        """Equation 2."""
        return _plain((self.alpha * request.cpu + self.beta * request.bandwidth) / SCALE)


def _plain(amount: float) -> float:
    return int(amount) if amount.is_integer() else round(amount, 6)
