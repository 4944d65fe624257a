"""current-to-pbest/1/bin with an archive, the mutation of JADE and all its descendants.

A row of `donors` is (target, pbest, r1, r2). They are rows of the population, and count on into the archive.
"""

from functools import lru_cache

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, Lanes, where
from ibeta_bench.compiled.masks import check_mask_words, chosen, draw_binomial_mask
from ibeta_bench.compiled.memory import load, store
from ibeta_bench.compiled.random import below, below_except, uniform
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.donors import round_half_up
from ibeta_bench.operators.repairs import midpoint_repair


@lru_cache(maxsize=8)
def shared_equal_elites(p: float, size: int) -> Indices:
    """Return `equal_elites` as an array that other callers get too, so that it must not be changed."""
    return equal_elites(p, size)


def equal_elites(p: float, size: int) -> Indices:
    """Return the same size of the elite for every target: max(2, round(pN))."""
    sizes = np.empty(size, np.int64)
    sizes.fill(max(2, round_half_up(p * size)))
    return sizes


@inline
def _check_sizes(size: int, archive_size: int, donors: IndexTable) -> None:
    if size < 3:
        raise PluginMisuse("has fewer than the 3 members that current-to-pbest/1 needs")
    if archive_size < 0 or len(donors) < size or donors.shape[1] != 4:
        raise PluginMisuse("has a negative archive_size, or lacks a row of four donors for each member")


@inline
def _pbest(ranking: Indices, elite_size: int, banned: int, stream: Stream) -> int:
    """One of the elite, but not `banned`, which may be −1."""
    if not 1 + (banned >= 0) <= elite_size <= len(ranking):
        raise PluginMisuse("gave an elite size that is not between 2 and N")
    pbest = banned
    while pbest == banned:
        pbest = ranking[below(stream, elite_size)]
    return pbest


@kernel
def uniform_donors(
    members: Indices,
    ranking: Indices,
    elite_sizes: Indices,
    avoid_self: bool,
    population_size: int,
    archive_size: int,
    stream: Stream,
    donors: IndexTable,
) -> None:
    """Donors from `members`, whose positions `ranking` sorts. Target i draws pbest from the elite_sizes[i] best."""
    size = len(members)
    _check_sizes(size, archive_size, donors)
    if len(ranking) != size or len(elite_sizes) < size:
        raise PluginMisuse("gave too few values or elite sizes; each member needs one")
    for i in range(size):
        pbest = _pbest(ranking, elite_sizes[i], i if avoid_self else -1, stream)
        r1 = below_except(stream, size, i, i)
        y = below_except(stream, size + archive_size, i, r1)
        donors[i, 0], donors[i, 1], donors[i, 2] = members[i], members[pbest], members[r1]
        donors[i, 3] = members[y] if y < size else population_size + y - size


@inline
def _by_rank(ranking: Indices, stream: Stream) -> int:
    """Rank q (from 1) with probability 2(N − q + 1)/(N(N + 1)): the smaller of two different numbers in 0 … N."""
    first = below(stream, len(ranking) + 1)
    return int(ranking[min(first, below_except(stream, len(ranking) + 1, first, first))])


@kernel
def ranked_donors(
    ranking: Indices, elite_size: int, avoid_self: bool, archive_size: int, stream: Stream, donors: IndexTable
) -> None:
    """LSHADE-RSP's donors. As in its code, r1 and r2 avoid pbest but may be the target."""
    size = len(ranking)
    _check_sizes(size, archive_size, donors)
    for i in range(size):
        r1 = y = pbest = _pbest(ranking, elite_size, i if avoid_self else -1, stream)
        while r1 == pbest:
            r1 = _by_rank(ranking, stream)
        if uniform(stream) * (archive_size + size) < archive_size:
            y = size + below(stream, archive_size)
        while y == pbest or y == r1:  # noqa: SIM109
            y = _by_rank(ranking, stream)
        donors[i, 0], donors[i, 1], donors[i, 2], donors[i, 3] = i, pbest, r1, y


@inline
def pbest_mutant(own: Lanes, pbest: Vector, plus: Vector, minus: Vector, j: int, f: float, fw_factor: float) -> Lanes:
    """Coordinates j … j + 7."""
    return own + fw_factor * f * (load(pbest, j) - own) + f * (load(plus, j) - load(minus, j))


@inline
def _check_rows(x: Matrix, archive: Matrix, donors: IndexTable, f: Vector, low: Vector, out: Matrix) -> None:
    if len(f) != len(out) or len(donors) < len(out):
        raise PluginMisuse("did not give one F and one CR for each member")
    if not x.shape[1] == len(low) == archive.shape[1]:
        raise PluginMisuse("has members or an archive without D coordinates")


@inline
def _points_of(x: Matrix, archive: Matrix, donors: Indices) -> tuple[Vector, Vector, Vector, Vector]:
    """Return the points of a row of donors. Only the target must be a member."""
    size = len(x)
    target, pbest, r1, r2 = donors[0], donors[1], donors[2], donors[3]
    if min(target, pbest, r1, r2) < 0 or target >= size or max(pbest, r1, r2) >= size + len(archive):
        raise PluginMisuse("chose a donor outside the population and the archive")
    return (
        x[target],
        x[pbest] if pbest < size else archive[pbest - size],
        x[r1] if r1 < size else archive[r1 - size],
        x[r2] if r2 < size else archive[r2 - size],
    )


@kernel
def pbest_mutants(
    x: Matrix, archive: Matrix, donors: IndexTable, f: Vector, fw_factor: float, low: Vector, high: Vector, out: Matrix
) -> None:
    """`pbest_trials` without the crossover."""
    _check_rows(x, archive, donors, f, low, out)
    for i in range(len(out)):
        target, pbest, plus, minus = _points_of(x, archive, donors[i])
        for j in range(0, len(low), WIDTH):
            v = pbest_mutant(load(target, j), pbest, plus, minus, j, f[i], fw_factor)
            store(out[i], j, midpoint_repair(v, load(target, j), load(low, j), load(high, j)))


@kernel
def pbest_trials(
    x: Matrix,
    archive: Matrix,
    donors: IndexTable,
    f: Vector,
    fw_factor: float,
    cr: Vector,
    low: Vector,
    high: Vector,
    stream: Stream,
    mask: Indices,
    out: Matrix,
) -> None:
    """v = x_i + fw_factor·F (x_pbest − x_i) + F (x_r1 − y), then the midpoint repair and binomial crossover."""
    dimension = x.shape[1]
    check_mask_words(len(mask), dimension)
    _check_rows(x, archive, donors, f, low, out)
    _check_rows(x, archive, donors, cr, low, out)
    for i in range(len(out)):
        (target, pbest, plus, minus), trial, scale = _points_of(x, archive, donors[i]), out[i], f[i]
        draw_binomial_mask(cr[i], dimension, stream, mask)
        for j in range(0, dimension, WIDTH):
            own = load(target, j)
            v = pbest_mutant(own, pbest, plus, minus, j, scale, fw_factor)
            v = midpoint_repair(v, own, load(low, j), load(high, j))
            store(trial, j, where(chosen(mask, j), v, own))
