"""Request bodies: reading one within the size limit, and the small JSON ones of the operator's routes."""

import json
from contextlib import suppress
from typing import IO, Annotated, Any, TypeVar

from flask import Request, Response
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from werkzeug.exceptions import ClientDisconnected

from ryu_vne.api.problems import Problem
from ryu_vne.formats import read_bandwidth
from ryu_vne.model import InputError, InputTooLarge, units
from ryu_vne.model.tenant import Quota

ORIGIN = "request body"
MAX_QUOTA = 10**9
MAX_LEASE_SECONDS = 10**9

_BLOCK_BYTES = 64 * 1024
_MAX_DISCARD_BYTES = 64 * 1024 * 1024


def read_body(request: Request, limit: int) -> bytes:
    too_large = InputTooLarge(f"the {ORIGIN} is over the limit of {limit} bytes")
    length = request.content_length
    if length is not None and length > limit:
        raise too_large
    stream, content = _stream(request), bytearray()
    try:
        while len(content) <= limit and (block := stream.read(_BLOCK_BYTES)):
            content += block
    except (OSError, ValueError, ClientDisconnected):
        raise Problem(400, f"the {ORIGIN} is cut short, too slow or badly chunked") from None
    if len(content) > limit:
        raise too_large
    return bytes(content)


def discard_body_after(response: Response, request: Request) -> None:
    """Read on once a refusal has gone out: most clients look at the answer only when they have sent everything."""
    stream = _stream(request)

    @response.call_on_close
    def discard() -> None:
        with suppress(OSError, ValueError, ClientDisconnected):
            for _ in range(_MAX_DISCARD_BYTES // _BLOCK_BYTES):
                if not stream.read(_BLOCK_BYTES):
                    break


def _stream(request: Request) -> IO[bytes]:
    # eventlet decodes chunks without saying so, and Werkzeug would then take the body to be empty.
    is_chunked = request.headers.get("Transfer-Encoding", "").lower() == "chunked"
    return request.input_stream if is_chunked else request.stream


def _with_unit(value: object) -> object:
    return float(read_bandwidth(value)) if isinstance(value, str) else value


Amount = Annotated[float, Field(ge=0, le=MAX_QUOTA)]
Name = Annotated[str, Field(min_length=1, max_length=1000)]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class QuotaBody(Body):
    """Null or absent is no limit. `bandwidth` is Mbit/s, or a string with a unit."""

    cpu: Amount | None = None
    bandwidth: Annotated[Amount | None, BeforeValidator(_with_unit, json_schema_input_type=Amount | str | None)] = None
    networks: Annotated[int, Field(ge=0, le=MAX_QUOTA)] | None = None

    def to_quota(self) -> Quota:
        return Quota(_in_ledger_units(self.cpu), _in_ledger_units(self.bandwidth), self.networks)


class TenantBody(Body):
    name: Name
    quota: QuotaBody | None = None


class LeaseBody(Body):
    """Seconds from now. Null or absent is the request's own duration."""

    duration: Annotated[float, Field(gt=0, le=MAX_LEASE_SECONDS)] | None = None


class TargetBody(Body):
    """The id of a link or a switch."""

    target: Name


BodyType = TypeVar("BodyType", bound=Body)


def parse_body(content: bytes, shape: type[BodyType]) -> BodyType:
    try:
        document = json.loads(content.strip() or b"{}", object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except RecursionError:
        raise InputTooLarge(f"{ORIGIN}: nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{ORIGIN}: not JSON: {error}") from None
    try:
        return shape.model_validate(document)
    except ValidationError as error:
        # A misspelt key is also a missing one, and the misspelling is the cause.
        fault = min(error.errors(include_url=False), key=lambda fault: fault["type"] != "extra_forbidden")
    place = ".".join(map(str, fault["loc"]))[:80]
    if fault["type"] == "extra_forbidden":
        raise InputError(f"{ORIGIN}: unknown key {place!r}")
    cause = "must be a JSON object" if fault["type"] == "model_type" else fault["msg"].removeprefix("Value error, ")
    raise InputError(": ".join(filter(None, [ORIGIN, place, cause[0].lower() + cause[1:]])))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for key, value in pairs:
        if key in document:
            raise InputError(f"{ORIGIN}: key {key[:80]!r} is given twice")
        document[key] = value
    return document


def _in_ledger_units(amount: float | None) -> int | None:
    return None if amount is None else units.capacity(amount)
