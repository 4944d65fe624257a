"""jSO (Brest, Maučec and Bošković 2017), after their code.

This file has what is jSO's own. The generation is in success_history.py, and the reduction of N in shrinking.py.
"""

import math
from typing import Annotated, Any

from ibeta_bench.arrays import Indices, Matrix
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.de.parts.scheduled_p import ScheduledP
from ibeta_bench.de.shrinking import BETWEEN_GENERATIONS, Shrinking
from ibeta_bench.de.success_history import TERMINAL, ArchiveRate, Stage, Successes, lehmer
from ibeta_bench.operators.donors import round_half_up
from ibeta_bench.operators.pbest import equal_elites
from ibeta_bench.search.state import Search
from ibeta_bench.search.steps import Unchanged
from ibeta_bench.search.variant import Added, Share, about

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
"""The rules of current-to-pBest-w/1, each until a share of the budget is spent.

CR is raised to `cr_min`, F is lowered to `f_max`, and Fw is `fw_factor` times F. With `avoid_self`, pbest is never the
target itself.
"""


@kernel
def _new_cell(f: float, cr: float, is_last_cell: bool, successes: Successes) -> tuple[float, float]:
    """Move a cell (M_F, M_CR) halfway to the weighted Lehmer means of the successful F and CR."""
    if is_last_cell:
        # The pointer visits the fixed cell too, so that update is lost.
        return f, cr
    mean_f = lehmer(successes.f, successes.f_squared, otherwise=f)
    mean_cr = lehmer(successes.cr, successes.cr_squared, otherwise=TERMINAL)
    return (f + mean_f) / 2, (cr + mean_cr) / 2


class JSO(Shrinking):
    """jSO (Brest, Maučec and Bošković 2017): L-SHADE with weighted mutation and a schedule of F and CR.

    A subclass may override any part: `first_population`, `f_and_cr`, `choose_donors`, `mutate`, `cross_over`,
    `handle_bounds`, `choose_winners`, `update_archive`, `update_memory` and `next_size`, or `trials`, of shape (N, D).
    """

    label = "jSO"
    first_cell = (0.3, 0.8)
    _stages = SCHEDULE
    _memory_rule = _new_cell
    # These two only make it faster: all elites have one size, and nothing changes between generations until N does.
    _has_equal_elites = Unchanged("elite_sizes")
    _may_batch_generations = Unchanged(*BETWEEN_GENERATIONS)

    p: Annotated[Share, about("the elite's share at the start; it falls to half"), Added(0.25)] = 0.25
    archive_rate: Annotated[ArchiveRate, Added(1.0)] = 1.0

    def __init__(self, **parameters: Any) -> None:
        super().__init__(**parameters)
        self._p_schedule = ScheduledP(self)

    def usual_size(self, dimension: int) -> int:
        """Return N_init = 25 √D ln D."""
        return round_half_up(25 * math.sqrt(dimension) * math.log(dimension))

    def archive_capacity(self, size: int) -> int:
        return round_half_up(self.archive_rate * size)

    def new_memory(self) -> Matrix:
        """Return H cells, of which the last is the fixed one."""
        memory = super().new_memory()
        memory[-1] = FIXED_CELL
        return memory

    def elite_sizes(self, search: Search) -> Indices:
        """Let every target draw its pbest from the best max(2, round(pN))."""
        return equal_elites(self.p, len(search.population.f))

    def after_cut(self, search: Search) -> None:
        """Let the archive and p follow. As in the authors' code, p is refreshed only when N changes."""
        self.cut_archive(round_half_up(self.archive_rate * len(search.population)))
        self._refresh_p(search)

    def _after_growth(self, search: Search) -> None:
        super()._after_growth(search)
        self._refresh_p(search)

    def _refresh_p(self, search: Search) -> None:
        """Let p fall linearly from its first value to half of that."""
        self._p_schedule.move(self, factor=1 - search.progress / 2)
