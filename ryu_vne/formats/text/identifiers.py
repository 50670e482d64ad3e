"""Names, ids, datapath ids, ports and flags, as people type them."""

import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from numbers import Real
from typing import TypeVar

from ryu_vne.formats.text import limits
from ryu_vne.formats.text.amounts import number_text, read_whole
from ryu_vne.formats.text.messages import shown
from ryu_vne.formats.text.syntax import Bare
from ryu_vne.model import InputError

Item = TypeVar("Item")

HIGHEST_PORT = 0xFFFFFF00  # OFPP_MAX in OpenFlow 1.3

# Controls, line separators, overrides of the writing direction, and halves of surrogate pairs.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"
_OCTETS = re.compile(r"[0-9a-f]{1,2}((:[0-9a-f]{2})+|(-[0-9a-f]{2}){5,})")
_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "on", "1"), True),
    **dict.fromkeys(("false", "no", "n", "off", "0"), False),
}


def read_id(value: object, longest: int = limits.NAME_LENGTH) -> str:
    """Text as typed, less the space around it; a number is read as its string."""
    if isinstance(value, str):
        text = str(value)
    elif isinstance(value, Real | Decimal) and not isinstance(value, bool):
        text = number_text(value)
    else:
        raise InputError(f"expected text or a number, found {shown(value)}")
    if len(text) <= 4 * longest:  # normalising a long run of accents takes quadratic time
        text = unicodedata.normalize("NFC", text.replace("\xa0", " ").strip().strip(_INVISIBLE).strip())
    if len(text) > longest:
        raise InputError(f"{shown(text)} is longer than {longest} characters")
    if not text:
        raise InputError("it is empty")
    if _UNPRINTABLE.search(text):
        raise InputError(f"{shown(text)} has a control character")
    return text


def read_name(value: object) -> str:
    """A network's name, which is also one segment of its URL."""
    name = read_id(value)
    if "/" in name or name in (".", ".."):
        raise InputError(f"{shown(name)} cannot be part of a URL; a name has no '/' and is not '.' or '..'")
    return name


def read_dpid(value: object) -> int:
    """Decimal, hexadecimal, or octets with colons. Sixteen digits are hexadecimal, as Ryu and Open vSwitch print them.

    >>> [read_dpid(text) for text in (26, "26", "0x1a", "000000000000001a", "00:00:00:00:00:00:00:1a")]
    [26, 26, 26, 26, 26]
    """
    text = number_text(value).lower()
    quoted = isinstance(value, str) and not isinstance(value, Bare)
    if _OCTETS.fullmatch(text):
        dpid = int(re.sub("[:-]", "", text), 16)
    elif re.fullmatch(r"[1-9][0-9]*(\.0+)?", text) and not (quoted and len(text) == 16):
        dpid = int(text.partition(".")[0])
    elif re.fullmatch(r"0x[0-9a-f]+|0[0-9]{15}|0*[0-9]", text):
        dpid = int(text, 16)
    elif re.fullmatch(r"[0-9]+|[0-9]{1,3}e[0-9]{1,2}", text):
        raise InputError(f"{shown(value)} could be decimal or hexadecimal; write a plain number, or 0x{text}")
    elif re.fullmatch(r"[0-9a-f]+", text):
        dpid = int(text, 16)
    else:
        raise InputError(f"{shown(value)} is not a datapath id like 26, 0x1a or 00:00:00:00:00:00:00:1a")
    if not dpid:
        raise InputError("0 is not a datapath id; they start at 1")
    if dpid >> 64:
        raise InputError(f"{shown(value)} does not fit in 64 bits")
    return dpid


def read_port(value: object) -> int:
    return read_whole(value, 1, HIGHEST_PORT)


def read_pins(value: object) -> tuple[str, ...]:
    pins = tuple(dict.fromkeys(one_or_many(value, read_id)))
    if not pins:
        raise InputError("an empty list allows no substrate node; leave it out to allow any")
    return pins


def read_kind(value: object) -> str:
    if (kind := read_id(value).lower()) not in ("host", "switch"):
        raise InputError(f"expected host or switch, found {shown(value)}")
    return kind


def read_flag(value: object) -> bool:
    if isinstance(value, bool):
        return value
    flag = _FLAGS.get(shown(value)[1:-1].strip().lower())
    if flag is None:
        raise InputError(f"expected true or false, found {shown(value)}")
    return flag


def one_or_many(value: object, read: Callable[[object], Item]) -> tuple[Item, ...]:
    return tuple(map(read, value if isinstance(value, list | tuple) else [value]))
