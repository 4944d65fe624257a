"""CoDE (Wang, Cai and Zhang 2011), as EDEV's code has it."""

import numpy as np

from ibeta_bench.arrays import Indices, Matrix, Vector
from ibeta_bench.compiled.masks import new_masks
from ibeta_bench.de.kernels import code as kernels
from ibeta_bench.search.state import Search

SMALLEST_GROUP = 6
"""The strategy rand/2 needs five donors beside the target."""


class CodePart:
    """CoDE gives each member of a group three trials, one from each strategy, and keeps the best."""

    cost = kernels.TRIALS_EACH

    def __init__(self, dimension: int) -> None:
        self._donors: Indices = np.empty(5, np.int64)
        self._mask = new_masks(1, dimension)[0]
        self._pair_counts: Indices = np.zeros(len(kernels.F_AND_CR), np.int64)

    def propose(self, search: Search, members: Indices, out: Matrix) -> None:
        """Fill `out` with three trials for each member, in adjacent rows."""
        x = search.population.x
        kernels.build_trials(
            x, members, search.low, search.high, search.stream, self._donors, self._mask, self._pair_counts, out
        )

    def last_settings(self, search: Search, members: Indices) -> tuple[Vector, Vector]:
        """Return the F and the CR of the trials since the last call, though not in the order of the trials."""
        pairs = np.repeat(kernels.F_AND_CR, self._pair_counts, axis=0)
        self._pair_counts.fill(0)
        return pairs[:, 0], pairs[:, 1]

    def select(self, search: Search, members: Indices, trials: Matrix, values: Vector) -> float:
        """Keep each member's best trial if it is no worse, and return how much the group's values fell in all."""
        population = search.population
        return kernels.select(population.x, population.f, members, trials, values)
