"""jSO (Brest, Maučec and Bošković 2017), after their code."""

import math
from typing import Annotated, Any

from ibeta_bench.arrays import Indices, Matrix
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.de.shrinking import Shrinking
from ibeta_bench.de.success_history import TERMINAL, ArchiveRate, Stage, Successes, lehmer
from ibeta_bench.operators.donors import round_half_up
from ibeta_bench.operators.pbest import equal_elites
from ibeta_bench.plugins import legacy
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import Added, Share, about

_FIRST_P = 0.25
FIXED_CELL = 0.9
"""The last memory cell always holds this M_F and M_CR."""
SCHEDULE = (
    Stage(until=0.2, cr_min=0.7, f_max=0.7, fw_factor=0.7, avoid_self=True),
    Stage(until=0.25, cr_min=0.7, f_max=0.7, fw_factor=0.8, avoid_self=True),
    Stage(until=0.4, cr_min=0.6, f_max=0.7, fw_factor=0.8, avoid_self=True),
    Stage(until=0.5, cr_min=0.6, f_max=0.7, fw_factor=1.2, avoid_self=True),
    Stage(until=0.6, f_max=0.7, fw_factor=1.2),
    Stage(until=1.0, fw_factor=1.2),
)
"""The limits on CR and F, and the weight Fw of current-to-pBest-w/1, by the share of the budget that is spent."""


@kernel
def _learn(f: float, cr: float, is_last_cell: bool, successes: Successes) -> tuple[float, float]:
    if is_last_cell:
        # The pointer visits the fixed cell too, so that update is lost.
        return f, cr
    new_f = lehmer(successes.f, successes.f_squared, f)
    new_cr = lehmer(successes.cr, successes.cr_squared, TERMINAL)
    return (f + new_f) / 2, (cr + new_cr) / 2


class JSO(Shrinking):
    """jSO (Brest, Maučec and Bošković 2017): L-SHADE with weighted mutation and a schedule of F and CR.

    A subclass may override any part: `first_population`, `f_and_cr`, `choose_donors`, `mutate`, `cross_over`,
    `handle_bounds`, `choose_winners`, `update_archive`, `update_memory` and `next_size`, or `trials`, of shape (N, D).
    """

    _learner = _learn
    _steady_until = Shrinking._size_steady_until
    label = "jSO"
    first_cell = (0.3, 0.8)
    late_stage_rules = True
    _late_stages = SCHEDULE

    p: Annotated[Share, about("the elite's share at the start; it falls to half"), Added(_FIRST_P)] = _FIRST_P
    archive_rate: Annotated[ArchiveRate, Added(1.0)] = 1.0

    def __init__(self, **parameters: Any) -> None:
        super().__init__(**parameters)
        self._p_schedule, self._archive_rate = legacy.ScheduledP(self), legacy.parameter(self, "archive_rate")

    def usual_size(self, dimension: int) -> int:
        return round_half_up(25 * math.sqrt(dimension) * math.log(dimension))

    def archive_capacity(self, size: int) -> int:
        return round_half_up(self._archive_rate * size)

    def new_memory(self) -> Matrix:
        memory = super().new_memory()
        memory[-1] = FIXED_CELL
        return memory

    def after_cut(self, search: Search) -> None:
        self.cut_archive(round_half_up(self._archive_rate * len(search.population)))
        # As in the code, p is refreshed only when N changes.
        self._p_schedule.move(self, 1 - search.progress / 2)

    def _after_growth(self, search: Search) -> None:
        super()._after_growth(search)
        self._p_schedule.move(self, 1 - search.progress / 2)

    def elite_sizes(self, search: Search) -> Indices:
        return equal_elites(self._p_schedule.of(self), len(search.population.f))
