"""Traces: our JSON Lines, a Virne data set, or a folder of ViNE-Yard requests."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from ryu_vne.formats import limits, vineyard
from ryu_vne.formats.amounts import read_time, read_whole
from ryu_vne.formats.gml import read_gml
from ryu_vne.formats.messages import Notify, shown, within
from ryu_vne.formats.schema import ArrivalFields, at_entry, check, folded
from ryu_vne.formats.sources import reading, request_from
from ryu_vne.formats.syntax import parse_json, parse_yaml
from ryu_vne.formats.text import numbered_lines, read_text, require_size
from ryu_vne.model import Arrival, InputError

_VIRNE_REQUEST = re.compile(r"v_net-?([0-9]+)\.gml", re.IGNORECASE)
_VINEYARD_REQUEST = re.compile(r"req([0-9]+)\.txt", re.IGNORECASE)
_VIRNE_ARRIVES = 1


def load_trace(source: str | os.PathLike[str], *, notify: Notify | None = None) -> list[Arrival]:
    """Every arrival, in order. All of it is checked first, so a bad line never ends a long run half way."""
    with reading(source, "trace", notify) as note:
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"expected a path, not {shown(type(source).__name__)}")
        path = Path(source)
        return _from_folder(path, note) if os.path.isdir(path) else _from_json_lines(path, note)


def _from_json_lines(path: Path, notify: Notify) -> list[Arrival]:
    arrivals: list[Arrival] = []
    for number, line in numbered_lines(read_text(path, limits.TRACE_BYTES, notify)):
        with within(f"line {number}"):
            if not arrivals and (not line.startswith("{") or line.strip() == "{"):
                raise InputError("a trace has one JSON object on each line; for Virne or ViNE-Yard, name the folder")
            fields = check(ArrivalFields, parse_json(line, limits.request_values(), one_line=True))
            if arrivals and fields.arrival < arrivals[-1].time:
                raise InputError(f"arrival {fields.arrival} comes after {arrivals[-1].time}; sort the lines by arrival")
            with within("request"):
                request = request_from(fields.request, f"r{len(arrivals)}", notify)
            arrivals.append(Arrival(fields.arrival, fields.lifetime, request))
    if not arrivals:
        raise InputError("it holds no request")
    return arrivals


def _from_folder(folder: Path, notify: Notify) -> list[Arrival]:
    if files := _numbered_files(folder / "v_nets", _VIRNE_REQUEST) or _numbered_files(folder, _VIRNE_REQUEST):
        arrivals = _virne_arrivals(files, folder / "events.yaml", notify)
    elif files := _numbered_files(folder, _VINEYARD_REQUEST) or _numbered_files(folder / "requests", _VINEYARD_REQUEST):
        arrivals = _vineyard_arrivals(files, notify)
    else:
        raise InputError("a folder must hold Virne's v_nets/v_net-N.gml, or ViNE-Yard's reqN.txt")
    return sorted(arrivals, key=lambda arrival: arrival.time)


def _numbered_files(folder: Path, pattern: re.Pattern[str]) -> dict[int, Path]:
    files: dict[int, Path] = {}
    try:
        for path in folder.iterdir() if folder.is_dir() else ():
            if (match := pattern.fullmatch(path.name)) and files.setdefault(int(match[1]), path) != path:
                raise InputError(f"{path.name} and {files[int(match[1])].name} have the same number")
        require_size(sum(path.stat().st_size for path in files.values()), limits.TRACE_BYTES)
    except OSError as error:
        raise InputError(f"{shown(Path(error.filename).name)} cannot be read: {error.strerror}") from None
    return dict(sorted(files.items()))


def _vineyard_arrivals(files: dict[int, Path], notify: Notify) -> Iterator[Arrival]:
    for path in files.values():
        with within(path.name):
            document, time, lifetime = vineyard.read_request(read_text(path, limits.REQUEST_BYTES, notify))
            arrival = Arrival(time, lifetime, request_from(document, path.stem, notify))
        yield arrival


def _virne_arrivals(files: dict[int, Path], events_file: Path, notify: Notify) -> Iterator[Arrival]:
    """Virne runs by its events, so where there are any they say who arrives and when."""
    arrives: dict[int, float] = {}
    leaves: dict[int, float] = {}
    if events_file.exists():
        with within(events_file.name):
            arrives, leaves = _virne_events(read_text(events_file, limits.SUBSTRATE_BYTES, notify), files)
        if len(arrives) < len(files):
            notify(f"{events_file.name} has no arrival for {len(files) - len(arrives)} of the requests; left them out")
    for number in arrives or files:
        with within(files[number].name):
            graph = read_gml(read_text(files[number], limits.REQUEST_BYTES, notify), limits.request_values())
            with within("arrival_time"):
                time = arrives[number] if arrives else read_time(graph.attributes.get("arrival_time"))
            with within("lifetime"):
                lifetime = leaves[number] - time if number in leaves else read_time(graph.attributes.get("lifetime"))
            arrival = Arrival(time, lifetime, request_from(graph, f"r{number}", notify))
        yield arrival


def _virne_events(text: str, files: dict[int, Path]) -> tuple[dict[int, float], dict[int, float]]:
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
                times = arrives if read_whole(fields.get("type"), 0, 1) == _VIRNE_ARRIVES else leaves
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
