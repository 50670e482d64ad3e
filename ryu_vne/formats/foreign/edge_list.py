"""Edge lists: a link on each line, in words parted by spaces, as NetworkX, SNAP and igraph write them."""

import ast
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from ryu_vne.formats.foreign.arcs import lists_both_directions, require_few_links
from ryu_vne.formats.foreign.graphs import Graph
from ryu_vne.formats.foreign.link_list import has_ends_by_place, is_pair_of_nodes, names_ends
from ryu_vne.formats.native.schema import folded
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.decoding import numbered_lines
from ryu_vne.formats.text.messages import Notify, listed, shown, within
from ryu_vne.formats.text.quantities import quantity_named
from ryu_vne.formats.text.syntax import Entry
from ryu_vne.model import InputError
from ryu_vne.model.words import counted

_SAMPLE = 100_000
_LONGEST_LINE = 10_000
_LONGEST_ENDS = 3 * limits.NAME_LENGTH
_WHOLE = re.compile("[0-9]{1,9}")
# A word, a quoted name, NetworkX's dict of attributes, or a comment.
_WORD = re.compile(r'"[^"]*"|[{#].*|\S+')
_AMOUNT = re.compile(r"""[-+]?\.?\d|\{ *['"}]|\w+=.""")
# Other ways to write the two ends: `a -> b`, `a-b 10`, a lattice's `(0, 1) (1, 1)`, and `a,b,{...}`.
_ENDS = re.compile(
    r"""\s*(?:(\S+?)(?:\s+[-–]\s+|\s*(?:<?-?->|--|[→↔])\s*)([^\s:]+):?(?=\s|$)
    |(?:([^\W\d]\w*)-([^\W\d]\w*)|(\d+)-(\d+)):?(?=\s+(?:\d[^\s-]*(?!\S)|\w+=)|\s*$)
    |(\([\d, ]+\))\s(\([\d, ]+\))
    |([^\s,;]+)[,;]([^\s,;]+)[,;](?=\{))""",
    re.VERBOSE,
)
_MORE_THAN_WORDS = re.compile('[-–→↔(,;"#{\t]')


def looks_like_edge_list(text: str) -> bool:
    rows = [words for _, words in islice(_rows(text[:_SAMPLE]), bool(announced_nodes(text)), 100)]
    if not rows or _is_first_heading(rows[0]):
        return bool(rows)
    for row in rows:
        amounts = _with_units(row[2:])
        if len(row) < 2 or any(re.search(":$|[,;|]", end) for end in row[:2] if " " not in end and end[0] != "("):
            return False
        if not all(_AMOUNT.match(amount) for amount in amounts):
            return False
    widths = {len(_with_units(row)) for row in rows if not re.search("[{=]", row[-1])}
    if len(widths) > 1 and widths != {2, 3}:
        return False
    return len(rows[0]) > 2 or is_pair_of_nodes(rows[0], rows[1:])


def announced_nodes(text: str) -> int:
    """n, if the first line is `n`, `n m` or Matrix Market's `n n m`, and m links follow between nodes up to n."""
    rows = [words for _, words in islice(_rows(text), 10_000)]
    if len(rows) < 2 or not all(map(_WHOLE.fullmatch, rows[0])):
        return 0
    nodes, *links = map(int, rows.pop(0))
    if re.match("(?i)%%MatrixMarket matrix coordinate", text):
        return nodes
    ends = {end for words in rows for end in words[:2]}
    if len(links) > 1 or not all(_WHOLE.fullmatch(end) and int(end) <= nodes for end in ends):
        return 0
    if links and links[0] != limits.count_matches(r"(?m)^[ \t]*[0-9]", text, limits.SUBSTRATE_ARCS) - 1:
        return 0
    could_be_a_link = links and len(rows[0]) == 2
    return nodes if not could_be_a_link or (len(rows) > 1 and len(ends) == nodes) or links[0] > 10_000 else 0


