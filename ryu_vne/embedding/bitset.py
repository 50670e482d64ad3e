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


def merge_overlapping(sets: Iterable[int]) -> list[int]:
    """The connected components of sets that touch one another.

    >>> [bin(component) for component in merge_overlapping([0b0011, 0b1000, 0b0110])]
    ['0b1000', '0b111']
    """
    components: list[int] = []
    for bits in sets:
        apart = []
        for component in components:
            if component & bits:
                bits |= component
            else:
                apart.append(component)
        components = [*apart, bits]
    return components
