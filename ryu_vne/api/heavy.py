"""Bounds how many heavy answers are under way at once. Each takes seconds, and longer for a slow reader."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from ryu_vne.api.call import Caller
from ryu_vne.api.problems import Busy

FOR_THE_OPERATOR = 4
FOR_ANY_OTHER = 2
FOR_ALL_TENANTS = 4

_ADVICE = "try again shortly, or ask for less with `limit` or `holders`"


class HeavyAnswers:
    """Tenants cannot take the operator's places, nor the viewer's."""

    def __init__(self) -> None:
        self._under_way: Counter[Caller] = Counter()

    @contextmanager
    def place(self, caller: Caller) -> Iterator[None]:
        most = FOR_THE_OPERATOR if caller.role == "operator" else FOR_ANY_OTHER
        if self._under_way[caller] >= most:
            raise Busy(429, f"{most} of your large answers are still under way; {_ADVICE}")
        tenants = sum(count for other, count in self._under_way.items() if other.role == "tenant")
        if caller.role == "tenant" and tenants >= FOR_ALL_TENANTS:
            raise Busy(503, f"the controller is busy with large answers; {_ADVICE}")
        self._under_way[caller] += 1
        try:
            yield
        finally:
            self._under_way -= Counter([caller])
