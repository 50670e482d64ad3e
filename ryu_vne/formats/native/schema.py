"""The keys of our own format, and the check of one mapping against them."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from functools import cache, partial
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, ValidationError, WithJsonSchema

from ryu_vne.formats.native.shorthand import spelt_out_links, spelt_out_nodes
from ryu_vne.formats.text import amounts, identifiers, limits
from ryu_vne.formats.text.messages import placed, shown, suggestion
from ryu_vne.formats.text.quantities import quantity_named
from ryu_vne.formats.text.syntax import Bare, line_of
from ryu_vne.model import InputError, Position
from ryu_vne.model.substrate import AccessPort
from ryu_vne.model.units import capacity

SYNONYMS = {
    "edges": "links",
    "latitude": "lat",
    "longitude": "lon",
    "lng": "lon",
    "pins": "pin",
    **dict.fromkeys(("from", "src"), "source"),
    **dict.fromkeys(("to", "dst", "dest", "destination"), "target"),
}
# Not read as ours, since they may mean something else; a refusal suggests them.
_PROBABLY = {
    **dict.fromkeys(("lifetime", "lease", "ttl"), "duration"),
    **dict.fromkeys(("switches", "vertices"), "nodes"),
    "connections": "links",
    "delay": "max_delay",
    "maxdelay": "delay",
}
_REMARKS = ("description", "desc", "comment", "comments", "note", "notes", "title")
# Lower, and words that only rhyme are taken for misspellings.
_MISSPELT = 0.75

_NULLS = ("~", "null", "Null", "NULL")
_TEXT_KEYS = ("id", "name", "source", "target")

_NUMBER = {"type": "number", "minimum": 0, "maximum": limits.AMOUNT}
_TEXT = {"type": "string", "minLength": 1, "maxLength": limits.NAME_LENGTH}
_ID = {"anyOf": [_TEXT, {"type": "number"}]}
_WITH_UNIT = {"anyOf": [_NUMBER, {"type": "string", "pattern": r"^[0-9]+(\.[0-9]+)? ?[A-Za-z/]*$"}]}


def _by(read: Callable[[Any], object]) -> PlainValidator:
    return PlainValidator(lambda value: read(value))


def _within(most: int) -> WithJsonSchema:
    return WithJsonSchema({"type": "number", "minimum": -most, "maximum": most})


Id = Annotated[str, _by(identifiers.read_id), WithJsonSchema(_ID)]
LinkId = Annotated[str, _by(partial(identifiers.read_id, longest=limits.LINK_ID_LENGTH))]
Name = Annotated[str, _by(identifiers.read_name), WithJsonSchema({**_TEXT, "pattern": "^[^/]+$"})]
Pins = Annotated[
    tuple[str, ...],
    _by(identifiers.read_pins),
    WithJsonSchema({"anyOf": [*_ID["anyOf"], {"type": "array", "items": _ID, "minItems": 1}]}),
]
Flag = Annotated[bool, _by(identifiers.read_flag), WithJsonSchema({"type": "boolean"})]
Port = Annotated[int, _by(identifiers.read_port)]
Cpu = Annotated[Decimal, _by(amounts.read_cpu), WithJsonSchema(_NUMBER)]
Bandwidth = Annotated[Decimal, _by(amounts.read_bandwidth), WithJsonSchema(_WITH_UNIT)]
Delay = Annotated[float, _by(amounts.read_delay), WithJsonSchema(_WITH_UNIT)]
Duration = Annotated[float, _by(amounts.read_duration), WithJsonSchema(_WITH_UNIT)]
Distance = Annotated[float, _by(amounts.read_distance), WithJsonSchema(_NUMBER)]
Time = Annotated[float, _by(amounts.read_time)]
Coordinate = Annotated[float, _by(amounts.read_coordinate), _within(limits.AMOUNT)]
Latitude = Annotated[float, _by(partial(amounts.read_coordinate, most=90)), _within(90)]
Longitude = Annotated[float, _by(partial(amounts.read_coordinate, most=180)), _within(180)]
Kind = Annotated[Literal["host", "switch"], _by(identifiers.read_kind), WithJsonSchema({"enum": ["host", "switch"]})]
Nodes = Annotated[list[Any], _by(spelt_out_nodes), WithJsonSchema({"type": "array"})]
Links = Annotated[list[Any], _by(spelt_out_links), WithJsonSchema({"type": "array"})]


class Fields(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)


class NodeFields(Fields):
    id: Id
    cpu: Cpu | None = Field(None, description="CPUs.")
    x: Coordinate | None = None
    y: Coordinate | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None

    def position(self) -> Position | None:
        if (self.x is not None or self.y is not None) and (self.lat is not None or self.lon is not None):
            raise InputError("a grid position (x, y) is mixed with lat and lon; use one kind")
        if self.x is not None and self.y is not None:
            return Position(self.x, self.y)
        if self.lon is not None and self.lat is not None:
            return Position(self.lon, self.lat, geographic=True)
        for given, missing in (("x", "y"), ("y", "x"), ("lat", "lon"), ("lon", "lat")):
            if getattr(self, given) is not None:
                raise InputError(f"{given} is given without {missing}")
        return None


class LinkFields(Fields):
    source: Id
    target: Id


class AccessPortFields(Fields):
    port: Port
    name: Id | None = None
    bandwidth: Bandwidth | None = None
    owner: Id | None = None
    shared: Flag = False
    shaped: Flag = False


def _read_access_port(value: object) -> AccessPort:
    if not isinstance(value, Mapping):
        return AccessPort(identifiers.read_port(value))
    fields = check(AccessPortFields, value)
    bandwidth = None if fields.bandwidth is None else capacity(fields.bandwidth)
    return AccessPort(fields.port, fields.name, bandwidth, fields.owner, fields.shared, fields.shaped)


def _read_access_ports(value: object) -> tuple[AccessPort, ...]:
    ports = identifiers.one_or_many(value, _read_access_port)
    if len({port.number for port in ports}) < len(ports):
        raise InputError("a port is listed twice")
    return ports


class SubstrateNodeFields(NodeFields):
    dpid: Annotated[int, _by(identifiers.read_dpid)] | None = None
    access_ports: Annotated[tuple[AccessPort, ...], _by(_read_access_ports)] | None = None


class SubstrateLinkFields(LinkFields):
    id: LinkId | None = None
    bandwidth: Bandwidth | None = None
    bandwidth_assumed: Flag = False
    delay: Delay = 0.0
    source_port: Port | None = None
    target_port: Port | None = None


class SubstrateFields(Fields):
    name: Id | None = None
    nodes: Nodes
    links: Links = []


class RequestNodeFields(NodeFields):
    max_distance: Distance | None = Field(None, description="Overrides the request's.")
    pin: Pins | None = Field(None, description="The substrate node, or nodes, that may host it.")
    untagged: Flag = Field(False, description="Take a whole access port, with no VLAN.")
    port: Id | None = Field(None, description="Its access port: by name, like h2 or s2-eth2, or like s2:2.")
    kind: Kind = Field("host", description="A switch only forwards: it has no CPU and no endpoint.")


class RequestLinkFields(LinkFields):
    bandwidth: Bandwidth = Field(description="Mbit/s in each direction, or text with a unit, like 1Gbps.")
    max_delay: Delay | None = Field(None, description="Milliseconds, one way.")


class RequestFields(Fields):
    name: Name | None = None
    nodes: Nodes
    links: Links = []
    max_distance: Distance | None = Field(None, description="From a node's position to its host: grid units, or km.")
    duration: Duration | None = Field(None, description="Seconds until the network ends by itself.")
    protected: Flag = Field(False, description="Reserve a link-disjoint backup path for each link.")
    lan: Flag | None = Field(None, description="One Ethernet, in which each node has one endpoint.")


class ArrivalFields(Fields):
    arrival: Time
    lifetime: Time
    request: Any


Checked = TypeVar("Checked", bound=Fields)


def check(kind: type[Checked], entry: object) -> Checked:
    """Reads one mapping. Keys match in any case, and a null is the same as no key."""
    if not isinstance(entry, Mapping):
        raise InputError(f"expected a mapping with {', '.join(keys_of(kind).values())}; found {shown(entry)}")
    known = keys_of(kind)
    given: dict[str, Any] = {}
    for key, value in entry.items():
        name = known.get(key) or known.get(folded(key)) or known.get(SYNONYMS.get(folded(key), ""))
        if name is None:
            raise InputError(unknown_key(key, kind))
        if name in given:
            raise InputError(f"duplicate key: {shown(key)} gives {name} a second time")
        given[name] = value
    try:
        return kind.model_validate({name: value for name, value in given.items() if not is_null(name, value)})
    except ValidationError as errors:
        first = errors.errors()[0]
        name = str(first["loc"][0])
        if first["type"] == "missing":
            raise InputError(f"{name} is missing") from None
        raise InputError(f"{name}: {first['ctx']['error']}") from None


@cache
def keys_of(kind: type[Fields]) -> dict[str, str]:
    """Folded keys to their names."""
    return {folded(name): name for name in kind.model_fields}


def folded(key: object) -> str:
    """A key with case, spaces, hyphens and underscores taken out."""
    return re.sub(r"[\s_-]", "", key[:100].lower()) if isinstance(key, str) else ""


def is_null(key: str, value: object) -> bool:
    if not isinstance(value, Bare):
        return value is None
    # A key with nothing after it is more likely unfinished than meant as null, unless it heads a list.
    return (value in _NULLS and key not in _TEXT_KEYS) or (not value and key in ("links", "edges"))


@contextmanager
def at_entry(noun: str, number: int, entry: object) -> Iterator[None]:
    """Names a node or link in any input error raised inside: by its line, or else by its place in the list."""
    try:
        yield
    except InputError as error:
        line = line_of(entry)
        place = f"line {line}: {noun}" if line else f"{noun} {number}"
        if isinstance(entry, Mapping):
            keys = ("id",) if noun == "node" else ("source", "target")
            named = {SYNONYMS.get(folded(key), folded(key)): value for key, value in entry.items()}
            labels = [shown(named[key]) for key in keys if named.get(key) is not None]
            place += f" ({' to '.join(labels)})" if labels else ""
        raise placed(error, place) from None


def request_schema() -> dict[str, Any]:
    """JSON Schema of a request as it is best written. It has no references, so it fits into any document."""
    schema = _json_schema(RequestFields, "Request")
    schema["required"] = ["name", "nodes"]
    schema["properties"]["nodes"] |= {"items": _json_schema(RequestNodeFields, "Virtual node"), "minItems": 1}
    schema["properties"]["links"] |= {"items": _json_schema(RequestLinkFields, "Virtual link")}
    return schema


def _json_schema(kind: type[Fields], title: str) -> dict[str, Any]:
    schema: dict[str, Any] = {**kind.model_json_schema(), "title": title}
    for field in schema["properties"].values():
        field.pop("title", None)
        if field.get("default", False) is None:
            del field["default"]
            choices = [choice for choice in field.pop("anyOf") if choice != {"type": "null"}]
            field.update(choices[0] if len(choices) == 1 else {"anyOf": choices})
    return schema


def unknown_key(key: object, kind: type[Fields]) -> str:
    known = list(keys_of(kind).values())
    text = key if isinstance(key, str) else ""
    if text in ("dpid", "access_ports"):
        return f"unknown key {shown(key)}; it is for a substrate's nodes"
    if folded(text) in _REMARKS:
        return f"unknown key {shown(key)}; no such text is kept, so remove it, or make it a # comment in YAML"
    if text[:1].isdigit():
        return f"unknown key {shown(key)}; inside braces a comma ends a value, so write numbers like 1500 or 1.5"
    if ":" in text:
        return f"unknown key {shown(key)}; put a space after the colon"
    quantity, _ = quantity_named(text) or (folded(text), "")
    meant = [name for name in (quantity, _PROBABLY.get(quantity)) if name in known]
    hint = f"; did you mean {shown(meant[0])}?" if meant else suggestion(text, known, _MISSPELT)
    return f"unknown key {shown(key)}{hint or '; the keys here are ' + ', '.join(known)}"
