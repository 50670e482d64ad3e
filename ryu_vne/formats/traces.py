"""Traces: our JSON Lines, a Virne data set, or a folder of ViNE-Yard requests."""

import os
import re
from pathlib import Path

from ryu_vne.formats.foreign import vineyard, virne
from ryu_vne.formats.native.schema import ArrivalFields, check
from ryu_vne.formats.sources import reading, request_from
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.decoding import numbered_lines, read_text, require_size
from ryu_vne.formats.text.messages import Notify, shown, within
from ryu_vne.formats.text.syntax import parse_json
from ryu_vne.model import Arrival, InputError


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
    if files := _numbered_files(folder / "v_nets", virne.REQUEST_FILE) or _numbered_files(folder, virne.REQUEST_FILE):
        arrivals = virne.read_arrivals(files, folder / "events.yaml", notify)
    elif files := _numbered_files(folder, vineyard.REQUEST_FILE) or _numbered_files(
        folder / "requests", vineyard.REQUEST_FILE
    ):
        arrivals = vineyard.read_arrivals(files, notify)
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
