"""Donors, crossovers, repairs, and draws of F and CR.

The built-in variants use the compiled forms in the modules here. The names below are the same parts for plug-ins:
checked, on NumPy arrays, and drawing from a NumPy generator such as `search.rng`. None changes its arguments.
F and CR are one number, or one for each row.
"""

import numpy as np
from numpy.typing import ArrayLike

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Stream, Vector, plain_floats
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.compiled.lanes import WIDTH, where
from ibeta_bench.compiled.masks import chosen, new_masks
from ibeta_bench.compiled.memory import copy_row, load, store
from ibeta_bench.compiled.random import stream_from
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators import adaptation, crossover
from ibeta_bench.operators.donors import draw_distinct
from ibeta_bench.operators.repairs import REPAIRS, Repair, repaired

__all__ = [
    "binomial_crossover",
    "distinct_donors",
    "draw_f_and_cr",
    "exponential_crossover",
    "multiple_exponential_crossover",
    "mutants",
    "pbest_donors",
    "repair",
]


def _same_shape(first: ArrayLike, second: ArrayLike) -> tuple[Matrix, Matrix]:
    x, v = plain_floats(first), plain_floats(second)
    if x.ndim != 2 or v.shape != x.shape or x.shape[1] == 0:
        shapes = x.shape if first is second else f"{x.shape} and {v.shape}"
        raise PluginMisuse(f"gave points of shape {shapes}; (N, D) is needed")
    return x, v


def _one_each(numbers: ArrayLike, count: int, name: str) -> Vector:
    array = plain_floats(numbers)
    if array.size not in (count, 1):
        raise PluginMisuse(f"gave {array.size} values of {name}, where 1 or {count} are needed")
    return array if array.shape == (count,) else array.repeat(1 if array.size == count else count)


@kernel
def _draw_donors(stream: Stream, out: IndexTable) -> None:
    for i in range(len(out)):
        draw_distinct(stream, len(out), i, out[i])


def distinct_donors(rng: np.random.Generator, size: int, count: int) -> IndexTable:
    """Shape (count, size): for each member, the positions of `count` others, all different."""
    _draw_donors(stream_from(rng), donors := np.empty((size, count), np.int64))
    return donors.T


def pbest_donors(rng: np.random.Generator, values: ArrayLike, p: ArrayLike) -> Indices:
    """For each member, the position of one of the max(2, round(pN)) with the lowest values."""
    ranking = plain_floats(values).ravel().argsort(kind="stable")
    shares = _one_each(p, len(ranking), "p")
    if not ((shares >= 0) & (shares <= 1)).all():
        raise PluginMisuse("gave a p that is not between 0 and 1")
    return ranking[rng.integers(np.floor(shares * len(ranking) + 0.5).astype(np.int64).clip(2, len(ranking)))]


@kernel
def _add_differences(x: Matrix, donors: IndexTable, f: Vector, out: Matrix) -> None:
    for i in range(len(out)):
        own, scale, mutant = donors[i], f[i], out[i]
        for k in own:
            if not 0 <= k < len(x):
                raise PluginMisuse("chose a donor outside the points")
        base = x[own[0]]
        if len(own) == 1:
            copy_row(base, mutant)
        for k in range(1, len(own), 2):
            plus, minus = x[own[k]], x[own[k + 1]]
            for j in range(0, len(base), WIDTH):
                store(mutant, j, load(base, j) + scale * (load(plus, j) - load(minus, j)))
            base = mutant


def mutants(x: ArrayLike, donors: ArrayLike, f: ArrayLike) -> Matrix:
    """x[d0] + F (x[d1] − x[d2]) + F (x[d3] − x[d4]) + …, for an odd number of rows d of positions."""
    (points, _), table = _same_shape(x, x), np.asarray(donors)
    if table.ndim != 2 or len(table) % 2 == 0 or table.dtype.kind not in "iu":
        raise PluginMisuse(f"gave donors of shape {table.shape}; 1, 3, 5, … rows of positions are needed")
    out = np.empty((table.shape[1], points.shape[1]))
    by_member = table.T.astype(np.int64, "C", copy=not table.flags.behaved)
    _add_differences(points, by_member, _one_each(f, len(out), "F"), out)
    return out


