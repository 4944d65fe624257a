"""The generation that SHADE and its descendants share: memories of successful F and CR, and a slot archive."""

from bisect import bisect_right
from collections.abc import Callable
from operator import attrgetter
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Vector
from ibeta_bench.compiled.jit import address_of, kernel
from ibeta_bench.compiled.masks import new_masks
from ibeta_bench.de import success_history_steps as steps
from ibeta_bench.de.base import Adaptive
from ibeta_bench.de.success_history_steps import Successes
from ibeta_bench.operators.pbest import pbest_trials
from ibeta_bench.plugins import legacy
from ibeta_bench.search.state import Search, Shortcut
from ibeta_bench.search.variant import about

MemorySize = Annotated[int, about("H, the number of memory cells", ge=1, le=100_000)]
ArchiveRate = Annotated[float, about("the archive's capacity, as a multiple of N", ge=0, le=10)]
TERMINAL = -1.0


class Stage(NamedTuple):
    """The rules that hold until a share of the budget."""

    until: float
    cr_min: float = 0.0
    f_max: float = 1.0
    fw_factor: float = 1.0
    """Fw/F, where Fw is the weight of the step to pbest."""
    avoid_self: bool = False
    """Whether pbest must differ from the target."""


_UNTIL = attrgetter("until")
_NO_RULES = (Stage(until=1.0),)
_STEPS_OF_THE_KERNEL = "trials", "f_and_cr", "draw_settings", "draw_donors", "learn", "_settle_contests"
_MOST_AT_ONCE = 100_000
"""Evaluations. A kernel does not hear Ctrl-C."""


@kernel
def lehmer(mean: float, mean_square: float, otherwise: float) -> float:
    """Σ w s² / Σ w s."""
    return mean_square / mean if mean > 0 else otherwise


