"""What a variant sees of a run."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ibeta_bench.arrays import Flags, Matrix, Stream, Vector
from ibeta_bench.compiled.random import new_stream
from ibeta_bench.problems.problem import CompiledProblem
from ibeta_bench.search.evaluator import Evaluator
from ibeta_bench.search.population import Population
from ibeta_bench.search.step_log import StepLog

_MOST_AT_ONCE = 100_000
"""A kernel does not hear Ctrl-C, so it returns after this many evaluations."""


class CompiledEvaluation(NamedTuple):
    """The leave for a kernel to evaluate points itself. The kernel's caller must update `evaluator.spent`."""

    evaluator: Evaluator
    problem: CompiledProblem
    low: Vector
    high: Vector
    gate: AbstractContextManager[None]
    """In the run of a user's variant, evaluations must happen inside it."""
    quiet_until: float
    """The share of the budget before which the loop does nothing between two generations."""

    def last_start(self, steady_until: float, size: int) -> int:
        """Return the number of evaluations below which a kernel may start a further generation of this size.

        `steady_until` is the share of the budget before which the DE itself needs nothing between two generations.
        """
        budget = self.evaluator.budget
        # It stops a little short, so that rounding cannot carry it past a change.
        steady = int(min(steady_until, self.quiet_until) * budget * (1 - 1e-12))
        return min(steady, budget - size, self.evaluator.spent + _MOST_AT_ONCE)


class Search:
    """The DE and the OBL each get one. They share the population and the budget, but not their random numbers.

    Attributes:
        population: its `x`, `f` and `traits`.
        low, high: the box, each of shape (D,).
        budget: the evaluations of the whole run.
        rng: a NumPy generator. A variant that draws only from it is reproducible.
        stream: random numbers for compiled kernels.
    """

    is_guarded = False

    def __init__(
        self, population: Population, low: Vector, high: Vector, evaluator: Evaluator, seed: np.random.SeedSequence
    ) -> None:
        self.population = population
        self.low = low
        self.high = high
        self.budget = evaluator.budget
        self.step_log: StepLog | None = None
        self._evaluator = evaluator
        self._compiled_evaluation: CompiledEvaluation | None = None
        numpys_seed, kernels_seed = seed.spawn(2)
        self.rng = np.random.Generator(np.random.PCG64(numpys_seed))
        self.stream: Stream = new_stream(kernels_seed)

    @property
    def dimension(self) -> int:
        """D, the number of coordinates."""
        return len(self.low)

    @property
    def progress(self) -> float:
        """The share of the budget that is spent."""
        return self._evaluator.spent / self._evaluator.budget

    def evaluate(self, points: Matrix) -> Vector:
        """Return the values of points of shape (n, D). Once the budget is spent, the run ends inside this call."""
        return self._evaluator.evaluate(points)

    def record(self, name: str, value: ArrayLike) -> None:
        """Add a column to a replay's steps.csv; an array gives its mean. Outside a replay it does nothing."""
        if self.step_log:
            self.step_log.record(name, value)

    def log_f_and_cr(self, f: ArrayLike, cr: ArrayLike) -> None:
        """Show this generation's F and CR in a replay."""
        if self.step_log:
            self.step_log.tell(f=f, cr=cr)

    def log_successes(self, trial_values: Vector, target_values: Vector) -> None:
        """Show in a replay how many trials are better than their targets."""
        if self.step_log:
            self.step_log.tell(success_rate=trial_values < target_values)

    def allow(self, compiled_evaluation: CompiledEvaluation) -> None:
        """Let the variant's kernels evaluate points themselves."""
        self._compiled_evaluation = compiled_evaluation

    def compiled_evaluation(self) -> CompiledEvaluation | None:
        """Return the leave for a kernel to evaluate the next N points, if it has one and the budget lasts."""
        is_in_budget = self._evaluator.spent + len(self.population.f) < self._evaluator.budget
        return self._compiled_evaluation if is_in_budget else None

    # A built-in variant needs no checks, so the methods below do next to nothing. `GuardedSearch` overrides them.

    def perform(self, step: Callable[["Search"], None], keeps_size: bool = False) -> None:
        """Let a variant work on the population."""
        step(self)

    def warn(self, warning: str) -> None:
        """Report something that a user's variant may do, but most likely did not mean."""

    def points_from(self, hook: Callable[["Search"], Matrix]) -> Matrix:
        """Call a hook that returns one point for each member, and that must leave the members alone."""
        return hook(self)

    def per_member(self, numbers: Any, name: str = "F or CR") -> Vector:
        """Return what a hook gave as an array with one finite number for each member."""
        return numbers

    def set_draws(self, variant: Any, f: Vector, cr: Vector) -> None:
        """Make these sound arrays the variant's `drawn_f` and `drawn_cr`."""
        variant.drawn_f = f
        variant.drawn_cr = cr

    def settle_draws(self, variant: Any) -> None:
        """Make `drawn_f` and `drawn_cr` arrays that a kernel takes, whatever a hook has assigned to them."""

    def check_population(self, size: int | None = None) -> None:
        """Make sure that the population is sound, and has this size."""

    def members_now(self) -> bytes:
        """Return a copy of the members for `check_members`."""
        return b""

    def check_members(self, before: bytes, which: Flags | None = None) -> None:
        """Make sure that these members, or all of them, are still where they were."""

    def seal(self, variant: Any, *names: str) -> None:
        """Note that these attributes have been used, so that a later change, which has no effect, is reported."""

    def unseal_draws(self, variant: Any) -> None:
        """Note that the attributes named `drawn_…` are about to be drawn anew."""
