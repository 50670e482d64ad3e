"""Effort, counted in work, so that the same request in the same state gets the same answer on any machine."""

from ryu_vne.embedding.deadline import Deadline


class Budget:
    """A unit is about one look at one host for one virtual link. Hot loops add to `spent` directly."""

    __slots__ = ("deadline", "spent")

    def __init__(self, deadline: Deadline) -> None:
        self.deadline, self.spent = deadline, 0

    def spend(self, work: int) -> None:
        """Raises OutOfTime past the wall-clock cap."""
        self.spent += work
        self.deadline.check()
