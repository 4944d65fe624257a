"""LSHADE-RSP (Stanovov, Akhmedova and Semenkin 2018), after Stanovov's code."""

from typing import Annotated, Any

import numpy as np

from ibeta_bench.arrays import Indices, Matrix
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.de.jso import FIXED_CELL, SCHEDULE
from ibeta_bench.de.resizing import FINAL_SIZE
from ibeta_bench.de.shrinking import Shrinking
from ibeta_bench.de.success_history import TERMINAL, ArchiveRate, Successes
from ibeta_bench.operators.donors import round_half_up
from ibeta_bench.plugins import legacy
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import Added, about

_FIRST_P = 0.085


@kernel
def _guarded_lehmer(mean: float, mean_square: float) -> float:
    return mean_square / mean if mean > 1e-6 else 0.5


@kernel
def _learn(f: float, cr: float, is_last_cell: bool, successes: Successes) -> tuple[float, float]:
    new_f = (f + _guarded_lehmer(successes.f, successes.f_squared)) / 2
    if cr == TERMINAL or not successes.with_positive_cr:
        return new_f, TERMINAL
    return new_f, (cr + _guarded_lehmer(successes.cr, successes.cr_squared)) / 2


class LSHADERSP(Shrinking):
    """LSHADE-RSP (Stanovov, Akhmedova and Semenkin 2018): jSO with donors drawn by rank."""

    _learner = _learn
    label = "LSHADE-RSP"
    first_cell = (0.3, 0.8)
    late_stage_rules = True
    _late_stages = SCHEDULE
    ties_succeed = True
    _by_rank = True
    _elite_in_use = 0
    _idle_hooks = ("elite_sizes",)

    p: Annotated[float, about("the elite's share at the start; it doubles", ge=0, le=0.5), Added(_FIRST_P)] = _FIRST_P
    archive_rate: Annotated[ArchiveRate, Added(1.0)] = 1.0

    def __init__(self, **parameters: Any) -> None:
        super().__init__(**parameters)
        self._p_schedule, self._archive_rate = legacy.ScheduledP(self), legacy.parameter(self, "archive_rate")

    def archive_capacity(self, size: int) -> int:
        return round_half_up(self._archive_rate * size)

    def usual_size(self, dimension: int) -> int:
        return int(75 * dimension ** (2 / 3))

    def new_memory(self) -> Matrix:
        """The fixed cell comes on top of the H that learn."""
        return np.vstack((super().new_memory(), (FIXED_CELL, FIXED_CELL)))

    def _draw_f_and_cr_of_generation(self, search: Search) -> None:
        self._p_schedule.move(self, 1 + search.progress)
        super()._draw_f_and_cr_of_generation(search)

    def _elites(self, search: Search) -> Indices:
        """One for all."""
        p = self._p_schedule.move(self, 1 + search.progress)
        self._elite_in_use = max(2, int(p * len(search.population.f)))
        return np.array([self._elite_in_use], np.int64)

    def next_size(self, search: Search) -> int:
        return max(FINAL_SIZE, int(self.planned_size(search.progress)))

    def shrink(self, search: Search) -> None:
        """The archive follows the budget, not N."""
        self._apply_next_size(search)
        (size, since), progress = self._regrown or (self.first_size, 0.0), search.progress
        self._p_schedule.move(self, 1 + progress)
        planned = self._archive_rate * (size - FINAL_SIZE) * ((1 - progress) / (1 - since))
        self.cut_archive(max(FINAL_SIZE, int(planned)))

    def _steady_until(self, size: int) -> float:
        fall, room, elite = self.first_size - FINAL_SIZE, self._archive_room, self._p_schedule.first * size
        if self._regrown or fall <= 0 or not self._archive_rate:
            return 0.0
        return min(
            (self.first_size - size) / fall if size > FINAL_SIZE else 1.0,
            1 - room / (self._archive_rate * fall) if room > FINAL_SIZE else 1.0,
            (self._elite_in_use + 1) / elite - 1 if elite else 1.0,
        )
