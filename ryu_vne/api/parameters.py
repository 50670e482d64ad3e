"""Query parameters and headers: what each means, and how it is read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from flask import Request

from ryu_vne.model import InputError

# A bare `?dry_run` is true.
_BOOLEANS = {"": True, "true": True, "1": True, "false": False, "0": False}


@dataclass(frozen=True, slots=True)
class Parameter:
    """`schema` is JSON Schema, and is what `read` enforces. `wanted` says the same in words."""

    name: str
    description: str
    schema: dict[str, Any]
    wanted: str
    place: str = "query"

    def read(self, given: Sequence[str]) -> Any:
        if not given:
            return self.schema.get("default")
        if len(given) > 1:
            raise InputError(f"{self.place} parameter {self.name!r} is given more than once")
        value = self._convert(given[0])
        if value is None:
            raise InputError(f"{self.place} parameter {self.name!r} must be {self.wanted}")
        return value

    def _convert(self, text: str) -> bool | int | str | None:
        if self.schema["type"] == "boolean":
            return _BOOLEANS.get(text.lower())
        if self.schema["type"] == "integer":
            fits = re.fullmatch(r"[0-9]{1,18}", text) and self.schema["minimum"] <= int(text) <= self.schema["maximum"]
            return int(text) if fits else None
        return text if re.fullmatch(self.schema["pattern"], text) else None


def read_parameters(request: Request, parameters: Sequence[Parameter]) -> dict[str, Any]:
    known = [parameter.name for parameter in parameters if parameter.place == "query"]
    for name in request.args:
        if name not in known:
            raise InputError(f"unknown query parameter {name[:40]!r}; this route takes {', '.join(known) or 'none'}")
    sources = {"query": request.args.getlist, "header": request.headers.getlist}
    return {parameter.name: parameter.read(sources[parameter.place](parameter.name)) for parameter in parameters}


def _flag(name: str, description: str) -> Parameter:
    return Parameter(name, description, {"type": "boolean", "default": False}, "true or false")


def _word(name: str, description: str, place: str = "query") -> Parameter:
    schema = {"type": "string", "pattern": r"^[^\x00-\x1f\x7f]{1,128}$"}
    return Parameter(name, description, schema, "1 to 128 printable characters", place)


def _count(name: str, description: str, minimum: int, maximum: int, **default: int) -> Parameter:
    schema = {"type": "integer", "minimum": minimum, "maximum": maximum, **default}
    return Parameter(name, description, schema, f"a whole number from {minimum} to {maximum}")


DRY_RUN = _flag("dry_run", "Say what would happen, and change nothing.")
RULES = _flag("rules", "Add the network's OpenFlow rules.")
FORCE = _flag("force", "Delete the tenant's networks too.")
TENANT = _word("tenant", "The tenant that the operator acts for.")
ALGORITHM = _word("algorithm", "The embedding algorithm, if not the controller's own.")
IDEMPOTENCY_KEY = _word("Idempotency-Key", "A repeat with the same key gets the network that the first made.", "header")
AFTER = _count("after", "Only events that follow this id. Without it, the latest ones.", 0, 2**53 - 1)
LIMIT = _count("limit", "The most events to return.", 1, 1000, default=100)
