"""Adjacency matrices: a square of bandwidths, with or without the nodes' names along its top and side."""

import re
from dataclasses import dataclass
from itertools import dropwhile

from ryu_vne.formats.foreign.arcs import require_few_links
from ryu_vne.formats.foreign.graphs import Graph
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.decoding import numbered_lines
from ryu_vne.formats.text.messages import Notify
from ryu_vne.formats.text.sheets import DELIMITERS, Row, rows_of, settle_decimal_marks
from ryu_vne.formats.text.syntax import Entry
from ryu_vne.model import InputError

# No more rows than this fit in a file as a square.
_MOST_ROWS = 6_000
_NO_LINK = re.compile(r"(?i)|[-–∞]|inf|nan|0+([.,]0*)?(e[-+]?\d+)?( ?[a-z/]{1,6})?")
_NUMBER = re.compile(r"[-+]?[.,]?\d[\w.,'+/ -]*")
_ONE = re.compile(r"1([.,]0*)?(e\+0+)?")


@dataclass
class Matrix:
    names: list[str]
    rows: list[Row]
    delimiter: str


def find_matrix(text: str) -> Matrix | None:
    if limits.count_matches(r"\S.*", text, _MOST_ROWS) > _MOST_ROWS:
        return None
    limits.require_at_most(sum(map(text.count, DELIMITERS)), limits.SUBSTRATE_VALUES, "cells")
    # The comma goes last: it is also a decimal mark.
    for delimiter in (*(mark for mark in reversed(DELIMITERS) if mark in text), " "):
        if matrix := _square(_rows(text, delimiter), delimiter):
            return matrix
    return None


def matrix_in(document: object) -> Matrix | None:
    """A list of lists, as JSON holds one."""
    if not isinstance(document, list) or not all(row and isinstance(row, list) for row in document):
        return None
    return _square([(0, [str(cell or "") for cell in row]) for row in document], ",")


def read_matrix(matrix: Matrix, notify: Notify) -> Graph:
    names, values = matrix.names, {cell for _, cells in matrix.rows for cell in cells}
    linked = {value for value in values if not _NO_LINK.fullmatch(value)}
    filled = [
        (row, column)
        for row, (_, cells) in enumerate(matrix.rows)
        for column, cell in enumerate(cells)
        if cell in linked
    ]
    limits.require_at_most(len(filled), limits.SUBSTRATE_ARCS, "edges")
    require_few_links(filled, directed=True)
    only_ones = bool(linked) and all(map(_ONE.fullmatch, linked))
    arcs = []
    for row, column in filled:
        line, cells = matrix.rows[row]
        arc = Entry(line)
        arc.update({} if only_ones else {"bandwidth": cells[column]}, source=names[row], target=names[column])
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
    return list(dropwhile(lambda row: len(row[1]) == 1, rows))  # a title, or the number of nodes


def _square(rows: list[Row], delimiter: str) -> Matrix | None:
    if len(rows) < 2:
        return None
    (_, top), *below = rows
    side = [cells[0] for _, cells in below]
    if len(below) > 1 and side in (top, top[1:]) and len(set(side)) == len(side):
        body = [(line, cells[1:]) for line, cells in below]
        if not _is_number(top[0]) or len(top) == len(side):
            return Matrix(side, body, delimiter) if _fits(body, named=True) else None
    if len(top) == len(below) and not any(map(_is_number, top)):
        return Matrix(top, below, delimiter) if _fits(below, named=True) else None
    return Matrix([str(number) for number in range(len(rows))], rows, delimiter) if _fits(rows, named=False) else None


def _fits(rows: list[Row], *, named: bool) -> bool:
    table, size = [cells for _, cells in rows], len(rows)
    if max(map(len, table)) > size or not all(map(_is_number, {cell for cells in table for cell in cells} - {""})):
        return False
    if named or min(map(len, table)) == size > 4:
        return True
    # A short list of links between numbered nodes can be square too.
    diagonal = [cell for place, cells in enumerate(table) for cell in cells[place : place + 1]]
    is_symmetric = size > 2 and table == [list(column) for column in zip(*table, strict=False)]
    return max(map(len, table)) == size and (is_symmetric or all(map(_NO_LINK.fullmatch, diagonal)))


def _is_number(cell: str) -> bool:
    return bool(cell) and bool(_NUMBER.fullmatch(cell) or _NO_LINK.fullmatch(cell))
