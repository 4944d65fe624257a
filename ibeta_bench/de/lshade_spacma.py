"""LSHADE-SPACMA (Mohamed, Hadi, Fattouh and Jambi 2017), after their code."""

import numpy as np

from ibeta_bench.arrays import Flags, IndexTable, Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.de.matlab_lshade import MatlabLSHADE
from ibeta_bench.de.success_history_steps import handle_bounds
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.adaptation import total_gain
from ibeta_bench.operators.cma import Distribution
from ibeta_bench.operators.crossover import binomial_trials
from ibeta_bench.operators.pbest import pbest_trials
from ibeta_bench.search.state import Search


@kernel
def _trials(
    points: tuple[Matrix, Matrix, IndexTable, Matrix, Flags],
    settings: tuple[Vector, float, Vector],
    box: tuple[Vector, Vector],
    stream: Stream,
    mask: Indices,
    out: Matrix,
) -> None:
    """As `pbest_trials`, but the samples, in turn, stand in for some of the mutants."""
    (x, archive, donors, samples, is_sample), (f, fw_factor, cr), (low, high) = points, settings, box
    if len(is_sample) != len(x):
        raise PluginMisuse("lacks an entry of is_sample for a member")
    for i in range(len(x)):
        row = slice(i, i + 1)
        if is_sample[i]:
            binomial_trials(x[row], samples[:1], cr[row], stream, mask, out[row])
            handle_bounds(x[row], out[row], low, high, out[row])
            samples = samples[1:]
        else:
            pbest_trials(x, archive, donors[row], f[row], fw_factor, cr[row], low, high, stream, mask, out[row])


class LSHADESPACMA(MatlabLSHADE):
    """LSHADE-SPACMA (Mohamed, Hadi, Fattouh and Jambi 2017): L-SHADE in which some mutants are samples of CMA-ES.

    A cell's third number is the chance of a DE mutant. It has every hook of jSO. `mutate` returns both kinds of mutant,
    shape (N, D), and `is_sample` tells them apart.
    """

    label = "LSHADE-SPACMA"
    revision = 2

    def start(self, search: Search) -> None:
        super().start(search)
        self.distribution = Distribution(search)

    def f_and_cr(self, search: Search) -> tuple[Vector, Vector]:
        f, cr = super().f_and_cr(search)
        return (0.45 + 0.1 * search.rng.random(len(f)) if search.progress <= 0.5 else f), cr

    def draw_settings(self, search: Search) -> tuple[Vector, Vector, float]:
        settings = super().draw_settings(search)
        chances = self._drawn_thirds
        self.is_sample = search.rng.random(len(chances)) >= (chances if self.distribution.is_on else 1)
        return settings

    def mutate(self, search: Search, pbest: Matrix, r1: Matrix, r2: Matrix) -> Matrix:
        mutants = super().mutate(search, pbest, r1, r2)
        if len(rows := self.is_sample.nonzero()[0]):
            mutants[rows] = self.distribution.sample(search, len(rows))
        return mutants

    def _build_at_once(self, search: Search, archive: Matrix, donors: IndexTable, out: Matrix) -> None:
        if count := int(np.count_nonzero(self.is_sample)):
            points = search.population.x, archive, donors, self.distribution.sample(search, count), self.is_sample
            settings = self.drawn_f, float(self._fw_factor), self.drawn_cr
            _trials(points, settings, (search.low, search.high), search.stream, self._mask, out)
        else:
            super()._build_at_once(search, archive, donors, out)

    def _learn_third(self, old: float, members: Indices, gains: Vector) -> float:
        if not self.distribution.is_on:
            return old
        share_of_de = total_gain(gains[~self.is_sample[members]]) / total_gain(gains)
        return min(max(0.8 * old + 0.2 * share_of_de, 0.2), 0.8)

    def generation(self, search: Search) -> None:
        super().generation(search)
        if self.distribution.is_on:
            self.distribution.update(search)
