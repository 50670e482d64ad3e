"""How the service waits.

Its tasks are cooperative: one runs until it calls something here or waits for a switch. State is only changed
between such calls, so it needs no locks.
"""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from typing import Protocol, TypeVar

T = TypeVar("T")


class Signal(Protocol):
    def send(self) -> None:
        """Wake all that wait, together. It is sent once."""

    def wait(self) -> object: ...


class Runtime(Protocol):
    def now(self) -> float:
        """Unix time."""

    def monotonic(self) -> float: ...

    def listened(self) -> float:
        """A clock that stands still while we are too busy to hear the switches. Silence is measured by this one."""

    def sleep(self, seconds: float) -> None: ...

    def give_way(self) -> None:
        """For long work to call between its steps. It returns at once, or after more urgent tasks have had a turn."""

    def semaphore(self, count: int = 1) -> AbstractContextManager[object]: ...

    def signal(self) -> Signal: ...

    def spawn(self, task: Callable[[], object]) -> None:
        """Run `task` in the background."""

    def gather(self, tasks: Iterable[Callable[[], T]]) -> list[T]:
        """Run `tasks` side by side and wait for them all."""

    def blocking(self, call: Callable[[], T]) -> T:
        """Run a call that blocks without holding up other tasks."""
