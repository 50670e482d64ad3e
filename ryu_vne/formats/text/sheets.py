"""A spreadsheet saved as CSV in any locale: its rows, and its numbers."""

import csv
import re
from collections.abc import Iterator

from ryu_vne.formats.text.amounts import ambiguous, reads_either_way
from ryu_vne.formats.text.messages import Notify, placed, shown
from ryu_vne.formats.text.syntax import Entry
from ryu_vne.model import InputError

Row = tuple[int, list[str]]

DELIMITERS = ",;\t|"

_DIGITS = re.compile(r"[\d.,]+")


def rows_of(text: str, delimiter: str) -> Iterator[Row]:
    """Rows that hold something, each with its first line, and with no empty cells at the end."""
    reader = csv.reader(
        (match[0] for match in re.finditer(r".*\n|.+", text)), delimiter=delimiter, skipinitialspace=True
    )
    line = 1
    try:
        for raw in reader:
            cells = list(map(str.strip, raw)) if any(raw) else []
            while cells and not cells[-1]:
                cells.pop()
            if cells and not (cells[0].startswith("#") and (len(cells) == 1 or cells[0].startswith("# "))):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: not valid CSV: {error}") from None


def settle_decimal_marks(entries: list[Entry], keys: tuple[str, ...], delimiter: str, notify: Notify) -> None:
    """1,500 and 1.500 are read by the mark that the sheet's other numbers use for decimals."""
    cells = [(row, key, found[0]) for row in entries for key in keys if (found := _DIGITS.match(row.get(key, "")))]
    marks = {
        mark
        for _, _, digits in cells
        for mark in re.findall("[.,]", digits)[-1:]
        if digits.count(mark) == 1 and not reads_either_way(digits)
    }
    with_whole_numbers = {key for _, key, digits in cells if digits.isdigit()}
    doubtful = [cell for cell in cells if reads_either_way(cell[2])]
    # A spreadsheet pads decimals with zeros only if it does so in the whole column.
    grouping = {digits[-4] for _, key, digits in doubtful if digits.endswith("0") and key in with_whole_numbers}
    if delimiter == ",":  # where the comma is the decimal mark, semicolons part the cells
        grouping.add(",")
    guessed = []
    for row, key, digits in doubtful:
        mark = digits[-4]
        if len(marks) == 1:
            row[key] = row[key].replace(mark, "." if mark in marks else "", 1)
        elif mark == "," or delimiter == ";" or marks:
            if marks or mark not in grouping:
                raise placed(ambiguous(digits), f"line {row.line}: {key}")
            row[key] = row[key].replace(mark, "", 1)
            guessed.append(digits)
    if guessed:
        notify(f"read {shown(guessed[0])} as {re.sub('[.,]', '', guessed[0])}, and any others like it as thousands")
