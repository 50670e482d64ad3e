"""A spreadsheet's list of links, saved as CSV in any locale."""

import csv
import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ryu_vne.formats.foreign.arcs import lists_both_directions, paired_arcs, require_few_links
from ryu_vne.formats.native.schema import folded
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.amounts import read_bandwidth, read_delay
from ryu_vne.formats.text.identifiers import read_id
from ryu_vne.formats.text.messages import Notify, closest, listed, shown, within
from ryu_vne.formats.text.quantities import is_rate_unit, quantity_named
from ryu_vne.formats.text.sheets import DELIMITERS, rows_of, settle_decimal_marks
from ryu_vne.formats.text.syntax import Entry
from ryu_vne.model import InputError
from ryu_vne.model.words import counted

_TITLE_ROWS = 30
NO_HEADINGS = f"none of the first {_TITLE_ROWS} rows has the headings source and target, nor is it an adjacency matrix"
# In a comment after the last row. It turns up in a cell only if an open quote has swallowed the rows before it.
_END = "\uffff"
_MOST_COLUMNS = 256
_HEADINGS = {
    heading: key
    for key, headings in {
        "source": "source src from sourcenode fromnode fromnodeid node1 nodea",
        "target": "target dst dest destination to targetnode destinationnode tonode tonodeid node2 nodeb",
        "bandwidth": "bandwidth bw capacity speed rate",
        "unit": "unit units bandwidthunit",
        "delay": "delay latency",
        "max_delay": "maxdelay",
        "source_port": "sourceport srcport port1",
        "target_port": "targetport dstport port2",
        "id": "id linkid",
    }.items()
    for heading in headings.split()
}
_ENDS = ("source", "target")
_REQUEST_KEYS = ("source", "target", "bandwidth", "unit", "max_delay")
_SUBSTRATE_KEYS = ("source", "target", "bandwidth", "unit", "delay", "id", "source_port", "target_port")
_AMOUNTS = ("bandwidth", "delay", "max_delay")
_HEADING_THEN_UNIT = re.compile(r"(.+?)[\s_(\[]+(?:in )?([^\s_()\[\]]+)[)\]]?")


@dataclass(frozen=True, slots=True)
class _Column:
    key: str
    unit: str = ""


def has_headings(text: str) -> bool:
    return _find_header(text) is not None


def lacks_only_headings(text: str) -> bool:
    return _headless(text) is not None


def names_ends(headings: list[str]) -> bool:
    return {"source", "target"} <= {_HEADINGS.get(folded(heading)) for heading in headings}


def read_link_list(text: str, notify: Notify, *, is_request: bool) -> dict[str, Any]:
    layout = _find_header(text) or _headless(text)
    if layout is None:
        raise InputError(NO_HEADINGS)
    delimiter, header_line, header = layout
    headings = header
    if not header_line:
        notify(f"no headings, so the columns were read as {listed(header[:3])}")
    elif not names_ends(header):
        notify(f"read the columns {listed(map(shown, header[:2]))} as the two ends of each link")
        headings = ["source", "target", *header[2:]]
    limits.require_at_most(text.count(delimiter) + text.count("\n"), limits.SUBSTRATE_VALUES, "cells")
    row_count = limits.count_matches(r'[^\s,;|"].*', text, limits.SUBSTRATE_ARCS)
    limits.require_at_most(row_count, limits.SUBSTRATE_ARCS, "rows")
    with within(f"line {header_line}"):
        sample = [cells for line, cells in rows_of(text[:100_000], delimiter) if line > header_line and cells != header]
        columns = _columns(headings, sample, _REQUEST_KEYS if is_request else _SUBSTRATE_KEYS, notify)
    if row_count > limits.SUBSTRATE_LINKS:
        source, target = (place for place, column in columns.items() if column.key in ("source", "target"))
        # Several times quicker than `rows_of`, which goes on to place any error.
        rows = csv.reader(text.split("\n")[header_line:], delimiter=delimiter, skipinitialspace=True)
        with suppress(csv.Error):
            below = (row for row in rows if len(row) > target and row[0][:1] != "#" and row != header)
            require_few_links(((row[source].strip(), row[target].strip()) for row in below), directed=None)
    links = []
    for line, cells in rows_of(f"{text}\n# {_END}", delimiter):
        if cells[-1].endswith(_END):
            raise InputError(f"line {line}: a quote is never closed")
        if line <= header_line:
            if line < header_line and _is_link(cells):
                raise InputError(f"line {line}: a link above the headings, which are on line {header_line}")
        elif cells != header:
            with within(f"line {line}"):
                links.append(_link(line, cells, columns, len(header), delimiter))
    if not links:
        raise InputError(f"no links below the headings on line {header_line}")
    settle_decimal_marks(links, _AMOUNTS, delimiter, notify)
    _add_units(links, {column.key: column.unit for column in columns.values()})
    nodes = _nodes(links)
    if lists_both_directions(links, notify):
        links = paired_arcs(links, max if is_request else min, notify)
    return {"nodes": nodes, "links": links}


def _find_header(text: str) -> tuple[str, int, list[str]] | None:
    for is_header in (names_ends, has_ends_by_place):
        for delimiter in DELIMITERS:
            for line, cells in islice(rows_of(text[:100_000], delimiter), _TITLE_ROWS):
                if is_header(cells):
                    return delimiter, line, cells
    return None


