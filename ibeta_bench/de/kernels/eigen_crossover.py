"""Binomial crossover along the principal axes of the best member's neighbourhood, as LSHADE-cnEpSin has it."""

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, lane, splat
from ibeta_bench.compiled.linear import eigen, multiply, transpose
from ibeta_bench.compiled.memory import load, store
from ibeta_bench.compiled.sorting import rank
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.crossover import binomial_trials
from ibeta_bench.operators.donors import round_half_up


@inline
def _squared_distance(point: Vector, other: Vector) -> float:
    squares = splat(0.0)
    for j in range(0, len(other), WIDTH):
        gap = load(point, j) - load(other, j)
        squares += gap * gap
    total = 0.0
    for k in range(WIDTH):
        total += lane(squares, k)
    return total


@kernel
def _scatter_matrix(
    x: Matrix, best: Vector, distances: Vector, order: IndexTable, near: Matrix, columns: Matrix, out: Matrix
) -> None:
    """Write to `out` the scatter matrix of the members nearest to the best, one for each row of `near`."""
    for i in range(len(x)):
        distances[i] = _squared_distance(x[i], best)
    nearest = order[0]
    rank(distances, nearest, order[1])
    for j in range(0, len(best), WIDTH):
        total = splat(0.0)
        for k in range(len(near)):
            total += load(x[nearest[k]], j)
        for k in range(len(near)):
            store(near[k], j, load(x[nearest[k]], j) - total / len(near))
    transpose(near, columns)
    multiply(columns, near, out)


def principal_axes(x: Matrix, best: Vector) -> Matrix:
    """Return, as rows, the eigenvectors of the covariance of the half of the members that is nearest to the best."""
    size, dimension = x.shape
    half = round_half_up(size / 2)
    order = np.empty((2, size), np.int64)
    near = np.empty((half, dimension))
    columns = np.empty((dimension, half))
    scatter = np.empty((dimension, dimension))
    _scatter_matrix(x, best, np.empty(size), order, near, columns, scatter)
    solved = eigen(scatter)
    if solved is None:
        return np.eye(dimension)
    _, axes = solved
    return axes


@kernel
def _cross_along(
    axes: Matrix, x: Matrix, mutants: Matrix, cr: Vector, stream: Stream, mask: Indices, scratch: Matrix, out: Matrix
) -> None:
    if mutants.shape != x.shape or axes.shape != (x.shape[1], x.shape[1]):
        raise PluginMisuse("did not give the crossover one mutant of D coordinates for each target")
    size = len(x)
    rotated_x = scratch[:size]
    rotated = scratch[size : 2 * size]
    columns = scratch[2 * size :]
    transpose(axes, columns)
    multiply(x, columns, rotated_x)
    multiply(mutants, columns, rotated)
    binomial_trials(rotated_x, rotated, cr, stream, mask, rotated)
    multiply(rotated, axes, out)


def cross_along(
    axes: Matrix, targets: Matrix, mutants: Matrix, cr: Vector, stream: Stream, mask: Indices, out: Matrix
) -> None:
    """Rotate both into the basis of the axes, cross them there, and rotate back. `out` may be the mutants."""
    size, dimension = targets.shape
    scratch = np.empty((2 * size + dimension, dimension))
    _cross_along(axes, targets, mutants, cr, stream, mask, scratch, out)
