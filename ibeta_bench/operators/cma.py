"""CMA-ES's normal distribution (Hansen and Ostermeier 2001), as LSHADE-SPACMA has it."""

import math

import numpy as np

from ibeta_bench.arrays import Indices, Matrix, Stream, Vector, plain_floats
from ibeta_bench.compiled.jit import inline, kernel
from ibeta_bench.compiled.lanes import WIDTH
from ibeta_bench.compiled.linear import combine, eigen, multiply, transpose
from ibeta_bench.compiled.memory import block_at, copy_row, load, store
from ibeta_bench.compiled.random import fill_normals
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.search.state import Search

_WIDTH = 200.0
"""The first mean and σ presume the box [−100, 100], so the distribution lives in that box."""
_ROWS = range(6)
_CENTRE, _UNIT, _MEAN, _LENGTHS, _P_SIGMA, _P_C = _ROWS
"""The rows of a distribution's vectors. The lengths are the roots of the eigenvalues."""
_Rates = tuple[float, float, float, float, float, float]
"""c_c, c_σ, c_1, c_μ, d_σ and χ."""


@kernel
def _fill_weights(size: int, weights: Vector) -> float:
    """For the better half of N members. Returns ν, their effective number."""
    total = squares = 0.0
    for i in range(len(weights)):
        weights[i] = math.log((size + 1) / (2 * i + 2))
        total += weights[i]
    for i in range(len(weights)):
        weights[i] /= total
        squares += weights[i] ** 2
    return 1 / squares


