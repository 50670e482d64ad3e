"""Another tool's attributes as our keys. Whatever looks like a link, a demand or a capacity is used or named."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from numbers import Number
from typing import Any

from ryu_vne.formats.native.schema import SYNONYMS, Fields, folded, is_null, keys_of, unknown_key
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.amounts import read_bandwidth, read_cpu, read_delay, read_number
from ryu_vne.formats.text.messages import Notify, closest, listed, shown, within
from ryu_vne.formats.text.quantities import is_rate_unit, mentions_speed, quantity_named, speed_in
from ryu_vne.formats.text.syntax import Entry, line_of
from ryu_vne.model import InputError

# What other tools call our keys. Where several are given, our own wins, and then the first here.
_OTHER_NAMES = {**SYNONYMS, "bw": "bandwidth", "capacity": "bandwidth", "latency": "delay", "long": "lon"}
_READERS: dict[str, Callable[[object], Any]] = {"bandwidth": read_bandwidth, "delay": read_delay, "cpu": read_cpu}
# The Topology Zoo's words about a link, and the captions of drawings.
_PROSE = ("linklabel", "linktype", "linknote", "label", "xlabel")
_ZOO_SPEED = {"linkspeedraw", "linkspeed", "linkspeedunits", "linklabel", "linktype", "linknote"}
_NEAR_MISS = 0.84
# Ordinary words are a letter away from these.
_TOO_COMMON = {"lat", "lon", "name", "nodes", "links", "lan", "port", "kind"}

_RESOURCE = re.compile(
    "[cg]pu|^[tn]pu|fpga|cores|^core$|^v?ram(?!p)|^mem(?!ber)|memory|disk|storage|^ssd|^hdd|iops|demand|resource"
    "|bandw|^bw|bw$|capacit|speed|bps$|delay|latency|jitter|^(links?|edges?|arcs?)$|adjacen|neighbo|connections|peers"
)
# Not amounts, but a request would be the poorer without them.
_WISH = re.compile("protect|backup|pinned")
_UNIT_KEYS = ("unit", "units", "bandwidthunit", "bwunit", "capacityunit", "speedunit", "speedunits")
_AMOUNT_IN_CAPTION = re.compile(
    r"(?i)\d ?(v?cpus?|gpus?|cores|[mu]s)\b|\b(v?cpus?|gpus?|cores|bw|bandwidth|cap\w*)\W+\d"
)
_NUMBER_AND_UNIT = re.compile(r"\d[\d,]*(\.\d+)?(e[-+]?\d+)? ?[a-zA-Z/%]{0,6}")
# Names, places, looks and bookkeeping: numbers, but not amounts.
_HARMLESS = re.compile(
    "id|key|name|pos|[xyz]|dist|index|internal|hyperedge|geocode.*|ecmp.*|.*graphics|.*colou?r|font.*|[rgb]"
    "|width|height|penwidth|.*attrssetting|directed|multigraph|stats|(node|edge)default"
)


def by_folded_key(entry: Mapping[Any, Any]) -> Entry:
    raw = Entry(line_of(entry))
    for key, value in entry.items():
        name = folded(key)
        if name and not is_null(name, value):
            if name in raw and name in ("nodes", "links", "edges", "cpu", "bandwidth", "bw", "dpid"):
                raise InputError(f"duplicate key {shown(key)}")
            if name not in raw or key == name:
                raw[name] = value
    return raw


class Translator:
    """Translates one graph's attributes, and keeps what it guessed or passed over for the notes.

    In a file typed `by_hand`, every attribute that is passed over is named. `strict` refuses those whose names say
    that they are resources. Where notes go `unseen`, what would be named in a file typed by hand is refused too.
    """

    def __init__(self, entries: Iterable[Mapping[Any, Any]], *, by_hand: bool, strict: bool, unseen: bool) -> None:
        keys = dict.fromkeys(key for entry in entries for key in entry)
        limits.require_at_most(len(keys), 3 * limits.ATTRIBUTE_NAMES, "spellings of attribute names")
        self.spellings = {folded(key): str(key)[:100] for key in reversed(keys) if isinstance(key, str)}
        limits.require_at_most(len(self.spellings), limits.ATTRIBUTE_NAMES, "attribute names")
        self.quantities = {key: found for key, text in self.spellings.items() if (found := quantity_named(text))}
        self.by_hand, self.strict, self.unseen = by_hand, strict, unseen
        self.guessed: dict[str, str] = {}
        self.passed_over: defaultdict[str, dict[str, None]] = defaultdict(dict)

    def entry(self, raw: Entry, kind: type[Fields], owners: str) -> Entry:
        """A node or a link."""
        entry, others = self._known(raw, kind)
        if "bandwidth" in keys_of(kind) and "bandwidth" not in entry and "linkspeedraw" in others:
            with within("LinkSpeedRaw"):
                entry["bandwidth"] = f"{read_number(raw['linkspeedraw']):f} bit/s"
            others = {key: value for key, value in others.items() if key not in _ZOO_SPEED}
        unit_key = next((key for key in _UNIT_KEYS if key in others and is_rate_unit(others[key])), None)
        for key, name, value in self._guesses(others):
            if name in keys_of(kind) and name not in entry:
                with suppress(InputError):  # it may mean something else in this file, and is then named
                    _READERS[name](value)
                    entry[name] = value
                    self.guessed[key] = name
                    for used in _ZOO_SPEED if key in _ZOO_SPEED else (key,):  # they all tell of one speed
                        others.pop(used, None)
        if unit_key and "bandwidth" in entry:
            with suppress(InputError):  # it has a unit of its own
                entry["bandwidth"] = f"{read_number(entry['bandwidth']):f} {raw[unit_key]}"
                others.pop(unit_key, None)
        self._require_no_misspelling(entry, others, kind)
        for key, value in others.items():
            is_repeat = key.startswith("max") and _same(raw.get(key[3:]), value)  # Virne states each amount twice
            is_caption = key in ("label", "xlabel") and "bandwidth" not in keys_of(kind)
            is_caption = is_caption and not (isinstance(value, str) and _AMOUNT_IN_CAPTION.search(value[:1000]))
            if not (is_repeat or is_caption or _HARMLESS.fullmatch(key)):
                self._pass_over(key, _is_amount(key, value), kind, owners)
        return entry

    def settings(self, raw: Entry, kind: type[Fields], *, used: bool) -> Entry:
        """The graph's own attributes. Numbers there are mostly records, so only their names count."""
        entry, others = self._known(raw, kind)
        if used:
            self._require_no_misspelling(entry, others, kind)
        others |= {key: raw[key] for key in ("nodes", "links", "edges") if isinstance(raw.get(key), list | Mapping)}
        for key, value in others.items():
            is_list_of_entries = isinstance(value, list) and any(isinstance(item, Mapping | list) for item in value)
            is_empty = isinstance(value, list | Mapping) and not value
            if not (is_empty or _HARMLESS.fullmatch(key)):
                is_amount = is_list_of_entries or bool(_RESOURCE.search(key)) or is_rate_unit(value)
                self._pass_over(key, is_amount, kind, "the graph's")
        return entry

    def unused(self, owners: str) -> str:
        return listed(map(self._shown, self.passed_over.get(owners, ())), 20)

    def tell(self, notify: Notify) -> None:
        if self.guessed:
            notify(f"read {listed(f'{self._shown(key)} as {name}' for key, name in self.guessed.items())}")
        for owners in self.passed_over:
            notify(f"passed over {owners} {self.unused(owners)}")

    def _known(self, raw: Entry, kind: type[Fields]) -> tuple[Entry, dict[str, Any]]:
        known = keys_of(kind)
        entry = Entry(raw.line)
        entry.update({known[key]: value for key, value in raw.items() if key in known})
        others = {key: value for key, value in raw.items() if key not in known}
        for other, name in _OTHER_NAMES.items() if others else ():
            if other in others and name in known and _same(entry.setdefault(name, raw[other]), raw[other]):
                del others[other]
        return entry, others

    def _guesses(self, others: dict[str, Any]) -> Iterator[tuple[str, str, Any]]:
        """An attribute, the key that it may stand for, and its value: the surest first."""
        for key in [key for key in others if key in self.quantities]:
            (name, unit), value = self.quantities[key], others[key]
            if key == "linkspeed" and isinstance(others.get("linkspeedunits"), str):
                unit = others["linkspeedunits"]
            with suppress(InputError):
                value = f"{read_number(value):f} {unit}".strip()
            yield key, name, value
        for key in _PROSE:
            if isinstance(text := others.get(key), str) and (speed := speed_in(text, carriers=key in _ZOO_SPEED)):
                yield key, "bandwidth", f"{speed:f} Mbit/s"

    def _require_no_misspelling(self, entry: Entry, others: dict[str, Any], kind: type[Fields]) -> None:
        for key in others:
            meant = _near_miss(key, kind)
            if meant and meant not in entry:
                raise InputError(f"unknown key {shown(key)}; did you mean {shown(meant)}?")

    def _pass_over(self, key: str, is_amount: bool, kind: type[Fields], owners: str) -> None:
        is_resource = key in self.quantities or _RESOURCE.search(key)
        if (self.strict and is_resource) or (self.unseen and self.by_hand):
            raise InputError(unknown_key(self.spellings[key], kind))
        if is_amount or self.by_hand:
            self.passed_over[owners][key] = None

    def _shown(self, key: str) -> str:
        return shown(self.spellings[key])


def _same(one: object, other: object) -> bool:
    return one is other or (
        isinstance(one, str | int | float) and isinstance(other, str | int | float) and one == other
    )


def _is_amount(key: str, value: object) -> bool:
    if _RESOURCE.search(key) or _WISH.search(key):
        return True
    if isinstance(value, str):
        is_amount = _NUMBER_AND_UNIT.fullmatch(value[:100]) or _AMOUNT_IN_CAPTION.search(value[:1000])
        return bool(is_amount) or mentions_speed(value) or is_rate_unit(value)
    return isinstance(value, Number | Mapping | list | tuple) and not isinstance(value, bool)


@lru_cache(maxsize=4 * limits.ATTRIBUTE_NAMES)
def _near_miss(key: str, kind: type[Fields]) -> str | None:
    known = keys_of(kind)
    match = closest(key, known.keys() - _TOO_COMMON, _NEAR_MISS)
    return known[match] if match else None
