"""Request bodies: reading one within the size limit, and the small JSON ones of the operator's routes."""

from collections.abc import Callable
from contextlib import suppress
from typing import IO, Annotated

import flask
from pydantic import BeforeValidator, Field, WithJsonSchema
from werkzeug.exceptions import ClientDisconnected

from ryu_vne.api.limits import Limits
from ryu_vne.api.problems import Problem
from ryu_vne.formats import parse_request
from ryu_vne.formats.native.schema import Bandwidth, Cpu, Duration, Fields, Id, LinkId, check
from ryu_vne.formats.text.amounts import read_whole
from ryu_vne.formats.text.decoding import decode
from ryu_vne.formats.text.limits import AMOUNT, LINK_ID_LENGTH
from ryu_vne.formats.text.messages import within
from ryu_vne.formats.text.syntax import parse_json
from ryu_vne.model import InputTooLarge, Request, units
from ryu_vne.model.tenant import Quota

ORIGIN = "request body"

_BLOCK_BYTES = 64 * 1024
_MAX_DISCARD_BYTES = 64 * 1024 * 1024
_MAX_VALUES = 1000


def read_body(request: flask.Request, limit: int) -> bytes:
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


def discard_body_after(response: flask.Response, request: flask.Request) -> None:
    """Read on once a refusal has gone out: most clients look at the answer only when they have sent everything."""
    stream = _stream(request)

    @response.call_on_close
    def discard() -> None:
        with suppress(OSError, ValueError, ClientDisconnected):
            for _ in range(_MAX_DISCARD_BYTES // _BLOCK_BYTES):
                if not stream.read(_BLOCK_BYTES):
                    break


def _stream(request: flask.Request) -> IO[bytes]:
    # eventlet decodes chunks without saying so, and Werkzeug would then take the body to be empty.
    is_chunked = request.headers.get("Transfer-Encoding", "").lower() == "chunked"
    return request.input_stream if is_chunked else request.stream


Count = Annotated[int, Field(ge=0, le=AMOUNT), BeforeValidator(lambda number: read_whole(number, 0, AMOUNT))]
Percent = Annotated[int, Field(ge=1, le=100), BeforeValidator(lambda number: read_whole(number, 1, 100))]


class QuotaBody(Fields):
    """Null or absent is no limit. `bandwidth` is Mbit/s, or text with a unit. `ports` counts those taken whole.

    With any limit, `share` of a port's VLANs and of a switch's meters, groups and flows is 50% unless given.
    """

    cpu: Cpu | None = None
    bandwidth: Bandwidth | None = None
    networks: Count | None = None
    ports: Count | None = None
    links: Count | None = None
    share: Percent | None = None

    def to_quota(self) -> Quota:
        cpu, bandwidth = (None if limit is None else units.capacity(limit) for limit in (self.cpu, self.bandwidth))
        return Quota(cpu, bandwidth, self.networks, self.ports, self.links, self.share)


class TenantBody(Fields):
    name: Id
    quota: Annotated[QuotaBody, BeforeValidator(lambda entry: check(QuotaBody, entry))] | None = None


class LeaseBody(Fields):
    """Seconds from now, or text with a unit. Null or absent is the request's own duration."""

    duration: Duration | None = None


class TargetBody(Fields):
    """The id of a link or a switch."""

    target: Annotated[LinkId, WithJsonSchema({"type": "string", "minLength": 1, "maxLength": LINK_ID_LENGTH})]


def parse_body(content: bytes, shape: type, limits: Limits, name: str, notify: Callable[[str], None]) -> object:
    """A request, which `name` names if it does not itself, or a small body read by the same rules."""
    if shape is Request:
        return parse_request(
            content, ORIGIN, max_nodes=limits.nodes, max_links=limits.links, default_name=name or None, notify=notify
        )
    # Only a lease's body may be left out: an empty quota would lift every limit.
    if shape is LeaseBody and not content:
        return LeaseBody()
    with within(ORIGIN):
        return check(shape, parse_json(decode(content, lambda note: None), _MAX_VALUES))
