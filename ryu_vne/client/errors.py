"""How a call to the controller fails."""

from typing import Any


class ApiError(Exception):
    """The controller refused. `problem` is its RFC 9457 document; `suggestion` is a smaller request that fits."""

    def __init__(self, status: int, problem: dict[str, Any]) -> None:
        super().__init__(status, problem)
        self.status = status
        self.problem = problem
        self.detail: str = problem["detail"]
        self.suggestion: dict[str, Any] | None = problem.get("suggestion")

    def __str__(self) -> str:
        return self.detail


class Unreachable(Exception):
    """No controller answered."""
