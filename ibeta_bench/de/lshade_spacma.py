"""LSHADE-SPACMA (Mohamed, Hadi, Fattouh and Jambi 2017), after their code."""

import math
from functools import lru_cache

import numpy as np

from ibeta_bench.arrays import Indices, Matrix, Vector
from ibeta_bench.compiled.linear import eigen, product
from ibeta_bench.compiled.random import draw_normals
from ibeta_bench.de.matlab_lshade import MatlabLSHADE
from ibeta_bench.operators.adaptation import total_gain
from ibeta_bench.search.state import Search

_WIDTH = 200.0
"""The first mean and σ presume the box [−100, 100], so the distribution lives in that box."""


@lru_cache(maxsize=4)
def _recombination(size: int) -> tuple[Matrix, float]:
    """The weights of the better half of N members, as one row, and ν, their effective number."""
    weights = math.log((size + 1) / 2) - np.log(np.arange(1, size // 2 + 1))
    weights /= weights.sum()
    return weights[None], 1 / float((weights**2).sum())


class Distribution:
    """CMA-ES's normal distribution, which here learns from the best members and not from its own samples.

    As in the authors' code, σ has no cap and explodes at first; their results depend on that. Once the numbers break
    down, the distribution is off for good.
    """

    def __init__(self, search: Search) -> None:
        d, (_, nu) = search.dimension, _recombination(len(search.population))
        self.c_c, self.c_sigma = (4 + nu / d) / (d + 4 + 2 * nu / d), (nu + 2) / (d + nu + 5)
        self.c_1 = 2 / ((d + 1.3) ** 2 + nu)
        self.c_mu = min(1 - self.c_1, 2 * (nu - 2 + 1 / nu) / ((d + 2) ** 2 + nu))
        self.damping = 1 + self.c_sigma + 2 * max(0, math.sqrt((nu - 1) / (d + 1)) - 1)
        self.chi = math.sqrt(d) * (1 - 1 / (4 * d) + 1 / (21 * d * d))
        self.centre = search.low / 2 + search.high / 2
        self.unit = np.where(search.high > search.low, (search.high - search.low) / _WIDTH, 1)
        self.mean, self.sigma, self.is_on = search.rng.random(d), 0.5, True
        self.p_sigma, self.p_c, self.covariance = np.zeros(d), np.zeros(d), np.eye(d)
        self.axes, self.lengths, self.solved_at = np.eye(d), np.ones(d), 0
        """The eigenvectors as rows, the roots of their eigenvalues, and the evaluations spent when they were found."""

    def sample(self, search: Search, count: int) -> Matrix:
        draw_normals(search.stream, z := np.empty(count * search.dimension))
        steps = product(z.reshape(count, search.dimension), self.lengths[:, None] * self.axes)
        return self.centre + self.unit * (self.mean + self.sigma * steps)

    def update(self, search: Search) -> None:
        size, d, spent = len(search.population.f), search.dimension, round(search.progress * search.budget)
        (weights, nu), c_c, c_sigma, c_1, c_mu = _recombination(size), self.c_c, self.c_sigma, self.c_1, self.c_mu
        best = (search.population.x[search.population.ranking()[: size // 2]] - self.centre) / self.unit
        y, self.mean = (best - self.mean) / self.sigma, product(weights, best)[0]
        step = product(weights, y)
        whitened = product(product(step, self.axes.T) / self.lengths, self.axes)[0]
        self.p_sigma = (1 - c_sigma) * self.p_sigma + math.sqrt(c_sigma * (2 - c_sigma) * nu) * whitened
        squared = (self.p_sigma**2).sum()
        h = float(squared / (d * (1 - (1 - c_sigma) ** (2 * spent / size))) < 2 + 4 / (d + 1))
        self.p_c = (1 - c_c) * self.p_c + h * math.sqrt(c_c * (2 - c_c) * nu) * step[0]
        self.covariance *= 1 - c_1 - c_mu + c_1 * (1 - h) * c_c * (2 - c_c)
        self.covariance += c_1 * self.p_c[:, None] * self.p_c + product(c_mu * weights * y.T, y)
        self.sigma *= float(np.exp(c_sigma / self.damping * (np.sqrt(squared) / self.chi - 1)))
        self.is_on = 0 < self.sigma < math.inf and math.isfinite(self.covariance.sum())
        if self.is_on and spent - self.solved_at > size / (10 * d * (c_1 + c_mu)):
            solved = eigen(self.covariance)
            self.is_on = bool(solved is not None and solved[0].min() > 0)
            if solved and self.is_on:
                self.lengths, self.axes, self.solved_at = np.sqrt(solved[0]), solved[1], spent


class LSHADESPACMA(MatlabLSHADE):
    """LSHADE-SPACMA (Mohamed, Hadi, Fattouh and Jambi 2017): L-SHADE in which some mutants are samples of CMA-ES.

    A cell's third number is the chance of a DE mutant. It has every hook of jSO. `mutate` returns both kinds of mutant,
    shape (N, D), and `is_sample` tells them apart.
    """

    label = "LSHADE-SPACMA"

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
            with np.errstate(over="ignore"):
                mutants[rows] = self.distribution.sample(search, len(rows))
        return mutants

    def _learn_third(self, old: float, members: Indices, gains: Vector) -> float:
        if not self.distribution.is_on:
            return old
        share_of_de = total_gain(gains[~self.is_sample[members]]) / total_gain(gains)
        return min(max(0.8 * old + 0.2 * share_of_de, 0.2), 0.8)

    def generation(self, search: Search) -> None:
        super().generation(search)
        if self.distribution.is_on:
            with np.errstate(all="ignore"):
                self.distribution.update(search)
