"""The API over a `World`, called in process or on a loopback port."""

import socket
import threading
from contextlib import contextmanager

from werkzeug.serving import WSGIRequestHandler, make_server

from ryu_vne.api import Limits, create_app
from ryu_vne.model.tenant import OPERATOR, Quota

OPERATOR_TOKEN = "the-operators-token"
VIEWER_TOKEN = "the-viewers-token"


class Api:
    """`api.call("acme", "GET", "/v1/me")` calls as that tenant; a name that is no tenant's is sent as the token."""

    def __init__(self, world, tenants=("acme", "zenith"), **limits):
        self.world = world
        self.app = create_app(world.replica, OPERATOR_TOKEN, Limits(**limits), viewer_token=VIEWER_TOKEN)
        self.tokens = {name: world.service.tenants.create(name, Quota(), actor=OPERATOR)["token"] for name in tenants}
        self.tokens |= {OPERATOR: OPERATOR_TOKEN, "viewer": VIEWER_TOKEN}

    def call(self, caller, method, path, body=None, headers=None):
        authorization = {"Authorization": f"Bearer {self.tokens.get(caller, caller)}"} if caller else {}
        content = {"data": body} if isinstance(body, str | bytes) else {} if body is None else {"json": body}
        return self.app.test_client().open(path, method=method, headers=authorization | (headers or {}), **content)


class _Quiet(WSGIRequestHandler):
    def log(self, *arguments):
        pass


@contextmanager
def serving(app):
    """The URL of `app`. It answers one request at a time, as a `World` needs."""
    server = make_server("127.0.0.1", 0, app, request_handler=_Quiet)
    thread = threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True)
    thread.start()
    try:
        yield f"http://127.0.0.1:{server.port}"
    finally:
        server.shutdown()
        thread.join()


@contextmanager
def unanswered(*, listening):
    """The URL of a port that is ours: a frozen controller's if `listening`, else a dead one's."""
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listening:
            port.listen()
        yield f"http://127.0.0.1:{port.getsockname()[1]}"


def forget_controller(monkeypatch, folder):
    """Keep a client from the controller and the token of whoever runs the tests."""
    for name in ("RYU_VNE_URL", "RYU_VNE_TOKEN", "RYU_VNE_OPERATOR_TOKEN", "RYU_VNE_CA"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("XDG_STATE_HOME", str(folder))