@kernel
def _sample(vectors: Matrix, axes: Matrix, sigma: float, stream: Stream, noise: Vector, work: Matrix) -> None:
    """The samples are the first half of `work`."""
    centre, unit, mean, lengths = vectors[_CENTRE], vectors[_UNIT], vectors[_MEAN], vectors[_LENGTHS]
    samples, along = work[: len(work) // 2], work[len(work) // 2 :]
    fill_normals(stream, len(noise) // (2 * WIDTH), block_at(noise, 0))
    for i in range(len(along)):
        for j in range(0, len(mean), WIDTH):
            store(along[i], j, load(noise, i * len(mean) + j) * load(lengths, j))
    multiply(along, axes, samples)
    for i in range(len(along)):
        for j in range(0, len(mean), WIDTH):
            store(samples[i], j, load(centre, j) + load(unit, j) * (load(mean, j) + sigma * load(samples[i], j)))


@inline
def _move_mean(vectors: Matrix, x: Matrix, ranking: Indices, weights: Vector, sigma: float, work: Matrix) -> None:
    """Leaves the best members' steps from the old mean in the rows of `work`, and after them their weighted mean."""
    y, last, mean = work[: len(weights)], work[len(weights)], vectors[_MEAN]
    for i in range(len(y)):
        for j in range(0, len(mean), WIDTH):
            store(y[i], j, (load(x[ranking[i]], j) - load(vectors[_CENTRE], j)) / load(vectors[_UNIT], j))
    combine(weights, y, last)
    for i in range(len(y)):
        for j in range(0, len(mean), WIDTH):
            store(y[i], j, (load(y[i], j) - load(mean, j)) / sigma)
    copy_row(last, mean)
    combine(weights, y, last)


@kernel
def _adapt(
    state: tuple[Matrix, Matrix, Matrix, float],
    rates: _Rates,
    x: Matrix,
    ranking: Indices,
    spent: int,
    work: Matrix,
    weighted: Matrix,
) -> float:
    """Returns the new σ, or NaN if the covariance is not finite. `work` has N/2 + D + 3 rows, and `weighted` D + 1."""
    (vectors, covariance, axes, sigma), (c_c, c_sigma, c_1, c_mu, damping, chi) = state, rates
    (size, d), p_sigma, p_c, weights = x.shape, vectors[_P_SIGMA], vectors[_P_C], weighted[-1]
    if len(ranking) != size or d != len(p_c) or covariance.shape != (d, d):
        raise PluginMisuse("has members or a covariance without D coordinates, or lacks a value for a member")
    half, nu = len(weights), _fill_weights(size, weights)
    _move_mean(vectors, x, ranking, weights, sigma, work)
    y, step, along, whitened, rank_mu = work[:half], work[half], work[half + 1], work[half + 2], work[half + 3 :]
    transpose(axes, rank_mu)
    combine(step, rank_mu, along)
    for k in range(d):
        along[k] /= vectors[_LENGTHS, k]
    combine(along, axes, whitened)
    squared = total = 0.0
    for j in range(d):
        p_sigma[j] = (1 - c_sigma) * p_sigma[j] + math.sqrt(c_sigma * (2 - c_sigma) * nu) * whitened[j]
        squared += p_sigma[j] ** 2
    h = 1.0 if squared / (d * (1 - (1 - c_sigma) ** (2 * spent / size))) < 2 + 4 / (d + 1) else 0.0
    for j in range(d):
        p_c[j] = (1 - c_c) * p_c[j] + h * math.sqrt(c_c * (2 - c_c) * nu) * step[j]
        for i in range(half):
            weighted[j, i] = c_mu * weights[i] * y[i, j]
    multiply(weighted[:d], y, rank_mu)
    kept = 1 - c_1 - c_mu + c_1 * (1 - h) * c_c * (2 - c_c)
    for i in range(d):
        for j in range(d):
            covariance[i, j] = kept * covariance[i, j] + (c_1 * p_c[i] * p_c[j] + rank_mu[i, j])
            total += covariance[i, j]
    return sigma * math.exp(c_sigma / damping * (math.sqrt(squared) / chi - 1)) if math.isfinite(total) else math.nan


class Distribution:
    """It learns from the best members, and not from its own samples.

    As in the authors' code, σ has no cap and explodes at first; their results depend on that. Once the numbers break
    down, the distribution is off for good.
    """

    def __init__(self, search: Search) -> None:
        d, size = search.dimension, len(search.population)
        nu = _fill_weights(size, np.empty(size // 2))
        c_c, c_sigma = (4 + nu / d) / (d + 4 + 2 * nu / d), (nu + 2) / (d + nu + 5)
        c_1 = 2 / ((d + 1.3) ** 2 + nu)
        c_mu = min(1 - c_1, 2 * (nu - 2 + 1 / nu) / ((d + 2) ** 2 + nu))
        damping = 1 + c_sigma + 2 * max(0, math.sqrt((nu - 1) / (d + 1)) - 1)
        self._rates = c_c, c_sigma, c_1, c_mu, damping, math.sqrt(d) * (1 - 1 / (4 * d) + 1 / (21 * d * d))
        self._patience = 1 / (10 * d * (c_1 + c_mu))
        """The generations for which old eigenvectors still serve."""
        self._vectors = vectors = np.zeros((len(_ROWS), d))
        vectors[_CENTRE] = search.low / 2 + search.high / 2
        vectors[_UNIT] = np.where(search.high > search.low, (search.high - search.low) / _WIDTH, 1)
        vectors[_MEAN], vectors[_LENGTHS] = search.rng.random(d), 1
        self.sigma, self.covariance, self.is_on = 0.5, np.eye(d), True
        self._axes, self._solved_at = np.eye(d), 0
        """The eigenvectors as rows, and the evaluations spent when they were found."""

    @property
    def mean(self) -> Vector:
        return self._vectors[_MEAN]

    def sample(self, search: Search, count: int) -> Matrix:
        d = len(self._axes)
        noise, work = np.empty(count * d + -count * d % (2 * WIDTH)), np.empty((2 * count, d))
        _sample(self._vectors, self._axes, float(self.sigma), search.stream, noise, work)
        return work[:count]

    def update(self, search: Search) -> None:
        x, ranking, d = plain_floats(search.population.x), search.population.ranking(), len(self._axes)
        state, half = (self._vectors, self.covariance, self._axes, float(self.sigma)), len(x) // 2
        spent = round(search.progress * search.budget)
        self.sigma = _adapt(state, self._rates, x, ranking, spent, np.empty((half + d + 3, d)), np.empty((d + 1, half)))
        self.is_on = 0 < self.sigma < math.inf
        if self.is_on and spent - self._solved_at > self._patience * len(x):
            solved = eigen(self.covariance)
            self.is_on = solved is not None and min(solved[0].tolist()) > 0
            if solved and self.is_on:
                self._vectors[_LENGTHS], self._axes, self._solved_at = np.sqrt(solved[0]), solved[1], spent
