"""A Virne data set: a GML file for each request, and the events that say when it comes and goes."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from ryu_vne.formats.foreign.gml import read_gml
from ryu_vne.formats.foreign.graphs import request_document
from ryu_vne.formats.native.building import build_request
from ryu_vne.formats.native.schema import at_entry, folded
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.amounts import read_time, read_whole
from ryu_vne.formats.text.decoding import read_text
from ryu_vne.formats.text.messages import Notify, within
from ryu_vne.formats.text.syntax import parse_yaml
from ryu_vne.model import Arrival, InputError

REQUEST_FILE = re.compile(r"v_net-?([0-9]+)\.gml", re.IGNORECASE)
_ARRIVES = 1


def read_arrivals(files: dict[int, Path], events_file: Path, notify: Notify) -> Iterator[Arrival]:
    """Virne runs by its events, so where there are any they say who arrives and when."""
    arrives: dict[int, float] = {}
    leaves: dict[int, float] = {}
    if events_file.exists():
        with within(events_file.name):
            arrives, leaves = _events(read_text(events_file, limits.SUBSTRATE_BYTES, notify), files)
        if len(arrives) < len(files):
            notify(f"{events_file.name} has no arrival for {len(files) - len(arrives)} of the requests; left them out")
    for number in arrives or files:
        with within(files[number].name):
            graph = read_gml(read_text(files[number], limits.REQUEST_BYTES, notify), limits.request_values())
            with within("arrival_time"):
                time = arrives[number] if arrives else read_time(graph.attributes.get("arrival_time"))
            with within("lifetime"):
                lifetime = leaves[number] - time if number in leaves else read_time(graph.attributes.get("lifetime"))
            document = request_document(graph, limits.REQUEST_NODES, limits.REQUEST_LINKS, notify)
            arrival = Arrival(time, lifetime, build_request(document, f"r{number}", notify))
        yield arrival


def _events(text: str, files: dict[int, Path]) -> tuple[dict[int, float], dict[int, float]]:
    events = parse_yaml(text, limits.SUBSTRATE_VALUES)
    if not events or not isinstance(events, list):
        raise InputError("expected a list of events")
    arrives: dict[int, float] = {}
    leaves: dict[int, float] = {}
    for place, event in enumerate(events, 1):
        with at_entry("event", place, event):
            fields = {folded(key): value for key, value in event.items()} if isinstance(event, Mapping) else {}
            with within("v_net_id"):
                number = read_whole(fields.get("vnetid"), 0, limits.AMOUNT)
            with within("type"):
                times = arrives if read_whole(fields.get("type"), 0, 1) == _ARRIVES else leaves
            if number not in files:
                raise InputError(f"request {number} has no file in v_nets")
            if number in times:
                raise InputError(f"request {number} {'arrives' if times is arrives else 'leaves'} a second time")
            with within("time"):
                times[number] = read_time(fields.get("time"))
    for number, time in leaves.items():
        if number not in arrives or time < arrives[number]:
            raise InputError(f"request {number} leaves before it arrives")
    return arrives, leaves
