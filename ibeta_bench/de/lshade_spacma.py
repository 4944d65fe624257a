"""LSHADE-SPACMA (Mohamed, Hadi, Fattouh and Jambi 2017), after their code."""

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Vector
from ibeta_bench.de.kernels.lshade_spacma import mixed_trials
from ibeta_bench.de.matlab_lshade import MatlabLSHADE
from ibeta_bench.de.success_history import BUILDING
from ibeta_bench.operators.adaptation import total_gain
from ibeta_bench.operators.cma import Distribution
from ibeta_bench.search.state import Search
from ibeta_bench.search.steps import Unchanged


class LSHADESPACMA(MatlabLSHADE):
    """LSHADE-SPACMA (Mohamed, Hadi, Fattouh and Jambi 2017): L-SHADE in which some mutants are samples of CMA-ES.

    A cell's third number is the chance of a DE mutant. It has every hook of jSO. `mutate` returns both kinds of mutant,
    shape (N, D), and `is_sample` tells them apart.
    """

    label = "LSHADE-SPACMA"
    revision = 2
    _may_build_at_once = Unchanged(*BUILDING)

    def start(self, search: Search) -> None:
        super().start(search)
        self.distribution = Distribution(search)

    def generation(self, search: Search) -> None:
        """Do a generation of L-SHADE, and then let the distribution of CMA-ES learn from the population."""
        super().generation(search)
        if self.distribution.is_on:
            self.distribution.update(search)

    def draw_settings(self, search: Search) -> tuple[Vector, Vector, float]:
        """Draw F and CR, and choose the members whose mutants are samples."""
        settings = super().draw_settings(search)
        chances_of_de = self._drawn_thirds if self.distribution.is_on else 1.0
        self.is_sample = search.rng.random(len(self._drawn_thirds)) >= chances_of_de
        return settings

    def f_and_cr(self, search: Search) -> tuple[Vector, Vector]:
        """In the first half of the run F is uniform from 0.45 to 0.55. After that it comes from the memory, like CR."""
        f, cr = super().f_and_cr(search)
        if search.progress <= 0.5:
            f = 0.45 + 0.1 * search.rng.random(len(f))
        return f, cr

    def mutate(self, search: Search, pbest: Matrix, r1: Matrix, r2: Matrix) -> Matrix:
        """Return the mutants of current-to-pbest/1, with samples in the rows that `is_sample` marks."""
        mutants = super().mutate(search, pbest, r1, r2)
        (rows,) = self.is_sample.nonzero()
        if len(rows):
            mutants[rows] = self.distribution.sample(search, len(rows))
        return mutants

    def _learn_third(self, old: float, members: Indices, gains: Vector) -> float:
        """Move the chance of a DE mutant towards DE's share of the gains, but keep it from 0.2 to 0.8."""
        if not self.distribution.is_on:
            return old
        gains_of_de = gains[~self.is_sample[members]]
        share_of_de = total_gain(gains_of_de) / total_gain(gains)
        return min(max(0.8 * old + 0.2 * share_of_de, 0.2), 0.8)

    def _fill_trials(self, search: Search, archived: Matrix, donors: IndexTable, out: Matrix) -> None:
        count = int(np.count_nonzero(self.is_sample))
        if count == 0:
            super()._fill_trials(search, archived, donors, out)
            return
        mixed_trials(
            search.population.x,
            archived,
            donors,
            self.distribution.sample(search, count),
            self.is_sample,
            self.drawn_f,
            self._pbest_weights.factor,
            self.drawn_cr,
            search.low,
            search.high,
            search.stream,
            self._mask,
            out,
        )