@kernel
def _binomial(x: Matrix, mutants: Matrix, cr: Vector, stream: Stream, mask: Indices, out: Matrix) -> None:
    for rate in cr:
        if not 0 <= rate <= 1:
            raise PluginMisuse("gave a CR that is not between 0 and 1")
    crossover.binomial_trials(x, mutants, cr, stream, mask, out)


@kernel
def _cross(targets: Matrix, mutants: Matrix, masks: IndexTable, out: Matrix) -> None:
    for i in range(len(out)):
        for j in range(0, out.shape[1], WIDTH):
            store(out[i], j, where(chosen(masks[i], j), load(mutants[i], j), load(targets[i], j)))


def binomial_crossover(rng: np.random.Generator, targets: ArrayLike, mutants: ArrayLike, cr: ArrayLike) -> Matrix:
    """Each coordinate from the mutant with probability CR, and one always."""
    x, v = _same_shape(targets, mutants)
    mask, out = np.empty((x.shape[1] + 63) // 64, np.int64), np.empty(x.shape)
    _binomial(x, v, _one_each(cr, len(x), "CR"), stream_from(rng), mask, out)
    return out


def exponential_crossover(rng: np.random.Generator, targets: ArrayLike, mutants: ArrayLike, cr: ArrayLike) -> Matrix:
    """One run from the mutant, which starts anywhere, wraps round, and goes on with probability CR."""
    x, v = _same_shape(targets, mutants)
    size, dimension = x.shape
    goes_on = rng.random((size, dimension - 1)) < _one_each(cr, size, "CR")[:, None]
    steps = (np.arange(dimension) - rng.integers(dimension, size=(size, 1))) % dimension
    return np.where(steps <= goes_on.cumprod(axis=1).sum(axis=1, keepdims=True), v, x)


def multiple_exponential_crossover(
    rng: np.random.Generator, targets: ArrayLike, mutants: ArrayLike, cr: ArrayLike, period: float = 10.0
) -> Matrix:
    """iBetaCOBL's: runs from the mutant and the target in turn, of mean lengths period·CR and period·(1 − CR)."""
    x, v = _same_shape(targets, mutants)
    rates, masks, stream = _one_each(cr, len(x), "CR"), new_masks(*x.shape), stream_from(rng)
    if not (((rates >= 0) & (rates <= 1)).all() and 0 < period < np.inf):
        raise PluginMisuse("must give this crossover each CR between 0 and 1, and a positive period")
    for rate, rows in zip(rates, np.split(masks, len(x)) if np.size(cr) > 1 else [masks], strict=False):
        crossover.multiple_exponential(float(rate), float(period), True, x.shape[1], stream, rows)
    _cross(x, v, masks, out := np.empty(x.shape))
    return out


@kernel
def _repair(how: int, points: Matrix, targets: Matrix, low: Vector, high: Vector, stream: Stream, out: Matrix) -> None:
    for i in range(len(out)):
        for j in range(0, out.shape[1], WIDTH):
            store(
                out[i], j, repaired(how, load(points[i], j), load(targets[i], j), load(low, j), load(high, j), stream)
            )


def repair(
    rng: np.random.Generator,
    targets: ArrayLike,
    points: ArrayLike,
    low: ArrayLike,
    high: ArrayLike,
    how: Repair = "midpoint",
) -> Matrix:
    """Bring stray coordinates back: halfway from the target to the bound, or by "reflect", "random" or "clip"."""
    x, v = _same_shape(targets, points)
    if how not in REPAIRS:
        raise PluginMisuse(f"asked for the repair {how!r}; choose from {', '.join(REPAIRS)}")
    box = _one_each(low, x.shape[1], "low"), _one_each(high, x.shape[1], "high")
    _repair(REPAIRS.index(how), v, x, *box, stream_from(rng), out := np.empty(x.shape))
    return out


def draw_f_and_cr(rng: np.random.Generator, size: int, f: ArrayLike, cr: ArrayLike) -> tuple[Vector, Vector]:
    """JADE's draws around these locations, with scale 0.1: F is Cauchy in (0, 1], and CR normal, clipped to [0, 1]."""
    drawn = _one_each(f, size, "F").copy(), _one_each(cr, size, "CR").copy()
    adaptation.draw_f_and_cr(*drawn, stream_from(rng))
    return drawn
