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
    """No solution was found, and nothing was proven. The message says why."""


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

    def solve(self, *, integer: bool = False, gap: float = 0.0) -> Solution | None:
        """The best solution found in time, or None if there is proven to be none. `gap` is relative."""
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("mip_rel_gap", gap)
        # On these flow programs it takes longer than it saves.
        highs.setOptionValue("presolve", "off")
        highs.passModel(self._model(integer))
        highs.setOptionValue("time_limit", max(0.0, self._deadline - monotonic()))
        highs.run()
        status, statuses = highs.getModelStatus(), highspy.HighsModelStatus
        if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):  # no cost is negative
            return None
        optimal = status in (statuses.kOptimal, statuses.kModelEmpty)
        if optimal or (integer and highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible):
            return Solution(np.array(highs.getSolution().col_value), optimal)
        if status == statuses.kTimeLimit:
            raise Unsolved("the time limit passed")
        raise Unsolved(f"HiGHS stopped ({highs.modelStatusToString(status)})")

    def _model(self, integer: bool) -> Any:
        rows, columns, coefficients = np.hstack(self._terms)
        shape = (self._constraint_count, self._variable_count)
        matrix = csc_matrix((coefficients, (rows.astype(int), columns.astype(int))), shape=shape)
        matrix.eliminate_zeros()
        model = highspy.HighsLp()
        model.num_row_, model.num_col_ = shape
        model.col_cost_, model.col_upper_ = np.hstack(self._variables)
        model.col_lower_ = np.zeros(self._variable_count)
        model.row_lower_, model.row_upper_ = np.hstack(self._constraints)
        model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr.tolist(), matrix.indices.tolist()
        model.a_matrix_.value_ = matrix.data.tolist()
        if integer:
            model.integrality_ = [highspy.HighsVarType.kInteger] * self._variable_count
        return model


def _block(count: int, *rows: ArrayLike) -> Values:
    block = np.empty((len(rows), count))
    for place, row in enumerate(rows):
        block[place] = row
    return block
