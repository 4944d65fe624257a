"""SHADE (Tanabe and Fukunaga 2013). Its generation is in success_history.py."""

import numpy as np

from ibeta_bench.arrays import Indices
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.de.success_history import MemorySize, Successes, SuccessHistory, lehmer
from ibeta_bench.search.state import Search


@kernel
def _new_cell(f: float, cr: float, is_last_cell: bool, successes: Successes) -> tuple[float, float]:
    """Return the weighted Lehmer mean of the successful F, and the weighted arithmetic mean of their CR."""
    return lehmer(successes.f, successes.f_squared, otherwise=f), successes.cr


class SHADE(SuccessHistory):
    """SHADE (Tanabe and Fukunaga 2013): JADE with a memory of F and CR."""

    _memory_rule = _new_cell

    memory_size: MemorySize = 100

    def elite_sizes(self, search: Search) -> Indices:
        """Return round(pN) for each target, with a p of its own that is uniform between 2/N and 0.2."""
        size = len(search.population)
        spread = max(0.0, 0.2 * size - 2)
        # Adding a half before the fraction is dropped rounds to the nearest.
        return (2.5 + search.rng.random(size) * spread).astype(np.int64)
