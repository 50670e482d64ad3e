"""Files in, files out. Bad input raises `InputError`, and nothing else; docs/formats.md is the reference."""

from ryu_vne.formats.native.schema import request_schema
from ryu_vne.formats.native.writing import dump_arrival, dump_request, dump_substrate
from ryu_vne.formats.sources import load_request, load_substrate, parse_request
from ryu_vne.formats.text.amounts import read_bandwidth
from ryu_vne.formats.text.decoding import spreadsheet_safe
from ryu_vne.formats.traces import load_trace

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
