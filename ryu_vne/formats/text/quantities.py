"""What people and other tools call a bandwidth, a delay or a CPU, and speeds that are written as prose."""

import re
from decimal import Decimal

from ryu_vne.formats.text.amounts import rate_unit, read_bandwidth
from ryu_vne.model import InputError

_NAMES = {
    "bandwidth": (
        "bandwidth|bw|capacity|cap|speed|rate|bitrate|datarate|throughput",
        "[kmgt]?b(?:its?)?(?:ps|/s(?:ec)?)|[kmgt]bits?|(?-i:[kKMGT]b)",
    ),
    "delay": ("delay|latency", "[muμµ]s"),
    "cpu": ("v?cpus?|(?:cpu)?cores|compute", "(?!)"),
}
_HEADINGS = {
    key: re.compile(
        rf"(?:(?:link|node|num|req|required|requested)?(?:{names})(?:capacity|count|demand|req|request|required)?)?"
        rf"(?:(?:in)?({units}))?",
        re.IGNORECASE,
    )
    for key, (names, units) in _NAMES.items()
}
_RATE = re.compile(
    r"(?<![\w.,])(?:(\d{1,3}) ?[x×*] ?)?(\d[\d.,]*) ?((?i:[kmgt]b(?:its?)?(?:ps|/s)?|gbe|gige|ge)|[KMGT])(?![\w/])"
)
_CARRIER = re.compile(r"(?<![\w.,])(?:(\d{1,3}) ?[x×*] ?)?(OC|STM|DS|T|E)[- ]?(\d{1,3})c?\b")
# Mbit/s. SONET and SDH rates are multiples of their first level.
_MULTIPLES = {"OC": "51.84", "STM": "155.52"}
_LINES = {"T1": "1.544", "DS1": "1.544", "T3": "44.736", "DS3": "44.736", "E1": "2.048", "E3": "34.368"}
_INEXACT = re.compile(r"[<>≤≥+]|\d ?(?:[-–/]|to|or) ?\d|\d ?[x×*]|[x×*] ?\d|(?i:\b(?:up to|less|more|under|over)\b)")
_UNIT_ALONE = re.compile(r"(?i)(?<![\w/])(?<!\d )(?:[kgt]?b(?:its?)?(?:ps|/s)|[kgt]bits?|(?-i:MB/s))\b")
_LONGEST_LABEL = 200


def quantity_named(heading: str) -> tuple[str, str] | None:
    """Our key for a heading or an attribute's name, and the unit that it states.

    >>> [quantity_named(text) for text in ("Link speed (Gbps)", "Mbit/s", "latency_us", "vCPUs", "speed limit")]
    [('bandwidth', 'Gbps'), ('bandwidth', 'Mbit/s'), ('delay', 'us'), ('cpu', ''), None]
    """
    if letters := re.sub(r"[\s_()\[\]-]", "", heading[:100]):
        for key, pattern in _HEADINGS.items():
            if match := pattern.fullmatch(letters):
                # In a heading that is all capitals, the B of MBPS does not mean bytes.
                return key, (match[1] or "").replace("BPS", "bps")
    return None


def is_rate_unit(value: object) -> bool:
    try:
        return isinstance(value, str) and bool(rate_unit(value[:_LONGEST_LABEL]))
    except InputError:
        return False


def other_unit_in(text: str) -> re.Match[str] | None:
    """A unit of bandwidth that is not Mbit/s and follows no number, as in a title."""
    return _UNIT_ALONE.search(text)


def mentions_speed(label: str) -> bool:
    label = label[:_LONGEST_LABEL]
    return bool(
        _RATE.search(label)
        or _CARRIER.search(label)
        or re.search(r"(?i)ethernet|gig(e|abit)|bps|bit/s|\b(oc|stm)-?\d", label)
    )


def speed_in(label: str, *, carriers: bool) -> Decimal | None:
    """Mbit/s, if the label states exactly one speed. `carriers` counts names like OC-48 and E1 as speeds.

    >>> [str(speed_in(text, carriers=True)) for text in ("45 Mbps DS-3", "2x10GE", "OC-3c", "1-10 Gbps", "Fibre")]
    ['45', '20000', '155.52', 'None', 'None']
    """
    label = label[:_LONGEST_LABEL]
    pattern = _RATE if _RATE.search(label) or not carriers else _CARRIER
    found = list(pattern.finditer(label))
    if len(found) != 1:
        return None
    times, first, second = found[0].groups()
    if _INEXACT.search(f"{label[: found[0].start()]}0{label[found[0].end() :]}"):
        return None
    if pattern is _RATE:
        try:
            speed = read_bandwidth(f"{first} {'G' if second.lower() == 'ge' else second}")
        except InputError:
            return None
    elif first in _MULTIPLES:
        speed = Decimal(_MULTIPLES[first]) * int(second)
    elif first + second in _LINES:
        speed = Decimal(_LINES[first + second])
    else:
        return None
    return speed * int(times or 1)
