"""The Flask app that serves the route table."""

import json
import time
from collections.abc import Callable
from contextlib import ExitStack, nullcontext
from functools import cached_property, partial

from flask import Flask, Response, request

from ryu_vne import dashboard
from ryu_vne.api import metrics
from ryu_vne.api.bodies import discard_body_after, parse_body, read_body
from ryu_vne.api.call import Call, Caller
from ryu_vne.api.encoding import json_blocks
from ryu_vne.api.gate import Gate
from ryu_vne.api.handlers import Document, Reply
from ryu_vne.api.heavy import HeavyAnswers
from ryu_vne.api.limits import Limits
from ryu_vne.api.openapi import openapi_document
from ryu_vne.api.pacing import Pacer
from ryu_vne.api.parameters import read_parameters
from ryu_vne.api.problems import Interrupted, problem_response
from ryu_vne.api.routes import METRICS, OPENAPI, ROUTES, Access, Route
from ryu_vne.service.errors import NotLeader, Unavailable
from ryu_vne.service.replica import Replica
from ryu_vne.service.runtime import Runtime
from ryu_vne.service.views.listing import Listing

_ANYONE = Caller("", "tenant")


def create_app(
    office: Replica,
    operator_token: str,
    limits: Limits = Limits(),  # noqa: B008 (frozen)
    *,
    viewer_token: str | None = None,
) -> Flask:
    replica = office  # callers may pass it by its released name
    app = Flask(__name__, static_folder=None)
    app.url_map.merge_slashes = False
    dispatcher = _Dispatcher(replica, Gate(replica, operator_token, viewer_token, limits), limits)
    for route in ROUTES:
        rule = route.path.replace("{name}", "<name>")
        app.add_url_rule(rule, route.operation, partial(dispatcher.serve, route), methods=[route.method])
    app.register_blueprint(dashboard.blueprint)
    app.register_error_handler(Exception, problem_response)
    app.after_request(_finish)
    return app


class _Dispatcher:
    def __init__(self, replica: Replica, gate: Gate, limits: Limits) -> None:
        self._replica = replica
        self._gate = gate
        self._limits = limits
        self._pacer = Pacer()
        self._heavy = HeavyAnswers()
        self._metrics = metrics.Metrics(replica)

    def serve(self, route: Route, name: str = "") -> Response:
        started, caller = time.perf_counter(), _ANYONE
        try:
            if route.access is not Access.ANYONE:
                caller = self._gate.admit(request, route)
            response = self._answer(route, name, caller)
        except Exception as error:
            response = problem_response(error, caller.name)

        def count() -> None:
            self._metrics.count_request(route.operation, response.status_code, time.perf_counter() - started)

        if response.is_streamed:
            response.call_on_close(count)
        else:
            count()
        return response

    def _answer(self, route: Route, name: str, caller: Caller) -> Response:
        parameters = read_parameters(request, route.parameters)
        if route is OPENAPI:
            return Response(self._openapi, mimetype="application/json")
        if route is METRICS:
            return Response(self._metrics.render(), content_type=metrics.MEDIA_TYPE)
        service = self._replica.service()
        if route.handler is None:
            lost = service.topology_view.lost_switches()
            return _json_response(200, {"status": "ok", **({"lost": lost} if lost else {})}, service.runtime)
        body, notes = None, list[str]()
        if route.body:
            content = read_body(request, self._limits.body_bytes)
            self._gate.charge_body(caller, len(content))
            with self._pacer.paced(caller.name, service.runtime):
                # A body may be long in coming: meanwhile the token may be revoked, or the lead lost.
                caller, service = self._gate.identify(request), self._replica.service()
                body = parse_body(content, route.body, self._limits, name, notes.append)
        if route.work == "list":
            service.runtime.give_way()
        with self._heavy.place(caller) if route.work in ("heavy", "probing") else nullcontext():
            status, document = self._handle(route.handler, Call(self._replica, service, caller, name, parameters, body))
        if document and notes:
            document = {**document, "notes": notes}
        if document and any(isinstance(value, Listing) and value.is_heavy for value in document.values()):
            return self._streamed_response(status, document, caller, service.runtime)
        return _json_response(status, document, service.runtime)

    def _handle(self, handler: Callable[[Call], Reply], call: Call) -> Reply:
        try:
            return handler(call)
        except Unavailable as failure:
            try:
                self._replica.service()
            except NotLeader as standby:
                raise Interrupted(failure.tenant_reason, standby.leader) from failure
            raise

    def _streamed_response(self, status: int, document: Document, caller: Caller, runtime: Runtime) -> Response:
        """The next block is made only when the reader has taken the last."""
        place = ExitStack()
        place.enter_context(self._heavy.place(caller))
        response = Response(json_blocks(document, runtime), status, mimetype="application/json")
        response.call_on_close(place.close)
        return response

    @cached_property
    def _openapi(self) -> str:
        return json.dumps(openapi_document(self._limits))


def _json_response(status: int, document: Document | None, runtime: Runtime) -> Response:
    if document is None:
        response = Response(status=status)
        del response.headers["Content-Type"]
        return response
    headers = {"ETag": str(document["etag"])} if "etag" in document else {}
    return Response(list(json_blocks(document, runtime)), status, headers, mimetype="application/json")


def _finish(response: Response) -> Response:
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers.setdefault("Cache-Control", "no-store")
    if response.status_code > 400:
        discard_body_after(response, request)
    return response
