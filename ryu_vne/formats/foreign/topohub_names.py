"""Topologies from the optional topohub package, by names like `topohub:sndlib/geant`."""

from dataclasses import replace
from pathlib import Path

from ryu_vne.formats.foreign.graphs import Graph
from ryu_vne.formats.foreign.node_link import from_node_link
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.decoding import read_text
from ryu_vne.formats.text.messages import Notify, suggestion
from ryu_vne.formats.text.syntax import parse_json
from ryu_vne.model import InputError

PREFIX = "topohub:"


def read_topohub(source: str, notify: Notify) -> Graph:
    try:
        import topohub
    except ImportError:
        raise InputError("this needs the topohub package: pip install 'ryu-vne[topohub]'") from None
    folder = Path(topohub.__file__).parent / "data"
    # Looking the name up among the package's files keeps it from being a path to anywhere else.
    files = {path.relative_to(folder).with_suffix("").as_posix(): path for path in sorted(folder.rglob("*.json"))}
    name = source.removeprefix(PREFIX)
    if name not in files:
        raise InputError(f"topohub has no such topology{suggestion(name, files) or '; names are like sndlib/geant'}")
    document = parse_json(read_text(files[name], limits.SUBSTRATE_BYTES, notify), limits.SUBSTRATE_VALUES)
    return replace(from_node_link(document), labelled=True)
