"""The generation that SHADE and its descendants share, with a hook for each of its parts.

Read from `generation` downwards: the methods stand in the order of a generation. docs/hooks.md says what a subclass
may do in each. Two things do not change the run, and a reader may skip them:

- A branch under `self._may_…` lets a kernel do the work of the methods that follow it, while none is overridden.
- Calls such as `search.seal`, `search.settle_draws` and `note_use` watch what a user's subclass does.
"""

from typing import Annotated, Any, ClassVar

import numpy as np

from ibeta_bench.arrays import Flags, IndexTable, Indices, Matrix, Vector, plain_floats
from ibeta_bench.compiled.jit import address_of, without_type_check
from ibeta_bench.compiled.masks import new_masks
from ibeta_bench.de.kernels import building
from ibeta_bench.de.kernels import success_history as kernels
from ibeta_bench.de.kernels import success_history_generations as whole
from ibeta_bench.de.kernels.success_history import TERMINAL, Stage, Successes, SuccessfulTrials, lehmer
from ibeta_bench.de.parts.archive import Archive
from ibeta_bench.de.parts.assigned import checked_number
from ibeta_bench.de.parts.memory import Memory
from ibeta_bench.de.parts.pbest_weights import PbestWeights
from ibeta_bench.operators.crossover import binomial_trials
from ibeta_bench.operators.pbest import pbest_trials, shared_equal_elites
from ibeta_bench.search.population import replace_winners
from ibeta_bench.search.roles import DE
from ibeta_bench.search.state import CompiledEvaluation, Search
from ibeta_bench.search.steps import Unchanged
from ibeta_bench.search.variant import about
from ibeta_bench.search.views import Shown, View

__all__ = [
    "BUILDING",
    "GENERATION",
    "TERMINAL",
    "ArchiveRate",
    "MemorySize",
    "Stage",
    "SuccessHistory",
    "Successes",
    "SuccessfulTrials",
    "lehmer",
]

MemorySize = Annotated[int, about("H, the number of memory cells", ge=1, le=100_000)]
ArchiveRate = Annotated[float, about("the archive's capacity, as a multiple of N", ge=0, le=10)]

DRAWING = ("draw_settings", "f_and_cr")
CHOOSING = ("choose_donors", "_drawn_donor_table", "draw_donors")
BUILDING = ("_build_trials_in_steps", "drawn_fw", "mutate", "cross_over", "handle_bounds")
SELECTING = ("choose_winners", "_successes_among", "update_archive", "update_memory", "learn")
GENERATION = ("generation", "_draw_f_and_cr", *DRAWING, "trials", *CHOOSING, *BUILDING, "_select_survivors", *SELECTING)


