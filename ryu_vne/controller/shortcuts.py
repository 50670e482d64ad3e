"""What is ours among a switch's messages goes straight to its session, past Ryu's parser and event queue.

That is several times quicker, and an answer never waits behind other events. Other apps get their messages as ever.
"""

from collections.abc import Callable
from struct import unpack_from
from typing import Any

from ryu_vne.controller.framework import ofp, parser
from ryu_vne.controller.session import Session

_MATCH_AT = 24
_READ_BYTES = 65536
_parse_error = parser._MSG_PARSERS[ofp.OFPT_ERROR]


class ReadAhead:
    """Ryu asks its socket for each header and each body in turn, but takes whatever it gets."""

    def __init__(self, line: Any) -> None:
        self._line = line

    def __getattr__(self, name: str) -> Any:
        return getattr(self._line, name)

    def recv(self, size: int) -> bytes:
        return self._line.recv(max(size, _READ_BYTES))


def _packet_in(session: Session, xid: int, data: bytes) -> bool:
    """Only where the port comes first in the match, as it usually does. The rest take the long way."""
    if len(data) < _MATCH_AT + 12:
        return False
    length, first, port = unpack_from("!2xHII", data, _MATCH_AT)
    frame_at = _MATCH_AT + (length + 7) // 8 * 8 + 2
    return first == ofp.OXM_OF_IN_PORT and session.take_frame(port, data[frame_at:])


def _error(session: Session, xid: int, data: bytes) -> bool:
    """It must reach the session before the barrier behind it does. Ryu gets it too."""
    session.on_error(_parse_error(session.datapath, ofp.OFP_VERSION, ofp.OFPT_ERROR, len(data), xid, data))
    return False


def _divert(kind: int, take: Callable[[Session, int, bytes], bool]) -> None:
    parse = parser._MSG_PARSERS[kind]

    def diverted(datapath: Any, version: int, kind: int, length: int, xid: int, data: bytes) -> Any:
        session = getattr(datapath, "vne_session", None)
        return None if session and take(session, xid, data) else parse(datapath, version, kind, length, xid, data)

    parser._MSG_PARSERS[kind] = diverted


_divert(ofp.OFPT_MULTIPART_REPLY, Session.on_multipart)
_divert(ofp.OFPT_BARRIER_REPLY, lambda session, xid, data: session.on_barrier(xid))
_divert(ofp.OFPT_PACKET_IN, _packet_in)
_divert(ofp.OFPT_ERROR, _error)
