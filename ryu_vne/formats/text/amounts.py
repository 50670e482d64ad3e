"""Numbers and units as people type them."""

import re
import unicodedata
from collections.abc import Mapping
from decimal import Decimal
from numbers import Real

from ryu_vne.formats.text import limits
from ryu_vne.formats.text.messages import shown
from ryu_vne.model import InputError

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.ASCII | re.IGNORECASE)
_NUMBER_THEN_UNIT = re.compile(r"([+-]?[.,]?\d(?:[\d.,'_ ]*\d)?\.?(?:[eE][+-]?\d{1,3})?) ?([^\d.,]*)", re.ASCII)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([.,'_ ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_NOT_FINITE = re.compile(r"[+-]?\.?(s?nan|inf|infinity|∞)", re.IGNORECASE)
_RATE = re.compile(
    r"(k|m|g|t|kilo|mega|giga|tera)? ?(?:(bits?|bytes?|b)(?: ?(?:/|p|per) ?(?:s|sec|second))?|(?<=g)(?:be|ige))?"
)
_PREFIXES = {None: -6, "k": -3, "m": 0, "g": 3, "t": 6}

_CPUS = {
    **dict.fromkeys(("cpu", "cpus", "vcpu", "vcpus", "core", "cores"), Decimal(1)),
    **dict.fromkeys(("m", "millicores"), Decimal("0.001")),
}
_MILLISECONDS = {"us": Decimal("0.001"), "μs": Decimal("0.001"), "ms": Decimal(1), "s": Decimal(1000)}
_SECONDS = {
    spelling: Decimal(seconds)
    for seconds, spellings in (
        (1, "s sec second seconds"),
        (60, "m min minute minutes"),
        (3600, "h hour hours"),
        (86400, "d day days"),
    )
    for spelling in spellings.split()
}


def read_bandwidth(value: object) -> Decimal:
    """Mbit/s, from a number or from text with a unit.

    >>> [float(read_bandwidth(text)) for text in (20, "1G", "1 Gb/s", "500 kbit/s", "2,5Mbps")]
    [20.0, 1000.0, 1000.0, 0.5, 2.5]
    """
    number, unit = split_unit(value)
    if not unit and limits.AMOUNT < number <= limits.AMOUNT * 10**6:
        raise InputError(
            f"{shown(value)} is more than {limits.AMOUNT:,} Mbit/s, which is the limit; "
            f"if it is in bit/s, write '{int(number)} bit/s'"
        )
    return _bounded(number * rate_unit(unit) if unit else number, value, limits.AMOUNT, " Mbit/s")


def rate_unit(unit: str) -> Decimal:
    """How many Mbit/s one of this unit is."""
    match = _RATE.fullmatch(unit.lower())
    if not match or not unit:
        raise InputError(f"unknown unit {shown(unit)}; use bit/s, kbit/s, Mbit/s, Gbit/s or Tbit/s")
    if match[2] and (match[2].startswith("byte") or (match[2] == "b" and unit[match.start(2)] == "B")):
        raise InputError(f"{shown(unit)} reads as bytes, and bandwidth is in bits; write Mbit/s (1 MB/s is 8 Mbit/s)")
    return Decimal(10) ** _PREFIXES[match[1] and match[1][0]]


def read_cpu(value: object) -> Decimal:
    """CPUs. As in Kubernetes, 500m is half of one."""
    if isinstance(value, str) and value.rstrip().endswith("M"):
        raise InputError(f"{shown(value)} is not a number of CPUs; thousandths take a small m, as in 500m")
    return _bounded(_in_units(value, _CPUS), value, limits.AMOUNT, " CPUs")


def read_delay(value: object) -> float:
    """Milliseconds."""
    return float(_bounded(_in_units(value, _MILLISECONDS), value, limits.AMOUNT, " ms"))


def read_duration(value: object) -> float:
    """Seconds, more than none."""
    seconds = float(_bounded(_in_units(value, _SECONDS), value, limits.AMOUNT, " seconds"))
    if not seconds:
        raise InputError("must be more than 0; leave it out for a network that stays")
    return seconds


def read_distance(value: object) -> float:
    return float(_bounded(read_number(value), value, limits.AMOUNT))


def read_time(value: object) -> float:
    """A moment or a span in a trace's own unit of time."""
    return float(_bounded(read_number(value), value, limits.TIME))


def read_coordinate(value: object, most: int = limits.AMOUNT) -> float:
    number = read_number(value)
    if abs(number) > most:
        raise InputError(f"{shown(value)} is not between -{most:,} and {most:,}")
    return float(number)


def read_whole(value: object, least: int, most: int) -> int:
    number = read_number(value)
    if not least <= number <= most or number != number.to_integral_value():
        raise InputError(f"{shown(value)} is not a whole number from {least:,} to {most:,}")
    return int(number)


def read_number(value: object) -> Decimal:
    return _in_units(value, {})


def split_unit(value: object) -> tuple[Decimal, str]:
    """A finite number, and whatever was typed after it."""
    text = number_text(value)
    if _PLAIN.fullmatch(text):
        return Decimal(text), ""
    text = " ".join(unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'").split())
    if _NOT_FINITE.fullmatch(text):
        raise InputError(f"{shown(value)} is not a finite number")
    match = _NUMBER_THEN_UNIT.fullmatch(text)
    digits = _with_decimal_point(match[1]) if match else ""
    if not match or not _PLAIN.fullmatch(digits):
        raise InputError(f"{shown(value)} is not a number")
    return Decimal(digits), match[2]


def number_text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float | Decimal | Real):
        raise InputError(f"expected a number, found {shown(value)}")
    if (isinstance(value, int) and value.bit_length() > 128) or len(text := str(value)) > limits.NUMBER_LENGTH:
        raise InputError(f"{shown(value)} is too long for a number")
    if not text.strip():
        raise InputError("it is empty")
    return text.strip()


def reads_either_way(digits: str) -> bool:
    """Whether the mark could be a decimal one or could group thousands, as in 1,500."""
    return bool(_EITHER_WAY.fullmatch(digits))


def ambiguous(digits: str) -> InputError:
    whole, decimal = re.sub("[.,]", "", digits), digits.replace(",", ".").rstrip("0").rstrip(".")
    if reads_either_way(decimal):  # a fourth decimal settles it in any locale
        decimal += "0"
    return InputError(f"{shown(digits)} is ambiguous; write {whole} if it is in thousands, or {decimal} if a decimal")


def _with_decimal_point(digits: str) -> str:
    if _PLAIN.fullmatch(digits):
        return digits
    if reads_either_way(digits):
        raise ambiguous(digits)
    if grouped := _GROUPED.fullmatch(digits):
        return f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or ''}".rstrip(".")
    return digits.replace(",", ".")


def _in_units(value: object, units: Mapping[str, Decimal]) -> Decimal:
    number, unit = split_unit(value)
    if not unit:
        return number
    if unit.lower() not in units:
        raise InputError(f"{shown(value)} is not a number" + (f" or a number with {', '.join(units)}" if units else ""))
    return number * units[unit.lower()]


def _bounded(number: Decimal, typed: object, most: int, unit: str = "") -> Decimal:
    if number < 0:
        raise InputError(f"{shown(typed)} is negative")
    if number > most:
        raise InputError(f"{shown(typed)} is more than {most:,}{unit}, which is the limit")
    return abs(number)