class SuccessHistory(DE):
    """current-to-pbest/1/bin with an external archive, and with F and CR drawn from a historical memory.

    A subclass says how large the elite and the archive are, and what a memory cell learns.
    """

    memory_size: MemorySize = 5

    first_cell: ClassVar[tuple[float, ...]] = (0.5, 0.5)
    """The first M_F and M_CR of every cell."""
    ties_succeed: ClassVar[bool] = False
    """Whether a trial that ties with its target counts as a success."""
    _stages: ClassVar[tuple[Stage, ...]] = (Stage(until=1.0),)
    """The rules for F, CR and Fw, by the share of the budget that is spent. SHADE itself has none."""
    _draws_donors_by_rank: ClassVar[bool] = False
    _memory_rule: ClassVar[Any] = None
    """A kernel that gives the new content of a cell, as `learn` does. It is also told whether the cell is the last."""

    # What a hook may read: the draws of this generation, and the parts that `start` makes.
    drawn_f: Vector
    drawn_cr: Vector
    drawn_donors: IndexTable
    drawn_cells = Shown("_historical_memory", "drawn_cells", "The cells are drawn by super().f_and_cr(search).")
    memory = View("_historical_memory", "cells")
    pointer = View("_historical_memory", "pointer")
    archive = View("_external_archive", "points")
    archive_size = View("_external_archive", "size")

    _run_attributes: ClassVar[tuple[str, ...]] = ("drawn_f", "drawn_cr", "memory", "pointer", "archive", "archive_size")
    _hook_names: ClassVar[tuple[str, ...]] = (
        "first_population",
        "trials",
        "choose_donors",
        "mutate",
        "cross_over",
        "handle_bounds",
        "choose_winners",
        "update_archive",
        "update_memory",
    )

    # Each of these allows one kernel to do the work of the listed steps. It gives the same run to the last bit.
    _may_compile_generation = Unchanged(*GENERATION)
    _may_draw_at_once = Unchanged(*DRAWING)
    _may_build_at_once = Unchanged(*BUILDING)
    _has_equal_elites: ClassVar[bool | Unchanged] = False
    """A variant whose `elite_sizes` is `equal_elites(self.p, N)` sets this to `Unchanged("elite_sizes")`."""
    _has_usual_donors = Unchanged("choose_donors")
    _has_usual_fw = Unchanged("drawn_fw")
    _may_select_at_once = Unchanged(*SELECTING)

    def start(self, search: Search) -> None:
        """Make an empty archive and the first memory."""
        self._external_archive = Archive(self.archive_capacity(len(search.population)), search.dimension)
        self._historical_memory = Memory(self.new_memory())
        self._pbest_weights = PbestWeights()
        self._ranking_scratch = np.empty((2, 0), np.int64)
        self._mask = new_masks(1, search.dimension)[0]
        search.seal(self, "memory_size", "first_cell")

    def archive_capacity(self, size: int) -> int:
        """Return how many points the archive holds beside a first population of this size."""
        return size

    def new_memory(self) -> Matrix:
        """Return the first memory, with a row (M_F, M_CR) for each cell."""
        return np.tile(self.first_cell, (self.memory_size, 1))

    def generation(self, search: Search) -> None:
        """Draw F and CR, build and evaluate one trial for each member, select, and learn from the successes."""
        evaluation = None if search.is_guarded else search.compiled_evaluation()
        if evaluation and self._may_compile_generation:
            self._compiled_generations(search, evaluation)
            return
        self._draw_f_and_cr(search)
        trials = search.points_from(self._hooks.trials)
        self._pbest_weights.note_end_of_building()
        search.log_f_and_cr(self.drawn_f, self.drawn_cr)
        values = search.evaluate(trials)
        search.log_successes(values, search.population.f)
        self._select_survivors(search, trials, values)

    # 1. F and CR

    def _draw_f_and_cr(self, search: Search) -> None:
        """Set this generation's `drawn_f`, `drawn_cr` and `drawn_fw`."""
        search.unseal_draws(self)
        self._pbest_weights.begin_generation(search)
        self._historical_memory.drawn_cells = None
        if self._may_draw_at_once:
            stage = self._stage(search)
            f, cr = self._historical_memory.draw_f_and_cr(len(search.population.f), stage, search.stream)
            fw_factor = stage.fw_factor
        else:
            f, cr, fw_factor = self.draw_settings(search)
            self._pbest_weights.check_after_drawing()
            fw_factor = checked_number("the ratio Fw/F", fw_factor)
            f = search.per_member(f)
            cr = search.per_member(cr)
        search.set_draws(self, f, cr)
        self._pbest_weights.factor = fw_factor

    def draw_settings(self, search: Search) -> tuple[Vector, Vector, float]:
        """Return F and CR for each member, and the ratio Fw/F. Fw is the weight of the step to pbest."""
        f, cr = self.f_and_cr(search)
        return f, cr, self._stage(search).fw_factor

    def f_and_cr(self, search: Search) -> tuple[Vector, Vector]:
        """Return F and CR for each member, drawn around a random memory cell and held to the stage's limits.

        F is Cauchy(M_F, 0.1), drawn again until it is positive. CR is normal(M_CR, 0.1), or 0 if M_CR is terminal.
        """
        return self._historical_memory.draw_f_and_cr(len(search.population.f), self._stage(search), search.stream)

    def _stage(self, search: Search) -> Stage:
        """Return the rules that hold now."""
        progress = search.progress
        for stage in self._stages:
            if progress < stage.until:
                return stage
        return self._stages[-1]

    @property
    def drawn_fw(self) -> Vector:
        """This generation's weights of the step to pbest. They follow `drawn_f`, unless a hook changes them."""
        return self._pbest_weights.show(getattr(self, "drawn_f", None))

    @drawn_fw.setter
    def drawn_fw(self, weights: Vector) -> None:
        self._pbest_weights.assign(weights)

    # 2. The trials

    def trials(self, search: Search) -> Matrix:
        """Return the trials, of shape (N, D), inside the box and not yet evaluated. Row i competes with member i."""
        if self._may_build_at_once:
            return self._build_trials_at_once(search)
        self.drawn_donors = self._hooks.choose_donors(search)
        return self._build_trials_in_steps(search)

    def _build_trials_in_steps(self, search: Search) -> Matrix:
        search.seal(self, "drawn_donors")
        pbest, r1, r2 = building.points_at(self.drawn_donors, search.population.x, self._external_archive.rows())
        mutants = self._hooks.mutate(search, pbest, r1, r2)
        trials = self._hooks.cross_over(search, mutants)
        return self._hooks.handle_bounds(search, trials)

    def choose_donors(self, search: Search) -> IndexTable:
        """Return the positions of pbest, r1 and r2, of shape (3, N). Position N + k is row k of the archive."""
        table = self._drawn_donor_table(search)
        without_targets = table[:, 1:]
        return without_targets.T.copy()

    def _drawn_donor_table(self, search: Search) -> IndexTable:
        table = np.empty((len(search.population.f), 4), np.int64)
        self.draw_donors(search, self._stage(search).avoid_self, table)
        return table

    def draw_donors(self, search: Search, avoid_self: bool, out: IndexTable) -> None:
        """Fill row i of `out` with the positions of target i, and of its pbest, r1 and r2.

        pbest is one of the elite, r1 is another member than the target, and r2 is a third member or an archived point.
        """
        values = search.population.f
        elites = self._elites(search)
        archived = len(self._external_archive.rows())
        by_rank = self._draws_donors_by_rank
        if self._ranking_scratch.shape[1] != len(values):
            self._ranking_scratch = np.empty((2, len(values)), np.int64)
        kernels.draw_donors(values, elites, by_rank, avoid_self, archived, search.stream, self._ranking_scratch, out)

    def elite_sizes(self, search: Search) -> Indices:
        """Return for each target how many of the best members its pbest is drawn from."""
        raise NotImplementedError

    def _elites(self, search: Search) -> Indices:
        if self._has_equal_elites:
            return shared_equal_elites(float(self.p), len(search.population.f))  # type: ignore[attr-defined]
        return np.ascontiguousarray(self.elite_sizes(search), np.int64)

    def _donor_ends(self, search: Search) -> tuple[int, ...]:
        """Return for each row of `choose_donors` the first position that does not exist."""
        end = len(search.population.f) + len(self._external_archive.rows())
        return end, end, end

    def mutate(self, search: Search, pbest: Matrix, r1: Matrix, r2: Matrix) -> Matrix:
        """Return the mutants x + Fw (pbest − x) + F (r1 − r2). The donors and the mutants have shape (N, D)."""
        x = search.population.x
        search.settle_draws(self)
        if self._has_usual_fw and not self._pbest_weights.were_changed:
            fw = self._pbest_weights.factor * self.drawn_f
        else:
            fw = search.per_member(self.drawn_fw, "self.drawn_fw")
        self._pbest_weights.note_use()
        return building.pbest_mutants(x, pbest, r1, r2, fw, self.drawn_f)

    def cross_over(self, search: Search, mutants: Matrix, targets: Matrix | None = None) -> Matrix:
        """Return the trials of binomial crossover between the mutants and the targets, by default the members."""
        targets = search.population.x if targets is None else plain_floats(targets)
        search.settle_draws(self)
        trials = np.empty(targets.shape)
        binomial_trials(targets, plain_floats(mutants), self.drawn_cr, search.stream, self._mask, trials)
        return trials

    def handle_bounds(self, search: Search, trials: Matrix) -> Matrix:
        """Return the trials, with each coordinate that left the box put halfway between that bound and the member's."""
        x = search.population.x
        repaired = np.empty(x.shape)
        building.repair_to_midpoint(x, plain_floats(trials), search.low, search.high, repaired)
        return repaired

    # 3. Selection and learning

    def _select_survivors(self, search: Search, trials: Matrix, values: Vector) -> None:
        """Archive the beaten members, learn from the successes, and then let the winners replace their targets."""
        if self._may_select_at_once:
            self._select_at_once(search, trials, values)
            return
        members_before = search.members_now()
        won = self._hooks.choose_winners(search, trials, values)
        successes = self._successes_among(search, won, trials, values)
        archive = self._external_archive
        archive.replace(self._hooks.update_archive(search, successes.members, archive.capacity))
        if len(successes.members):
            self._hooks.update_memory(search, successes)
        search.check_members(members_before, won)
        replace_winners(search.population.x, search.population.f, trials, values, won)

    def choose_winners(self, search: Search, trials: Matrix, values: Vector) -> Any:
        """Return N booleans that say which trials replace their targets. Those that are also better are successes."""
        return values <= search.population.f

    def _successes_among(self, search: Search, won: Flags, trials: Matrix, values: Vector) -> SuccessfulTrials:
        search.settle_draws(self)
        search.seal(self, "drawn_f", "drawn_cr")
        population = search.population
        return kernels.successful_trials(
            population.x, population.f, trials, values, self.drawn_f, self.drawn_cr, won, self.ties_succeed
        )

    def update_archive(self, search: Search, beaten: Indices, capacity: int) -> Matrix:
        """Return the archive's rows after the members at the positions `beaten` have joined it.

        In a full archive, each of them overwrites a random row. The hook is called before they are replaced, and with
        no positions whenever the capacity changes.
        """
        beaten = np.ascontiguousarray(beaten, np.int64)
        return self._external_archive.add_or_overwrite(search.population.x, beaten, capacity, search.stream)

    def update_memory(self, search: Search, successes: SuccessfulTrials) -> None:
        """Let the next memory cell learn from the successes, weighted by their gains, and move the pointer on."""
        means = kernels.weighted_means(successes, self.ties_succeed)
        if means is None:
            return
        memory = self._historical_memory
        old_f, old_cr, *_ = memory.next_cell()
        memory.write(self.learn(old_f, old_cr, means), self.memory_size)

    def learn(self, f: float, cr: float, successes: Successes) -> tuple[float, float]:
        """Return the new M_F and M_CR of the cell `self.pointer`, which held f and cr."""
        is_last_cell = self.pointer == self.memory_size - 1
        # The rule is in the variant's own file, such as `_new_cell` in jso.py. `py_func` is its uncompiled form.
        return type(self)._memory_rule.py_func(f, cr, is_last_cell, successes)

    # The compiled paths. They do what the methods above do, in fewer calls.

    def _build_trials_at_once(self, search: Search) -> Matrix:
        if self._has_usual_donors:
            donors = self._drawn_donor_table(search)
            self.drawn_donors = donors.T[1:]
        else:
            self.drawn_donors = self._hooks.choose_donors(search)
            donors = building.with_targets(self.drawn_donors)
        if self._pbest_weights.was_read and self._pbest_weights.were_changed:
            return self._build_trials_in_steps(search)
        search.seal(self, "drawn_donors")
        search.settle_draws(self)
        self._pbest_weights.note_use()
        trials = np.empty(search.population.x.shape)
        self._fill_trials(search, self._external_archive.rows(), donors, trials)
        return trials

    def _fill_trials(self, search: Search, archived: Matrix, donors: IndexTable, out: Matrix) -> None:
        """Write to `out` what `mutate`, `cross_over` and `handle_bounds` would give one after another."""
        x = search.population.x
        fw_factor = self._pbest_weights.factor
        stream = search.stream
        pbest_trials(
            x,
            archived,
            donors,
            self.drawn_f,
            fw_factor,
            self.drawn_cr,
            search.low,
            search.high,
            stream,
            self._mask,
            out,
        )

    def _select_at_once(self, search: Search, trials: Matrix, values: Vector) -> None:
        search.settle_draws(self)
        search.seal(self, "drawn_f", "drawn_cr")
        archive = self._external_archive
        memory = self._historical_memory
        archived = len(archive.rows())
        archived, memory.pointer = kernels.select_and_learn(
            search.population.x,
            search.population.f,
            trials,
            values,
            self.drawn_f,
            self.drawn_cr,
            self.ties_succeed,
            archive.slots,
            archived,
            memory.table(),
            memory.pointer,
            self.memory_size,
            address_of(type(self)._memory_rule),
            search.stream,
        )
        archive.resize(archived)

    def _steady_until(self, size: int) -> float:
        """Return the share of the budget before which a kernel may go on from one generation to the next."""
        return 0.0

    def _compiled_generations(self, search: Search, evaluation: CompiledEvaluation) -> None:
        """Do one whole generation in one call, or several while nothing changes between them."""
        population = search.population
        archive = self._external_archive
        memory = self._historical_memory
        evaluator = evaluation.evaluator
        size, dimension = population.x.shape
        stage = self._stage(search)
        rules = whole.Rules(
            search.low,
            search.high,
            stage,
            self._elites(search),
            self._draws_donors_by_rank,
            self.ties_succeed,
            self.memory_size,
            address_of(type(self)._memory_rule),
        )
        archived = len(archive.rows())
        state = whole.State(
            population.x,
            population.f,
            archive.slots,
            memory.table(),
            search.stream,
            evaluator.spent,
            archived,
            memory.pointer,
        )
        scratch = whole.new_scratch(size, dimension, self._mask)
        last_start = evaluation.last_start(min(self._steady_until(size), stage.until), size)
        evaluator.spent, archived, memory.pointer = without_type_check(whole.generations)(
            state, rules, scratch, last_start, evaluation.problem, evaluator.record
        )
        archive.resize(archived)
