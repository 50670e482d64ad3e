"""Sets of small numbers kept as the bits of an int: intersecting two is then one operation."""

from collections.abc import Iterable


def members(bits: int) -> list[int]:
    """In ascending order.

    >>> members(0b10110)
    [1, 2, 4]
    """
    found = []
    while bits:
        highest = bits.bit_length() - 1
        found.append(highest)
        bits ^= 1 << highest
    found.reverse()
    return found


def bitset(numbers: Iterable[int]) -> int:
    bits = 0
    for number in numbers:
        bits |= 1 << number
    return bits


def union(sets: list[int], chosen: int) -> int:
    """The union of `sets[i]` for each member i of `chosen`."""
    bits = 0
    while chosen:
        highest = chosen.bit_length() - 1
        bits |= sets[highest]
        chosen ^= 1 << highest
    return bits
