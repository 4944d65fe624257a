"""How spread out a population is. The distance is d(x, y) = √(mean_j ((x_j − y_j)/width_j)²).

All three measures take memory in proportion to N·D.
"""

import math

import numpy as np

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.compiled.jit import inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, Lanes, at_most, lane, lane_numbers, muladd, splat, where
from ibeta_bench.compiled.memory import aligned_zeros, block_at, column, item, load, store
from ibeta_bench.errors import PluginMisuse


@inline
def _mean_offset(x: Matrix, j: int) -> Lanes:
    """The mean of coordinates j … j + 7, counted from the first point, so that a collapsed population gives 0."""
    if len(x) == 0:
        raise PluginMisuse("asked for the diversity of no points")
    total = splat(0.0)
    for i in range(len(x)):
        total += load(x[i], j) - load(x[0], j)
    return total / len(x)


@kernel
def _variances_by_width(x: Matrix, width: Vector, out: Vector) -> None:
    """From deviations: mean(x²) − mean(x)² would cancel to noise near the threshold."""
    for j in range(0, x.shape[1], WIDTH):
        mean, origin, squares = _mean_offset(x, j), load(x[0], j), splat(0.0)
        for i in range(len(x)):
            deviation = load(x[i], j) - origin - mean
            squares += deviation * deviation
        store(out, j, squares / len(x) / load(width, j))


def pairwise(x: Matrix, width: Vector) -> float:
    """(1/D) √(Σ_j Var_j/width_j), in O(N·D). The divisor is the width, not its square, as the paper prints it."""
    _variances_by_width(x, width, terms := np.empty(len(width)))
    return math.sqrt(np.add.reduce(terms)) / len(width)


@kernel
def _scaled_squares(x: Matrix, width: Vector, out: Matrix) -> None:
    for j in range(0, x.shape[1], WIDTH):
        mean, origin = _mean_offset(x, j), load(x[0], j)
        for i in range(len(x)):
            deviation = (load(x[i], j) - origin - mean) / load(width, j)
            store(out[i], j, deviation * deviation)


def centroid(x: Matrix, width: Vector) -> float:
    """The mean distance to the population's mean, in O(N·D)."""
    _scaled_squares(x, width, squares := np.empty_like(x))
    return float(np.sqrt(squares.sum(axis=1) / x.shape[1]).mean())


@kernel
def _nearest_squares(z: Matrix, spare: Vector, nearest: Vector) -> None:
    """nearest[i] = min over k ≠ i of ‖z_i − z_k‖². Each pair is met once: eight points against four later ones."""
    size, dimension = z.shape
    block = block_at(spare, 0)
    for first in range(0, size, WIDTH):
        for j in range(dimension):
            block[j] = column(z, first, j)
        own = load(nearest, first)
        for k in range(first + 1, size, 4):
            z0, z1, z2, z3 = z[k], z[min(k + 1, size - 1)], z[min(k + 2, size - 1)], z[min(k + 3, size - 1)]
            s0 = s1 = s2 = s3 = splat(0.0)
            for j in range(dimension):
                d0, d1 = block[j] - item(z0, j), block[j] - item(z1, j)
                d2, d3 = block[j] - item(z2, j), block[j] - item(z3, j)
                s0, s1, s2, s3 = muladd(d0, d0, s0), muladd(d1, d1, s1), muladd(d2, d2, s2), muladd(d3, d3, s3)
            sums = (s0, s1, s2, s3)
            for other in range(k, min(k + 4, size)):
                squares = where(lane_numbers() < other - first, sums[other - k], np.inf)
                own = at_most(own, squares)
                least = nearest[other]
                for m in range(WIDTH):
                    least = min(least, lane(squares, m))
                nearest[other] = least
        store(nearest, first, at_most(own, load(nearest, first)))


def nearest_neighbour(x: Matrix, width: Vector) -> float:
    """The mean distance to the nearest other point, in O(N²·D)."""
    if len(x) < 2:
        return 0.0
    z = (x - x[0]) / width
    nearest = np.full(len(z), np.inf)
    _nearest_squares(z, aligned_zeros(WIDTH * z.shape[1]), nearest)
    return float(np.sqrt(nearest / x.shape[1]).mean())
