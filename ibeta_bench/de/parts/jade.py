"""The state and the steps of JADE (Zhang and Sanderson 2009), which JADE itself and EDEV both use."""

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Vector
from ibeta_bench.compiled.masks import new_masks
from ibeta_bench.de.kernels import jade as kernels
from ibeta_bench.operators.pbest import equal_elites, pbest_trials
from ibeta_bench.search.state import Search

ELITE_SHARE = 0.05
LEARNING_RATE = 0.1


class JadePart:
    """JADE works here on a group of members, which may be the whole population.

    Attributes:
        p: the share of the group's best members that pbest is drawn from.
        c: the learning rate of the means.
        mean_f, mean_cr: the paper's μ_F and μ_CR.
        drawn: the F and the CR of the latest trials.
        archive: its first `archive_size` rows are replaced members, at most `capacity` of them.
    """

    cost = 1

    def __init__(self, capacity: int, dimension: int, p: float = ELITE_SHARE, c: float = LEARNING_RATE) -> None:
        self.capacity = capacity
        self.p = p
        self.c = c
        self.mean_f = 0.5
        self.mean_cr = 0.5
        self.drawn: tuple[Vector, Vector] = (np.empty(0), np.empty(0))
        self.archive: Matrix = np.zeros((capacity, dimension))
        self.archive_size = 0
        self._archived_values: Vector = np.zeros(capacity)
        self._mask = new_masks(1, dimension)[0]
        self._allocate(capacity)

    def _allocate(self, size: int) -> None:
        """Fit the arrays to a group of this size."""
        self._donors: IndexTable = np.empty((size, 4), np.int64)
        self._group_values: Vector = np.empty(size)
        self._scratch: IndexTable = np.empty((2, size), np.int64)
        self._set_elite_sizes(size)
        # The archive overflows by a generation's successes before it is cut.
        rows = self.capacity + size
        self.archive = np.resize(self.archive, (rows, self.archive.shape[1]))
        self._archived_values = np.resize(self._archived_values, rows)

    def _set_elite_sizes(self, size: int) -> None:
        """Work out from the current p how many of the best members pbest is drawn from."""
        self._elite_sizes = equal_elites(self.p, size)
        self._p_of_elite_sizes = self.p

    def draw(self, search: Search, size: int) -> tuple[Vector, Vector]:
        """Return F and CR for this many trials, drawn around μ_F and μ_CR."""
        f = np.empty(size)
        cr = np.empty(size)
        kernels.draw_around_means(self.mean_f, self.mean_cr, search.stream, f, cr)
        return f, cr

    def build(self, search: Search, members: Indices, f: Vector, cr: Vector, out: Matrix) -> None:
        """Fill `out` with trials: v = x_i + F (x_pbest − x_i) + F (x_r1 − x_r2), then binomial crossover.

        The donor x_r2 comes from the group or the archive.
        """
        if len(members) != len(self._donors):
            self._allocate(len(members))
        if self.p != self._p_of_elite_sizes:
            self._set_elite_sizes(len(members))

        x = search.population.x
        values = search.population.f
        stream = search.stream
        donors = self._donors
        kernels.draw_donors(
            values, members, self._elite_sizes, self.archive_size, stream, self._group_values, self._scratch, donors
        )
        fw_factor = 1.0  # Only jSO and its descendants weight the step towards pbest.
        pbest_trials(x, self.archive, donors, f, fw_factor, cr, search.low, search.high, stream, self._mask, out)

    def propose(self, search: Search, members: Indices, out: Matrix) -> None:
        """Draw F and CR, and fill `out` with one trial for each member."""
        self.drawn = self.draw(search, len(members))
        f, cr = self.drawn
        self.build(search, members, f, cr, out)

    def last_settings(self, search: Search, members: Indices) -> tuple[Vector, Vector]:
        """Return the F and the CR of the trials just proposed."""
        return self.drawn

    def select(self, search: Search, members: Indices, trials: Matrix, values: Vector) -> float:
        """Keep the better trials, learn from them, and return how much the group's values fell in all.

        With S_F and S_CR as the F and the CR of the successful trials:

            μ_F  ← (1 − c) μ_F  + c · Lehmer mean(S_F)
            μ_CR ← (1 − c) μ_CR + c · mean(S_CR)
        """
        population = search.population
        drawn_f, drawn_cr = self.drawn
        self.archive_size, total_gain, successful_f, successful_cr = kernels.select(
            population.x,
            population.f,
            members,
            trials,
            values,
            drawn_f,
            drawn_cr,
            self.archive,
            self._archived_values,
            self.archive_size,
            self.capacity,
            search.stream,
        )
        if total_gain > 0:
            self.mean_f = (1 - self.c) * self.mean_f + self.c * successful_f
            self.mean_cr = (1 - self.c) * self.mean_cr + self.c * successful_cr
        return total_gain
