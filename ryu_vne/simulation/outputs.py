"""Writing results: never over an input, and never over an earlier result until the new one is whole."""

import csv
import os
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO
from uuid import uuid4

from ryu_vne.formats import spreadsheet_safe
from ryu_vne.model import InputError

# What Virne's and ViNE-Yard's folders are made of.
_READ_FROM_FOLDERS = {".gml", ".txt", ".yaml", ".yml"}


def require_separate(outputs: Iterable[Path | None], inputs: Iterable[str | Path | None]) -> None:
    """Refuse an output that is one of the inputs or another output, under any of its names."""
    # A Mininet topology is named FILE.py:NAME.
    sources = [Path(name) for source in inputs if source for name in (source, str(source).partition(".py:")[0] + ".py")]
    earlier: list[Path] = []
    for output in filter(None, outputs):
        for source in filter(os.path.exists, sources):
            inside = _real(source) in _real(output).parents and output.suffix.lower() in _READ_FROM_FOLDERS
            if inside or _same(output, source):
                raise InputError(f"{output} is {'part of ' * inside}the input {source}; choose another output file")
        if any(_same(output, other) for other in earlier):
            raise InputError(f"{output} is named for two outputs")
        earlier.append(output)


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """A file that takes the place of `path` only if the block ends without an error."""
    target = _real(path)
    draft = target.with_name(f".{uuid4().hex}.part")
    try:
        if _same(path, Path("/dev/stdout")):
            yield sys.stdout
        elif path.exists() and not path.is_file():  # a pipe or a device is written to, not replaced
            with path.open("w", encoding="utf-8", newline="") as file:
                yield file
        else:
            try:
                with draft.open("x", encoding="utf-8", newline="") as file:
                    yield file
                    file.flush()
                    os.fsync(file.fileno())
                if target.exists():
                    shutil.copymode(target, draft)
                draft.replace(target)
            finally:
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}") from None


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"the folder {path} cannot be made: {error.strerror}") from None


def write_csv(file: TextIO, rows: Sequence[Mapping[str, Any]]) -> None:
    writer = csv.writer(file)
    writer.writerow(rows[0])
    writer.writerows(
        [spreadsheet_safe(cell) if isinstance(cell, str) else cell for cell in row.values()] for row in rows
    )


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _same(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return _real(one) == _real(other)
