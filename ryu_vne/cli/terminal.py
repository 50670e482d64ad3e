"""Output for people and for programs. Names come from tenants and files, so none may act on the terminal."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console, RenderableType
    from rich.table import Table

# In a pipe a row stays on one line, for grep.
_PIPE_WIDTH = 10_000
_STATE_STYLES = {"degraded": "red", "down": "red", "damped": "yellow", "drained": "yellow", "unknown": "yellow"}

Cell = str | float | None


def printable(text: str) -> str:
    r"""The text on one line, with control characters spelt out.

    >>> printable("a\x1b[2J\nb")
    'a\\x1b[2J\\nb'
    """
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def say(text: str = "") -> None:
    print(printable(text), flush=True)


def note(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def print_json(document: object, *, one_line: bool = False) -> None:
    print(json.dumps(document, indent=None if one_line else 2), flush=True)


def amount(value: float | None) -> str:
    """To the ledger's precision, with no trailing zeros.

    >>> amount(20.0), amount(0.1 + 0.2), amount(1e7), amount(None)
    ('20', '0.3', '10000000', '-')
    """
    return "-" if value is None else f"{value:.3f}".rstrip("0").rstrip(".")


def counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'' if count == 1 else 'es' if thing.endswith('ch') else 's'}"


def natural_order(name: str) -> list[tuple[int, str]]:
    """A sort key that puts s2 before s10."""
    return [(len(part) if index % 2 else 0, part) for index, part in enumerate(re.split(r"([0-9]+)", name))]


def clock_time(timestamp: str) -> str:
    """An RFC 3339 time in UTC, to the second."""
    return timestamp[:19].replace("T", " ")


def table(headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> Table:
    """A heading that starts with `>` is over numbers, which are set to the right and never broken."""
    from rich.table import Table
    from rich.text import Text

    grid = Table(box=None, pad_edge=False, header_style="bold")
    for heading in headings:
        if heading.startswith(">"):
            grid.add_column(heading[1:], justify="right", no_wrap=True)
        else:
            grid.add_column(heading, overflow="fold")
    for row in rows:
        texts = [printable(cell) if isinstance(cell, str) else amount(cell) for cell in row]
        styles = [
            _STATE_STYLES.get(text, "") if head == "STATE" else "" for head, text in zip(headings, texts, strict=True)
        ]
        grid.add_row(*map(Text, texts, styles))
    return grid


def console() -> Console:
    from rich.console import Console

    width = None if sys.stdout.isatty() else _PIPE_WIDTH
    return Console(width=width, markup=False, highlight=False, emoji=False)


def show(renderable: RenderableType) -> None:
    screen = console()
    with screen.capture() as capture:
        screen.print(renderable)
    print("\n".join(line.rstrip() for line in capture.get().splitlines()), flush=True)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    show(table(headings, rows))
