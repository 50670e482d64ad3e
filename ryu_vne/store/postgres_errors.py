"""Which of PostgreSQL's errors waiting will not cure. They go by SQLSTATE: their words may be in any language."""

import ctypes
import re
import select
import sys
import time
from contextlib import suppress
from typing import Any

# A login that is refused, no such database or schema, no privilege, no such table, column or setting, a bad setting.
_LASTING = ("28", "3D000", "3F000", "42501", "42P01", "42703", "42704", "22023")
_PQERRORS_SQLSTATE = 3
_LOGIN_SECONDS = 3


def is_lasting(error: BaseException | None, login: dict[str, str] | None) -> bool:
    """`login` has the settings of the connection, if it was the attempt to connect that failed."""
    from psycopg import OperationalError, ProgrammingError, pq
    from psycopg.conninfo import make_conninfo
    from psycopg.errors import ConnectionTimeout

    if state := getattr(error, "sqlstate", None):
        return bool(state.startswith(_LASTING))
    if login is None or isinstance(error, ConnectionTimeout) or not isinstance(error, OperationalError):
        return isinstance(error, ProgrammingError)
    settings = make_conninfo("", **login).encode()
    ping = pq.PGconn.ping(settings)
    if ping != pq.Ping.OK:
        return ping == pq.Ping.NO_ATTEMPT
    attempt = pq.PGconn.connect_start(settings)
    try:
        return _refusal(attempt).startswith(_LASTING) or attempt.needs_password
    finally:
        attempt.finish()


def _refusal(attempt: Any) -> str:
    """The SQLSTATE of a refused login. libpq gives it only in its message, and only by a call that psycopg lacks."""
    from psycopg import pq

    # A compiled module leads to the very libpq that it was built with.
    module = sys.modules[pq.PGconn.__module__]
    with suppress(OSError, AttributeError):
        libpq = module.impl.pq if pq.__impl__ == "python" else ctypes.CDLL(module.__file__)
        libpq.PQsetErrorVerbosity(ctypes.c_void_p(attempt.pgconn_ptr), _PQERRORS_SQLSTATE)
    deadline = time.monotonic() + _LOGIN_SECONDS
    status = pq.PollingStatus.FAILED if attempt.status == pq.ConnStatus.BAD else pq.PollingStatus.WRITING
    while status in (pq.PollingStatus.READING, pq.PollingStatus.WRITING) and time.monotonic() < deadline:
        line, reads = [attempt.socket], status == pq.PollingStatus.READING
        if any(select.select(line if reads else [], [] if reads else line, [], 0.1)):
            status = attempt.connect_poll()
    found = re.search(rb":\s+([0-9][0-9A-Z]{4})$", attempt.error_message, re.MULTILINE)
    return found[1].decode() if found and status == pq.PollingStatus.FAILED else ""
