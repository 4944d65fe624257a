"""The generation that SHADE and its descendants share, with a hook for each of its parts."""

from bisect import bisect_right
from collections.abc import Callable
from itertools import takewhile
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np

from ibeta_bench.arrays import Flags, IndexTable, Indices, Matrix, Vector, plain_floats
from ibeta_bench.compiled.jit import address_of, kernel
from ibeta_bench.compiled.masks import new_masks
from ibeta_bench.de import many_generations
from ibeta_bench.de import success_history_steps as steps
from ibeta_bench.de.archive import Archiving
from ibeta_bench.de.base import BUILDING, SELECTING
from ibeta_bench.de.success_history_steps import Successes
from ibeta_bench.operators.crossover import binomial_trials
from ibeta_bench.operators.pbest import pbest_trials
from ibeta_bench.plugins import legacy
from ibeta_bench.search.population import replace_winners
from ibeta_bench.search.state import Search, Shortcut
from ibeta_bench.search.variant import about, is_patched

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


class SuccessfulTrials(NamedTuple):
    """A generation's trials that beat their targets. Each field has an entry, or a row, for each of them."""

    members: Indices
    """The targets' positions."""
    f: Vector
    cr: Vector
    gains: Vector
    """How much the value fell. They are the weights of the means."""
    steps: Matrix
    """The trial less its target."""


_NO_RULES = Stage(until=1.0)
_DRAWING = "f_and_cr", "draw_settings"
_LEARNING = "learn", "_settle_contests"
_STEPS_OF_THE_KERNEL = *_DRAWING, "trials", "draw_donors", *_LEARNING
_RESIZING = "shrink", "next_size", "planned_size", "cut_population", "cut_archive"
_BETWEEN_GENERATIONS = "generation", "elite_sizes", *_RESIZING


@kernel
def lehmer(mean: float, mean_square: float, otherwise: float) -> float:
    """Σ w s² / Σ w s."""
    return mean_square / mean if mean > 0 else otherwise


