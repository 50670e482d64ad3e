"""Output for people and for programs. Names come from tenants and files, so none may act on the terminal."""

import json
import os
import re
import shutil
import sys
from collections.abc import Iterable, Sequence
from itertools import starmap

import typer

from ryu_vne.model.words import printable

_GAP = "  "
_LEAST_FIRST_WIDTH = 16
_STATE_COLOURS = {
    **dict.fromkeys(("down", "degraded, down", "degraded, partly down"), "red"),
    **dict.fromkeys(("degraded", "damped", "drained", "unknown"), "yellow"),
}

Cell = str | float | None


def say(text: str = "") -> None:
    print(printable(text), flush=True)


def note(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def print_json(document: object, *, one_line: bool = False) -> None:
    print(json.dumps(document, indent=None if one_line else 2), flush=True)


def is_abridged(everything: bool, as_json: bool) -> bool:
    """A long list is cut short only for a person: a program gets it whole."""
    return not (everything or as_json) and sys.stdout.isatty()


def amount(value: float | None) -> str:
    """To the ledger's precision, with no trailing zeros.

    >>> amount(20.0), amount(0.1 + 0.2), amount(1e7), amount(None)
    ('20', '0.3', '10000000', '-')
    """
    return "-" if value is None else f"{value:.3f}".rstrip("0").rstrip(".")


def natural_order(name: str) -> list[tuple[int, str]]:
    """A sort key that puts s2 before s10."""
    return [(len(part) if index % 2 else 0, part) for index, part in enumerate(re.split(r"([0-9]+)", name))]


def clock_time(timestamp: str) -> str:
    """An RFC 3339 time in UTC, to the second."""
    return timestamp[:19].replace("T", " ")


def table(headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    """A heading that starts with `>` is over numbers, which are set to the right.

    No cell is cut or broken, so that any name can be copied. Where the terminal is too narrow, a long first cell takes
    a line of its own, as in df. In a pipe a row is always one line.
    """
    from rich.cells import cell_len

    lines = [[heading.removeprefix(">") for heading in headings]]
    lines += [[printable(cell) if isinstance(cell, str) else amount(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    on_terminal = sys.stdout.isatty()
    if on_terminal:
        room = shutil.get_terminal_size().columns - sum(width + len(_GAP) for width in widths[1:])
        room = max(room, _LEAST_FIRST_WIDTH, cell_len(lines[0][0]))
        widths[0] = max(width for line in lines if (width := cell_len(line[0])) <= room)
    coloured = on_terminal and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"

    def laid_out(column: int, text: str) -> str:
        padding = " " * (widths[column] - cell_len(text))
        if cell_len(text) > widths[column]:
            return f"{text}\n{' ' * widths[column]}"
        if coloured and headings[column] == "STATE" and text in _STATE_COLOURS:
            text = typer.style(text, fg=_STATE_COLOURS[text])
        return padding + text if headings[column].startswith(">") else text + padding

    return "\n".join(_GAP.join(starmap(laid_out, enumerate(line))).rstrip() for line in lines)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    print(table(headings, rows), flush=True)
