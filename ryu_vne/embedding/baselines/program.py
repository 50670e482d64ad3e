"""A sparse linear program, built in blocks and solved by HiGHS."""

from dataclasses import dataclass
from time import monotonic
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csc_matrix

Indices = NDArray[np.int64]
Values = NDArray[np.float64]

# Past this HiGHS takes gigabytes, and overruns its time limit before it first looks at the clock.
MAX_VARIABLES = 1_000_000


class Unsolved(Exception):
    """No solution was found, and nothing was proven."""

    def __init__(self, why: str) -> None:
        super().__init__(f"{why}; an embedding may exist")


@dataclass(frozen=True, slots=True)
class Solution:
    values: Values
    optimal: bool


class Program:
    """A minimisation over variables that are 0 or more, to be solved by `deadline` (on the monotonic clock)."""

    def __init__(self, deadline: float) -> None:
        self._deadline = deadline
        self._variable_count = self._constraint_count = 0
        self._variables: list[NDArray[Any]] = [np.empty((2, 0))]
        self._constraints: list[NDArray[Any]] = [np.empty((2, 0))]
        self._terms: list[NDArray[Any]] = [np.empty((3, 0))]

    def variables(self, count: int, *, cost: ArrayLike = 0, upper: ArrayLike = 1) -> Indices:
        self._variable_count += count
        if self._variable_count > MAX_VARIABLES:
            raise Unsolved(f"the program has more than {MAX_VARIABLES:,} variables")
        self._variables.append(_block(count, cost, upper))
        return np.arange(self._variable_count - count, self._variable_count)

    def constraints(self, count: int, *, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Indices:
        self._constraint_count += count
        self._constraints.append(_block(count, lower, upper))
        return np.arange(self._constraint_count - count, self._constraint_count)

    def add(self, constraints: ArrayLike, variables: Indices, coefficients: ArrayLike = 1) -> None:
        """Add each variable, times its coefficient, to its constraint. A single value stands for all."""
        self._terms.append(_block(len(variables), constraints, variables, coefficients))

    def solve(self, *, integer: bool = False, gap: float = 0.0, ones: Indices | None = None) -> Solution | None:
        """The best solution found in time, or None if there is proven to be none. `gap` is relative.

        `ones` is a solution to start from: the variables that are 1 in it, the rest being 0.
        """
        if not self._variable_count:  # HiGHS calls such a program empty, whether or not its constraints hold
            lower, upper = np.hstack(self._constraints)
            return Solution(np.empty(0), True) if np.all((lower <= 0) & (upper >= 0)) else None
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("mip_rel_gap", gap)
        # On these flow programs it takes longer than it saves.
        highs.setOptionValue("presolve", "off")
        self._load(highs, integer)
        if ones is not None:
            start = highspy.HighsSolution()
            start.col_value = np.bincount(ones, minlength=self._variable_count).astype(float)
            highs.setSolution(start)
        highs.setOptionValue("time_limit", max(0.0, self._deadline - monotonic()))
        highs.run()
        status, statuses = highs.getModelStatus(), highspy.HighsModelStatus
        if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):  # no cost is negative
            return None
        optimal = status == statuses.kOptimal
        if optimal or (integer and highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible):
            return Solution(np.array(highs.getSolution().col_value), optimal)
        if status == statuses.kTimeLimit:
            raise Unsolved("the time limit ran out")
        raise Unsolved(f"HiGHS stopped ({highs.modelStatusToString(status)})")

    def _load(self, highs: Any, integer: bool) -> None:
        rows, columns, coefficients = np.hstack(self._terms)
        height, width = self._constraint_count, self._variable_count
        matrix = csc_matrix((coefficients, (rows.astype(np.int32), columns.astype(np.int32))), shape=(height, width))
        matrix.eliminate_zeros()
        (costs, uppers), bounds = np.hstack(self._variables), np.hstack(self._constraints)
        form = (width, height, matrix.nnz, int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0)
        kinds = np.full(width, integer, dtype=np.int32)
        highs.passModel(
            *form, costs, np.zeros(width), uppers, *bounds, matrix.indptr, matrix.indices, matrix.data, kinds
        )


def _block(count: int, *rows: ArrayLike) -> Values:
    block = np.empty((len(rows), count))
    for place, row in enumerate(rows):
        block[place] = row
    return block
