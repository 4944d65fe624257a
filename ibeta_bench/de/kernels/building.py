"""The single steps from the donors' positions to the trials, for a variant that overrides one of them."""

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Vector, plain_floats
from ibeta_bench.compiled.jit import inline, kernel
from ibeta_bench.compiled.lanes import WIDTH
from ibeta_bench.compiled.memory import copy_row, load, store
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.repairs import midpoint_repair


@inline
def check_rows(x: Matrix, points: Matrix) -> None:
    if points.shape != x.shape:
        raise PluginMisuse("gave a built-in step other than one point of D coordinates for each target")


@kernel
def _gather(positions: Indices, x: Matrix, others: Matrix, out: Matrix) -> None:
    if others.shape[1] != x.shape[1]:
        raise PluginMisuse("has members or an archive without D coordinates")
    for k, position in enumerate(positions):
        if not 0 <= position < len(x) + len(others):
            raise PluginMisuse("chose a donor outside the population and the archive")
        copy_row(x[position] if position < len(x) else others[position - len(x)], out[k])


def points_at(positions: IndexTable, x: Matrix, others: Matrix) -> list[Matrix]:
    """Return the points for each row of positions. Position N + k, after the N rows of x, is row k of `others`."""
    rows, count = positions.shape
    points = np.empty((rows * count, x.shape[1]))
    _gather(positions.ravel(), x, others, points)
    return [points[row * count : (row + 1) * count] for row in range(rows)]


@kernel
def _mutate(x: Matrix, pbest: Matrix, r1: Matrix, r2: Matrix, fw: Vector, f: Vector, out: Matrix) -> None:
    check_rows(x, pbest)
    check_rows(x, r1)
    check_rows(x, r2)
    if len(fw) != len(x) or len(f) != len(x):
        raise PluginMisuse("did not give the mutation one F for each target")
    for i in range(len(x)):
        for j in range(0, x.shape[1], WIDTH):
            own = load(x[i], j)
            towards_pbest = load(pbest[i], j) - own
            difference = load(r1[i], j) - load(r2[i], j)
            store(out[i], j, own + fw[i] * towards_pbest + f[i] * difference)


def pbest_mutants(x: Matrix, pbest: Matrix, r1: Matrix, r2: Matrix, fw: Vector, f: Vector) -> Matrix:
    """Return x + Fw (pbest − x) + F (r1 − r2), row by row."""
    mutants = np.empty(x.shape)
    _mutate(x, plain_floats(pbest), plain_floats(r1), plain_floats(r2), fw, f, mutants)
    return mutants


@kernel
def repair_to_midpoint(x: Matrix, trials: Matrix, low: Vector, high: Vector, out: Matrix) -> None:
    """Put each coordinate that left the box halfway between that bound and the target's. `out` may be the trials."""
    check_rows(x, trials)
    for i in range(len(x)):
        for j in range(0, x.shape[1], WIDTH):
            repaired = midpoint_repair(load(trials[i], j), load(x[i], j), load(low, j), load(high, j))
            store(out[i], j, repaired)
