"""A spreadsheet's list of links, saved as CSV in any locale."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ryu_vne.formats.foreign.graphs import paired_arcs
from ryu_vne.formats.native.schema import folded
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.amounts import ambiguous, read_bandwidth, read_delay, reads_either_way
from ryu_vne.formats.text.identifiers import read_id
from ryu_vne.formats.text.messages import Notify, closest, placed, shown, within
from ryu_vne.formats.text.syntax import Entry
from ryu_vne.model import InputError
from ryu_vne.model.words import counted

Row = tuple[int, list[str]]

_DELIMITERS = ",;\t|"
_TITLE_ROWS = 30
# In a comment after the last row. It turns up in a cell only if an open quote has swallowed the rows before it.
_END = "\uffff"
_MOST_COLUMNS = 256
_HEADINGS = {
    heading: key
    for key, headings in {
        "source": "source src from sourcenode node1 nodea",
        "target": "target dst dest destination to targetnode node2 nodeb",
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
_REQUEST_KEYS = ("source", "target", "bandwidth", "unit", "max_delay")
_SUBSTRATE_KEYS = ("source", "target", "bandwidth", "unit", "delay", "id", "source_port", "target_port")
_AMOUNTS = ("bandwidth", "delay", "max_delay")
_HEADING_THEN_UNIT = re.compile(r"(.+?)[\s_(\[]+(?:in )?([^\s_()\[\]]+)[)\]]?")
_DIGITS = re.compile(r"[\d.,]+")


@dataclass(frozen=True, slots=True)
class _Column:
    key: str
    unit: str = ""


def looks_like_link_list(text: str) -> bool:
    return _find_header(text) is not None


def read_link_list(text: str, notify: Notify, *, is_request: bool) -> dict[str, Any]:
    delimiter, header_line, header = _find_header(text) or _headless(text, notify)
    limits.require_at_most(text.count(delimiter) + text.count("\n"), limits.SUBSTRATE_VALUES, "cells")
    limits.require_few_matches(r'[^\s,;|"].*', text, limits.SUBSTRATE_ARCS, "rows")
    with within(f"line {header_line}"):
        columns = _columns(header, _REQUEST_KEYS if is_request else _SUBSTRATE_KEYS, notify)
    links = []
    for line, cells in _rows(f"{text}\n# {_END}", delimiter):
        if cells[-1].endswith(_END):
            raise InputError(f"line {line}: a quote is never closed")
        if line <= header_line:
            if line < header_line and _is_link(cells):
                raise InputError(f"line {line}: a link above the headings, which are on line {header_line}")
        elif cells != header:
            with within(f"line {line}"):
                links.append(_link(line, cells, columns, len(header)))
    if not links:
        raise InputError(f"no links below the headings on line {header_line}")
    _settle_decimal_marks(links, delimiter)
    _add_units(links, {column.key: column.unit for column in columns.values()})
    return {"nodes": _nodes(links), "links": _without_mirrors(links, is_request, notify)}


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    """Rows that hold something, each with its first line, and with no empty cells at the end."""
    reader = csv.reader(
        (match[0] for match in re.finditer(r".*\n|.+", text)), delimiter=delimiter, skipinitialspace=True
    )
    line = 1
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw] if any(raw) else []
            while cells and not cells[-1]:
                cells.pop()
            if cells and not (cells[0].startswith("#") and (len(cells) == 1 or cells[0].startswith("# "))):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: not valid CSV: {error}") from None


def _find_header(text: str) -> tuple[str, int, list[str]] | None:
    for delimiter in _DELIMITERS:
        for line, cells in islice(_rows(text[:100_000], delimiter), _TITLE_ROWS):
            if {"source", "target"} <= {_HEADINGS.get(folded(cell)) for cell in cells}:
                return delimiter, line, cells
    return None


def _headless(text: str, notify: Notify) -> tuple[str, int, list[str]]:
    # The comma goes last: it is also a decimal mark.
    for delimiter in reversed(_DELIMITERS):
        _, cells = next(_rows(text[:100_000], delimiter), (0, []))
        if len(cells) == 3 and _is_link(cells):
            notify("no headings, so the columns were read as source, target and bandwidth")
            return delimiter, 0, ["source", "target", "bandwidth"]
    raise InputError(f"none of the first {_TITLE_ROWS} rows has the headings source and target")


def _is_link(cells: list[str]) -> bool:
    try:
        return len(cells) >= 3 and all(cells[:2]) and read_bandwidth(cells[2]) >= 0
    except InputError:
        return False


def _columns(header: list[str], keys: tuple[str, ...], notify: Notify) -> dict[int, _Column]:
    limits.require_at_most(len(header), _MOST_COLUMNS, "columns")
    columns: dict[int, _Column] = {}
    for place, heading in enumerate(header):
        with within(f"column {shown(heading)}"):
            column = _column(heading)
            if column and column.key in keys:
                if any(column.key == other.key for other in columns.values()):
                    raise InputError(f"a second column for {column.key}")
                columns[place] = column
    missing = set(keys) - {column.key for column in columns.values()}
    others = [heading for place, heading in enumerate(header) if heading and place not in columns]
    for heading in others:
        meant = closest(re.split(r"[(\[]", heading)[0].strip(), missing, 0.84)
        if meant:
            raise InputError(f"unknown column {shown(heading)}; did you mean {shown(meant)}?")
    if others:
        notify(f"passed over {counted(len(others), 'column')}: {', '.join(map(shown, others[:8]))}")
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


def _link(line: int, cells: list[str], columns: dict[int, _Column], width: int) -> Entry:
    if len(cells) > width:
        raise InputError(f"{len(cells)} cells under {width} headings; put quotes around a value that holds a separator")
    link = Entry(line)
    link.update(
        {column.key: cells[place] for place, column in columns.items() if cells[place : place + 1] not in ([], [""])}
    )
    for end in ("source", "target"):
        with within(end):
            link[end] = read_id(link.get(end, ""))
    return link


def _settle_decimal_marks(links: list[Entry], delimiter: str) -> None:
    """1,500 and 1.500 are read by the mark that the sheet's other numbers use for decimals."""
    cells = [(link, key, found[0]) for link in links for key in _AMOUNTS if (found := _DIGITS.match(link.get(key, "")))]
    marks = {
        mark
        for _, _, digits in cells
        for mark in re.findall("[.,]", digits)[-1:]
        if digits.count(mark) == 1 and not reads_either_way(digits)
    }
    for link, key, digits in cells:
        if not reads_either_way(digits):
            continue
        mark = digits[-4]
        if len(marks) == 1:
            link[key] = link[key].replace(mark, "." if mark in marks else "", 1)
        elif mark == "," or delimiter == ";" or marks:
            raise placed(ambiguous(digits), f"line {link.line}: {key}")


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


def _without_mirrors(links: list[Entry], is_request: bool, notify: Notify) -> list[Entry]:
    """A sheet that lists every link from both ends has half as many links as rows."""
    rows = Counter((link["source"], link["target"]) for link in links if link["source"] != link["target"])
    if rows and all(rows[target, source] == count for (source, target), count in rows.items()):
        notify("every link is listed in both directions, so each pair of rows was read as one link")
        return paired_arcs(links, max if is_request else min, notify)
    if repeats := rows.total() - len({frozenset(ends) for ends in rows}):
        notify(f"read {counted(repeats, 'row')} with the same ends as an earlier one as parallel links")
    return links
