"""Files in, files out. Bad input raises `InputError`, and nothing else; docs/formats.md is the reference."""

from ryu_vne.formats.amounts import read_bandwidth
from ryu_vne.formats.schema import request_schema
from ryu_vne.formats.sources import load_request, load_substrate, parse_request
from ryu_vne.formats.text import spreadsheet_safe
from ryu_vne.formats.traces import load_trace
from ryu_vne.formats.writing import dump_arrival, dump_request, dump_substrate

__all__ = [
    "dump_arrival",
    "dump_request",
    "dump_substrate",
    "load_request",
    "load_substrate",
    "load_trace",
    "parse_request",
    "read_bandwidth",
    "request_schema",
    "spreadsheet_safe",
]
