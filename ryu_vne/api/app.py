"""The Flask app that serves the route table."""

import json
import time
from functools import cached_property, partial

from flask import Flask, Response, request

from ryu_vne import dashboard
from ryu_vne.api import metrics
from ryu_vne.api.bodies import discard_body_after, parse_body, read_body
from ryu_vne.api.call import Call
from ryu_vne.api.gate import Gate
from ryu_vne.api.limits import Limits
from ryu_vne.api.openapi import openapi_document
from ryu_vne.api.pacing import Pacer
from ryu_vne.api.parameters import read_parameters
from ryu_vne.api.problems import Interrupted, problem_response
from ryu_vne.api.routes import METRICS, OPENAPI, ROUTES, Access, Route
from ryu_vne.service.errors import NotLeader, Unavailable
from ryu_vne.service.replica import Replica


def create_app(office: Replica, operator_token: str, limits: Limits = Limits()) -> Flask:  # noqa: B008 (frozen)
    replica = office  # callers may pass it by its released name
    app = Flask(__name__, static_folder=None)
    app.url_map.merge_slashes = False
    dispatcher = _Dispatcher(replica, Gate(replica, operator_token, limits), limits)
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
        self._metrics = metrics.Metrics(replica)

    def serve(self, route: Route, name: str = "") -> Response:
        started, actor = time.perf_counter(), ""
        try:
            if route.access is not Access.ANYONE:
                actor = self._gate.admit(request, route.access)
            response = self._answer(route, name, actor)
        except Exception as error:
            response = problem_response(error, actor)
        self._metrics.count_request(route.operation, response.status_code, time.perf_counter() - started)
        return response

    def _answer(self, route: Route, name: str, actor: str) -> Response:
        parameters = read_parameters(request, route.parameters)
        if route is OPENAPI:
            return Response(self._openapi, mimetype="application/json")
        if route is METRICS:
            return Response(self._metrics.render(), content_type=metrics.MEDIA_TYPE)
        service = self._replica.service()
        if route.handler is None:
            lost = service.topology_view.lost_switches()
            return _json_response(200, {"status": "ok", **({"lost": lost} if lost else {})})
        body = None
        if route.body:
            content = read_body(request, self._limits.body_bytes)
            self._gate.charge_body(actor, len(content))
            with self._pacer.paced(actor, service.runtime):
                # A body may be long in coming: meanwhile the token may be revoked, or the lead lost.
                actor, service = self._gate.identify(request), self._replica.service()
                body = parse_body(content, route.body, self._limits, name)
        call = Call(self._replica, service, actor, name, parameters, body)
        try:
            return _json_response(*route.handler(call))
        except Unavailable as failure:
            try:
                self._replica.service()
            except NotLeader as standby:
                raise Interrupted(failure.tenant_reason, standby.leader) from failure
            raise

    @cached_property
    def _openapi(self) -> str:
        return json.dumps(openapi_document(self._limits))


def _json_response(status: int, document: object) -> Response:
    if document is None:
        response = Response(status=status)
        del response.headers["Content-Type"]
        return response
    return Response(json.dumps(document, separators=(",", ":")) + "\n", status, mimetype="application/json")


def _finish(response: Response) -> Response:
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers.setdefault("Cache-Control", "no-store")
    if response.status_code > 400:
        discard_body_after(response, request)
    return response