class SuccessHistory(Archiving):
    """A subclass says how large the elite and the archive are, and what a memory cell learns.

    A class opts in to doing many generations in one call by defining `_steady_until`. That lapses in any subclass
    which overrides what happens between two generations.
    """

    memory_size: MemorySize = 5
    first_cell: ClassVar[tuple[float, ...]] = (0.5, 0.5)
    late_stage_rules: ClassVar[bool] = False
    ties_succeed: ClassVar[bool] = False
    _by_rank: ClassVar[bool] = False
    _learner: ClassVar[Callable[..., tuple[float, float]]]
    """A kernel of (f, cr, whether it is the last cell, successes). A class with its own `update_memory` needs none."""
    _late_stages: ClassVar[Any] = legacy.ScheduleOfJSO()
    _part_hooks: ClassVar[tuple[str, ...]] = (*Archiving._part_hooks, *BUILDING, *SELECTING)
    _run_attributes: ClassVar[tuple[str, ...]] = (*Archiving._run_attributes, "memory", "pointer")
    _idle_hooks: ClassVar[tuple[str, ...]] = ("next_size",)
    pointer = 0

    def new_memory(self) -> Matrix:
        return np.tile(self.first_cell, (self.memory_size, 1))

    def start(self, search: Search) -> None:
        super().start(search)
        self.memory, self.pointer = self.new_memory(), 0
        self._mask = new_masks(1, search.dimension)[0]
        self._donor_tables: tuple[IndexTable, IndexTable] = np.empty((2, 0), np.int64), np.empty((0, 4), np.int64)
        self._stages = self._late_stages
        self._stage_ends = [stage.until for stage in self._stages[:-1]]
        self._learner_address = address_of(type(self)._learner) if hasattr(self, "_learner") else 0
        self._choose_kernels()

    def _after_start(self, search: Search) -> None:
        super()._after_start(search)
        self._choose_kernels()

    def _choose_kernels(self) -> None:
        """A kernel that does several steps calls no hook, so none of them may be overridden."""
        changed = {name for name in _STEPS_OF_THE_KERNEL if getattr(type(self), name) is not vars(SuccessHistory)[name]}
        changed |= {name for name in _STEPS_OF_THE_KERNEL if callable(vars(self).get(name))}
        changed |= self._call_hook.changed & {*BUILDING, *SELECTING}
        self._draws_itself, self._builds_at_once, self._selects_at_once, self._learns_itself = (
            changed.isdisjoint(hooks) for hooks in (_DRAWING, BUILDING, SELECTING, (*SELECTING, *_LEARNING))
        )
        self._uses_kernel = self.built_in and not changed
        below = takewhile(lambda each: "_steady_until" not in vars(each), type(self).__mro__)
        is_steady = set(vars(self)).union(*map(vars, below)).isdisjoint(_BETWEEN_GENERATIONS)
        self._goes_on = self._draws_itself and is_steady and not is_patched(type(self))

    def _stage(self, search: Search) -> Stage:
        return self._stages[bisect_right(self._stage_ends, search.progress)] if self.late_stage_rules else _NO_RULES

    def f_and_cr(self, search: Search) -> tuple[Vector, Vector]:
        size, stage = len(search.population.f), self._stage(search)
        f, cr = np.empty(size), np.empty(size)
        steps.draw_settings(self.memory, stage.cr_min, stage.f_max, search.stream, f, cr)
        return f, cr

    def draw_settings(self, search: Search) -> tuple[Vector, Vector, float]:
        """F and CR for each target, and the factor by which Fw, the weight of the step to pbest, exceeds F."""
        return *self.f_and_cr(search), self._stage(search).fw_factor

    @property
    def drawn_fw(self) -> Vector:
        """This generation's weights of the step to pbest."""
        return self._fw_factor * self.drawn_f

    def elite_sizes(self, search: Search) -> Indices:
        """For each target, how many of the best members its pbest is drawn from."""
        raise NotImplementedError

    def _elites(self, search: Search) -> Indices:
        return np.ascontiguousarray(self.elite_sizes(search), np.int64)

    def _tables_for(self, size: int) -> tuple[IndexTable, IndexTable]:
        """Room for the ranking, and for the donors."""
        if size != len(self._donor_tables[1]):
            self._donor_tables = np.empty((2, size), np.int64), np.empty((size, 4), np.int64)
        return self._donor_tables

    def draw_donors(self, search: Search, avoid_self: bool, out: IndexTable) -> None:
        values, elites = search.population.f, self._elites(search)
        spare = self._tables_for(len(values))[0]
        steps.draw_donors(values, elites, self._by_rank, avoid_self, len(self.archive), search.stream, spare, out)

    def choose_donors(self, search: Search) -> IndexTable:
        """Shape (3, N): the positions of pbest, r1 and r2. From N on, they count the rows of the archive."""
        self.draw_donors(search, self._stage(search).avoid_self, out := np.empty((len(search.population), 4), np.int64))
        return out.T[1:]

    def mutate(self, search: Search, pbest: Matrix, r1: Matrix, r2: Matrix) -> Matrix:
        """x + Fw (pbest − x) + F (r1 − r2). The donors and the mutants have shape (N, D)."""
        x, (pbest, r1, r2) = search.population.x, map(plain_floats, (pbest, r1, r2))
        steps.mutate(x, pbest, r1, r2, self.drawn_f, self._fw_factor, out := np.empty(x.shape))
        return out

    def cross_over(self, search: Search, mutants: Matrix) -> Matrix:
        """Binomial crossover with the targets."""
        x, mutants = search.population.x, plain_floats(mutants)
        binomial_trials(x, mutants, self.drawn_cr, search.stream, self._mask, out := np.empty(x.shape))
        return out

    def handle_bounds(self, search: Search, trials: Matrix) -> Matrix:
        """A coordinate that left the box goes halfway between its target's and that bound."""
        x = search.population.x
        steps.handle_bounds(x, plain_floats(trials), search.low, search.high, out := np.empty(x.shape))
        return out

    def _build_at_once(self, search: Search, archive: Matrix, donors: IndexTable, out: Matrix) -> None:
        """What `mutate`, `cross_over` and `handle_bounds` give together."""
        x, f, cr, low, high = search.population.x, self.drawn_f, self.drawn_cr, search.low, search.high
        pbest_trials(x, archive, donors, f, self._fw_factor, cr, low, high, search.stream, self._mask, out)

    def trials(self, search: Search) -> Matrix:
        x, archive = search.population.x, self._live_archive()
        if self._builds_at_once:
            table, out = self._tables_for(len(x))[1], np.empty(x.shape)
            self.draw_donors(search, self._stage(search).avoid_self, table)
            self._build_at_once(search, archive, table, out)
            self.drawn_donors = table.T[1:].copy()
            return out
        self.drawn_donors = self._call_hook.array("choose_donors", (3, len(x)), np.int64, self, search)
        archive, donors = self._live_archive(), np.empty((3, *x.shape))
        if not steps.gather(x, archive, self.drawn_donors.ravel(), donors.reshape(-1, x.shape[1])):
            raise self._call_hook.misuse("choose_donors", f"gave a position outside 0 to {len(x) + len(archive) - 1}")
        points = self._call_hook.array("mutate", x.shape, np.float64, self, search, donors[0], donors[1], donors[2])
        points = self._call_hook.array("cross_over", x.shape, np.float64, self, search, points)
        return self._call_hook.array("handle_bounds", x.shape, np.float64, self, search, points)

    def choose_winners(self, search: Search, trials: Matrix, values: Vector) -> Any:
        """N booleans: which trials replace their targets. Those that are also better are the successes."""
        return values <= search.population.f

    def learn(self, f: float, cr: float, successes: Successes) -> tuple[float, float]:
        """The new content of a cell that held f and cr."""
        learner: Any = type(self)._learner
        return learner.py_func(f, cr, self.pointer == self.memory_size - 1, successes)

    def _write_cell(self, means: tuple[float, float, float, float, int]) -> None:
        memory, cell = self.memory, self.pointer
        memory[cell, 0], memory[cell, 1] = self.learn(memory.item(cell, 0), memory.item(cell, 1), Successes(*means))
        self.pointer = (cell + 1) % self.memory_size

    def update_memory(self, search: Search, successes: SuccessfulTrials) -> None:
        """Write a cell of `memory`, and advance `pointer`. It is called only if a trial succeeded."""
        self._write_cell(steps.weighted_means(*map(plain_floats, (successes.f, successes.cr, successes.gains))))

    def _settle_contests(self, search: Search, trials: Matrix, values: Vector) -> None:
        population, f, cr = search.population, self.drawn_f, self.drawn_cr
        if self._selects_at_once:
            size, contest = len(self._live_archive()), (population.x, population.f, trials, values, f, cr)
            size, count, means = steps.select(*contest, self.ties_succeed, self._archive_slots, size, search.stream)
            self.archive = self._live_rows = self._archive_slots[:size]
            if count:
                self._write_cell(means)
            return
        won, successes = self._winners_and_successes(search, trials, values)
        self._renew_archive(search, successes.members.copy())
        if len(successes.members):
            self._call_hook("update_memory", self, search, successes)
        replace_winners(population.x, population.f, trials, values, won)

    def _winners_and_successes(self, search: Search, trials: Matrix, values: Vector) -> tuple[Flags, SuccessfulTrials]:
        shown = (trials.copy(), values.copy()) if "choose_winners" in self._call_hook.users else (trials, values)
        won = self._call_hook.array("choose_winners", values.shape, np.bool_, self, search, *shown)
        members, numbers, moves = np.empty(len(won), np.int64), np.empty((3, len(won))), np.empty(trials.shape)
        contest = search.population.x, search.population.f, trials, values, self.drawn_f, self.drawn_cr
        n = steps.find_successes(*contest, won, self.ties_succeed, members, numbers, moves)
        return won, SuccessfulTrials(members[:n], numbers[0, :n], numbers[1, :n], numbers[2, :n], moves[:n])

    def _steady_until(self, size: int) -> float:
        """The share of the budget before which N, the elite and the archive's capacity stay as they are."""
        return 0.0

    def _last_start(self, search: Search, shortcut: Shortcut) -> int:
        size = len(search.population.f)
        steady_until = self._steady_until(size) if self._goes_on else 0.0
        return shortcut.last_start(min(steady_until, self._stage(search).until), size)

    def _contest_arguments(self, search: Search, shortcut: Shortcut) -> many_generations.Contest:
        rules = self.ties_succeed, self._learner_address, self.memory_size
        return shortcut.problem, shortcut.record, np.empty(len(search.population.f)), search.stream, *rules

    def _compiled_generations(self, search: Search, shortcut: Shortcut) -> None:
        x, values, evaluator = search.population.x, search.population.f, shortcut.evaluator
        elites = self._elites(search), self._by_rank
        evaluator.spent, archived, self.pointer = many_generations.generations(
            (x, values, self._archive_slots, self.memory),
            (evaluator.spent, len(self.archive), self.pointer),
            self._last_start(search, shortcut),
            self._stage(search)[1:],
            elites,
            (np.empty(x.shape), np.empty((2, len(x))), *self._tables_for(len(x)), self._mask, *shortcut.box),
            self._contest_arguments(search, shortcut),
        )
        self.archive = self._live_rows = self._archive_slots[:archived]

    def _generations_with_own_trials(self, search: Search, shortcut: Shortcut) -> None:
        """Python builds the trials, and one call does the rest."""
        population, evaluator, until, rules = search.population, shortcut.evaluator, 0, None
        slots = self._archive_slots
        while True:
            self._draw_f_and_cr_of_generation(search)
            trials, archived = search.points_from(self._trials_hook), len(self._live_archive())
            # A hook may have assigned any of these.
            if rules != (
                rules := (self.memory_size, self.ties_succeed, self.late_stage_rules, vars(self).get("first_size"))
            ):
                contest, until = self._contest_arguments(search, shortcut), 0
            state = population.x, population.f, self._archive_slots, self.memory
            with shortcut.gate:
                if (spent := evaluator.spent) < evaluator.budget - len(population.f):
                    counters = spent, archived, self.pointer
                    evaluator.spent, archived, self.pointer = many_generations.finish_generation(
                        state, counters, trials, self.drawn_f, self.drawn_cr, shortcut.box, contest
                    )
            if evaluator.spent == spent:
                self._settle_contests(search, trials, search.evaluate(trials))
                return
            self.archive = self._live_rows = self._archive_slots[:archived]
            until = until or self._last_start(search, shortcut)
            # An archive that a hook assigned may be due for a cut.
            if evaluator.spent >= until or self._archive_slots is not slots:
                return

    def _draw_f_and_cr_of_generation(self, search: Search) -> None:
        if self._draws_itself:
            stage, size = self._stage(search), len(search.population.f)
            self.drawn_f, self.drawn_cr, self._fw_factor = f, cr, _ = np.empty(size), np.empty(size), stage.fw_factor
            steps.draw_settings(self.memory, stage.cr_min, stage.f_max, search.stream, f, cr)
        else:
            f, cr, self._fw_factor = self.draw_settings(search)
            self.drawn_f, self.drawn_cr = search.per_member(f), search.per_member(cr)

    def generation(self, search: Search) -> None:
        shortcut = search.direct_shortcut() if self._learns_itself and isinstance(search, Search) else None
        if not shortcut:
            self._draw_f_and_cr_of_generation(search)
            super().generation(search)
        elif self._uses_kernel:
            self._compiled_generations(search, shortcut)
        else:
            self._generations_with_own_trials(search, shortcut)
