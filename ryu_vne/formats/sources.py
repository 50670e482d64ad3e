"""Tells what kind of source it was given, and hands it to the right reader."""

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

from ryu_vne.formats.foreign import graphs, node_link, topohub_names
from ryu_vne.formats.foreign.mininet import miniedit, topos
from ryu_vne.formats.native.building import build_request, build_substrate
from ryu_vne.formats.recognition import parse_file
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.amounts import read_bandwidth, read_cpu
from ryu_vne.formats.text.decoding import decode, read_text, require_size
from ryu_vne.formats.text.messages import Notify, log_note, shown, within
from ryu_vne.formats.text.syntax import parse_document
from ryu_vne.model import InputError, Request, Substrate
from ryu_vne.model.units import capacity
from ryu_vne.model.words import printable

Amount = float | Decimal | str

_MOST_NOTES = 30


def load_substrate(
    source: object,
    *,
    default_cpu: Amount | None = None,
    default_bandwidth: Amount | None = None,
    notify: Notify | None = None,
    encoding: str | None = None,
) -> Substrate:
    """Reads a file, a data set's folder, a `topohub:` name, a Mininet topology, a dict or a NetworkX graph.

    `notify` is told, a line at a time, what was filled in or left out; without it the lines are logged.

    >>> load_substrate("tree,2,3,bw=10", default_cpu=8, notify=print)
    tree,2,3,bw=10: filled in 8 CPUs on 3 nodes (--default-cpu)
    <Substrate of 4 nodes and 3 links>
    """
    if isinstance(source, Substrate):
        return source
    cpu, bandwidth = read_defaults(default_cpu, default_bandwidth)
    with reading(source, "substrate", notify) as note:
        found = _find_substrate(source, note, encoding)
        if isinstance(found, graphs.Graph):
            if found.unsized and bandwidth is None:
                raise InputError(f"{found.unsized}; give one with --default-bandwidth, here or to `ryu-vne convert`")
            found = graphs.substrate_document(found, note)
        return build_substrate(found, cpu, bandwidth, note)


def read_defaults(cpu: Amount | None, bandwidth: Amount | None) -> tuple[int | None, int | None]:
    """`--default-cpu` and `--default-bandwidth` in ledger units."""
    with within("the default CPU"):
        cpus = None if cpu is None else capacity(read_cpu(cpu))
    with within("the default bandwidth"):
        return cpus, None if bandwidth is None else capacity(read_bandwidth(bandwidth))


def load_request(source: object, *, notify: Notify | None = None) -> Request:
    """Reads a file, a dict or a NetworkX graph. A request with no name takes its file's."""
    if isinstance(source, Request):
        return source
    with reading(source, "request", notify) as note:
        if not isinstance(source, str | os.PathLike):
            return request_from(_in_memory(source), "request", note)
        path = Path(os.fsdecode(source))
        text = read_text(path, limits.REQUEST_BYTES, note)
        return request_from(parse_file(text, path, note, is_request=True), path.stem, note)


def parse_request(
    data: bytes,
    origin: str,
    *,
    max_nodes: int | None = None,
    max_links: int | None = None,
    default_name: str | None = None,
    notify: Notify | None = None,
) -> Request:
    """Reads an untrusted body of JSON or YAML. The work is bounded by the limits, and no file is ever opened.

    Notes go to `notify`, and never to the log.
    """
    nodes = limits.REQUEST_NODES if max_nodes is None else max_nodes
    links = limits.REQUEST_LINKS if max_links is None else max_links
    with reading(None, origin, notify or _ignore) as note:
        require_size(len(data), limits.REQUEST_BYTES)
        document = parse_document(decode(data, note), limits.request_values(nodes, links))
        return request_from(document, default_name, note, nodes, links, unseen=True)


def request_from(
    found: object,
    default_name: str | None,
    notify: Notify,
    max_nodes: int = limits.REQUEST_NODES,
    max_links: int = limits.REQUEST_LINKS,
    *,
    unseen: bool = False,
) -> Request:
    if miniedit.is_miniedit(found):
        raise InputError("a MiniEdit file is a substrate, not a request")
    found = _graph_if_node_link(found)
    if isinstance(found, graphs.Graph):
        if found.unsized:
            raise InputError(f"{found.unsized}, and a request needs them")
        found = graphs.request_document(found, max_nodes, max_links, notify, unseen=unseen)
    return build_request(found, default_name, notify, max_nodes, max_links)


@contextmanager
def reading(source: object, otherwise: str, notify: Notify | None) -> Iterator[Notify]:
    """Names the source in errors and notes. Notes wait until it has loaded, so that an error stands alone."""
    origin = os.fsdecode(source) if isinstance(source, str | os.PathLike) else otherwise
    origin = printable(origin if len(origin) < 1000 else f"{origin[:60]}...")
    notes: list[str] = []
    with within(origin):
        yield notes.append
    notes[:] = dict.fromkeys(notes)
    if len(notes) > _MOST_NOTES:  # a trace may have one for each request
        notes[_MOST_NOTES:] = [f"{len(notes) - _MOST_NOTES:,} more notes are not shown"]
    for note in notes:
        (notify or log_note)(f"{origin}: {note}")


def _ignore(note: str) -> None:
    """A tenant's body must not write to the operator's log."""


def _find_substrate(source: object, notify: Notify, encoding: str | None) -> Any:
    if topos.is_topo(source):
        return topos.read_topo(source, notify)
    if not isinstance(source, str | os.PathLike):
        return _graph_if_node_link(_in_memory(source))
    name = os.fsdecode(source)
    if name.startswith(topohub_names.PREFIX):
        return topohub_names.read_topohub(name, notify)
    if topos.names_topo(name) and (name.lower().endswith(".py") or not os.path.isfile(name)):
        return topos.read_topo(name, notify)
    path = _substrate_in(Path(name)) if os.path.isdir(name) else Path(name)
    text = read_text(path, limits.SUBSTRATE_BYTES, notify, encoding)
    found = parse_file(text, path, notify, is_request=False)
    return miniedit.read_miniedit(found, notify) if miniedit.is_miniedit(found) else _graph_if_node_link(found)


def _substrate_in(folder: Path) -> Path:
    found = [*folder.glob("p_net.gml"), *folder.glob("sub*.txt")]
    if len(found) != 1:
        raise InputError("a folder must hold one substrate: Virne's p_net.gml, or ViNE-Yard's sub*.txt")
    return found[0]


def _in_memory(source: object) -> object:
    networkx = sys.modules.get("networkx")  # whoever made a graph has imported it
    if networkx and isinstance(source, networkx.Graph):
        return node_link.from_networkx(source)
    if not isinstance(source, Mapping):
        raise InputError(f"expected a path, a dict or a NetworkX graph, not {shown(type(source).__name__)}")
    return source


def _graph_if_node_link(found: Any) -> Any:
    return node_link.from_node_link(found) if node_link.is_node_link(found) else found