class SuccessHistory(Adaptive):
    """A subclass says how large the elite and the archive are, and what a memory cell learns.

    A built-in class opts in to the kernel of many generations with `class Mine(Parent, compiled=True)`. It thereby
    promises that N, the elite and the archive stay as they are until `_steady_until`. Subclasses do not inherit that.
    """

    memory_size: MemorySize = 5

    first_cell: ClassVar[tuple[float, float]] = (0.5, 0.5)
    late_stage_rules: ClassVar[bool] = False
    ties_succeed: ClassVar[bool] = False
    _by_rank: ClassVar[bool] = False
    _learner: ClassVar[Callable[..., tuple[float, float]]]
    """A kernel of (f, cr, whether it is the last cell, successes)."""

    _schedule: ClassVar[Any] = legacy.ScheduleOfJSO()
    _opts_in: ClassVar[bool] = False

    pointer = 0

    def __init_subclass__(cls, compiled: bool = False) -> None:
        super().__init_subclass__()
        cls._opts_in = compiled

    def archive_capacity(self, size: int) -> int:
        return size

    def elite_sizes(self, search: Search) -> Indices:
        """For each target, how many of the best members its pbest is drawn from."""
        raise NotImplementedError

    def learn(self, f: float, cr: float, successes: Successes) -> tuple[float, float]:
        """The new content of a cell that held f and cr."""
        learner: Any = type(self)._learner
        return learner.py_func(f, cr, self.pointer == self.memory_size - 1, successes)

    def new_memory(self) -> Matrix:
        return np.tile(self.first_cell, (self.memory_size, 1))

    def start(self, search: Search) -> None:
        self.memory = self.new_memory()
        self.pointer = 0
        self.archive: Matrix = np.empty((self.archive_capacity(len(search.population)), search.dimension))
        self.archive_size = 0
        self._mask = new_masks(1, search.dimension)[0]
        # The kernel calls no hook, so none may be overridden, in the class or on the instance.
        is_plain = all(getattr(type(self), name) is getattr(SuccessHistory, name) for name in _STEPS_OF_THE_KERNEL)
        self._uses_kernel = self._opts_in and is_plain and not any(map(callable, vars(self).values()))
        self._prepared_size = 0

    def _stage(self, search: Search) -> Stage:
        stages = self._schedule if self.late_stage_rules else _NO_RULES
        return stages[bisect_right(stages, search.progress, hi=len(stages) - 1, key=_UNTIL)]

    def _elites(self, search: Search) -> Indices:
        return np.ascontiguousarray(self.elite_sizes(search), np.int64)

    def f_and_cr(self, search: Search) -> tuple[Vector, Vector]:
        f, cr, stage = np.empty(len(search.population)), np.empty(len(search.population)), self._stage(search)
        steps.draw_settings(self.memory, stage.cr_min, stage.f_max, search.stream, f, cr)
        return f, cr

    def draw_settings(self, search: Search) -> tuple[Vector, Vector, float]:
        """F and CR for each target, and the factor by which Fw, the weight of the step to pbest, exceeds F."""
        return *self.f_and_cr(search), self._stage(search).fw_factor

    def draw_donors(self, search: Search, avoid_self: bool, out: IndexTable) -> None:
        values, spare = search.population.f, np.empty((2, len(search.population)), np.int64)
        steps.draw_donors(
            values, self._elites(search), self._by_rank, avoid_self, self.archive_size, search.stream, spare, out
        )

    def trials(self, search: Search) -> Matrix:
        x = search.population.x
        donors, out = np.empty((len(x), 4), np.int64), np.empty(x.shape)
        self.draw_donors(search, self._stage(search).avoid_self, donors)
        f, cr, low, high = self.drawn_f, self.drawn_cr, search.low, search.high
        pbest_trials(x, self.archive, donors, f, self._fw_factor, cr, low, high, search.stream, self._mask, out)
        return out

    def _settle_contests(self, search: Search, trials: Matrix, values: Vector) -> None:
        contest = search.population.x, search.population.f, trials, values, self.drawn_f, self.drawn_cr
        self.archive_size, count, means = steps.select(
            *contest, self.ties_succeed, self.archive, self.archive_size, search.stream
        )
        if count:
            memory, cell = self.memory, self.pointer
            memory[cell, 0], memory[cell, 1] = self.learn(memory.item(cell, 0), memory.item(cell, 1), Successes(*means))
            self.pointer = (cell + 1) % self.memory_size

    def _steady_until(self, size: int) -> float:
        """The share of the budget before which N, the elite and the archive's capacity stay as they are."""
        return 0.0

    def _compiled_generations(self, search: Search, shortcut: Shortcut) -> None:
        """As many as can follow one another with nothing to do in between."""
        population, evaluator, size = search.population, shortcut.evaluator, len(search.population.f)
        steady_until = self._steady_until(size)
        if size != self._prepared_size:
            tables = np.empty((2, size), np.int64), np.empty((size, 4), np.int64), self._mask
            numbers = np.empty(population.x.shape), np.empty((3, size))
            self._buffers = *numbers, *tables, search.low, search.high, search.stream
        if size != self._prepared_size or not steady_until:
            learner = address_of(type(self)._learner)
            self._rules = self._elites(search), self._by_rank, self.ties_succeed, learner, self.memory_size
        self._prepared_size, stage = size, self._stage(search)
        # One evaluation short, so that rounding cannot carry the kernel past a change.
        until = int(min(steady_until, stage.until, shortcut.until) * evaluator.budget) - 1
        evaluator.spent, self.archive_size, self.pointer = steps.generations(
            (population.x, population.f, self.archive, self.memory),
            (evaluator.spent, self.archive_size, self.pointer),
            min(until, evaluator.budget - size, evaluator.spent + _MOST_AT_ONCE),
            stage[1:],
            self._rules,
            self._buffers,
            shortcut.problem,
            shortcut.record,
        )

    def generation(self, search: Search) -> None:
        shortcut = search.shortcut if self._uses_kernel else None
        if shortcut and shortcut.evaluator.spent + len(search.population.f) < shortcut.evaluator.budget:
            self._compiled_generations(search, shortcut)
            return
        f, cr, self._fw_factor = self.draw_settings(search)
        self.drawn_f, self.drawn_cr = search.per_member(f), search.per_member(cr)
        super().generation(search)
