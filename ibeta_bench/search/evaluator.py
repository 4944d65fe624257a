"""The one object that calls the objective."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from ibeta_bench.arrays import Indices, Matrix, Vector, is_plain_matrix
from ibeta_bench.compiled.jit import call_at, helper, kernel, without_type_check
from ibeta_bench.compiled.memory import copy_row
from ibeta_bench.problems.problem import BaseProblem, CompiledProblem
from ibeta_bench.problems.suite import ZERO_BELOW, trace_counts
from ibeta_bench.search.box import is_inside

_NEXT_COUNT, _SOLVED_AT = range(2)


class BudgetSpent(BaseException):
    """It ends a run from wherever that stands. It is no `Exception`, so that a variant cannot catch it by accident."""


class Record(NamedTuple):
    """What is kept of a run's evaluations, as arrays that a kernel can update."""

    counts: Indices
    """The numbers of evaluations after which the best value is kept."""
    marks: Indices
    """The position of the next of those counts, and the evaluation that solved the problem, or 0."""
    trace: Vector
    """The best value at each of the counts."""
    best: Vector
    """The best value, followed by the coordinates of its point."""


@kernel
def _update_record(
    points: Matrix,
    values: Vector,
    spent: int,
    optimum: float,
    counts: Indices,
    marks: Indices,
    trace: Vector,
    best: Vector,
) -> None:
    """Enter a batch into the fields of a `Record`, and turn each NaN among the values into ∞."""
    # The very first point is the best one until another has a value.
    winner = 0 if spent == 0 else -1
    lowest = best[0]
    next_count = marks[_NEXT_COUNT]
    for i in range(len(values)):
        evaluation = spent + i + 1
        if np.isnan(values[i]):
            values[i] = np.inf
        elif not values[i] >= lowest:
            winner = i
            lowest = values[i]
            if lowest - optimum < ZERO_BELOW and not marks[_SOLVED_AT]:
                marks[_SOLVED_AT] = evaluation
        while next_count < len(counts) and counts[next_count] <= evaluation:
            trace[next_count] = lowest
            next_count += 1
    marks[_NEXT_COUNT] = next_count
    if winner >= 0:
        best[0] = lowest
        copy_row(points[winner], best[1:])


@helper
def evaluate_compiled(problem: CompiledProblem, record: Record, points: Matrix, values: Vector, spent: int) -> None:
    """Evaluate points inside a kernel, which must itself count the evaluations and stay short of the budget."""
    address, steps, numbers, layouts, workspace, optimum = problem
    call_at(address, None, (points, steps, numbers, layouts, workspace, optimum, values))
    _update_record(points, values, spent, optimum, record.counts, record.marks, record.trace, record.best)


@kernel
def _evaluate_batch(problem: CompiledProblem, record: Record, points: Matrix, values: Vector, spent: int) -> None:
    evaluate_compiled(problem, record, points, values, spent)


@kernel
def _evaluate_if_inside(
    problem: CompiledProblem, record: Record, points: Matrix, low: Vector, high: Vector, values: Vector, spent: int
) -> bool:
    if len(points) == 0 or points.shape[1] != len(low) or not is_inside(points, low, high):
        return False
    evaluate_compiled(problem, record, points, values, spent)
    return True


class Evaluator:
    """It counts the evaluations, cuts the last batch to the budget, and keeps the best point and the trace.

    The objective takes shape (n, D) and returns a new array of n floats. The best value is kept at each hundredth of
    the budget, and at the `checkpoints`.
    """

    def __init__(
        self,
        objective: Callable[[Matrix], Vector],
        dimension: int,
        budget: int,
        checkpoints: Iterable[int] = (),
        optimum: float = -np.inf,
    ) -> None:
        self._objective = objective
        self._optimum = optimum
        self.budget = budget
        self.spent = 0
        self.compiled_problem: CompiledProblem | None = None
        counts = np.array(sorted({*trace_counts(budget), *checkpoints}), np.int64)
        self.record = Record(
            counts,
            marks=np.zeros(2, np.int64),
            trace=np.full(len(counts), np.nan),
            best=np.full(dimension + 1, np.nan),
        )

    @classmethod
    def of(cls, problem: BaseProblem, budget: int, checkpoints: Iterable[int] = ()) -> "Evaluator":
        """Return an evaluator for one run on a problem."""
        optimum = -np.inf if problem.optimum is None else problem.optimum
        low, _ = problem._search_box()
        evaluator = cls(problem._evaluate, len(low), budget, checkpoints, optimum)
        evaluator.compiled_problem = problem._compiled()
        return evaluator

    @property
    def best_value(self) -> float:
        """The least value so far. It is NaN only if every value was."""
        return float(self.record.best[0])

    @property
    def best_point(self) -> Vector:
        """The point that has the least value so far."""
        return self.record.best[1:].copy()

    @property
    def solved_at(self) -> int:
        """FEterm: the evaluation at which the error first fell below 1e-8, or else the budget."""
        return int(self.record.marks[_SOLVED_AT]) or self.budget

    @property
    def trace(self) -> Vector:
        """The best value at each hundredth of the budget."""
        return self.best_at(trace_counts(self.budget))

    def best_at(self, counts: list[int]) -> Vector:
        """Return the best value after each of these numbers of evaluations. A run that ended early keeps its last."""
        recorded = self.record.trace[self.record.counts.searchsorted(counts)]
        return np.where(np.greater(counts, self.spent), self.best_value, recorded)

    def evaluate(self, points: Matrix) -> Vector:
        """Return the values of points of shape (n, D), or raise `BudgetSpent` if they use up the budget."""
        left = self.budget - self.spent
        if self.compiled_problem and len(points) < left and is_plain_matrix(points):
            values = np.empty(len(points))
            without_type_check(_evaluate_batch)(self.compiled_problem, self.record, points, values, self.spent)
            self.spent += len(values)
        elif left:
            values = self._objective(points[:left] if len(points) > left else points)
            _update_record(points, values, self.spent, self._optimum, *self.record)
            self.spent += len(values)
        if len(points) >= left:
            raise BudgetSpent
        return values

    def evaluate_if_inside(self, points: Any, low: Vector, high: Vector) -> Vector | None:
        """Check the points against the box and evaluate them in one call, or else do nothing and return None.

        That works if the problem is compiled, the budget lasts, and the points are a plain array inside the box.
        """
        if self.compiled_problem is None or not is_plain_matrix(points) or len(points) >= self.budget - self.spent:
            return None
        values = np.empty(len(points))
        if not without_type_check(_evaluate_if_inside)(
            self.compiled_problem, self.record, points, low, high, values, self.spent
        ):
            return None
        self.spent += len(values)
        return values
