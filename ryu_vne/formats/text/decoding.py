"""Bytes to text: the one place that opens files and knows about encodings and line ends."""

import codecs
import os
import re
from collections.abc import Iterator
from pathlib import Path

from ryu_vne.formats.text.limits import MIB
from ryu_vne.formats.text.messages import Notify, shown
from ryu_vne.model import InputError, InputTooLarge

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a ZIP archive or a workbook; unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save the sheet as CSV",
    b"\x1f\x8b": "compressed; unpack it with gunzip",
}
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]{0,80}?encoding\s*=\s*[\"']([\w.-]{1,30})[\"']")
# Western European words have no such run of accented letters, nor these signs inside them; other code pages do.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0]{4}|[£¥³¹¼¾¯][a-zà-ÿ]|[a-zà-ÿ][£¥¼¾¿¯Ÿ]")


def read_text(path: Path, most: int, notify: Notify, encoding: str | None = None) -> str:
    if not str(path).isprintable() and not os.path.exists(path):  # a NUL in it is not an OSError
        raise InputError("cannot be read: No such file or directory")
    try:
        require_size(path.stat().st_size, most)
        data = bytearray()
        with path.open("rb") as file:
            while chunk := file.read(MIB):
                data += chunk
                require_size(len(data), most)  # a pipe has no size to ask for
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    return decode(bytes(data), notify, encoding)


def require_size(size: int, most: int) -> None:
    if size > most:
        raise InputTooLarge(f"larger than {most // MIB} MiB, which is the limit")


def decode(data: bytes, notify: Notify, encoding: str | None = None) -> str:
    """Text with no byte-order mark and with `\\n` ending each line."""
    for magic, kind in _NOT_TEXT.items():
        if data.startswith(magic):
            raise InputError(f"this is {kind}")
    encoding = _marked_encoding(data) or encoding
    text = _decode_as(data, encoding) if encoding else _decode_unmarked(data, notify)
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.startswith("Topology:"):  # BRITE's C++ version ends its line on the model with a NUL
        text = text.replace("\0", "")
    if "\0" in text:
        raise InputError(f"line {line_at(text, text.index(chr(0)))}: a NUL byte; this is not a text file")
    if not text or text.isspace():
        raise InputError("it is empty")
    return text.replace("\xa0", " ")  # text pasted from a web page


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that hold something other than a `#` comment, without their indentation."""
    line, counted_to = 1, 0
    for match in re.finditer(r"\S.*", text):
        line += text.count("\n", counted_to, match.start())
        counted_to = match.start()
        if not match[0].startswith("#"):
            yield line, match[0]


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def spreadsheet_safe(text: str) -> str:
    """Text for a CSV cell, with an apostrophe before anything that a spreadsheet would run as a formula.

    >>> spreadsheet_safe("=1+1"), spreadsheet_safe("blue")
    ("'=1+1", 'blue')
    """
    return f"'{text}" if text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@")) else text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows by the zero half of each ASCII character.
    even, odd = data[0:200:2], data[1:200:2]
    if odd.count(0) > len(odd) / 2 and even.count(0) < len(even) / 4:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and odd.count(0) < len(odd) / 4:
        return "utf-16-be"
    return None


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        if codecs.lookup(encoding).name in ("punycode", "idna"):  # not for files, and quadratic
            raise LookupError
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start + 1:,} is not valid {encoding}") from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {shown(encoding)}") from None


def _decode_unmarked(data: bytes, notify: Notify) -> str:
    declaration = _XML_ENCODING.match(data)
    declared = declaration[1].decode() if declaration else "utf"
    try:
        # Valid UTF-8 is hardly ever an accident, while editors leave stale declarations behind.
        return data.decode()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    if not declared.lower().startswith("utf"):
        return _decode_as(data, declared)
    text = data.decode("cp1252", errors="replace")
    partly_utf8 = not data.decode(errors="ignore").isascii()
    if partly_utf8 or "\ufffd" in text or _NOT_WESTERN.search(text):
        raise InputError(
            f"line {line}: not UTF-8, and the code page cannot be told; "
            "save it as UTF-8 (or, for a substrate, name the code page with `ryu-vne convert --encoding`)"
        )
    notify(f"line {line} is not UTF-8, so it was read as Windows-1252; if names look wrong, save it as UTF-8")
    return text
