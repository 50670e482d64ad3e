"""Adjacency matrices: a square of bandwidths, with or without the nodes' names along its top and side."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import dropwhile
from unicodedata import normalize

from ryu_vne.formats.foreign.arcs import require_few_links
from ryu_vne.formats.foreign.graphs import Graph
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.decoding import numbered_lines
from ryu_vne.formats.text.messages import Notify, shown
from ryu_vne.formats.text.sheets import DELIMITERS, Row, rows_of, settle_decimal_marks
from ryu_vne.formats.text.syntax import Entry
from ryu_vne.model import InputError
from ryu_vne.model.words import counted

# No more rows than this fit in a file as a square.
_MOST_ROWS = 6_000
_NO_LINK = re.compile(r"(?i)|[-–∞]|inf|nan|-1([.,]0*)?|0+([.,]0*)?(e[-+]?\d+)?( ?[a-z/]{1,6})?")
_NUMBER = re.compile(r"[-+]?[.,]?\d[\w.,'+/ -]*")
_ONE = re.compile(r"1([.,]0*)?(e\+0+)?")


@dataclass
class Matrix:
    names: list[str]
    columns: list[str]
    rows: list[Row]
    delimiter: str


def find_matrix(text: str) -> Matrix | None:
    if limits.count_matches(r"\S.*", text, _MOST_ROWS) > _MOST_ROWS:
        return None
    limits.require_at_most(sum(map(text.count, DELIMITERS)), limits.SUBSTRATE_VALUES, "cells")
    # The comma goes last: it is also a decimal mark.
    for delimiter in (*(mark for mark in reversed(DELIMITERS) if mark in text), " "):
        rows = _rows(text, delimiter)
        untitled = list(dropwhile(lambda row: len(row[1]) == 1, rows))  # less a title, or the number of nodes
        # A row ends at its last value, but its separators tell how wide it is.
        width = text.count(delimiter) // len(untitled) + 1 if untitled and delimiter != " " else 0
        if matrix := _square(untitled, delimiter, width) or (rows != untitled and _square(rows, delimiter)):
            return matrix
    return None


def matrix_in(document: object) -> Matrix | None:
    """A list of lists, as JSON holds one."""
    if not isinstance(document, list) or not all(row and isinstance(row, list) for row in document):
        return None
    return _square([(0, [str(cell or "") for cell in row]) for row in document], ",")


def read_matrix(matrix: Matrix, notify: Notify) -> Graph:
    names, values = matrix.names, {cell for _, cells in matrix.rows for cell in cells}
    columns = _column_names(matrix)
    linked = {value for value in values if not _NO_LINK.fullmatch(value)}
    filled = [
        (row, column)
        for row, (_, cells) in enumerate(matrix.rows)
        for column, cell in enumerate(cells)
        if cell in linked
    ]
    limits.require_at_most(len(filled), limits.SUBSTRATE_ARCS, "edges")
    require_few_links(filled, directed=True)
    places = {(names[row], columns[column]) for row, column in filled if names[row] != columns[column]}
    if 0 < (one_way := sum((b, a) not in places for a, b in places)) < len(places):
        notify(f"the matrix has {counted(one_way, 'link')} in one direction only; read as going both ways")
    only_ones = bool(linked) and all(map(_ONE.fullmatch, linked))
    arcs = []
    for row, column in filled:
        line, cells = matrix.rows[row]
        if not _is_number(cells[column]):
            raise InputError(f"line {line}: {shown(cells[column])} in this adjacency matrix is not a number")
        arc = Entry(line)
        arc.update({} if only_ones else {"bandwidth": cells[column]}, source=names[row], target=columns[column])
        arcs.append(arc)
    settle_decimal_marks(arcs, ("bandwidth",), matrix.delimiter, notify)
    notify(f"read as an adjacency matrix{'' if only_ones else ' of bandwidths'}")
    unsized = (
        "this adjacency matrix has only 0 and 1, which say what is linked but give no bandwidths" if only_ones else ""
    )
    return Graph([{"id": name} for name in names], arcs, directed=True, unsized=unsized)


def _rows(text: str, delimiter: str) -> list[Row]:
    if delimiter == " ":
        limits.require_few_matches(r"\S+", text, limits.SUBSTRATE_VALUES, "cells")
        rows = [(number, line.split()) for number, line in numbered_lines(text)]
    else:
        try:
            rows = list(rows_of(text, delimiter))
        except InputError:
            return []
    return rows


def _column_names(matrix: Matrix) -> list[str]:
    """Columns go by their names, so they may be in another order than the rows."""
    if matrix.columns == matrix.names:
        return matrix.names
    rows = {_plain(name): name for name in matrix.names}
    if stray := next((name for name in matrix.columns if _plain(name) not in rows), None):
        raise InputError(f"this adjacency matrix has a column {shown(stray)}, but no row of that name")
    columns = [rows.get(_plain(name), "") for name in matrix.columns]
    if sorted(columns) != sorted(matrix.names):
        raise InputError("this adjacency matrix does not have exactly one column for each row")
    return columns


def _plain(name: str) -> str:
    return normalize("NFC", name).casefold()


def _square(rows: list[Row], delimiter: str, width: int = 0) -> Matrix | None:
    if len(rows) < 2:
        return None
    (_, top), *below = rows
    side = [cells[0] for _, cells in below]
    shared = set(map(_plain, side)) & set(map(_plain, top))
    body = [(line, cells[1:]) for line, cells in below]
    columns = top if top[0] and _plain(top[0]) in shared else top[1:]  # the corner may be blank, named or missing
    # Numbers are names only beside a corner, or if they are the very same.
    is_named_twice = 2 * len(shared) > len(side) == len(set(side)) > 1 and (not _is_number(top[0]) or top == side)
    if is_named_twice and _holds_numbers(body, len(columns)):
        return Matrix(side, columns, body, delimiter)
    is_counted = len(top) > 2 and any(top == [str(first + place) for place in range(len(top))] for first in (0, 1))
    is_heading = is_counted or (all(top) and not any(map(_is_number, top)))
    if is_heading and len(top) == len(below) and _is_square(below, width):
        return Matrix(top, top, below, delimiter)
    numbers = [str(number) for number in range(len(rows))]
    return Matrix(numbers, numbers, rows, delimiter) if _is_square(rows, width) else None


def _holds_numbers(rows: list[Row], width: int) -> bool:
    """A few cells may not be: the reader then says which."""
    if max(len(cells) for _, cells in rows) > width:
        return False
    uses = Counter(cell for _, cells in rows for cell in cells if cell)
    return 5 * sum(count for cell, count in uses.items() if not _is_number(cell)) < uses.total()


def _is_square(rows: list[Row], width: int) -> bool:
    table, size = [cells for _, cells in rows], len(rows)
    if size not in (width, max(map(len, table))) or not _holds_numbers(rows, size):
        return False
    if min(map(len, table)) == size > 4:
        return True
    # A short list of links between numbered nodes can be square too.
    diagonal = [cell for place, cells in enumerate(table) for cell in cells[place : place + 1]]
    is_symmetric = size > 2 and table == [list(column) for column in zip(*table, strict=False)]
    return is_symmetric or all(map(_NO_LINK.fullmatch, diagonal))


def _is_number(cell: str) -> bool:
    return bool(cell) and bool(_NUMBER.fullmatch(cell) or _NO_LINK.fullmatch(cell))
