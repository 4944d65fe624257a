"""SHADE (Tanabe and Fukunaga 2013)."""

import numpy as np

from ibeta_bench.arrays import Indices
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.de.success_history import MemorySize, Successes, SuccessHistory, lehmer
from ibeta_bench.search.state import Search


@kernel
def _learn(f: float, cr: float, is_last_cell: bool, successes: Successes) -> tuple[float, float]:
    return lehmer(successes.f, successes.f_squared, f), successes.cr


class SHADE(SuccessHistory):
    """SHADE (Tanabe and Fukunaga 2013): JADE with a memory of F and CR."""

    _learner = _learn
    memory_size: MemorySize = 100

    def elite_sizes(self, search: Search) -> Indices:
        """round(pN), with p uniform between 2/N and 0.2."""
        size = len(search.population)
        return (2.5 + search.rng.random(size) * max(0.0, 0.2 * size - 2)).astype(np.int64)
