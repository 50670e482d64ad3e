"""Writing results: never over an input, and never over an earlier result until the new one is whole."""

import csv
import io
import json
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ryu_vne.formats import spreadsheet_safe
from ryu_vne.formats.saving import save
from ryu_vne.model import InputError

# What Virne's and ViNE-Yard's folders are made of.
_READ_FROM_FOLDERS = {".gml", ".txt", ".yaml", ".yml"}


def require_separate(outputs: Iterable[Path], inputs: Iterable[str | Path | None]) -> None:
    """Refuse an output that is one of the inputs or another output, under any of its names."""
    # A Mininet topology is named FILE.py:NAME.
    sources = [Path(name) for source in inputs if source for name in (source, str(source).partition(".py:")[0] + ".py")]
    earlier: list[Path] = []
    for output in outputs:
        for source in filter(os.path.exists, sources):
            inside = _real(source) in _real(output).parents and output.suffix.lower() in _READ_FROM_FOLDERS
            if inside or _same(output, source):
                raise InputError(f"{output} is {'part of ' * inside}the input {source}; choose another output file")
        if any(_same(output, other) for other in earlier):
            raise InputError(f"{output} is named for two outputs")
        earlier.append(output)


def require_writable(path: Path) -> None:
    """Fail now, not after a long run, where it is plain that `path` cannot be written."""
    if os.path.isdir(path):
        raise InputError(f"{path}: cannot be written: it is a folder")
    if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device
        return
    folder = _real(path).parent
    if not (os.path.isdir(folder) and os.access(folder, os.W_OK)):
        raise InputError(f"{path}: cannot be written: {folder} is missing or read-only")


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: the folder cannot be made: {error.strerror}") from None


def write_json_lines(path: Path, documents: Iterable[object]) -> None:
    _write(path, "".join(f"{json.dumps(document)}\n" for document in documents))


def write_csv(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(rows[0])
    for row in rows:
        writer.writerow(spreadsheet_safe(cell) if isinstance(cell, str) else cell for cell in row.values())
    _write(path, text.getvalue())


def _write(path: Path, text: str) -> None:
    if path == Path("/dev/stdout"):  # it may lead to a file, which must not be replaced while it is open
        sys.stdout.write(text)
    else:
        save(text.encode(), path)


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _same(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return _real(one) == _real(other)
