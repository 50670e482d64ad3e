"""The two things that accept connections: the HTTP API and OpenFlow."""

import logging
import re
import resource
import socket
import ssl
import time
from collections.abc import Callable
from contextlib import closing, suppress
from typing import Any

from ryu_vne.controller.framework import connections, eventlet, wsgi
from ryu_vne.controller.green import call_later

LOG = logging.getLogger("ryu_vne")
# For each of: a request to begin, the rest of it to arrive, and the client to take more of its answer.
CLIENT_SECONDS = 30
HANDSHAKE_SECONDS = 10
MAX_CONNECTIONS = 10_000
# A switch that is refused tries again every few seconds.
REPEAT_COMPLAINT_SECONDS = 60
# To see whether we listen, Mininet reads our hello through a shell. It fails on bytes that are no text, and takes
# 1 and 127 for its own markers, so a random xid will not do.
HELLO_XID = 2


class _HttpWithDeadlines(wsgi.HttpProtocol):
    """A socket's timeout starts afresh with each byte, so a trickle would hold the connection for ever."""

    _deadline: Any = None
    _overdue = False

    def handle_one_request(self) -> None:
        self._restart_deadline()
        super().handle_one_request()

    def parse_request(self) -> bool:
        self._restart_deadline()
        # Headers that were cut short look complete.
        if super().parse_request() and not self._overdue:
            return True
        self.close_connection = True
        return False

    def get_environ(self) -> Any:
        # Proxies send the whole URL, which every HTTP/1.1 server must take.
        self.path: str = re.sub(r"(?i)^https?://[^/?#]*/?", "/", self.path)
        return super().get_environ()

    def finish(self) -> None:
        self._deadline.cancel()
        # eventlet skips this if the last write fails, and the socket then stays open.
        with closing(self.rfile):
            super().finish()

    def log_message(self, *_arguments: object) -> None:
        """A malformed request is answered, not logged: it may hold a token."""

    def _restart_deadline(self) -> None:
        if self._deadline is not None:
            self._deadline.cancel()
        self._deadline = call_later(CLIENT_SECONDS, self._stop_reading)

    def _stop_reading(self) -> None:
        """Writing goes on, so a request that takes long to carry out still gets its answer."""
        self._overdue = True
        _shut(self.connection, socket.SHUT_RD)


class _SwitchTls:
    """Ryu takes every TLS error for a timeout and reads again, which on a broken session would spin for ever."""

    def __init__(self, connection: Any) -> None:
        self._connection = connection

    def __getattr__(self, name: str) -> Any:
        return getattr(self._connection, name)

    def recv(self, size: int) -> bytes:
        try:
            return self._connection.recv(size)
        except ssl.SSLError:
            return b""

    def shutdown(self, how: int) -> None:
        _shut(self._connection, how)


def serve_http(listener: Any, app: Any, tls: Any) -> None:
    """Each client gets a green thread of its own, so a slow one delays nobody."""
    server = wsgi.Server(
        listener,
        listener.getsockname(),
        app,
        log=logging.getLogger("eventlet.wsgi"),
        log_output=False,
        debug=False,
        environ={"wsgi.url_scheme": "https" if tls else "http"},
        protocol=_HttpWithDeadlines,
        socket_timeout=CLIENT_SECONDS,
    )

    def serve(connection: Any, address: Any) -> None:
        # A client that hangs up or fails its TLS handshake is not the operator's problem.
        with suppress(OSError), closing(_secured(connection, tls)) as client:
            client.settimeout(CLIENT_SECONDS)
            server.process_request([address, client, wsgi.STATE_IDLE])

    _accept_forever(listener, "the API", serve)


def serve_openflow(listener: Any, tls: Any) -> None:
    complaints: dict[str, float] = {}

    def serve(connection: Any, address: Any) -> None:
        try:
            with closing(_secured(connection, tls)) as line:
                datapath = connections.Datapath(_SwitchTls(line) if tls else line, address)
                datapath.xid = HELLO_XID - 1
                with closing(datapath):
                    datapath.serve()
        except Exception as error:
            now, text = time.monotonic(), f"dropped the OpenFlow connection from {address[0]}: {_cause(error)}"
            for old in [old for old, said in complaints.items() if said < now - REPEAT_COMPLAINT_SECONDS]:
                del complaints[old]
            if text not in complaints:
                complaints[text] = now
                LOG.warning("%s", text)

    _accept_forever(listener, "OpenFlow", serve)


def _accept_forever(listener: Any, purpose: str, serve: Callable[[Any, Any], None]) -> None:
    """eventlet's own loop ends for good at the first failed accept."""

    def attend(connection: Any, address: Any) -> None:
        with closing(connection):
            serve(connection, address)

    # Neither listener may use up the descriptors that the other, and the store, need.
    pool = eventlet.GreenPool(min(MAX_CONNECTIONS, resource.getrlimit(resource.RLIMIT_NOFILE)[0] * 2 // 5))
    while True:
        try:
            pool.spawn_n(attend, *listener.accept())
        except OSError as error:
            LOG.error("cannot accept a connection for %s: %s", purpose, error.strerror)
            eventlet.sleep(1)


def _secured(connection: Any, tls: Any) -> Any:
    if not tls:
        return connection
    secured = tls.wrap_socket(connection, server_side=True, do_handshake_on_connect=False)
    try:
        with eventlet.Timeout(HANDSHAKE_SECONDS, TimeoutError(f"no TLS handshake within {HANDSHAKE_SECONDS} s")):
            secured.do_handshake()
    except OSError:
        secured.close()
        raise
    return secured


def _shut(connection: Any, how: int) -> None:
    # Beneath TLS, whose own shutdown would leave the socket speaking in the clear.
    with suppress(OSError), socket.socket(fileno=socket.dup(connection.fileno())) as plain:
        plain.shutdown(how)


def _cause(error: Exception) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"its certificate is not trusted ({error.verify_message})"
    if isinstance(error, ssl.SSLError) and error.reason:
        return f"TLS failed ({error.reason.replace('_', ' ').lower()})"
    return getattr(error, "strerror", None) or str(error)
