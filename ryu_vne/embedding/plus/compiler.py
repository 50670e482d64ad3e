"""Compiles the kernels, the functions that hold the search's hot loops, with Numba, and keeps the result on disk.

A kernel is plain Python over NumPy arrays, and gives the same answer whether it is compiled or not. To keep that so,
it uses only int64, float64 and operations that round alike everywhere. It allocates nothing and calls only kernels.
"""

import fcntl
import gc
import hashlib
import inspect
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FrameType
from typing import Any, TypeVar, cast

from ryu_vne.embedding.deadline import Deadline

_T = TypeVar("_T")
_F = TypeVar("_F", bound=Callable[..., Any])

# With no reference counts, an array costs nothing to pass on. Ruling out NaN lets a minimum use vector instructions.
_SETTINGS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "fastmath": {"nnan", "nsz"}}
_NOTICE = "ryu-vne: compiling bird-plus for this machine; it takes about half a minute, once"

_kernels: dict[Callable[..., Any], bool] = {}
_compiled: dict[Callable[..., Any], Callable[..., Any]] = {}
_loading = threading.Lock()


def kernel(function: _F) -> _F:
    _kernels[function] = False
    return function


def inline_kernel(function: _F) -> _F:
    _kernels[function] = True
    return function


class MachineCodeLoaded(Exception):
    """A kernel that ran as Python was stopped, since starting again will be quicker."""


def run(function: Callable[..., _T], deadline: Deadline, *arguments: Any) -> _T:
    """Call a kernel: as machine code if that is loaded, or else as Python, which is so slow that it needs watching."""
    deadline.check()
    if function in _compiled:
        return cast(_T, _compiled[function](*arguments))

    def watch(frame: FrameType, event: str, _: object) -> None:
        # Never while copying, which would leave half a result.
        if event == "call" and frame.f_code.co_name != "copy":
            if _compiled:
                raise MachineCodeLoaded
            deadline.check()

    profiler = sys.getprofile()
    sys.setprofile(watch)
    try:
        return function(*arguments)
    finally:
        sys.setprofile(profiler)


def load(examples: Callable[[], dict[Callable[..., Any], tuple[Any, ...]]], *, wait: bool = True) -> None:
    """Get machine code for the kernels that Python calls, given `examples` of their arguments.

    Returns at once if it is loaded or being loaded. Unless told to `wait`, it leaves the work to a thread.
    """
    if _compiled or not _loading.acquire(blocking=False):
        return

    def work() -> None:
        try:
            _compiled.update(_machine_code(examples()))
            # Numba's many objects stay for good, and each full collection would spend some 80 ms on them.
            gc.freeze()
        finally:
            _loading.release()

    if wait:
        work()
    else:
        threading.Thread(target=work, daemon=True).start()


def _machine_code(examples: dict[Callable[..., Any], tuple[Any, ...]]) -> dict[Callable[..., Any], Any]:
    # Numba's own switch. Heeding it here saves the second that it takes to import.
    if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
        return {function: function for function in examples}

    import numba
    from numba.core import event
    from numba.extending import register_jitable

    class Announcer(event.Listener):
        said = False

        def on_start(self, _: event.Event) -> None:
            if not self.said:
                self.said = True
                print(_NOTICE, file=sys.stderr, flush=True)

        def on_end(self, _: event.Event) -> None:
            pass

    for function, inline in _kernels.items():
        register_jitable(forceinline=inline, **_SETTINGS)(function)
    with _cache_folder(numba.__version__) as folder, event.install_listener("numba:compile", Announcer()):
        settings = vars(numba.config)
        usual, settings["CACHE_DIR"] = settings["CACHE_DIR"], str(folder)
        try:
            return {
                function: numba.njit([tuple(map(numba.typeof, arguments))], cache=True, **_SETTINGS)(function)
                for function, arguments in examples.items()
            }
        finally:
            settings["CACHE_DIR"] = usual


@contextmanager
def _cache_folder(numba_version: str) -> Iterator[Path]:
    """A folder that we can write, locked so that processes that start together compile once.

    It is named after the kernels' sources, since Numba notices a change only in the file of the function called.
    """
    sources = sorted({__file__, *map(inspect.getfile, _kernels), str(Path(__file__).with_name("arrays.py"))})
    digest = hashlib.sha256(b"".join(Path(source).read_bytes() for source in sources)).hexdigest()
    name = f"bird-plus-{digest[:16]}-numba-{numba_version}"
    for parent in _cache_places():
        try:
            (parent / name).mkdir(parents=True, exist_ok=True)
            lock = (parent / name / "lock").open("w")
        except OSError:
            continue
        with lock:
            with suppress(OSError):  # some file systems have no locks
                fcntl.flock(lock, fcntl.LOCK_EX)
            yield parent / name
        return
    print("ryu-vne: no folder can keep the compiled bird-plus; set NUMBA_CACHE_DIR to one", file=sys.stderr)
    with tempfile.TemporaryDirectory() as temporary:
        yield Path(temporary)


def _cache_places() -> Iterator[Path]:
    for variable in ("NUMBA_CACHE_DIR", "CACHE_DIRECTORY"):  # systemd sets the second
        if place := os.environ.get(variable):
            yield Path(place)
    yield Path(__file__).with_name("__pycache__")
    user = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    if user.is_absolute():
        yield user / "ryu-vne"
