"""Amounts are integers inside (kbit/s, thousandths of a CPU) and decimals outside (Mbit/s, CPUs)."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

SCALE = 1000


def demand(amount: float | Decimal) -> int:
    """Mbit/s or CPUs asked for, in ledger units. Rounds up, so a tenant never gets less.

    >>> demand(0.07), demand(0.0001)
    (70, 1)
    """
    return _scaled(amount, ROUND_CEILING)


def capacity(amount: float | Decimal) -> int:
    """Mbit/s or CPUs on offer, in ledger units. Rounds down, so nothing is overbooked."""
    return _scaled(amount, ROUND_FLOOR)


def public(amount: int) -> float:
    """Ledger units as Mbit/s or CPUs; whole amounts print without a decimal point."""
    return amount // SCALE if amount % SCALE == 0 else amount / SCALE


def _scaled(amount: float | Decimal, rounding: str) -> int:
    # Through the decimal spelling: 0.07 * 1000 is above 70 in binary.
    return int((Decimal(str(amount)) * SCALE).to_integral_value(rounding))
