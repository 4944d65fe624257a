"""What a variant sees of a run."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ibeta_bench.arrays import Matrix, Stream, Vector
from ibeta_bench.compiled.random import new_stream
from ibeta_bench.problems.problem import CompiledProblem
from ibeta_bench.search.evaluator import Evaluator, Record
from ibeta_bench.search.population import Population
from ibeta_bench.search.step_log import StepLog

_MOST_AT_ONCE = 100_000
"""Evaluations. A kernel does not hear Ctrl-C."""


class Shortcut(NamedTuple):
    """What a kernel needs to do many generations in one call. It must count `evaluator.spent` itself."""

    evaluator: Evaluator
    problem: CompiledProblem
    record: Record
    box: tuple[Vector, Vector]
    gate: AbstractContextManager[None]
    """Evaluations happen inside it."""
    until: float
    """The share of the budget before which nothing happens between two generations."""

    def last_start(self, steady_until: float, size: int) -> int:
        """The evaluations below which a further generation may start, if the DE needs nothing until that share."""
        budget = self.evaluator.budget
        # A hair short, so that rounding cannot carry it past a change.
        steady = int(min(steady_until, self.until) * budget * (1 - 1e-12))
        return min(steady, budget - size, self.evaluator.spent + _MOST_AT_ONCE)


class Search:
    """The DE and the OBL each get one: the same population and budget, but random numbers of their own.

    Attributes:
        population: its `x`, `f` and `traits`.
        low, high: the box, each of shape (D,).
        budget: the evaluations of the whole run.
        rng: a NumPy generator. A variant that draws only from it is reproducible.
        stream: random numbers for compiled kernels.
    """

    def __init__(
        self, population: Population, low: Vector, high: Vector, evaluator: Evaluator, seed: np.random.SeedSequence
    ) -> None:
        self.population = population
        self.low, self.high = low, high
        self._evaluator, self.budget = evaluator, evaluator.budget
        self.shortcut: Shortcut | None = None
        self.step_log: StepLog | None = None
        for_numpy, for_kernels = seed.spawn(2)
        self.rng = np.random.Generator(np.random.PCG64(for_numpy))
        self.stream: Stream = new_stream(for_kernels)

    @property
    def dimension(self) -> int:
        return len(self.low)

    @property
    def progress(self) -> float:
        """The share of the budget that is spent."""
        return self._evaluator.spent / self._evaluator.budget

    def evaluate(self, points: Matrix) -> Vector:
        """The values of points of shape (n, D). Ends the run, without returning, once the budget is spent."""
        return self._evaluator.evaluate(points)

    def record(self, name: str, value: ArrayLike) -> None:
        """Add a column to a replay's steps.csv; an array gives its mean. Outside a replay it does nothing."""
        if self.step_log:
            self.step_log.record(name, value)

    def offer(self, shortcut: Shortcut) -> None:
        self.shortcut = shortcut

    def direct_shortcut(self) -> Shortcut | None:
        """If a kernel may evaluate the next N points itself. A subclass may have wrapped `evaluate`, to see them."""
        shortcut = None if "evaluate" in vars(self) else self.shortcut
        return (
            shortcut if shortcut and self._evaluator.spent + len(self.population.f) < self._evaluator.budget else None
        )

    def warn(self, slip: str) -> None:
        """Of something that a user's variant may do, but most likely did not mean."""

    def points_from(self, make: Callable[["Search"], Matrix]) -> Matrix:
        """What a hook returns: one point for each member."""
        return make(self)

    def opposites_from(self, make: Callable[["Search"], Matrix]) -> Matrix:
        return self.points_from(make)

    def perform(self, step: Callable[["Search"], None], keeps_size: bool = False) -> None:
        """Let a variant work on the population."""
        step(self)

    def check_population(self, size: int | None = None) -> None:
        """Make sure that the population is sound, and of this size."""

    def per_member(self, numbers: Any) -> Vector:
        """What a hook returns: one number for each member."""
        return numbers
