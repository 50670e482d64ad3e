"""The OpenAPI document, made from the route table and the documents' types."""

from http import HTTPStatus
from typing import Any

from pydantic import TypeAdapter

from ryu_vne import __version__
from ryu_vne.api import problems
from ryu_vne.api.limits import Limits
from ryu_vne.api.routes import OPENAPI, ROUTES, Access, Route
from ryu_vne.formats import request_schema
from ryu_vne.model import Request
from ryu_vne.model.documents import AppliedDocument, NetworkDocument

_SCHEMAS = "#/components/schemas/"

Json = dict[str, Any]


def openapi_document(limits: Limits) -> Json:
    paths: dict[str, Json] = {}
    for route in ROUTES:
        paths.setdefault(route.path, {})[route.method.lower()] = _operation(route, limits)
    description = "Virtual networks with guaranteed bandwidth. Bandwidth is in Mbit/s, and times are RFC 3339 in UTC."
    return {
        "openapi": "3.1.0",
        "info": {"title": "ryu-vne", "version": __version__, "description": description},
        "paths": paths,
        "components": {"schemas": _schemas(limits), "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    }


def _schemas(limits: Limits) -> Json:
    shapes = {shape for route in ROUTES for shape in (route.body, *route.answers.values()) if shape}
    shapes = (shapes | {problems.ProblemDocument}) - {Request, dict, str}
    _, ours = TypeAdapter.json_schemas(
        [(shape, "validation", TypeAdapter(shape)) for shape in sorted(shapes, key=lambda shape: shape.__name__)],
        ref_template=_SCHEMAS + "{model}",
    )
    request = request_schema()
    request["properties"]["nodes"]["maxItems"] = limits.nodes
    request["properties"]["links"]["maxItems"] = limits.links
    return {**ours["$defs"], "Request": request}


def _operation(route: Route, limits: Limits) -> Json:
    parameters: list[Json] = [
        {"name": item.name, "in": item.place, "description": item.description, "schema": item.schema}
        for item in route.parameters
    ]
    if "{name}" in route.path:
        parameters.insert(0, {"name": "name", "in": "path", "required": True, "schema": {"type": "string"}})
    responses = {status: _answer(status, shape) for status, shape in route.answers.items()}
    for status, meaning in _refusals(route, limits).items():
        responses[status] = {"description": meaning, "content": _content(problems.ProblemDocument, problems.MEDIA_TYPE)}
    operation = {
        "operationId": route.operation,
        "summary": route.summary,
        "tags": [route.access.value],
        "security": [] if route.access is Access.ANYONE else [{"token": []}],
        "parameters": parameters,
        "responses": {str(status): responses[status] for status in sorted(responses)},
    }
    if route.body:
        media_types = ["application/json", "application/yaml"] if route.body is Request else ["application/json"]
        operation["requestBody"] = {"required": True, "content": _content(route.body, *media_types)}
    return operation


def _refusals(route: Route, limits: Limits) -> dict[int, str]:
    refusals = {422: "The input is invalid; `detail` names the place and the cause."}
    if route is not OPENAPI:
        refusals[503] = "This controller is not the leader, or is `busy`, or a switch or the store failed."
    if route.access is not Access.ANYONE:
        refusals[401] = "The token is missing or unknown."
        refusals[429] = f"The caller is past {limits.rate:g} requests a second, or has too much work waiting."
    if route.access is Access.OPERATOR:
        refusals[403] = f"Only the operator {'and the viewer ' if route.method == 'GET' else ''}may do this."
    elif route.method != "GET":
        refusals[403] = "The viewer's token only reads."
    if route.body:
        refusals[400] = "The body is cut short, too slow or badly chunked."
        refusals[413] = f"The body is over {limits.body_bytes} bytes, or past a limit on nesting, nodes or links."
    return refusals | route.refusals


def _answer(status: int, shape: type | None) -> Json:
    answer: Json = {"description": HTTPStatus(status).phrase}
    if shape:
        answer["content"] = _content(shape, "text/plain" if shape is str else "application/json")
    if shape in (NetworkDocument, AppliedDocument):
        answer["headers"] = {"ETag": {"description": "The network's `etag`.", "schema": {"type": "string"}}}
    return answer


def _content(shape: type, *media_types: str) -> Json:
    plain: dict[type, Json] = {dict: {"type": "object"}, str: {"type": "string"}}
    schema = plain.get(shape, {"$ref": _SCHEMAS + shape.__name__})
    return {media_type: {"schema": schema} for media_type in media_types}
