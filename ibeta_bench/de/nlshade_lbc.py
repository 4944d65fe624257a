"""NL-SHADE-LBC (Stanovov, Akhmedova and Semenkin 2022), after their code."""

from typing import Annotated

import numpy as np

from ibeta_bench.arrays import Matrix, Vector, plain_floats
from ibeta_bench.de import nlshade_lbc_steps as steps
from ibeta_bench.de.base import BUILDING
from ibeta_bench.de.shrinking import Shrinking
from ibeta_bench.de.success_history import MemorySize, SuccessfulTrials
from ibeta_bench.search.population import replace_winners
from ibeta_bench.search.state import Search, Shortcut
from ibeta_bench.search.variant import about


class NLSHADELBC(Shrinking):
    """NL-SHADE-LBC (Stanovov, Akhmedova and Semenkin 2022): non-linear reduction, and a bias that changes linearly.

    A subclass may override `first_population`, `f_and_cr`, `choose_winners`, `update_memory` and `next_size`, or
    `trials`, of shape (N, D).
    """

    label = "NL-SHADE-LBC"
    first_cell = (0.5, 0.9)
    _idle_hooks = (*BUILDING, "update_archive", "draw_donors", "elite_sizes", "learn")

    memory_size: Annotated[MemorySize | None, about("H; by default 20 D")] = None  # type: ignore[assignment]

    def usual_size(self, dimension: int) -> int:
        return 23 * dimension

    def planned_size(self, progress: float) -> float:
        size, since = self._regrown or (self.first_size, 0.0)
        return steps.planned_size(size, (progress - since) / (1 - since))

    def _cells_at(self, dimension: int) -> int:
        return self.memory_size or 20 * dimension

    def _sizes_at(self, dimension: int) -> dict[str, int]:
        return super()._sizes_at(dimension) | {"memory_size": self._cells_at(dimension)}

    def start(self, search: Search) -> None:
        self.memory_size = self._cells_at(search.dimension)
        super().start(search)
        self._archived_values, self._cell_of_redraws = np.empty(0), -1

    def _choose_kernels(self) -> None:
        super()._choose_kernels()
        self._learns_itself = self._uses_kernel = self._is_plain(NLSHADELBC)

    def f_and_cr(self, search: Search) -> tuple[Vector, Vector]:
        """The CR values are dealt out by rank: the best member gets the smallest."""
        ranking, drawn = search.population.ranking(), np.empty((3, len(search.population.f)))
        spare = self._tables_for(len(ranking))[0]
        self._cell_of_redraws = steps.draw_settings(self.memory, ranking, search.stream, spare, drawn)
        return drawn[0], drawn[2]

    def trials(self, search: Search) -> Matrix:
        x, cell, self._cell_of_redraws = search.population.x, self._cell_of_redraws, -1
        location = self.memory.item(cell if cell >= 0 else search.rng.integers(len(self.memory)), 0)
        population = x, search.population.ranking(), self._live_archive()
        settings = self.drawn_f, self.drawn_cr, location, search.progress
        steps.build(population, settings, (search.low, search.high), search.stream, self._mask, out := x.copy())
        return out

    def update_memory(self, search: Search, successes: SuccessfulTrials) -> None:
        f, cr, gains = map(plain_floats, (successes.f, successes.cr, successes.gains))
        self.pointer = steps.learn(self.memory, self.pointer, f, cr, gains, search.progress)

    def _values_of_slots(self) -> Vector:
        if len(self._archived_values) < len(self._archive_slots):
            self._archived_values = np.append(self._archived_values, np.full(len(self._archive_slots), np.inf))
        return self._archived_values

    def _compiled_generations(self, search: Search, shortcut: Shortcut) -> None:
        x, evaluator, slots = search.population.x, shortcut.evaluator, self._archive_slots
        evaluator.spent, archived, self.pointer = steps.generations(
            (x, search.population.f, slots, self._values_of_slots(), self.memory),
            (evaluator.spent, len(self.archive), self.pointer),
            (shortcut.last_start(1.0, len(x)), evaluator.budget, float(self.first_size)),
            (np.empty(x.shape), np.empty((5, len(x))), np.empty((3, len(x)), np.int64), self._mask, search.stream),
            shortcut.box,
            shortcut.problem,
            shortcut.record,
        )
        self.archive = self._live_rows = slots[:archived]

    def _settle_contests(self, search: Search, trials: Matrix, values: Vector) -> None:
        """A parent that ties goes to the archive too."""
        (won, successes), population = self._winners_and_successes(search, trials, values), search.population
        if len(successes.members):
            self._call_hook("update_memory", self, search, successes)
        else:
            self.memory[self.pointer] = steps.NEUTRAL
        if len(beaten := won.nonzero()[0]):
            size, slots = len(self._live_archive()), self._archive_slots
            search.check_population(len(won))
            size = steps.archive(
                population.x, population.f, beaten, slots, self._values_of_slots(), size, search.stream
            )
            self.archive = self._live_rows = slots[:size]
            replace_winners(population.x, population.f, trials, values, won)
