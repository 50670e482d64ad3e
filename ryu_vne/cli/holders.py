"""Reading links, nodes or ports with as many of their holders as will be shown."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Annotated, Any, TypeVar

import typer

from ryu_vne.cli.terminal import Cell
from ryu_vne.model.words import counted

Entry = TypeVar("Entry", bound=Mapping[str, Any])

# On a terminal, shared between the entries that are shown.
MOST_HOLDERS = 1000

HolderLimit = Annotated[
    int | None, typer.Option("--limit", "-n", min=0, max=1_000_000, metavar="N", help="At most N holders of each.")
]


def read_with_holders(
    read: Callable[[Sequence[str] | None, int | None], list[Entry]],
    is_wanted: Callable[[Entry], bool],
    key: str,
    limit: int | None,
    abridged: bool,
) -> list[Entry]:
    """`read` takes the values of `key` to ask for, or None for all, and the most holders of each."""
    figures = read(None, 0)
    wanted = list(filter(is_wanted, figures))
    held = sum(entry["holder_count"] > 0 for entry in wanted)
    if limit == 0 or not held:
        return wanted
    if limit is None and abridged and sum(entry["holder_count"] for entry in wanted) > MOST_HOLDERS:
        limit = max(1, MOST_HOLDERS // held)
    keys = None if 2 * len(wanted) > len(figures) else [entry[key] for entry in wanted]
    return list(filter(is_wanted, read(keys, limit)))


def unlisted(entry: Mapping[str, Any], rows: Sequence[Mapping[str, Any]], columns: int) -> Iterator[list[Cell]]:
    """A row that counts the holders that were left out, if there are any."""
    listed = {(row["tenant"], row["network"]) for row in rows}
    if listed and (more := entry["holder_count"] - len(listed)) > 0:
        yield [f"  and {counted(more, 'more network')}", *[""] * (columns - 1)]
