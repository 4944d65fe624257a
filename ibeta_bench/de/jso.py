"""jSO (Brest, Maučec and Bošković 2017), after their code."""

import math

from ibeta_bench.arrays import Indices, Matrix
from ibeta_bench.de.history import FIXED_CELL, TERMINAL, Successes, lehmer
from ibeta_bench.de.shrinking import Shrinking
from ibeta_bench.operators.donors import round_half_up
from ibeta_bench.operators.pbest import equal_elites
from ibeta_bench.search.state import Search


class JSO(Shrinking):
    label = "jSO"
    first_cell = (0.3, 0.8)
    late_stage_rules = True

    # In the code p falls from here to half of it, and is refreshed only when N shrinks.
    _p = 0.25

    def usual_size(self, dimension: int) -> int:
        return round_half_up(25 * math.sqrt(dimension) * math.log(dimension))

    def new_memory(self) -> Matrix:
        memory = super().new_memory()
        memory[-1] = FIXED_CELL
        return memory

    def after_cut(self, search: Search) -> None:
        super().after_cut(search)
        self._p = JSO._p * (1 - search.progress / 2)

    def elite_sizes(self, search: Search) -> Indices:
        return equal_elites(self._p, len(search.population))

    def learn(self, f: float, cr: float, successes: Successes) -> tuple[float, float]:
        if self.pointer == self.memory_size - 1:
            # The pointer visits the fixed cell too, so that update is lost.
            return f, cr
        new_f, new_cr = (
            lehmer(successes.f, successes.f_squared, f),
            lehmer(successes.cr, successes.cr_squared, TERMINAL),
        )
        return (f + new_f) / 2, (cr + new_cr) / 2
