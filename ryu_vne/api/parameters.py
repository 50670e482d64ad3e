"""Query parameters and headers: what each means, and how it is read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from flask import Request

from ryu_vne.model import InputError

# A bare `?dry_run` is true.
_BOOLEANS = {"": True, "true": True, "1": True, "false": False, "0": False}
_LONGEST_ID = 512
_MOST = 1_000_000


@dataclass(frozen=True, slots=True)
class Parameter:
    """`schema` is JSON Schema, and is what `read` enforces. `wanted` says the same in words."""

    name: str
    description: str
    schema: dict[str, Any]
    wanted: str
    place: str = "query"

    def read(self, given: Sequence[str]) -> Any:
        if self.schema["type"] == "array":
            return [self._read_one(text, self.schema["items"]) for text in given]
        if not given:
            return self.schema.get("default")
        if len(given) > 1:
            raise InputError(f"{self.place} parameter {self.name!r} is given more than once")
        return self._read_one(given[0], self.schema)

    def _read_one(self, text: str, schema: dict[str, Any]) -> bool | int | str:
        value = _convert(text, schema)
        if value is None:
            raise InputError(f"{self.place} parameter {self.name!r} must be {self.wanted}")
        return value


def _convert(text: str, schema: dict[str, Any]) -> bool | int | str | None:
    if schema["type"] == "boolean":
        return _BOOLEANS.get(text.lower())
    if schema["type"] == "integer":
        fits = re.fullmatch(r"[0-9]{1,18}", text) and schema["minimum"] <= int(text) <= schema["maximum"]
        return int(text) if fits else None
    fits = text in schema["enum"] if "enum" in schema else re.fullmatch(schema["pattern"], text)
    return text if fits else None


def read_parameters(request: Request, parameters: Sequence[Parameter]) -> dict[str, Any]:
    known = [parameter.name for parameter in parameters if parameter.place == "query"]
    for name in request.args:
        if name not in known:
            raise InputError(f"unknown query parameter {name[:40]!r}; this route takes {', '.join(known) or 'none'}")
    sources = {"query": request.args.getlist, "header": request.headers.getlist}
    return {parameter.name: parameter.read(sources[parameter.place](parameter.name)) for parameter in parameters}


def _flag(name: str, description: str) -> Parameter:
    return Parameter(name, description, {"type": "boolean", "default": False}, "true or false")


def _word(name: str, description: str, place: str = "query", longest: int = 128) -> Parameter:
    schema = {"type": "string", "pattern": rf"^[^\x00-\x1f\x7f]{{1,{longest}}}$"}
    return Parameter(name, description, schema, f"1 to {longest} printable characters", place)


def _words(name: str, description: str) -> Parameter:
    one = _word(name, f"{description} It may be repeated.", longest=_LONGEST_ID)
    return replace(one, schema={"type": "array", "items": one.schema})


def _choice(name: str, description: str, *choices: str) -> Parameter:
    return Parameter(name, description, {"type": "string", "enum": list(choices)}, " or ".join(choices))


def _count(name: str, description: str, minimum: int, maximum: int, **default: int) -> Parameter:
    schema = {"type": "integer", "minimum": minimum, "maximum": maximum, **default}
    return Parameter(name, description, schema, f"a whole number from {minimum} to {maximum}")


DRY_RUN = _flag("dry_run", "Say what would happen, and change nothing.")
RULES = _flag("rules", "Add the network's OpenFlow rules.")
FORCE = _flag("force", "Delete the tenant's networks too.")
TENANT = _word("tenant", "The tenant that the operator acts for.")
ALGORITHM = _word("algorithm", "The embedding algorithm, if not the controller's own.")
IDEMPOTENCY_KEY = _word("Idempotency-Key", "A repeat with the same key gets the network that the first made.", "header")
IF_MATCH = _word("If-Match", "Only if the network still has this ETag; `*` is any.", "header", 1024)
IF_NONE_MATCH = _word("If-None-Match", "With `*`, only if there is no such network yet.", "header", 1024)

AFTER_EVENT = _count("after", "Only events that follow this id. Without it, the latest ones.", 0, 2**53 - 1)
BEFORE_EVENT = _count("before", "Only events that precede this id.", 0, 2**53 - 1)
EVENT_LIMIT = _count("limit", "The most events to return.", 1, 1000, default=100)
KIND = _word("kind", "Only events of this kind.")
NETWORK = _word("network", "Only what concerns the networks of this name.", longest=_LONGEST_ID)

STATE = _choice("state", "Only networks in this state.", "active", "degraded")
UP = Parameter("up", "False: only networks with a link that carries nothing.", {"type": "boolean"}, "true or false")
SEARCH = _word("search", "Only networks with this text in TENANT/NAME, in either case.", longest=_LONGEST_ID)
ON_LINK = _word("link", "Only networks that hold bandwidth on this link.", longest=_LONGEST_ID)
ON_SWITCH = _word("switch", "Only networks with a node on this switch.", longest=_LONGEST_ID)
AFTER_NETWORK = _word("after", "Only networks that follow this one: a page's `next`, or a name.", longest=_LONGEST_ID)
NETWORK_LIMIT = _count("limit", "The most networks to return. Without it, all.", 1, _MOST)
SUMMARY_LIMIT = _count("limit", "The most networks to return. Without it, all; 0 only counts them.", 0, _MOST)
NETWORK_FILTERS = TENANT, STATE, UP, SEARCH, ON_LINK, ON_SWITCH, AFTER_NETWORK

IDS = _words("id", "Only the one with this id.")
SWITCHES = _words("switch", "Only the ports of this switch.")
HELD_BY = _word("tenant", "List and count only this tenant's holders.")
HOLDERS = _count("holders", "List what at most this many networks hold of each. Without it, all.", 0, _MOST)
SKIP = _count("skip", "Leave out this many holders of each, before those that are listed.", 0, _MOST, default=0)
_LARGEST = "List first the holders with most of this. Without it, the oldest come first."
LINK_SORT = _choice("sort", _LARGEST, "bandwidth", "measured", "dropped")
NODE_SORT = _choice("sort", _LARGEST, "cpu")
PORT_SORT = _choice("sort", _LARGEST, "bandwidth")
HOLDER_PAGE = NETWORK, HOLDERS, SKIP
