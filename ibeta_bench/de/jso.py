"""jSO (Brest, Maučec and Bošković 2017), after their code."""

import math
from typing import Annotated, Any

from ibeta_bench.arrays import Indices, Matrix
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.de.shrinking import Shrinking
from ibeta_bench.de.success_history import FIXED_CELL, TERMINAL, ArchiveRate, Successes, lehmer
from ibeta_bench.operators.donors import round_half_up
from ibeta_bench.operators.pbest import equal_elites
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import Added, Share, about

_FIRST_P = 0.25


@kernel
def _learn(f: float, cr: float, is_last_cell: bool, successes: Successes) -> tuple[float, float]:
    if is_last_cell:
        # The pointer visits the fixed cell too, so that update is lost.
        return f, cr
    new_f, new_cr = (
        lehmer(successes.f, successes.f_squared, f),
        lehmer(successes.cr, successes.cr_squared, TERMINAL),
    )
    return (f + new_f) / 2, (cr + new_cr) / 2


class JSO(Shrinking):
    """L-SHADE with weighted, staged F and CR. A subclass may override `trials` and `f_and_cr`."""

    _learner = _learn
    label = "jSO"
    first_cell = (0.3, 0.8)
    late_stage_rules = True

    p: Annotated[Share, about("the elite's share at the start; it falls to half"), Added(_FIRST_P)] = _FIRST_P
    archive_rate: Annotated[ArchiveRate, Added(1.0)] = 1.0

    def __init__(self, **parameters: Any) -> None:
        super().__init__(**parameters)
        self._p = self._first_p = self._added("p", _FIRST_P)
        self._archive_rate = self._added("archive_rate", 1.0)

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
        # As in the code, p is refreshed only when N shrinks.
        self._p = self._first_p * (1 - search.progress / 2)

    def elite_sizes(self, search: Search) -> Indices:
        return equal_elites(self._p, len(search.population))
