"""The beta family: BetaCOBL (Park and Lee 2016), and iBetaCOBL and the linear forms (Choi, Togelius and Cheong)."""

import math
from typing import Annotated

import numpy as np

from ibeta_bench.arrays import Indices, Masks, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.compiled.lanes import WIDTH, where
from ibeta_bench.compiled.memory import load, store
from ibeta_bench.compiled.gamma import draw_betas
from ibeta_bench.obl import crossover, diversity
from ibeta_bench.obl.base import OBL, range_of
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import Share, about

# Diversity reaches 0 in converged runs; the spread must stay finite and positive.
_LEAST_DIVERSITY = 1e-300
_LARGEST_LOG_SPREAD = 200.0


@kernel
def _shapes(
    x: Matrix, a: Vector, b: Vector, concave: Vector, spreads: Vector, masks: Masks, alpha: Vector, beta: Vector
) -> int:
    """α and β, in one list, for the coordinates that either candidate takes. Returns how many those are."""
    size, dimension = x.shape
    count = 0
    for i in range(size):
        row_start = count
        for j in range(0, dimension, WIDTH):
            width = load(b, j) - load(a, j)
            z = where(width > 0.0, (load(x[i], j) - load(a, j)) / width, 0.5)
            s, m = spreads[i], 1.0 - z if concave[i] else z
            # ((s − 2) m + 1)/(1 − m) and its mirror image, in a form that does not cancel for a tiny s.
            near = where(m < 0.5, m, 1.0 - m)
            other = (s * near + (1.0 - 2.0 * near)) / (1.0 - near)
            store(alpha, row_start + j, where(m < 0.5, other, s))
            store(beta, row_start + j, where(m < 0.5, s, other))
        for j in range(dimension):
            alpha[count], beta[count] = alpha[row_start + j], beta[row_start + j]
            count += masks[i, j] | masks[size + i, j]
    return count


@kernel
def _cross(x: Matrix, a: Vector, b: Vector, masks: Masks, draws: Vector, out: Matrix) -> None:
    size, dimension = x.shape
    used = 0
    for i in range(size):
        for j in range(dimension):
            t, own = min(a[j] + (b[j] - a[j]) * draws[used], b[j]), x[i, j]
            out[i, j] = t if masks[i, j] else own
            out[size + i, j] = t if masks[size + i, j] else own
            used += masks[i, j] | masks[size + i, j]


class BetaCOBL(OBL):
    jump_rate = 0.05
    schedule = "instead"
    bounds = "box"
    diversity_threshold: Annotated[float, about("DT; at or below it only the worse half jumps", ge=0)] = 1e-6
    spread_variance: Annotated[float, about("variance of g in the concave spread", ge=0, le=100)] = 0.5
    low_cr: Annotated[Share, about("share of the first candidate that comes from the opposite")] = 0.1
    high_cr: Annotated[Share, about("the same for the second candidate")] = 0.9
    keep_copies: Annotated[bool, about("a candidate equal to its parent enters the union")] = True

    def diversity(self, x: Matrix, width: Vector) -> float:
        return diversity.nearest_neighbour(x, width)

    def draw_masks(self, cr: float, stream: Stream, masks: Masks) -> None:
        crossover.binomial(cr, stream, masks)

    def draw_spreads(self, count: int, v: float, rng: np.random.Generator) -> tuple[Vector, Vector]:
        """For each point, 1 if its distribution is concave and 0 if convex, and its spread s."""
        concave = np.rint(rng.random(count))
        exponent = rng.normal(1.0, math.sqrt(self.spread_variance), count)
        log_spread = -0.5 * math.log(max(v, _LEAST_DIVERSITY)) * exponent
        spreads = np.exp(np.minimum(np.maximum(log_spread, -_LARGEST_LOG_SPREAD), _LARGEST_LOG_SPREAD))
        return concave, np.where(concave, spreads, 0.9 + 0.1 * math.sqrt(v))

    def candidates(self, search: Search, x: Matrix, v: float) -> Matrix:
        """Rows i and n + i cross x[i] with the same opposite, at the low and the high CR."""
        a, b = (search.low, search.high) if self.bounds == "box" else range_of(search.population.x)
        masks = np.empty((2 * len(x), search.dimension), np.bool_)
        self.draw_masks(self.low_cr, search.stream, masks[: len(x)])
        self.draw_masks(self.high_cr, search.stream, masks[len(x) :])
        alpha, beta, draws = np.zeros((3, x.size + WIDTH))
        used = _shapes(x, a, b, *self.draw_spreads(len(x), v, search.rng), masks, alpha, beta)
        draw_betas(alpha, beta, search.stream, draws[:used])
        out = np.empty(masks.shape)
        _cross(x, a, b, masks, draws, out)
        return out

    def jump(self, search: Search) -> None:
        """Selection switching."""
        v = self.diversity(search.population.x, search.high - search.low)
        if v > self.diversity_threshold:
            self._jump_everyone(search, v)
        else:
            self._jump_worse_half(search, v)

    def _jump_everyone(self, search: Search, v: float) -> None:
        population = search.population
        points = self.candidates(search, population.x, v)
        values = search.evaluate(points)
        parents: Indices = np.arange(len(points)) % len(population)
        if not self.keep_copies:
            values[(points == population.x[parents]).all(axis=1)] = np.inf
        population.unite(points, values, parents)

    def _jump_worse_half(self, search: Search, v: float) -> None:
        population = search.population
        worse = population.ranking()[len(population) // 2 :]
        points = self.candidates(search, population.x[worse], v)
        values = search.evaluate(points)
        better = np.arange(len(worse)) + len(worse) * (values[len(worse) :] < values[: len(worse)])
        wins = values[better] <= population.f[worse]
        population.x[worse[wins]], population.f[worse[wins]] = points[better[wins]], values[better[wins]]


class BetaCOBLLinear1(BetaCOBL):
    label = "BetaCOBL_linear1"

    def diversity(self, x: Matrix, width: Vector) -> float:
        return diversity.centroid(x, width)


class BetaCOBLLinear2(BetaCOBL):
    label = "BetaCOBL_linear2"

    def diversity(self, x: Matrix, width: Vector) -> float:
        return diversity.pairwise(x, width)


class IBetaCOBL(BetaCOBLLinear2):
    label = "iBetaCOBL"

    period: Annotated[float, about("T, the mean length of a run from t plus one from x", ge=1e-3, le=1e9)] = 10.0
    empty_runs: Annotated[bool, about("a run tests before it copies; false is the loop as printed")] = True

    def draw_masks(self, cr: float, stream: Stream, masks: Masks) -> None:
        crossover.multiple_exponential(cr, self.period, self.empty_runs, stream, masks)
