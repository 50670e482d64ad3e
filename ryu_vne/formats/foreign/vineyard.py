"""ViNE-Yard's instance files (Chowdhury, Rahman and Boutaba): a header, n lines of nodes, then m lines of links."""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from ryu_vne.formats.native.building import build_request
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.amounts import read_time, read_whole
from ryu_vne.formats.text.decoding import numbered_lines, read_text
from ryu_vne.formats.text.messages import Notify, within
from ryu_vne.formats.text.syntax import Entry
from ryu_vne.model import Arrival, InputError

REQUEST_FILE = re.compile(r"req([0-9]+)\.txt", re.IGNORECASE)

_SUBSTRATE_HEADER = ("n", "m")
_REQUEST_HEADER = ("n", "m", "split", "arrival", "duration", "topology", "max_distance")
_NODE = ("x", "y", "cpu")
_LINK = ("source", "target", "bandwidth", "delay")


def looks_like_vineyard(text: str) -> bool:
    lines = _lines(text[:10_000])
    (_, header), (_, node) = next(lines, (0, [])), next(lines, (0, []))
    is_header = len(header) in (len(_SUBSTRATE_HEADER), len(_REQUEST_HEADER)) and header[0] != "0"
    return is_header and len(node) != 2 and all(re.fullmatch(r"[-+\d.,]+", word) for word in header)


def read_substrate(text: str) -> dict[str, Any]:
    _, nodes, links = _read(text, _SUBSTRATE_HEADER)
    return {"nodes": nodes, "links": links}


def read_request(text: str, notify: Notify) -> tuple[dict[str, Any], float, float]:
    """The request, its arrival and its lifetime."""
    header, nodes, links = _read(text, _REQUEST_HEADER)
    # The problem that these files pose has no bound on delay.
    delays = [link.pop("delay") for link in links]
    if any(delay.strip("0.") for delay in delays):
        notify("passed over the links' delays, which ViNE-Yard does not take as bounds")
    with within(f"line {header.line}: arrival and duration"):
        times = read_time(header["arrival"]), read_time(header["duration"])
    return {"max_distance": header["max_distance"], "nodes": nodes, "links": links}, *times


def read_arrivals(files: dict[int, Path], notify: Notify) -> Iterator[Arrival]:
    for path in files.values():
        with within(path.name):
            document, time, lifetime = read_request(read_text(path, limits.REQUEST_BYTES, notify), notify)
            arrival = Arrival(time, lifetime, build_request(document, path.stem, notify))
        yield arrival


def _read(text: str, header_keys: tuple[str, ...]) -> tuple[Entry, list[Entry], list[Entry]]:
    lines = _lines(text)
    header = _entry(*next(lines, (1, [])), header_keys)
    with within(f"line {header.line}: n and m"):
        node_count = read_whole(header["n"], 1, limits.SUBSTRATE_NODES)
        link_count = read_whole(header["m"], 0, limits.SUBSTRATE_LINKS)
    nodes = [_entry(*line, _NODE) for line in islice(lines, node_count)]
    links = [_entry(*line, _LINK) for line in islice(lines, link_count)]
    promise = f"line {header.line} announces {node_count} nodes and {link_count} links"
    if len(nodes) + len(links) < node_count + link_count:
        raise InputError(f"{promise}, but the file ends after {len(nodes)} and {len(links)}")
    if extra := next(lines, None):
        raise InputError(f"line {extra[0]}: {promise}, but the file goes on")
    for number, node in enumerate(nodes):
        node["id"] = number
    return header, nodes, links


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    return ((number, line.split(maxsplit=len(_REQUEST_HEADER))) for number, line in numbered_lines(text))


def _entry(line: int, words: list[str], keys: tuple[str, ...]) -> Entry:
    if len(words) != len(keys):
        raise InputError(f"line {line}: expected the {len(keys)} numbers `{' '.join(keys)}` of a ViNE-Yard file")
    entry = Entry(line)
    entry.update(zip(keys, words, strict=True))
    return entry