def read_edge_list(text: str, notify: Notify) -> Graph:
    lines = [match[0] for match in islice(re.finditer(r"\S.*", text), limits.SUBSTRATE_ARCS + 1)]
    limits.require_at_most(len(lines), limits.SUBSTRATE_ARCS, "rows")
    limits.require_at_most(max(map(len, lines), default=0), _LONGEST_LINE, "characters on a line")
    first = next(_rows(text), (0, []))[1]
    announced = announced_nodes(text)
    skipped = int(bool(announced) or _is_first_heading(first))
    if len(lines) > limits.SUBSTRATE_LINKS:
        rows = map(_words, [line for line in lines if line[0] not in "#%"][skipped:])
        require_few_links(((words[0], words[1]) for words in rows if len(words) > 1), directed=None)
    if announced:
        notify(f"the first line was read as the {'numbers of nodes and links' if first[1:] else 'number of nodes'}")
    headings = first if _is_first_heading(first) else _commented_headings(text)
    links, values = [], 0
    for line, words in islice(_rows(text), skipped, None):
        values += len(words) + words[-1].count(",")
        limits.require_at_most(values, limits.SUBSTRATE_VALUES, "cells")
        with within(f"line {line}"):
            links.append(_link(line, words, headings))
    if not links:
        raise InputError("it lists no link")
    if not headings and not re.search("(?m)^[^#%\n]*[{=]", text[:_SAMPLE]):
        columns = dict.fromkeys(key for link in links for key in ("bandwidth", "delay") if key in link)
        notify(f"an edge list with no headings, read as {listed(('source', 'target', *columns))}")
    nodes = dict.fromkeys(chain.from_iterable((link["source"], link["target"]) for link in links))
    if announced > len(nodes):
        notify(f"left out {counted(announced - len(nodes), 'node')} that no link names")
    return Graph([{"id": node} for node in nodes], links, directed=lists_both_directions(links, notify))


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    return ((number, _words(line)) for number, line in numbered_lines(text) if not line.startswith("%"))


def _words(line: str) -> list[str]:
    if not _MORE_THAN_WORDS.search(line):
        return line.split()
    ends = []
    if match := _ENDS.match(line[:_LONGEST_ENDS]):
        ends, line = [end.strip('"').replace(" ", "") for end in match.groups() if end], line[match.end() :]
    if '"' in line or "#" in line or "{" in line:
        return ends + [word.strip('"') or word for word in _WORD.findall(line) if not word.startswith("#")]
    if ends or "\t" not in line:
        return ends + line.split()
    cells = [cell.strip() for cell in line.split("\t") if cell.strip()]
    # Between tabs a name may hold spaces, unless the tab only lines up the amounts.
    return cells if len(cells) > 2 or (len(cells) == 2 and not _AMOUNT.match(cells[1])) else line.split()


def _is_heading(words: list[str]) -> bool:
    return names_ends(words[:2]) or [folded(word) for word in words[:2]] == ["u", "v"]


def _is_first_heading(words: list[str]) -> bool:
    return _is_heading(words) or has_ends_by_place(words)


def _commented_headings(text: str) -> list[str]:
    comments = re.findall(r"(?m)^[#%](.*)", text[:_SAMPLE])
    return next((words for comment in comments if _is_heading(words := comment.split())), [])


def _link(line: int, words: list[str], headings: list[str]) -> Entry:
    if len(words) < 2:
        raise InputError(f"expected the two ends of a link, found only {shown(words[0])}")
    link = Entry(line)
    values = words[2:]
    if values and values[-1].startswith("{"):
        link.update(attributes_in(values.pop()))
    values = _with_units(values)
    link.update(value.partition("=")[::2] for value in values if "=" in value)
    values = [value for value in values if "=" not in value]
    names = _with_units(headings[2:]) or ["bandwidth"]
    for place, value in enumerate(values):
        is_delay = place and value.endswith(("ms", "us")) and "delay" not in link
        link[names[place] if place < len(names) else "delay" if is_delay else f"column {place + 3}"] = value
    link.update(source=words[0], target=words[1])
    return link


def _with_units(words: list[str]) -> list[str]:
    """`10 Mbps` and `speed (Mbps)` are one column each."""
    joined: list[str] = []
    for word in words:
        if joined and word[-1] in "s)" and (found := quantity_named(word)) and found[1] == word.strip("()"):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    return joined


def attributes_in(text: str) -> dict[Any, Any]:
    limits.require_at_most(len(text), _LONGEST_LINE, "characters on a line")
    try:
        attributes = ast.literal_eval(text)
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        attributes = None
    if not isinstance(attributes, dict):
        raise InputError(f"expected attributes like {{'bw': 10}}, found {shown(text)}")
    return attributes
