"""One HTTP exchange with whichever of the listed controllers leads. Connections are direct: no proxy, no redirect."""

import json
import socket
import ssl
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from ipaddress import ip_address
from typing import Any

from ryu_vne.client.address import Address, parse_address
from ryu_vne.client.errors import ApiError, Unreachable
from ryu_vne.model import InputError

CONNECT_SECONDS = 5.0
# With other controllers to turn to, a silent one is given less time.
PROBE_SECONDS = 1.0
RETRY_SECONDS = 0.1
BUSY_SECONDS = 1.0


@dataclass(frozen=True, slots=True)
class Message:
    """`already_done` is the status that, after a lost answer, shows that the first try worked."""

    method: str
    target: str
    body: bytes | None
    headers: dict[str, str]
    already_done: int | None = None


class _AnswerLost(Unreachable):
    """The request left, so it may have been carried out."""


class Transport:
    """A `local_token` goes only to this machine."""

    def __init__(
        self,
        addresses: list[Address],
        *,
        token: str | None,
        local_token: str | None,
        ca: str | None,
        timeout: float,
        patience: float,
    ) -> None:
        self._addresses = addresses
        self._leader = addresses[0]
        self._token = token
        self._local_token = local_token
        self._tls = _tls_context(ca) if any(address.scheme == "https" for address in addresses) else None
        self._timeout = timeout
        self._patience = patience

    def send(self, message: Message) -> Any:
        """The leader's answer, asked for again while it is busy with other large ones."""
        deadline = time.monotonic() + self._patience
        while True:
            try:
                return self._send_to_leader(message)
            except ApiError as error:
                if "busy" not in error.problem or time.monotonic() + BUSY_SECONDS > deadline:
                    raise
            time.sleep(BUSY_SECONDS)

    def _send_to_leader(self, message: Message) -> Any:
        """Tried again for as long as a takeover may be under way."""
        deadline = time.monotonic() + (self._patience if len(self._addresses) > 1 else 0)
        answer_lost = False
        while True:
            standby: ApiError | None = None
            failures = []
            untried = list(self._addresses)
            while untried:
                address = self._leader if self._leader in untried else untried[0]
                untried.remove(address)
                try:
                    return self._exchange(address, message)
                except Unreachable as error:
                    answer_lost = answer_lost or isinstance(error, _AnswerLost)
                    failures.append(f"{address} ({error})")
                except ApiError as error:
                    if answer_lost and error.status == message.already_done:
                        return None
                    if answer_lost and error.status in (409, 412):
                        raise _with_remarks(error, "the answer to an earlier try was lost") from None
                    if "leader" not in error.problem:
                        raise
                    standby = error
                    answer_lost = answer_lost or "interrupted" in error.problem
                    self._follow(error.problem["leader"])
            if time.monotonic() >= deadline or not (standby or answer_lost):
                break
            time.sleep(RETRY_SECONDS)
        doubts = ["the change may have been made"] if answer_lost and message.method != "GET" else []
        if standby:
            leader = standby.problem["leader"]
            hints = [f"the leader is {leader}"] if leader and str(leader) not in standby.detail else []
            raise _with_remarks(standby, *hints, *doubts)
        raise Unreachable("; ".join([f"cannot reach the controller at {' or '.join(failures)}", *doubts]))

    def has_leader(self) -> bool:
        return any(self._leads(address) for address in self._addresses)

    def _follow(self, hint: object) -> None:
        # Only to a listed URL: the token must go nowhere that the user did not name.
        with suppress(InputError):
            if isinstance(hint, str) and (address := parse_address(hint)) in self._addresses:
                self._leader = address

    def _leads(self, address: Address) -> bool:
        try:
            with closing(self._connect(address)) as connection:
                connection.request("GET", f"{address.prefix}/healthz")
                return connection.getresponse().status == 200
        except (Unreachable, OSError, HTTPException):
            return False

    def _connect(self, address: Address) -> HTTPConnection:
        seconds = min(self._timeout, PROBE_SECONDS if len(self._addresses) > 1 else CONNECT_SECONDS)
        if address.scheme == "https":
            connection: HTTPConnection = HTTPSConnection(address.host, address.port, timeout=seconds, context=self._tls)
        else:
            connection = HTTPConnection(address.host, address.port, timeout=seconds)
        try:
            connection.connect()
        except OSError as error:
            connection.close()
            raise Unreachable(_cause(error)) from error
        return connection

    def _exchange(self, address: Address, message: Message) -> Any:
        with closing(self._connect(address)) as connection:
            link = connection.sock
            link.settimeout(self._timeout)
            try:
                token = self._token or (self._local_token if _stays_on_this_machine(link) else None)
                headers = {**message.headers, **({"Authorization": f"Bearer {token}"} if token else {})}
                with self._cut_when_replaced(address, link):
                    # A body that is refused unread breaks the pipe, and the refusal is still there to read.
                    with suppress(BrokenPipeError, ConnectionResetError):
                        connection.request(message.method, address.prefix + message.target, message.body, headers)
                    response = connection.getresponse()
                    content = response.read()
            except (OSError, HTTPException) as error:
                raise _AnswerLost(_cause(error)) from error
        document = _document(response.status, content)
        self._leader = address
        return document

    @contextmanager
    def _cut_when_replaced(self, address: Address, link: socket.socket) -> Iterator[None]:
        """A frozen leader holds a connection open, and only its successor tells it from a busy one."""
        others = [other for other in self._addresses if other != address]
        finished = threading.Event()

        def watch() -> None:
            while not finished.wait(PROBE_SECONDS / 2):
                if successor := next(filter(self._leads, others), None):
                    self._leader = successor
                    with suppress(OSError):
                        # The plain socket's method: TLS state belongs to the thread that is reading.
                        socket.socket.shutdown(link, socket.SHUT_RDWR)
                    return

        if others:
            threading.Thread(target=watch, daemon=True).start()
        try:
            yield
        finally:
            finished.set()


def _with_remarks(error: ApiError, *remarks: str) -> ApiError:
    return ApiError(error.status, {**error.problem, "detail": "; ".join([error.detail, *remarks])})


def _document(status: int, content: bytes) -> Any:
    if status == 204:
        return None
    try:
        document = json.loads(content)
    except ValueError:
        document = None
    if isinstance(document, dict):
        if 200 <= status < 300:
            return document
        if isinstance(document.get("detail"), str):
            raise ApiError(status, document)
    # A reverse proxy's error page, or some other server.
    raise _AnswerLost(f"its answer, HTTP {status}, is not a controller's")


def _tls_context(ca: str | None) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cafile=ca)
    except ssl.SSLError:
        raise InputError(f"{ca}: not a CA certificate in PEM form") from None
    except OSError as error:
        raise InputError(f"{ca}: cannot read the CA certificate: {error.strerror}") from None


def _stays_on_this_machine(link: socket.socket) -> bool:
    peer = link.getpeername()[0]
    return ip_address(peer).is_loopback or peer == link.getsockname()[0]


def _cause(error: Exception) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"its certificate is not trusted: {error.verify_message.rstrip('.')}; RYU_VNE_CA names the CA"
    if isinstance(error, ssl.SSLError):
        return f"TLS failed: {error.reason}"
    if isinstance(error, TimeoutError):
        return "timed out"
    return (getattr(error, "strerror", None) or "the connection closed with no answer").lower()
