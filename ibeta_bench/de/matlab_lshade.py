"""L-SHADE as the MATLAB programs of LSHADE-SPACMA and LSHADE-cnEpSin have it."""

from typing import Annotated, Any

import numpy as np

from ibeta_bench.arrays import Indices, Matrix, Vector, plain_floats
from ibeta_bench.de.shrinking import Shrinking
from ibeta_bench.de.success_history import TERMINAL, ArchiveRate, SuccessfulTrials
from ibeta_bench.operators.adaptation import draw_cells, draw_f_and_cr, lehmer_mean, total_gain
from ibeta_bench.operators.donors import round_half_up
from ibeta_bench.operators.pbest import equal_elites
from ibeta_bench.search.state import Search
from ibeta_bench.search.steps import Unchanged
from ibeta_bench.search.variant import Share, about


class MatlabLSHADE(Shrinking):
    """L-SHADE in which a tie keeps the parent, the archive is JADE's, and a terminal cell stays terminal.

    A memory cell has a third number after M_F and M_CR, whose meaning a subclass gives.
    """

    first_cell = (0.5, 0.5, 0.5)
    _idle_hooks = ("learn",)
    _has_equal_elites = Unchanged("elite_sizes")
    _drawn_thirds: Vector

    archive_rate: ArchiveRate = 1.4
    p: Annotated[Share, about("share of the best members that pbest is drawn from")] = 0.11

    def usual_size(self, dimension: int) -> int:
        """Return N_init = 18 D."""
        return 18 * dimension

    def archive_capacity(self, size: int) -> int:
        return round_half_up(self.archive_rate * size)

    def after_cut(self, search: Search) -> None:
        self.cut_archive(self.archive_capacity(len(search.population)))

    def elite_sizes(self, search: Search) -> Indices:
        """Let every target draw its pbest from the best max(2, round(pN))."""
        return equal_elites(self.p, len(search.population.f))

    def draw_settings(self, search: Search) -> tuple[Vector, Vector, float]:
        settings = super().draw_settings(search)
        if self._historical_memory.drawn_cells is None:
            # A subclass has drawn F and CR by itself, but the third numbers are still needed.
            self._draw_from_memory(search)
        return settings

    def f_and_cr(self, search: Search) -> tuple[Vector, Vector]:
        return self._draw_from_memory(search)

    def _draw_from_memory(self, search: Search) -> tuple[Vector, Vector]:
        """Draw a cell for each member, keep its third number, and return F and CR drawn around its other two."""
        memory = self._historical_memory
        size = len(search.population.f)
        memory.drawn_cells = np.empty(size, np.int64)
        numbers = np.empty((3, size))
        draw_cells(memory.table(), search.stream, memory.drawn_cells, numbers)
        f = numbers[0]
        cr = numbers[1]
        self._drawn_thirds = numbers[2]
        draw_f_and_cr(f, cr, search.stream)
        return f, cr

    def choose_winners(self, search: Search, trials: Matrix, values: Vector) -> Any:
        """Let only a strictly better trial replace its target."""
        return values < search.population.f

    def update_archive(self, search: Search, beaten: Indices, capacity: int) -> Matrix:
        """Add the beaten members that the archive lacks, and then keep a random choice of its points."""
        beaten = np.ascontiguousarray(beaten, np.int64)
        return self._external_archive.add_and_thin_out(search.population.x, beaten, capacity, search.stream)

    def update_memory(self, search: Search, successes: SuccessfulTrials) -> None:
        """Write the weighted Lehmer means of the successes to the next cell, unless nothing was gained."""
        gains = plain_floats(successes.gains)
        if not total_gain(gains):
            return
        memory = self._historical_memory
        old_f, old_cr, old_third = memory.next_cell()
        new_f = lehmer_mean(plain_floats(successes.f), gains, old_f)
        new_cr = TERMINAL if old_cr == TERMINAL else lehmer_mean(plain_floats(successes.cr), gains, TERMINAL)
        new_third = self._learn_third(old_third, successes.members, gains)
        memory.write((new_f, new_cr, new_third), self.memory_size)

    def _learn_third(self, old: float, members: Indices, gains: Vector) -> float:
        """Return the new third number of a cell, from the members that succeeded and their gains."""
        raise NotImplementedError
