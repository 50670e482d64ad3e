"""BRITE, GT-ITM and REPETITA: a table of nodes and then a table of links, each under a heading."""

import re

from ryu_vne.formats.foreign.arcs import require_few_links
from ryu_vne.formats.foreign.graphs import Graph, place_on_globe
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.decoding import numbered_lines
from ryu_vne.formats.text.messages import Notify
from ryu_vne.formats.text.syntax import Entry
from ryu_vne.model import InputError
from ryu_vne.model.words import counted

_HEADING = re.compile(r"(?i)(nodes|vertices|edges)\b[\s:(]*(?:([0-9]{1,9})[\s:)]*$|index\b|from\b|$)")


def read_brite(text: str, notify: Notify) -> Graph:
    """Delays are in milliseconds, and bandwidths in Mbit/s."""
    directed = bool(re.search(r"(?m)D(?<=\sD)[ \t]*$", text))
    nodes, links = _tables(text, "BRITE", "id x y", "id source target length delay bandwidth", notify)
    for link in links:
        del link["id"], link["length"]
        for key in ("delay", "bandwidth"):
            if link[key].startswith("-1"):  # BRITE's mark for none, as between autonomous systems
                del link[key]
    return Graph(nodes, links, directed=directed)


def read_gt_itm(text: str, notify: Notify) -> Graph:
    """What `sgb2alt` writes."""
    if text.lstrip().startswith("*"):
        raise InputError(
            "this is GT-ITM's Stanford GraphBase form; convert it with GT-ITM's `sgb2alt`, and name that file"
        )
    nodes, links = _tables(text, "GT-ITM", "id name x y", "source target", notify)
    unsized = "GT-ITM gives its links lengths, but no bandwidths"
    return Graph(nodes, links, labelled=True, unsized=unsized)


def read_repetita(text: str, notify: Notify) -> Graph:
    nodes, links = _tables(text, "REPETITA", "label x y", "label source target weight bandwidth delay", notify)
    for number, node in enumerate(nodes):
        node["id"] = number
    if any((node["x"] + node["y"]).strip("0.") for node in nodes):
        place_on_globe(nodes)
    else:
        for node in nodes:
            del node["x"], node["y"]
    for link in links:
        del link["label"], link["weight"]
        link["bandwidth"] += " kbit/s"
        link["delay"] += " us"
    notify("read REPETITA's bw as kbit/s and delay as microseconds, and passed over its routing weights")
    return Graph(nodes, links, directed=True, labelled=True)


def _tables(text: str, name: str, node_keys: str, link_keys: str, notify: Notify) -> tuple[list[Entry], list[Entry]]:
    """The first columns of each table, under the given keys."""
    limits.require_few_matches(r"\S.*", text, limits.SUBSTRATE_NODES + limits.SUBSTRATE_ARCS, "rows")
    columns = {"node": node_keys.split(), "link": link_keys.split()}
    if text.count("\n") > limits.SUBSTRATE_LINKS and (start := re.search(r"(?im)^[ \t]*edges\b", text)):
        ends = r"\n[ \t]*" + r"[^\s#]+[ \t]+" * columns["link"].index("source") + r"(\d+)[ \t]+(\d+)"
        require_few_links(re.findall(ends, text[start.end() :]), directed=True)
    tables: dict[str, list[Entry]] = {}
    announced: dict[str, int] = {}
    noun = ""
    for number, line in numbered_lines(text):
        if heading := _HEADING.match(line):
            noun = "link" if heading[1].lower() == "edges" else "node"
            tables.setdefault(noun, [])
            if heading[2]:
                announced[noun] = int(heading[2])
        elif noun and (tables[noun] or not re.match(r"(?i)label\s+(x|src)\s", line)):
            keys = columns[noun]
            words = line.split(maxsplit=len(keys))
            if len(words) < len(keys):
                raise InputError(f"line {number}: a {noun} in a {name} file starts with `{' '.join(keys)}`")
            entry = Entry(number)
            entry.update(zip(keys, words, strict=False))
            tables[noun].append(entry)
    for noun in columns:
        if noun not in tables:
            raise InputError(f"this {name} file has no table of {noun}s; is it cut short?")
        if announced.get(noun, len(tables[noun])) != len(tables[noun]):
            notify(f"it announces {counted(announced[noun], noun)}, but lists {len(tables[noun]):,}; is it cut short?")
    return tables["node"], tables["link"]
