"""LSHADE-RSP (Stanovov, Akhmedova and Semenkin 2018), after Stanovov's code.

The generation is in success_history.py, and the reduction of N in shrinking.py. The schedule of F and CR is jSO's.
"""

from typing import Annotated, Any

import numpy as np

from ibeta_bench.arrays import Indices, Matrix
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.de.jso import FIXED_CELL, SCHEDULE
from ibeta_bench.de.parts.scheduled_p import ScheduledP
from ibeta_bench.de.shrinking import BETWEEN_GENERATIONS, Shrinking
from ibeta_bench.de.success_history import GENERATION, TERMINAL, ArchiveRate, Successes
from ibeta_bench.operators.donors import round_half_up
from ibeta_bench.operators.sizes import FINAL_SIZE, rounded_down
from ibeta_bench.search.state import Search
from ibeta_bench.search.steps import Unchanged
from ibeta_bench.search.variant import Added, about


@kernel
def _lehmer_or_half(mean: float, mean_square: float) -> float:
    return mean_square / mean if mean > 1e-6 else 0.5


@kernel
def _new_cell(f: float, cr: float, is_last_cell: bool, successes: Successes) -> tuple[float, float]:
    """Move a cell halfway to the weighted Lehmer means. A terminal M_CR stays terminal."""
    new_f = (f + _lehmer_or_half(successes.f, successes.f_squared)) / 2
    if cr == TERMINAL or not successes.with_positive_cr:
        return new_f, TERMINAL
    new_cr = (cr + _lehmer_or_half(successes.cr, successes.cr_squared)) / 2
    return new_f, new_cr


class LSHADERSP(Shrinking):
    """LSHADE-RSP (Stanovov, Akhmedova and Semenkin 2018): jSO with donors drawn by rank."""

    label = "LSHADE-RSP"
    first_cell = (0.3, 0.8)
    ties_succeed = True
    _stages = SCHEDULE
    _draws_donors_by_rank = True
    _memory_rule = _new_cell
    _rounded_size = staticmethod(rounded_down)
    _idle_hooks = ("elite_sizes", "after_cut")
    _may_compile_generation = Unchanged(*GENERATION)
    _may_batch_generations = Unchanged(*BETWEEN_GENERATIONS, "_elite_size", "_refresh_p")

    p: Annotated[float, about("the elite's share at the start; it doubles", ge=0, le=0.5), Added(0.085)] = 0.085
    archive_rate: Annotated[ArchiveRate, Added(1.0)] = 1.0

    def __init__(self, **parameters: Any) -> None:
        super().__init__(**parameters)
        self._p_schedule = ScheduledP(self)

    def usual_size(self, dimension: int) -> int:
        """Return N_init = 75 D^(2/3)."""
        return int(75 * dimension ** (2 / 3))

    def archive_capacity(self, size: int) -> int:
        return round_half_up(self.archive_rate * size)

    def new_memory(self) -> Matrix:
        """Return the H cells that learn, and the fixed cell on top of them."""
        return np.vstack((super().new_memory(), (FIXED_CELL, FIXED_CELL)))

    def _draw_f_and_cr(self, search: Search) -> None:
        self._refresh_p(search)
        super()._draw_f_and_cr(search)

    def _refresh_p(self, search: Search) -> None:
        """Let p rise linearly from its first value to twice that."""
        self._p_schedule.move(self, factor=1 + search.progress)

    def _elite_size(self, size: int) -> int:
        return max(2, int(self.p * size))

    def _elites(self, search: Search) -> Indices:
        """Return one size of the pbest pool for the whole population."""
        self._refresh_p(search)
        return np.array([self._elite_size(len(search.population.f))], np.int64)

    def shrink(self, search: Search) -> None:
        """Bring N to its plan. The archive's capacity follows the budget, and not N."""
        self._resize_population(search)
        self._refresh_p(search)
        plan = self._size_plan
        capacity = self.archive_rate * (plan.start_size - FINAL_SIZE) * plan.share_left(search.progress)
        self.cut_archive(rounded_down(capacity))

    def _steady_until(self, size: int) -> float:
        """N, the archive and the elite each change at a share of the budget of their own. Return the earliest."""
        plan = self._size_plan
        fall = plan.first_size - FINAL_SIZE
        if not self._may_batch_generations or plan.has_restarted or fall <= 0 or not self.archive_rate:
            return 0.0
        capacity = self._external_archive.capacity
        first_elite = self._p_schedule.first * size
        size_falls = (plan.first_size - size) / fall if size > FINAL_SIZE else 1.0
        archive_falls = 1 - capacity / (self.archive_rate * fall) if capacity > FINAL_SIZE else 1.0
        elite_grows = (self._elite_size(size) + 1) / first_elite - 1 if first_elite else 1.0
        return min(size_falls, archive_falls, elite_grows)
