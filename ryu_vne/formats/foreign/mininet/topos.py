"""What names a Mininet topology: a `Topo` class or object, a `--topo` string, or a Python file."""

import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from itertools import count
from pathlib import Path
from typing import Any

from ryu_vne.formats.foreign.mininet.wiring import LINK_OPTIONS, substrate_document
from ryu_vne.formats.text import limits
from ryu_vne.formats.text.messages import Notify, shown
from ryu_vne.model import InputError
from ryu_vne.model.words import printable

_BUILT_IN = ("linear", "minimal", "reversed", "single", "torus", "tree")

_CUSTOM_FILE = re.compile(r"(.+\.py)(?::(.*))?", re.IGNORECASE)
_LINK_CLASSES = ("cls", "cls1", "cls2", "intf")


def is_topo(source: object) -> bool:
    module = sys.modules.get("mininet.topo")  # whoever made a Topo has imported it
    kind = source if isinstance(source, type) else type(source)
    return module is not None and issubclass(kind, module.Topo)


def names_topo(source: str) -> bool:
    return source.partition(",")[0].strip().lower() in _BUILT_IN or bool(_CUSTOM_FILE.fullmatch(source))


def read_topo(source: Any, notify: Notify) -> dict[str, Any]:
    custom = _CUSTOM_FILE.fullmatch(source) if isinstance(source, str) else None
    with _users_code(Path(custom[1]) if custom else None):
        if custom:
            from ryu_vne.formats.foreign.mininet.custom import CustomFile

            source = CustomFile(Path(custom[1]), notify).topo(*_split(custom[2] or ""))
        elif isinstance(source, str):
            source = _built_in(source)
        topo = source() if isinstance(source, type) else source
        if not is_topo(topo):
            raise InputError(f"expected a Mininet Topo, found {shown(type(topo).__name__)}")
        return substrate_document(_with_link_classes_applied(topo, notify), notify)


def _with_link_classes_applied(topo: Any, notify: Notify) -> Any:
    """A class made by `custom(TCLink, bw=10)` or the like shows its options only when it is used."""
    classes = [link[key] for *_, link in topo.links(withInfo=True) for key in _LINK_CLASSES if link.get(key)]
    if all(getattr(kind, "__module__", None) == "mininet.link" for kind in classes):
        return topo
    from ryu_vne.formats.foreign.mininet.rehearsal import rehearsed

    try:
        return rehearsed(topo)
    except Exception as error:
        notify(f"a link's class failed without a real network ({shown(error)}), so any bw of its own is left out")
        return topo


@contextmanager
def _users_code(path: Path | None) -> Iterator[None]:
    """Whatever a topology's own code raises is bad input, and whatever it prints stays out of our output."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except InputError:
        raise
    except RecursionError:
        raise InputError("the topology is too deep to build") from None
    except (Exception, SystemExit) as error:
        frames = traceback.walk_tb(error.__traceback__)
        lines = [line for frame, line in frames if frame.f_code.co_filename == str(path)]
        place = f"line {lines[-1]}: " if lines else ""
        raise InputError(f"{place}{type(error).__name__}: {printable(str(error)[:300])}") from None


def _built_in(description: str) -> Any:
    from mininet import topo, topolib

    name, arguments, options = _split(description)
    kinds = {
        "linear": topo.LinearTopo,
        "minimal": topo.MinimalTopo,
        "reversed": topo.SingleSwitchReversedTopo,
        "single": topo.SingleSwitchTopo,
        "torus": topolib.TorusTopo,
        "tree": topolib.TreeTopo,
    }
    link_options = {key: options.pop(key) for key in LINK_OPTIONS if key in options}
    for size in (*arguments, *options.values()):
        if not isinstance(size, int) or size < 1:
            raise InputError(f"{shown(size)} is not a whole number, 1 or more")
    added = count(1)

    def add_node(self: Any, node: str, **settings: Any) -> Any:
        limits.require_at_most(next(added), limits.SUBSTRATE_NODES, "switches and hosts")
        return topo.Topo.addNode(self, node, **settings)

    bounded = type(name, (kinds[name.lower()],), {"addNode": add_node})
    return bounded(*arguments, lopts=link_options, **options)


def _split(description: str) -> tuple[str, list[Any], dict[str, Any]]:
    from mininet.util import splitArgs

    name, arguments, options = splitArgs(",".join(part.strip() for part in description.split(",")))
    return name, arguments, options
