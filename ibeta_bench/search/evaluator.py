"""The one object that calls the objective."""

from collections.abc import Callable

import numpy as np

from ibeta_bench.arrays import Indices, Matrix, Vector
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.compiled.memory import copy_row
from ibeta_bench.suites.catalog import TRACE_LENGTH


class BudgetSpent(BaseException):
    """Ends a run from wherever it stands. Not an `Exception`, so that a variant cannot catch it by accident."""


def trace_counts(budget: int) -> Indices:
    """The evaluation counts at which the best value is kept: each hundredth of the budget."""
    return np.maximum(1, budget * np.arange(1, TRACE_LENGTH + 1) // TRACE_LENGTH)


@kernel
def _record(points: Matrix, values: Vector, spent: int, counts: Indices, trace: Vector, best: Vector) -> None:
    """Update the trace and `best`, which is the value followed by the point. Then turn each NaN into ∞."""
    winner = 0 if spent == 0 else -1
    lowest = best[0]
    mark = max(0, spent * len(counts) // counts[-1] - 1)
    for i in range(len(values)):
        if np.isnan(values[i]):
            values[i] = np.inf
        elif not values[i] >= lowest:
            winner, lowest = i, values[i]
        while mark < len(counts) and counts[mark] <= spent + i + 1:
            if counts[mark] > spent:
                trace[mark] = lowest
            mark += 1
    if winner >= 0:
        best[0] = lowest
        copy_row(points[winner], best[1:])


class Evaluator:
    """Counts evaluations, cuts the last batch to the budget, and keeps the best point and the trace.

    The objective takes (n, D) and returns a new array of n floats.
    """

    def __init__(self, objective: Callable[[Matrix], Vector], dimension: int, budget: int) -> None:
        self._objective = objective
        self.budget = budget
        self.spent = 0
        self.trace: Vector = np.full(TRACE_LENGTH, np.nan)
        self._counts = trace_counts(budget)
        self._best: Vector = np.full(dimension + 1, np.nan)

    @property
    def best_value(self) -> float:
        """NaN only if every value was."""
        return float(self._best[0])

    @property
    def best_point(self) -> Vector:
        return self._best[1:].copy()

    def evaluate(self, points: Matrix) -> Vector:
        left = self.budget - self.spent
        if len(points) > left:
            points = points[:left]
        values = self._objective(points)
        _record(points, values, self.spent, self._counts, self.trace, self._best)
        self.spent += len(points)
        if self.spent == self.budget:
            raise BudgetSpent
        return values
