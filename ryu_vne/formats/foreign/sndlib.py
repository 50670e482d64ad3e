"""SNDlib's networks, in its native form and in XML.

A link's bandwidth is what is installed on it. Modules that could be bought, and traffic demands, are only named.
"""

import re
from dataclasses import dataclass, field

from ryu_vne.formats.foreign.graphs import Graph, place_on_globe
from ryu_vne.formats.native.schema import at_entry
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.amounts import read_number
from ryu_vne.formats.text.decoding import numbered_lines
from ryu_vne.formats.text.markup import XmlReader
from ryu_vne.formats.text.messages import Notify, shown
from ryu_vne.formats.text.syntax import Entry
from ryu_vne.model import InputError
from ryu_vne.model.words import counted

_SECTION = re.compile(r"([A-Za-z_]+) *\( *(\))?")
_NAME = r"([^\s()]+)"
_ROWS = {
    "NODES": (re.compile(rf"{_NAME}(?:\s*\(\s*(?:{_NAME}\s+{_NAME}\s*)?\))?"), "name ( longitude latitude )"),
    "LINKS": (
        re.compile(rf"{_NAME}\s*\(\s*{_NAME}\s+{_NAME}\s*\)\s*{_NAME}(?:\s[^()]*)?(?:\(\s*{_NAME}?(?:\s[^()]*)?\))?"),
        "name ( source target ) capacity cost cost cost ( modules )",
    ),
}
_LONGEST_LINE = 2_000


@dataclass
class _Network:
    nodes: list[Entry] = field(default_factory=list)
    links: list[Entry] = field(default_factory=list)
    demands: int = 0
    unit: str = "MBITPERSEC"
    in_pixels: bool = False

    def graph(self, notify: Notify) -> Graph:
        limits.require_at_most(len(self.links), limits.SUBSTRATE_LINKS, "links")
        prefix = re.fullmatch("([KMGT]?)BITPERSEC", self.unit.upper())
        if not prefix:
            notify(f"the unit {shown(self.unit)} is not known, so capacities were read as Mbit/s")
        unit = f"{prefix[1] if prefix else 'M'}bit/s"
        unbuilt = 0
        modules = [link.pop("module") for link in self.links if "module" in link]
        for number, link in enumerate(self.links, 1):
            with at_entry("link", number, link):
                if installed := read_number(link.pop("capacity", 0)):
                    link["bandwidth"] = f"{installed:f} {unit}"
                else:
                    unbuilt += 1
        if unbuilt:
            notify(f"no capacity is installed on {counted(unbuilt, 'link')}")
        if modules:
            notify(f"passed over the modules that could be added to links, like one of {shown(modules[0])} {unit}")
        if self.demands:
            notify(f"passed over {counted(self.demands, 'traffic demand')}")
        if not self.in_pixels:
            place_on_globe(self.nodes)
        return Graph(self.nodes, self.links)


def read_native(text: str, notify: Notify) -> Graph:
    if (kind := re.search(r"(?i)\?SNDlib.{0,30}type: *(\w+)", text[:4000])) and kind[1].lower() != "network":
        raise InputError(f"this is an SNDlib {shown(kind[1])} file; name the network's file")
    limits.require_few_matches(r"\S.*", text, limits.SUBSTRATE_ARCS, "rows")
    links = re.split(r"\n[ \t]*\)", text.rpartition("\nLINKS (")[2], maxsplit=1)[0] if "\nLINKS (" in text else ""
    limits.require_few_matches(r"\n[ \t]*[^\s#]", links, limits.SUBSTRATE_LINKS, "links")
    network, section, depth = _Network(), "", 0
    for number, whole_line in numbered_lines(text):
        line = whole_line.partition("#")[0].strip()
        if depth:
            depth += line.count("(") - line.count(")")
            if depth > 0 or line != ")":
                _add_row(network, section, number, line)
        elif heading := _SECTION.fullmatch(line[:100]):
            section, depth = heading[1].upper(), int(not heading[2])
        elif not line.startswith("?"):
            raise InputError(f"line {number}: expected an SNDlib section like `LINKS (`, found {shown(line)}")
    if depth:
        raise InputError(f"the SNDlib section {shown(section)} is never closed; is the file cut short?")
    return network.graph(notify)


def _add_row(network: _Network, section: str, number: int, line: str) -> None:
    network.demands += section == "DEMANDS"
    if section == "META" and line.lower().startswith("unit"):
        network.unit = line.partition("=")[2].strip()
    if section in _ROWS:
        pattern, form = _ROWS[section]
        if len(line) > _LONGEST_LINE or not (row := pattern.fullmatch(" ".join(line.split()))):
            raise InputError(f"line {number}: expected SNDlib's `{form}`, found {shown(line)}")
        keys = ("id", "x", "y") if section == "NODES" else ("id", "source", "target", "capacity", "module")
        entry = Entry(number)
        entry.update({key: value for key, value in zip(keys, row.groups(), strict=True) if value})
        (network.nodes if section == "NODES" else network.links).append(entry)


def read_xml(text: str, most_values: int, notify: Notify) -> Graph:
    limits.require_few_matches(r"<link\s", text, limits.SUBSTRATE_LINKS, "links")
    reader = _Reader()
    reader.read(text, most_values)
    return reader.network.graph(notify)


class _Reader(XmlReader):
    def __init__(self) -> None:
        self.network = _Network()
        self.open: list[str] = []
        self.entry = Entry()

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.open.append(tag)
        if tag in ("node", "link"):
            self.entry = Entry(self.line())
            self.entry.update(attributes)
            (self.network.nodes if tag == "node" else self.network.links).append(self.entry)
        elif tag == "nodes":
            self.network.in_pixels = attributes.get("coordinatestype", "").lower() == "pixel"
        self.network.demands += tag == "demand"

    def end(self, tag: str, text: str) -> None:
        self.open.pop()
        if tag == "unit":
            self.network.unit = text
        elif text and {"node", "link"} & set(self.open) and not tag.endswith("cost"):
            self.entry.setdefault("module" if "addmodule" in self.open else tag, text)
