"""The two things that accept connections: the HTTP API and OpenFlow."""

import logging
import resource
from contextlib import closing, suppress
from typing import Any

from ryu_vne.controller.framework import connections, eventlet, wsgi

LOG = logging.getLogger("ryu_vne")
IDLE_SECONDS = 30
HEADER_SECONDS = 10
MAX_CLIENTS = 10_000
HANDSHAKE_SECONDS = 10


class _PatientWithinReason(wsgi.HttpProtocol):
    def parse_request(self) -> bool:
        # Headers sent a byte at a time would otherwise hold the connection for ever.
        with eventlet.Timeout(HEADER_SECONDS, TimeoutError()):
            return super().parse_request()

    def handle(self) -> None:
        # A client that hangs up or fails its TLS handshake is not the operator's problem.
        with suppress(OSError):
            super().handle()


def serve_http(listener: Any, app: Any, tls: Any) -> None:
    """Each client gets a green thread of its own, so a slow one delays nobody."""
    if tls:
        listener = tls.wrap_socket(listener, server_side=True, do_handshake_on_connect=False)
    # Half the descriptors at most: switches and the store must always get theirs.
    clients = min(MAX_CLIENTS, resource.getrlimit(resource.RLIMIT_NOFILE)[0] // 2)
    wsgi.server(
        listener,
        app,
        log=logging.getLogger("eventlet.wsgi"),
        log_output=False,
        debug=False,
        protocol=_PatientWithinReason,
        max_size=clients,
        socket_timeout=IDLE_SECONDS,
        keepalive=IDLE_SECONDS,
    )


def serve_openflow(listener: Any, tls: Any) -> None:
    while True:
        try:
            connection, address = listener.accept()
        except OSError as error:
            LOG.error("cannot accept a switch: %s", error)
            eventlet.sleep(1)
        else:
            eventlet.spawn_n(_serve_switch, connection, address, tls)


def _serve_switch(connection: Any, address: tuple[str, int], tls: Any) -> None:
    try:
        if tls:
            connection.settimeout(HANDSHAKE_SECONDS)
            connection = tls.wrap_socket(connection, server_side=True, do_handshake_on_connect=False)
            connection.do_handshake()
        with closing(connections.Datapath(connection, address)) as datapath:
            datapath.serve()
    except Exception as error:
        LOG.warning("dropped the OpenFlow connection from %s: %s", address[0], error)
    finally:
        connection.close()
