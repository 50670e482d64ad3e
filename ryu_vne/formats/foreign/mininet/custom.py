"""Python files for Mininet: `--custom` files with a `Topo`, and scripts that call `net.addSwitch`."""

import inspect
import re
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import Any
from unittest import mock

from mininet.topo import Topo

from ryu_vne.formats.foreign.mininet.rehearsal import Rehearsal, Started, without_commands
from ryu_vne.formats.foreign.mininet.wiring import LINK_OPTIONS
from ryu_vne.formats.text.decoding import line_at
from ryu_vne.formats.text.messages import Notify, shown, suggestion
from ryu_vne.model import InputError

_MODULE = "custom_topology"
_ADDS = re.compile(r"\bnet\w*\.add(Link|Switch)\b|\.config\(.*\bbw\b")
# `Mininet(link=...)` with a class that is not Mininet's own, and so may bring a bw.
_OWN_LINK_CLASS = re.compile(r"\bMininet\((?:[^()]|\([^()]*\))*?\b(link|intf) *= *(?!(TCU?|OVS)?(Link|Intf)\b)\w")
_SHAPES_NETWORK = re.compile(f"{_ADDS.pattern}|{_OWN_LINK_CLASS.pattern}")


class CustomFile:
    def __init__(self, path: Path, notify: Notify) -> None:
        if not path.is_file():
            raise InputError("cannot be read: No such file")
        self.path, self.notify = path, notify
        self.text = decode_source(path.read_bytes())
        self.rehearsal = Rehearsal()
        self.defined: dict[str, Any] = {}

    def topo(self, name: str, arguments: list[Any], options: dict[str, Any]) -> Any:
        # A file of topologies may well run commands to find out what to build.
        is_script = not re.search(r"\btopos\b|\bclass\b.*Topo", self.text) or f"def {name}(" in self.text
        with self._rehearsing(commands=not (is_script and "Mininet" in self.text)):
            self._run(_MODULE)
        own = {key: value for key, value in self.defined.items() if getattr(value, "__module__", None) == _MODULE}
        classes = {key: value for key, value in own.items() if isinstance(value, type) and issubclass(value, Topo)}
        scripts = {key: value for key, value in own.items() if _makes_network(value)}
        listed: dict[str, Callable[..., Any]] = self.defined.get("topos", {})
        if not (name or listed or classes):
            return self._script(scripts)
        if not (name or listed) and _OWN_LINK_CLASS.search(self.text) and re.search(r"\bbw\b", self.text):
            with suppress(Exception, SystemExit):  # the Topo alone will do then, with a note
                return self._script({})
        offered = listed or classes or scripts
        if not name and len(offered) == 1:
            (name,) = offered
        build = listed.get(name) or classes.get(name) or scripts.get(name)
        if build is None:
            names = ", ".join(map(shown, offered))
            hint = suggestion(name, offered) or (names and f"; write {self.path.name}:NAME, with one of {names}")
            raise InputError(
                f"no topology named {shown(name)}{hint}" if name else f"it defines several topologies{hint}"
            )
        topo = self._built(name, build, arguments, options)
        if name not in scripts:
            self._note_what_was_not_run(scripts)
        return topo

    def _script(self, functions: dict[str, Callable[..., Any]]) -> Any:
        if not self.rehearsal.nodes and "mininet" in self.text:
            with self._rehearsing(commands=False):
                self._run("__main__")
        if self.rehearsal.nodes:
            return self.rehearsal.topo()
        if len(functions) == 1:
            return self._built(*next(iter(functions.items())), [], {})
        if functions:
            raise InputError(f"write {self.path.name}:NAME, with one of {', '.join(map(shown, functions))}")
        raise InputError("it defines no `topos` and no Topo class, and builds no Mininet network")

    def _built(self, name: str, build: Callable[..., Any], arguments: list[Any], options: dict[str, Any]) -> Any:
        signature = _signature(build)
        takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in signature.parameters.values())
        # As after a built-in topology's name, these go to the links, unless the topology takes them itself.
        shaping = {key: options[key] for key in LINK_OPTIONS if key in options and key not in signature.parameters}
        options = {key: value for key, value in options.items() if takes_any or key not in shaping}
        self._require_arguments(name, signature, arguments, options)
        self.rehearsal, topo = Rehearsal(), None
        with self._rehearsing(commands=not _makes_network(build)):
            topo = build(*arguments, **options)
        if not isinstance(topo, Topo) and self.rehearsal.nodes:
            topo = self.rehearsal.topo()
        links = [link for *_, link in topo.links(withInfo=True)] if isinstance(topo, Topo) else []
        for key, value in shaping.items():
            if all(link.get(key) is None for link in links) or not takes_any:
                for link in links:
                    if all(settings.get(key) is None for settings in (link, link.get("params1") or {})):
                        link[key] = value
        return topo

    def _require_arguments(self, name: str, signature: inspect.Signature, arguments: list[Any], options: Any) -> None:
        try:
            bound = signature.bind_partial(*arguments, **options)
        except TypeError:
            return  # the call itself says what is wrong
        needed = [
            key
            for key, parameter in signature.parameters.items()
            if parameter.default is parameter.empty and parameter.kind is parameter.POSITIONAL_OR_KEYWORD
        ]
        if missing := [key for key in needed if key not in bound.arguments]:
            call = ",".join([name, *map(str.upper, needed)])
            raise InputError(f"{shown(name)} needs a value for {', '.join(missing)}; write {self.path.name}:{call}")

    def _note_what_was_not_run(self, scripts: dict[str, Any]) -> None:
        if "Mininet(" in self.text and (found := _SHAPES_NETWORK.search(self.text)):
            how = f"; to include it, write {self.path.name}:{next(iter(scripts))}" if scripts else ""
            line = line_at(self.text, found.start())
            self.notify(f"only the Topo was built, and line {line} may add a link or a bw to it{how}")

    def _run(self, name: str) -> None:
        module = ModuleType(name)
        module.__file__ = str(self.path)
        self.defined = vars(module)
        before = sys.modules.get(name)
        sys.modules[name] = module
        try:
            with mock.patch.object(sys, "argv", [str(self.path)]):
                exec(compile(self.text, self.path, "exec", dont_inherit=True), self.defined)
        finally:
            del sys.modules[name]
            if before:
                sys.modules[name] = before

    @contextmanager
    def _rehearsing(self, *, commands: bool) -> Iterator[None]:
        try:
            with self.rehearsal.staged(), nullcontext() if commands else without_commands():
                yield
        except Started as started:
            frames = traceback.walk_tb(started.__traceback__)
            line = [0, *(line for frame, line in frames if frame.f_code.co_filename == str(self.path))][-1]
            if _ADDS.search(self.text.split("\n", line)[-1]):
                self.notify(f"read as far as line {line}, which starts the network; later links and bw are left out")


def _makes_network(function: Any) -> bool:
    return inspect.isfunction(function) and "Mininet" in function.__code__.co_names


def _signature(build: Any) -> inspect.Signature:
    """A Topo's arguments go to its `build`, unless it has a constructor of its own."""
    if getattr(build, "__init__", None) is Topo.__init__:
        return inspect.signature(partial(build.build, None))
    return inspect.signature(build)
