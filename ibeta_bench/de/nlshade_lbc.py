"""NL-SHADE-LBC (Stanovov, Akhmedova and Semenkin 2022), after their code."""

from typing import Annotated

import numpy as np

from ibeta_bench.arrays import Indices, Matrix, Vector, plain_floats
from ibeta_bench.compiled.jit import without_type_check
from ibeta_bench.de.kernels import nlshade_lbc as kernels
from ibeta_bench.de.shrinking import BETWEEN_GENERATIONS, Shrinking
from ibeta_bench.de.success_history import GENERATION, MemorySize, SuccessfulTrials
from ibeta_bench.search.population import replace_winners
from ibeta_bench.search.state import CompiledEvaluation, Search
from ibeta_bench.search.steps import Unchanged
from ibeta_bench.search.variant import about


class NLSHADELBC(Shrinking):
    """NL-SHADE-LBC (Stanovov, Akhmedova and Semenkin 2022): non-linear reduction, and a bias that changes linearly.

    A subclass may override `first_population`, `f_and_cr`, `choose_winners`, `update_memory` and `next_size`, or
    `trials`, of shape (N, D).
    """

    label = "NL-SHADE-LBC"
    first_cell = (0.5, 0.9)
    _idle_hooks = (
        "choose_donors",
        "draw_donors",
        "elite_sizes",
        "mutate",
        "cross_over",
        "handle_bounds",
        "update_archive",
        "learn",
    )
    _may_compile_generation = Unchanged(*GENERATION)
    _may_batch_generations = Unchanged(*BETWEEN_GENERATIONS)

    memory_size: Annotated[MemorySize | None, about("H; by default 20 D")] = None  # type: ignore[assignment]

    def usual_size(self, dimension: int) -> int:
        """Return N_init = 23 D."""
        return 23 * dimension

    def planned_size(self, progress: float) -> float:
        """Return N = N_init − (N_init − 4) · progress^(1 − progress), not yet rounded."""
        plan = self._size_plan
        return kernels.planned_size(plan.start_size, plan.share_done(progress))

    def _cells_at(self, dimension: int) -> int:
        return self.memory_size or 20 * dimension

    def _sizes_at(self, dimension: int) -> dict[str, int]:
        return super()._sizes_at(dimension) | {"memory_size": self._cells_at(dimension)}

    def start(self, search: Search) -> None:
        self.memory_size = self._cells_at(search.dimension)
        super().start(search)
        self._archived_values = np.empty(0)
        self._cell_of_redraws: int | None = None

    def f_and_cr(self, search: Search) -> tuple[Vector, Vector]:
        """Draw F and CR around the memory. The CR values are dealt out by rank: the best member gets the smallest."""
        memory = self._historical_memory
        ranking = search.population.ranking()
        size = len(ranking)
        memory.drawn_cells = np.empty(size, np.int64)
        drawn = np.empty((2, size))
        cr = np.empty(size)
        scratch = np.empty((2, size), np.int64)
        kernels.draw_f_and_ranked_cr(memory.table(), ranking, search.stream, scratch, memory.drawn_cells, drawn, cr)
        # The authors' code draws every further F around the cell that was chosen last.
        self._cell_of_redraws = memory.drawn_cells.item(-1)
        return drawn[0], cr

    def trials(self, search: Search) -> Matrix:
        """Build trials by current-to-pbest/1/bin. One that leaves the box is built again, with a new `drawn_f`."""
        x = search.population.x
        cells = self._historical_memory.table()
        cell = self._cell_of_redraws
        if cell is None:
            cell = int(search.rng.integers(len(cells)))
        self._cell_of_redraws = None
        search.settle_draws(self)
        trials = x.copy()
        kernels.build_trials(
            x,
            search.population.ranking(),
            self._external_archive.rows(),
            self.drawn_f,
            self.drawn_cr,
            cells.item(cell, 0),
            search.progress,
            search.low,
            search.high,
            search.stream,
            self._mask,
            trials,
        )
        return trials

    def _select_survivors(self, search: Search, trials: Matrix, values: Vector) -> None:
        """Learn, archive the beaten members, and replace them. A generation without successes resets a cell."""
        members_before = search.members_now()
        won = self._hooks.choose_winners(search, trials, values)
        successes = self._successes_among(search, won, trials, values)
        if len(successes.members):
            self._hooks.update_memory(search, successes)
        else:
            self.memory[self.pointer] = kernels.NEUTRAL
        search.check_members(members_before, won)
        search.check_population(len(won))
        # A parent that ties goes to the archive too.
        (beaten,) = won.nonzero()
        self._add_to_archive(search, beaten)
        replace_winners(search.population.x, search.population.f, trials, values, won)

    def update_memory(self, search: Search, successes: SuccessfulTrials) -> None:
        """Move the next cell halfway to generalised Lehmer means, whose powers change over the run."""
        memory = self._historical_memory
        f = plain_floats(successes.f)
        cr = plain_floats(successes.cr)
        gains = plain_floats(successes.gains)
        memory.pointer = kernels.learn(memory.table(), memory.pointer, f, cr, gains, search.progress)

    def _add_to_archive(self, search: Search, beaten: Indices) -> None:
        archive = self._external_archive
        population = search.population
        size = len(archive.rows())
        slot_values = self._values_of_slots()
        size = kernels.add_to_archive(
            population.x, population.f, beaten, archive.slots, slot_values, size, search.stream
        )
        archive.use_slots(size)

    def _values_of_slots(self) -> Vector:
        """Return a value for each slot of the archive. It is ∞ for a slot that we have not yet written."""
        slots = len(self._external_archive.slots)
        if len(self._archived_values) < slots:
            self._archived_values = np.append(self._archived_values, np.full(slots, np.inf))
        return self._archived_values

    def _compiled_generations(self, search: Search, evaluation: CompiledEvaluation) -> None:
        population = search.population
        archive = self._external_archive
        memory = self._historical_memory
        evaluator = evaluation.evaluator
        size, dimension = population.x.shape
        archived = len(archive.rows())
        state = kernels.State(
            population.x,
            population.f,
            archive.slots,
            self._values_of_slots(),
            memory.table(),
            search.stream,
            evaluator.spent,
            archived,
            memory.pointer,
        )
        # The kernel itself sees when N is due to fall.
        steady_until = 1.0 if self._may_batch_generations and not self._size_plan.has_restarted else 0.0
        last_start = evaluation.last_start(steady_until, size)
        plan = kernels.Plan(search.low, search.high, last_start, evaluator.budget, float(self.first_size))
        scratch = kernels.new_scratch(size, dimension, self._mask)
        evaluator.spent, archived, memory.pointer = without_type_check(kernels.generations)(
            state, plan, scratch, evaluation.problem, evaluator.record
        )
        archive.use_slots(archived)
