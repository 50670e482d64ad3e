"""Controllers' URLs."""

from collections.abc import Sequence
from typing import NamedTuple
from urllib.parse import urlsplit

from ryu_vne.model import InputError

_DEFAULT_PORTS = {"http": 80, "https": 443}


class Address(NamedTuple):
    """`prefix` is the path under which a reverse proxy serves the API."""

    scheme: str
    host: str
    port: int
    prefix: str

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{self.scheme}://{host}:{self.port}{self.prefix}"


def parse_address(url: str) -> Address:
    """A URL, or HOST:PORT for plain HTTP."""
    if "@" in url:
        raise InputError("a controller's URL takes no user or password; put the token in RYU_VNE_TOKEN")
    problem = InputError(f"{url!r} is not a controller's URL; write it like http://127.0.0.1:8080")
    try:
        parts = urlsplit(url if "://" in url else f"http://{url}")
        port = parts.port
        host = (parts.hostname or "").encode("idna").decode()
    except ValueError:
        raise problem from None
    is_plain = url.isprintable() and " " not in url and parts.path.isascii() and not (parts.query or parts.fragment)
    if parts.scheme not in _DEFAULT_PORTS or not host or port == 0 or not is_plain:
        raise problem
    return Address(parts.scheme, host, port or _DEFAULT_PORTS[parts.scheme], parts.path.rstrip("/"))


def parse_addresses(urls: str | Sequence[str]) -> list[Address]:
    listed = [url.strip() for url in (urls.split(",") if isinstance(urls, str) else urls) if url.strip()]
    if not listed:
        raise InputError("the list of controllers' URLs is empty")
    return list(dict.fromkeys(map(parse_address, listed)))
