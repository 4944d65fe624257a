"""Three measures of how spread out a population is.

The distance is d(x, y) = √(mean_j ((x_j − y_j)/width_j)²). All three take memory in proportion to N·D.
"""

import math

import numpy as np

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.compiled.jit import inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, Lanes, at_most, lane, lane_numbers, muladd, splat, where
from ibeta_bench.compiled.memory import aligned_zeros, block_at, column, item, load, store
from ibeta_bench.errors import PluginMisuse


def pairwise(x: Matrix, width: Vector) -> float:
    """Return (1/D) √(Σ_j Var_j/width_j), in O(N·D). The divisor is the width, not its square, as the paper has it."""
    terms = np.empty(len(width))
    _variances_by_width(x, width, terms)
    return math.sqrt(np.add.reduce(terms)) / len(width)


def centroid(x: Matrix, width: Vector) -> float:
    """Return the mean distance to the population's mean, in O(N·D)."""
    squares = np.empty_like(x)
    _squared_deviations(x, width, squares)
    distances = np.sqrt(squares.sum(axis=1) / x.shape[1])
    return float(distances.mean())


def nearest_neighbour(x: Matrix, width: Vector) -> float:
    """Return the mean distance to the nearest other point, in O(N²·D)."""
    if len(x) < 2:
        return 0.0
    z = (x - x[0]) / width
    scratch = aligned_zeros(WIDTH * z.shape[1])
    squares = np.full(len(z), np.inf)
    _squares_to_nearest(z, scratch, squares)
    distances = np.sqrt(squares / x.shape[1])
    return float(distances.mean())


@inline
def _mean_offset(x: Matrix, j: int) -> Lanes:
    """Return the mean of coordinates j … j + 7, counted from the first point so that a collapsed population gives 0."""
    if len(x) == 0:
        raise PluginMisuse("asked for the diversity of no points")
    total = splat(0.0)
    for i in range(len(x)):
        total += load(x[i], j) - load(x[0], j)
    return total / len(x)


@kernel
def _variances_by_width(x: Matrix, width: Vector, out: Vector) -> None:
    """Set out[j] to Var_j/width_j."""
    for j in range(0, x.shape[1], WIDTH):
        mean = _mean_offset(x, j)
        origin = load(x[0], j)
        # The shorter mean(x²) − mean(x)² would cancel to noise near the threshold DT.
        sum_of_squares = splat(0.0)
        for i in range(len(x)):
            deviation = load(x[i], j) - origin - mean
            sum_of_squares += deviation * deviation
        variance = sum_of_squares / len(x)
        store(out, j, variance / load(width, j))


@kernel
def _squared_deviations(x: Matrix, width: Vector, out: Matrix) -> None:
    """Set out[i, j] to ((x_ij − mean_j)/width_j)²."""
    for j in range(0, x.shape[1], WIDTH):
        mean = _mean_offset(x, j)
        origin = load(x[0], j)
        for i in range(len(x)):
            deviation = (load(x[i], j) - origin - mean) / load(width, j)
            store(out[i], j, deviation * deviation)


@inline
def _add_square(total: Lanes, difference: Lanes) -> Lanes:
    """Return total + difference²."""
    return muladd(difference, difference, total)


@kernel
def _squares_to_nearest(z: Matrix, scratch: Vector, nearest: Vector) -> None:
    """Lower nearest[i], which starts at ∞, to the least ‖z_i − z_k‖² over k ≠ i.

    Each pair is met once: a block of WIDTH points, one in each lane, meets the later points four at a time.
    """
    size, dimension = z.shape
    last = size - 1
    block = block_at(scratch, 0)
    for first in range(0, size, WIDTH):
        for j in range(dimension):
            block[j] = column(z, first, j)
        nearest_to_block = load(nearest, first)

        for k in range(first + 1, size, 4):
            # Four sums that do not wait for one another keep the processor busy.
            point0 = z[k]
            point1 = z[min(k + 1, last)]
            point2 = z[min(k + 2, last)]
            point3 = z[min(k + 3, last)]
            sum0 = sum1 = sum2 = sum3 = splat(0.0)
            for j in range(dimension):
                sum0 = _add_square(sum0, block[j] - item(point0, j))
                sum1 = _add_square(sum1, block[j] - item(point1, j))
                sum2 = _add_square(sum2, block[j] - item(point2, j))
                sum3 = _add_square(sum3, block[j] - item(point3, j))
            sums = (sum0, sum1, sum2, sum3)

            for other in range(k, min(k + 4, size)):
                comes_before_other = lane_numbers() < other - first
                squares = where(comes_before_other, sums[other - k], np.inf)
                nearest_to_block = at_most(nearest_to_block, squares)
                nearest_to_other = nearest[other]
                for m in range(WIDTH):
                    nearest_to_other = min(nearest_to_other, lane(squares, m))
                nearest[other] = nearest_to_other

        store(nearest, first, at_most(nearest_to_block, load(nearest, first)))