def has_ends_by_place(headings: list[str]) -> bool:
    """Two headings of the writer's own, like `Site A` and `Site B`, and then a bandwidth's."""
    ends = [heading for heading in headings[:2] if heading[:1].isalpha() and not quantity_named(heading)]
    if len(ends) < 2 or any(
        _HEADINGS.get(folded(end)) not in (None, key) for end, key in zip(ends, _ENDS, strict=True)
    ):
        return False
    return len(headings) > 2 and (quantity_named(headings[2]) or ("",))[0] == "bandwidth"


def _headless(text: str) -> tuple[str, int, list[str]] | None:
    # The comma goes last: it is also a decimal mark.
    for delimiter in reversed(DELIMITERS):
        first, *others = [cells for _, cells in rows_of(text[:100_000], delimiter)] or [[]]
        if len(first) == 3 and _is_link(first):
            return delimiter, 0, ["source", "target", "bandwidth"]
        # Up to four rows of four numbers are more likely a matrix that lacks a row.
        if len(first) == 4 and _is_link(first) and (len(others) > 3 or not first[0][0].isdigit()):
            return delimiter, 0, ["source", "target", "bandwidth", "column 4"]
        if len(first) == 2 and is_pair_of_nodes(first, others):
            return delimiter, 0, ["source", "target"]
    return None


def is_pair_of_nodes(first: list[str], others: list[list[str]]) -> bool:
    """Whether a first row is a link, and not two headings or a title: they are not numbered, and never come again."""
    return all(name[-1:].isdigit() for name in first) or any(name in first for row in others for name in row[:2])


def _is_link(cells: list[str]) -> bool:
    try:
        return len(cells) >= 3 and all(cells[:2]) and read_bandwidth(cells[2]) >= 0
    except InputError:
        return False


def _columns(header: list[str], sample: list[list[str]], keys: tuple[str, ...], notify: Notify) -> dict[int, _Column]:
    limits.require_at_most(len(header), _MOST_COLUMNS, "columns")
    columns: dict[int, _Column] = {}
    for place, heading in enumerate(header):
        with within(f"column {shown(heading)}"):
            column = _column(heading)
            if column and column.key in keys:
                if any(column.key == other.key for other in columns.values()):
                    raise InputError(f"a second column for {column.key}")
                columns[place] = column
    for place, heading in enumerate(header):
        # Looser names, like `Link speed` or a unit alone, count only where no column has a plain one.
        key, unit = quantity_named(heading) or ("", "")
        if key in keys and place not in columns and all(key != other.key for other in columns.values()):
            has_numbers = any(cell[:1].isdigit() for cells in sample for cell in cells[place : place + 1])
            if has_numbers and (key != "bandwidth" or not unit or is_rate_unit(unit)):
                columns[place] = _Column(key, unit)
    missing = set(keys) - {column.key for column in columns.values()}
    others = [heading for place, heading in enumerate(header) if heading and place not in columns]
    for heading in others:
        meant = closest(re.split(r"[(\[]", heading)[0].strip(), missing, 0.84)
        if meant:
            raise InputError(f"unknown column {shown(heading)}; did you mean {shown(meant)}?")
    if others:
        notify(f"passed over {counted(len(others), 'column')}: {listed(map(shown, others), 20)}")
    return columns


def _column(heading: str) -> _Column | None:
    if folded(heading) in _HEADINGS:
        return _Column(_HEADINGS[folded(heading)])
    match = _HEADING_THEN_UNIT.fullmatch(heading[:100])
    if not match or (key := _HEADINGS.get(folded(match[1]))) not in _AMOUNTS:
        return None
    unit = match[2]
    try:
        (read_bandwidth if key == "bandwidth" else read_delay)(f"1 {unit}")
    except InputError:
        if heading.endswith((")", "]")) or re.search("(?i)/s|ps$|bytes?$", unit):
            raise
        return None  # a column like "bandwidth used"
    return _Column(key, unit)


def _link(line: int, cells: list[str], columns: dict[int, _Column], width: int, delimiter: str) -> Entry:
    if len(cells) > width:
        raise InputError(f"{len(cells)} cells under {width} headings; put quotes around a value that holds a separator")
    for place, column in columns.items() if delimiter == "," and "000" in cells else ():
        is_id = columns.get(place + 1, column).key not in _AMOUNTS
        if column.key == "bandwidth" and cells[place + 1 : place + 2] == ["000"] and not is_id:
            number = cells[place]
            raise InputError(f"{shown(f'{number},000')} is two cells; if it is one number, write {number}000")
    link = Entry(line)
    link.update(
        {column.key: cells[place] for place, column in columns.items() if cells[place : place + 1] not in ([], [""])}
    )
    for end in ("source", "target"):
        with within(end):
            link[end] = read_id(link.get(end, ""))
    return link


def _add_units(links: list[Entry], heading_units: dict[str, str]) -> None:
    """A cell's own unit comes first, then its row's, then its heading's."""
    for link in links:
        row_unit = link.pop("unit", "")
        for key in _AMOUNTS:
            if link.get(key, "")[-1:].isdigit():
                link[key] = f"{link[key]} {row_unit if row_unit and key == 'bandwidth' else heading_units[key]}".strip()


def _nodes(links: list[Entry]) -> list[dict[str, str]]:
    # Nothing declares the nodes, so a slip of the shift key would quietly add one.
    spellings: dict[str, str] = {}
    for link in links:
        for name in (link["source"], link["target"]):
            first = spellings.setdefault(name.casefold(), name)
            if first != name:
                raise InputError(
                    f"line {link.line}: {shown(name)} and {shown(first)} differ only in case; spell one way"
                )
    return [{"id": name} for name in spellings.values()]
