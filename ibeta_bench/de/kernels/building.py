"""The single steps from the donors' positions to the trials, for a variant that overrides one of them."""

from typing import Annotated, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ibeta_bench.arrays import IndexTable, Matrix, Vector, plain_floats
from ibeta_bench.compiled.jit import inline, kernel
from ibeta_bench.compiled.lanes import WIDTH
from ibeta_bench.compiled.memory import copy_row, load, store
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.repairs import midpoint_repair

Points: TypeAlias = Annotated[NDArray[np.float64], "float64", 3]


@inline
def check_rows(x: Matrix, points: Matrix) -> None:
    if points.shape != x.shape:
        raise PluginMisuse("gave a built-in step other than one point of D coordinates for each target")


@kernel
def _gather(positions: IndexTable, first: int, x: Matrix, others: Matrix, out: Points) -> None:
    if others.shape[1] != x.shape[1]:
        raise PluginMisuse("has members or an archive without D coordinates")
    for row in range(len(out)):
        for k in range(out.shape[1]):
            position = positions[row, first + k]
            if not 0 <= position < len(x) + len(others):
                raise PluginMisuse("chose a donor outside the population and the archive")
            copy_row(x[position] if position < len(x) else others[position - len(x)], out[row, k])


def points_at(positions: IndexTable, x: Matrix, others: Matrix, columns: slice | None = None) -> list[Matrix]:
    """Return the points for each row of positions. Position N + k, after the N rows of x, is row k of `others`."""
    first, end = (columns.start, columns.stop) if columns else (0, positions.shape[1])
    points = np.empty((len(positions), end - first, x.shape[1]))
    _gather(np.ascontiguousarray(positions), first, x, others, points)
    return [points[row] for row in range(len(points))]


@kernel
def _fill_with_targets(donors: IndexTable, out: IndexTable) -> None:
    for i in range(len(out)):
        out[i, 0] = i
        for row in range(3):
            out[i, row + 1] = donors[row, i]


def with_targets(donors: IndexTable) -> IndexTable:
    """Turn the three rows of pbest, r1 and r2 into a row (target, pbest, r1, r2) for each member."""
    table = np.empty((donors.shape[1], 4), np.int64)
    _fill_with_targets(donors, table)
    return table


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
