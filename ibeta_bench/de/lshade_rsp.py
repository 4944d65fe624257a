"""LSHADE-RSP (Stanovov, Akhmedova and Semenkin 2018), after Stanovov's code."""

from typing import Annotated, Any

import numpy as np

from ibeta_bench.arrays import Indices, Matrix
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.de.jso import FIXED_CELL, SCHEDULE
from ibeta_bench.de.lshade import FINAL_SIZE, LSHADE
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


class LSHADERSP(LSHADE, compiled=True):
    """LSHADE-RSP (Stanovov, Akhmedova and Semenkin 2018): jSO with donors drawn by rank."""

    _learner = _learn
    label = "LSHADE-RSP"
    first_cell = (0.3, 0.8)
    late_stage_rules = True
    _schedule = SCHEDULE
    ties_succeed = True
    _by_rank = True
    _idle_hooks = ("elite_sizes",)

    p: Annotated[float, about("the elite's share at the start; it doubles", ge=0, le=0.5), Added(_FIRST_P)] = _FIRST_P
    archive_rate: Annotated[ArchiveRate, Added(1.0)] = 1.0

    def __init__(self, **parameters: Any) -> None:
        super().__init__(**parameters)
        self._first_p, self._archive_rate = legacy.parameter(self, "p"), legacy.parameter(self, "archive_rate")

    def archive_capacity(self, size: int) -> int:
        return round_half_up(self._archive_rate * size)

    def usual_size(self, dimension: int) -> int:
        return int(75 * dimension ** (2 / 3))

    def new_memory(self) -> Matrix:
        """The fixed cell comes on top of the H that learn."""
        return np.vstack((super().new_memory(), (FIXED_CELL, FIXED_CELL)))

    def _elites(self, search: Search) -> Indices:
        """One for all."""
        return np.array([max(2, int(self._first_p * (1 + search.progress) * len(search.population)))], np.int64)

    def _steady_until(self, size: int) -> float:
        """Its elite and its archive follow the budget, not N."""
        return 0.0

    def shrink(self, search: Search) -> None:
        self.cut_population(search, max(FINAL_SIZE, int(self.planned_size(search.progress))))
        planned = self._archive_rate * (self.first_size - FINAL_SIZE) * (1 - search.progress)
        self.cut_archive(max(FINAL_SIZE, int(planned)))
