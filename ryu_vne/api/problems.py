"""Every error as an RFC 9457 problem document."""

import json
import logging
import math
from http import HTTPStatus
from typing import Any

from flask import Response, request
from typing_extensions import NotRequired, TypedDict
from werkzeug.exceptions import HTTPException, MethodNotAllowed
from werkzeug.exceptions import NotFound as NoSuchRoute

from ryu_vne.formats import dump_request
from ryu_vne.model import InputError, InputTooLarge
from ryu_vne.model.tenant import OPERATOR
from ryu_vne.service.errors import Conflict, NoRoom, NotFound, NotLeader, OverQuota, Refusal, TooBusy, Unavailable

MEDIA_TYPE = "application/problem+json"

log = logging.getLogger(__name__)

# A subclass stands before its base.
_STATUSES: dict[type[Exception], int] = {
    InputTooLarge: 413,
    InputError: 422,
    NotFound: 404,
    Conflict: 409,
    NoRoom: 409,
    OverQuota: 403,
    TooBusy: 429,
    Unavailable: 503,
}


class ProblemDocument(TypedDict):
    """`suggestion` is a smaller request that fits now. `leader` is there only on a controller that is not leading.

    `interrupted` says that it lost the lead during this call, which may have taken effect. `busy` says that too many
    large answers were under way, and that the same call can be made again.
    """

    type: str
    title: str
    status: int
    detail: str
    suggestion: NotRequired[dict[str, Any]]
    leader: NotRequired[str | None]
    interrupted: NotRequired[bool]
    busy: NotRequired[bool]


class Interrupted(NotLeader):
    """The lead was lost in the middle of a call, so a write may have reached the store unconfirmed."""


class Problem(Exception):
    """A refusal by the API itself."""

    def __init__(self, status: int, detail: str, headers: dict[str, str] | None = None) -> None:
        super().__init__(detail)
        self.status = status
        self.headers = headers or {}


class Busy(Problem):
    """There is no place for another heavy answer now."""

    def __init__(self, status: int, detail: str) -> None:
        super().__init__(status, detail, {"Retry-After": "1"})


def problem_response(error: Exception, actor: str = "") -> Response:
    problem = _as_problem(error)
    detail = error.tenant_reason if isinstance(error, Refusal) and actor != OPERATOR else str(problem)
    title = HTTPStatus(problem.status).phrase
    document = ProblemDocument(type="about:blank", title=title, status=problem.status, detail=detail)
    if isinstance(error, NoRoom) and error.suggestion is not None:
        document["suggestion"] = dump_request(error.suggestion)
    if isinstance(error, NotLeader):
        document["leader"] = error.leader
    if isinstance(error, Interrupted):
        document["interrupted"] = True
    if isinstance(error, Busy):
        document["busy"] = True
    return Response(json.dumps(document), problem.status, problem.headers, mimetype=MEDIA_TYPE)


def _as_problem(error: Exception) -> Problem:
    if isinstance(error, Problem):
        return error
    for kind, status in _STATUSES.items():
        if isinstance(error, kind):
            wait = math.ceil(error.seconds) if isinstance(error, TooBusy) else 1
            return Problem(status, str(error), {"Retry-After": str(wait)} if status in (429, 503) else None)
    if isinstance(error, NoSuchRoute):
        return Problem(404, "no such route; /openapi.json lists them")
    if isinstance(error, MethodNotAllowed):
        allowed = ", ".join(sorted(error.valid_methods or ()))
        return Problem(405, f"this route takes only {allowed}", {"Allow": allowed})
    if isinstance(error, HTTPException):
        return Problem(error.code or 400, error.description or error.name)
    # The message of an unforeseen error might speak of another tenant, so it goes only to the log.
    log.error("%s %s failed", request.method, request.url_rule, exc_info=error)
    return Problem(500, "the controller failed on this request; its log has the cause")
