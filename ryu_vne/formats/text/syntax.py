"""JSON and YAML to plain data, within limits, with each scalar left as it was typed.

What a scalar means depends on its key (`NO` and `010` are ids, not false and 8), so no parser gets to decide.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

import yaml

from ryu_vne.formats.text import limits
from ryu_vne.formats.text.decoding import line_at
from ryu_vne.formats.text.messages import placed, shown
from ryu_vne.model import InputError, InputTooLarge
from ryu_vne.model.words import printable

_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_STANDARD_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "map", "seq")}


class Bare(str):
    """A scalar typed without quotes."""

    __slots__ = ()


class Entry(dict[str, Any]):
    """A mapping that knows its line in the file."""

    __slots__ = ("line",)

    def __init__(self, line: int | None = None) -> None:
        self.line = line


def line_of(entry: object) -> int | None:
    return entry.line if isinstance(entry, Entry) else None


def parse_document(text: str, most_values: int) -> Any:
    """JSON or YAML, whichever it is."""
    if not text.lstrip().startswith(("{", "[", "//", "/*")):
        return parse_yaml(text, most_values)
    try:
        return parse_json(text, most_values)
    except _NotJson as not_json:
        if text.lstrip("{[ \t\n").startswith(('"', "/")):
            raise InputError(str(not_json)) from None
    return parse_yaml(text, most_values)


class _NotJson(InputError):
    pass


def parse_json(text: str, most_values: int, *, one_line: bool = False) -> Any:
    # Counting separators bounds the parser's memory before it starts.
    limits.require_at_most(sum(map(text.count, ",:[")), most_values, "keys and values")
    try:
        document = json.loads(
            text, object_pairs_hook=_without_repeats, parse_int=Bare, parse_float=Bare, parse_constant=Bare
        )
    except json.JSONDecodeError as error:
        place = f"column {error.colno}" if one_line else f"line {error.lineno}, column {error.colno}"
        if re.match(r"//|/\*|#", text[error.pos : error.pos + 2]):
            raise _NotJson(f"{place}: a comment, which JSON does not allow; remove it, or use YAML and #") from None
        raise _NotJson(f"{place}: not valid JSON{_near(text, error.pos)}: {error.msg.removesuffix(' at')}") from None
    except RecursionError:
        raise InputTooLarge(limits.TOO_DEEP) from None
    level = [document]
    for _ in range(limits.NESTING + 1):
        level = [value for value in level if isinstance(value, dict | list)]
        if not level:
            return document
        level = [child for value in level for child in (value.values() if isinstance(value, dict) else value)]
    raise InputTooLarge(limits.TOO_DEEP)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        mapping = {}
        for key, value in pairs:
            if key in mapping:
                labels = [f"{name} {shown(text)}" for name, text in pairs if name in ("id", "source", "target")]
                place = f"the object with {', '.join(labels[:3])}" if labels else "one object"
                raise InputError(f"duplicate key {shown(key)} in {place}")
            mapping[key] = value
    return mapping


def _near(text: str, offset: int) -> str:
    before, after = text[max(0, offset - 20) : offset], text[offset : offset + 20]
    excerpt = (before.rpartition("\n")[2] + after.partition("\n")[0]).strip()
    return f" near {shown(excerpt)}" if excerpt else ""


def parse_yaml(text: str, most_values: int) -> Any:
    limits.require_at_most(sum(map(text.count, (",", ": ", "- "))), most_values, "keys and values")
    # libyaml compares each such directive with all before it, and yields no event meanwhile.
    limits.require_at_most(text.count("%TAG"), limits.TAG_DIRECTIVES, "%TAG directives")
    try:
        return _Composer(yaml.parse(text, _Loader), most_values).document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        place = f"line {mark.line + 1}, column {mark.column + 1}: " if mark else ""
        hint = "; indent with spaces, not tabs" if "\n\t" in text else ""
        near = _near(text, mark.index) if mark else ""
        raise InputError(f"{place}not valid YAML{near}: {printable(str(error.problem))}{hint}") from None
    except (yaml.YAMLError, UnicodeError):
        odd = next((at for at, char in enumerate(text) if not (char.isprintable() or char.isspace())), 0)
        raise InputError(f"line {line_at(text, odd)}: not valid YAML: a control character") from None


class _Composer:
    """Builds data from the parser's events, so that limits hold while it is still reading."""

    def __init__(self, events: Iterator[Any], most_values: int) -> None:
        self.events = events
        self.most_values = most_values
        self.values = 0
        self.aliased = 0
        self.anchors: dict[str, tuple[Any, int]] = {}

    def document(self) -> Any:
        document = None
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                value = self._value(event, 1)
                if value == "":  # a `---` with nothing after it
                    continue
                if document is not None:
                    raise _at(event, InputError("a second YAML document; a file holds one"))
                document = value
        return document

    def _value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        before = self.values
        self._count(event, 1)
        if event.tag and event.tag not in _STANDARD_TAGS:
            raise _at(event, InputError(f"the YAML tag {shown(event.tag)} is not supported"))
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.style else Bare(event.value)
        elif depth > limits.NESTING:
            raise _at(event, InputTooLarge(limits.TOO_DEEP))
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, depth + 1) for item in self._children()]
        else:
            value = self._mapping(event, depth)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.values - before)
        return value

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def _mapping(self, start: Any, depth: int) -> Entry:
        entry = Entry(start.start_mark.line + 1)
        for event in self._children():
            key = self._value(event, depth + 1)
            if not isinstance(key, str):
                raise _at(event, InputError(f"a key must be text, not {shown(key)}"))
            if key in entry:
                raise _at(event, InputError(f"duplicate key {shown(key)}"))
            entry[key] = self._value(next(self.events), depth + 1)
        merged = entry.pop("<<", [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise _at(start, InputError(f"'<<' merges mappings, not {shown(defaults)}"))
            for key, value in defaults.items():
                entry.setdefault(key, value)
        return entry

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self.anchors:
            raise _at(event, InputError(f"the alias {shown(event.anchor)} names no anchor that ends before it"))
        value, size = self.anchors[event.anchor]
        self.aliased += size
        most = min(limits.ALIAS_VALUES, self.most_values)
        if self.aliased > most:
            raise _at(event, InputTooLarge(f"aliases expand to more than {most:,} values, which is the limit"))
        self._count(event, size)
        return value

    def _count(self, event: Any, values: int) -> None:
        self.values += values
        if self.values > self.most_values:
            raise _at(event, InputTooLarge(f"more than {self.most_values:,} keys and values, which is the limit"))


def _at(event: Any, error: InputError) -> InputError:
    return placed(error, f"line {event.start_mark.line + 1}")
