"""NetworkX's adjacency lists: a node and its neighbours on each line, or with a line for each neighbour."""

import re
from collections.abc import Iterator

from ryu_vne.formats.foreign.arcs import lists_both_directions, require_few_links
from ryu_vne.formats.foreign.edge_list import attributes_in
from ryu_vne.formats.foreign.graphs import Graph
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.messages import Notify, within
from ryu_vne.formats.text.syntax import Entry

# NetworkX starts the file with the command that wrote it, and the time.
HEADER = re.compile(r"#.*\n# GMT ")


def read_adjacency_list(text: str, notify: Notify) -> Graph:
    limits.require_at_most(sum(map(text.count, " \t\n,")), limits.SUBSTRATE_VALUES, "cells")
    ends = ((source, target) for _, source, targets, _ in _neighbours(text) for target in targets)
    require_few_links(ends, directed=None)
    nodes: dict[str, None] = {}
    links: list[Entry] = []
    for line, source, targets, attributes in _neighbours(text):
        nodes.update(dict.fromkeys((source, *targets)))
        limits.require_at_most(len(links) + len(targets), limits.SUBSTRATE_ARCS, "edges")
        for target in targets:
            links.append(link := Entry(line))
            with within(f"line {line}"):
                link.update(attributes_in(attributes) if attributes else {}, source=source, target=target)
    notify("read as an adjacency list")
    return Graph([{"id": node} for node in nodes], links, directed=lists_both_directions(links, notify))


def _neighbours(text: str) -> Iterator[tuple[int, str, list[str], str]]:
    is_multiline = "{" in text and bool(re.search(r"(?m)^[^#\s]+ \{", text))
    source = ""
    for number, line in enumerate(text.split("\n"), 1):
        names, brace, attributes = line.partition("{")
        words = names.partition("#")[0].split()
        if brace and len(words) == 1 and "#" not in names:
            yield number, source, words, brace + attributes
        elif words:
            source = words[0].removesuffix(":")
            yield number, source, [] if is_multiline else words[1:], ""
