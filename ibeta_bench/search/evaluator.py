"""The one object that calls the objective."""

from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np

from ibeta_bench.arrays import Indices, Matrix, Vector
from ibeta_bench.compiled.jit import call_at, helper, kernel
from ibeta_bench.compiled.memory import copy_row
from ibeta_bench.problems.problem import BaseProblem, CompiledProblem
from ibeta_bench.problems.suite import ZERO_BELOW, trace_counts

_NEXT_COUNT, _SOLVED_AT = range(2)


class BudgetSpent(BaseException):
    """Ends a run from wherever it stands. Not an `Exception`, so that a variant cannot catch it by accident."""


@kernel
def _record(
    points: Matrix,
    values: Vector,
    spent: int,
    optimum: float,
    counts: Indices,
    marks: Indices,
    trace: Vector,
    best: Vector,
) -> None:
    """Update the trace, the marks and `best`, which is the value followed by the point. Then turn each NaN into ∞."""
    winner = 0 if spent == 0 else -1
    lowest, mark = best[0], marks[_NEXT_COUNT]
    for i in range(len(values)):
        if np.isnan(values[i]):
            values[i] = np.inf
        elif not values[i] >= lowest:
            winner, lowest = i, values[i]
            if lowest - optimum < ZERO_BELOW and not marks[_SOLVED_AT]:
                marks[_SOLVED_AT] = spent + i + 1
        while mark < len(counts) and counts[mark] <= spent + i + 1:
            trace[mark] = lowest
            mark += 1
    marks[_NEXT_COUNT] = mark
    if winner >= 0:
        best[0] = lowest
        copy_row(points[winner], best[1:])


Record: TypeAlias = tuple[Indices, Indices, Vector, Vector]


@helper
def evaluate_compiled(problem: CompiledProblem, record: Record, points: Matrix, values: Vector, spent: int) -> None:
    """`Evaluator.evaluate` for a kernel, which must itself count the evaluations and stay short of the budget."""
    (address, steps, numbers, layouts, workspace, optimum), (counts, marks, trace, best) = problem, record
    call_at(address, None, (points, steps, numbers, layouts, workspace, optimum, values))
    _record(points, values, spent, optimum, counts, marks, trace, best)


class Evaluator:
    """Counts evaluations, cuts the last batch to the budget, and keeps the best point and the trace.

    The objective takes (n, D) and returns a new array of n floats. The best value is kept at each hundredth of the
    budget, and at the `checkpoints`.
    """

    def __init__(
        self,
        objective: Callable[[Matrix], Vector],
        dimension: int,
        budget: int,
        checkpoints: Iterable[int] = (),
        optimum: float = -np.inf,
    ) -> None:
        self._objective, self._optimum = objective, optimum
        self.budget = budget
        self.spent = 0
        self.compiled: tuple[CompiledProblem, Record] | None = None
        self._counts: Indices = np.array(sorted({*trace_counts(budget), *checkpoints}), np.int64)
        self._marks: Indices = np.zeros(2, np.int64)
        self._trace: Vector = np.full(len(self._counts), np.nan)
        self._best: Vector = np.full(dimension + 1, np.nan)

    @classmethod
    def of(cls, problem: BaseProblem, budget: int, checkpoints: Iterable[int] = ()) -> "Evaluator":
        optimum = -np.inf if problem.optimum is None else problem.optimum
        evaluator = cls(problem._evaluate, len(problem._search_box()[0]), budget, checkpoints, optimum)
        if compiled := problem._compiled():
            evaluator.compiled = compiled, (evaluator._counts, evaluator._marks, evaluator._trace, evaluator._best)
        return evaluator

    @property
    def best_value(self) -> float:
        """NaN only if every value was."""
        return float(self._best[0])

    @property
    def best_point(self) -> Vector:
        return self._best[1:].copy()

    @property
    def solved_at(self) -> int:
        """FEterm: the evaluation at which the error first fell below 1e-8, or else the budget."""
        return int(self._marks[_SOLVED_AT]) or self.budget

    @property
    def trace(self) -> Vector:
        return self.best_at(trace_counts(self.budget))

    def best_at(self, counts: list[int]) -> Vector:
        """After these numbers of evaluations. A run that ended early keeps its last best."""
        return np.where(np.greater(counts, self.spent), self.best_value, self._trace[self._counts.searchsorted(counts)])

    def evaluate(self, points: Matrix) -> Vector:
        spent, left = self.spent, self.budget - self.spent
        if left:
            values = self._objective(points if len(points) <= left else points[:left])
            _record(points, values, spent, self._optimum, self._counts, self._marks, self._trace, self._best)
            self.spent = spent + len(values)
        if len(points) >= left:
            raise BudgetSpent
        return values
