"""Random numbers that are the same on every machine (the Lehmer generator of Park and Miller)."""

import math

import numpy as np

from ryu_vne.embedding.plus.arrays import SEED, Ints
from ryu_vne.embedding.plus.compiler import inline_kernel

_QUANTILES = np.array([round(-math.log((step + 0.5) / 256), 3) for step in range(256)])


@inline_kernel
def below(counts: Ints, bound: int) -> int:
    """A whole number from 0 up to `bound`."""
    counts[SEED] = counts[SEED] * 48271 % 0x7FFFFFFF
    return counts[SEED] * bound >> 31


@inline_kernel
def exponential(counts: Ints) -> float:
    """With a mean of 1."""
    return _QUANTILES[below(counts, 256)]
