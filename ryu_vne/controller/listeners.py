"""Listening sockets, with or without TLS."""

import errno
import ipaddress
import logging
import re
import socket
import ssl
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ryu_vne.controller.framework import green_socket, green_ssl
from ryu_vne.model import InputError

LOG = logging.getLogger("ryu_vne")
BACKLOG = 1024


@dataclass(frozen=True)
class Tls:
    """PEM files. With `ca`, every peer must show a certificate that it signed."""

    certificate: Path
    key: Path | None = None
    ca: Path | None = None

    def context(self) -> Any:
        for path in filter(None, (self.certificate, self.key, self.ca)):
            try:
                path.open().close()
            except OSError as error:
                raise InputError(f"{path}: {error.strerror}") from None
        context = green_ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        try:
            context.load_cert_chain(self.certificate, self.key, password=lambda: b"")
        except OSError:
            files = " and ".join(str(path) for path in (self.certificate, self.key) if path)
            raise InputError(f"{files}: not a PEM certificate with its own, unencrypted key") from None
        if self.ca:
            try:
                context.load_verify_locations(self.ca)
            except OSError:
                raise InputError(f"{self.ca}: not a PEM certificate") from None
            context.verify_mode = ssl.CERT_REQUIRED
        return context


def listen(address: str, purpose: str, setting: str = "") -> Any:
    """A green listening socket on HOST:PORT, or the inherited one that `fd:N` names. `setting` chooses another."""
    found = re.fullmatch(r"([^:/\[\]]+|\[[^/]+\]):([0-9]{1,5})", address)
    if not found or int(found[2]) > 65535:
        raise InputError(f"the address for {purpose} must be HOST:PORT or fd:N, not {address}")
    host, port = found.groups()
    try:
        if host == "fd":
            plain = _inherited(int(port))
        else:
            family, *_, place = socket.getaddrinfo(host.strip("[]"), int(port), type=socket.SOCK_STREAM)[0]
            plain = socket.create_server(place, family=family, backlog=BACKLOG)
        plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        remedy = f"; choose another with {setting}" if setting else ""
        raise InputError(f"cannot listen on {address} for {purpose}: {cause}{remedy}") from None
    return green_socket.socket(plain.family, plain.type, fileno=plain.detach())


def _inherited(descriptor: int) -> socket.socket:
    plain = socket.socket(fileno=descriptor)
    is_tcp = plain.family in (socket.AF_INET, socket.AF_INET6) and plain.type == socket.SOCK_STREAM
    # Listening on an unbound socket would pick a port on every address.
    if not (is_tcp and plain.getsockname()[1]):
        plain.detach()
        raise OSError(errno.EINVAL, "it is not a bound TCP socket")
    plain.listen(BACKLOG)
    return plain


def address_of(listener: Any, *, for_peers: bool = False) -> str:
    """HOST:PORT. `for_peers` puts this machine's name in place of a wildcard."""
    host, port = listener.getsockname()[:2]
    if for_peers and ipaddress.ip_address(host).is_unspecified:
        host = socket.gethostname()
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def warn_if_exposed(listener: Any, purpose: str, remedy: str) -> None:
    if not ipaddress.ip_address(listener.getsockname()[0]).is_loopback:
        LOG.warning("%s listens on %s, beyond loopback, without TLS: %s", purpose, address_of(listener), remedy)
