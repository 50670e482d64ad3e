"""Tells what kind of source it was given, and hands it to the right reader."""

import os
from pathlib import Path

from ryu_vne.formats import graphs, limits
from ryu_vne.formats.amounts import read_bandwidth, read_cpu
from ryu_vne.formats.messages import log_note, within
from ryu_vne.formats.native import build_request, build_substrate
from ryu_vne.formats.schema import ArrivalFields, check
from ryu_vne.formats.syntax import parse_document, parse_json
from ryu_vne.formats.text import decode, read_text, require_size
from ryu_vne.model import Arrival, Request, Substrate


def load_substrate(source, *, default_cpu=None, default_bandwidth=None, notify=None) -> Substrate:
    if isinstance(source, Substrate):
        return source
    notify = notify or log_note
    cpu = None if default_cpu is None else read_cpu(default_cpu)
    bandwidth = None if default_bandwidth is None else read_bandwidth(default_bandwidth)
    with within(_origin(source, "substrate")):
        found = _found(source, limits.SUBSTRATE_BYTES, limits.SUBSTRATE_VALUES, notify)
        document = graphs.substrate_document(found, notify) if isinstance(found, graphs.Graph) else found
        return build_substrate(document, cpu, bandwidth, notify)


def load_request(source) -> Request:
    if isinstance(source, Request):
        return source
    with within(_origin(source, "request")):
        found = _found(source, limits.REQUEST_BYTES, limits.request_values(), log_note)
        return _request(found, Path(_origin(source, "request")).stem)


def parse_request(data, origin, *, max_nodes=None, max_links=None, default_name=None) -> Request:
    nodes, links = max_nodes or limits.REQUEST_NODES, max_links or limits.REQUEST_LINKS
    with within(origin):
        require_size(len(data), limits.REQUEST_BYTES)
        document = parse_document(decode(data, lambda note: None), limits.request_values(nodes, links))
        return _request(
            graphs.from_node_link(document) if graphs.is_node_link(document) else document, default_name, nodes, links
        )


def load_trace(source) -> list[Arrival]:
    arrivals = []
    with within(str(source)):
        for number, line in enumerate(read_text(Path(source), limits.TRACE_BYTES, log_note).split("\n"), 1):
            if line.strip():
                with within(f"line {number}"):
                    fields = check(ArrivalFields, parse_json(line, limits.request_values(), one_line=True))
                    arrivals.append(
                        Arrival(fields.arrival, fields.lifetime, _request(fields.request, f"r{len(arrivals)}"))
                    )
    return arrivals


def _request(found, name, nodes=limits.REQUEST_NODES, links=limits.REQUEST_LINKS):
    document = graphs.request_document(found, nodes, links, log_note) if isinstance(found, graphs.Graph) else found
    return build_request(document, name, nodes, links)


def _origin(source, otherwise):
    return str(source) if isinstance(source, str | os.PathLike) else otherwise


def _found(source, most_bytes, most_values, notify):
    if isinstance(source, str | os.PathLike):
        source = parse_document(read_text(Path(source), most_bytes, notify), most_values)
    if hasattr(source, "is_directed"):
        return graphs.from_networkx(source)
    return graphs.from_node_link(source) if graphs.is_node_link(source) else source
